import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TextCache } from '../../src/texts/text-cache';
import { cli, Client, copy, layout, put, read, repository, scratch, setProperty } from '../support/repository';

const textOf = async (repo, path, keywords, client = repo.client) =>
  Buffer.from(await client.fresh('content', repo.urlOf(path), { keywords })).toString();

test('past the bound, what was used longest ago is dropped, and so are the blames of 0.2.0', async () => {
  const folder = scratch();
  mkdirSync(join(folder, 'blame'));
  const cache = new TextCache(folder, undefined, 27_000);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 30));
  for (const key of [1, 2, 3]) {
    await cache.keep([key], randomBytes(10_000));
    await pause()
      .then(() => cache.read([1]))
      .then(pause);
  }
  expect(await Promise.all([1, 2, 3].map(async (key) => Boolean(await cache.read([key]))))).toEqual([
    true,
    false,
    true,
  ]);
  expect(readdirSync(folder)).toEqual(['texts']);
});

test('a cache that is within its bound is not listed for a new entry', async () => {
  const folder = scratch();
  const cache = new TextCache(folder, undefined, 100_000);
  await cache.keep(['first'], 'text');
  // Only a listing would find this file, and drop it for its size.
  const untallied = join(folder, 'texts', 'large.gz');
  writeFileSync(untallied, Buffer.alloc(200_000));
  await cache.keep(['second'], 'text');
  expect(existsSync(untallied)).toBe(true);
});

test('blame, verdicts and old revisions fetch one text once, under any tag, and have it offline', async () => {
  const repo = repository(
    [layout, put('trunk/a', 'one\n')],
    put('trunk/a', 'one\ntwo\n'),
    copy('trunk', 'tags/1'),
    put('trunk/a', 'one\ntwo\nthree\n'),
  );
  await repo.client.sync(repo.url);
  repo.client.calls = [];
  await repo.ask('contains', 'trunk/a', { change: 2 });
  expect(repo.client.textsFetched).toBe(3);
  await repo.ask('blame', 'trunk/a');
  for (const keywords of ['bare', 'expanded']) expect(await textOf(repo, 'tags/1/a', keywords)).toBe('one\ntwo\n');
  expect(repo.client.textsFetched).toBe(3);
  expect(await textOf(repo, 'trunk/a@1', 'bare', new Client(repo.client.cache, { offline: true }))).toBe('one\n');
});

describe('text that only looks like a keyword', () => {
  const script = (message) => `# $Id$\nopen(F, "$dir$name")\n  or die "$dir: ${message} $name";\nprint;\n`;
  const perl = () =>
    repository(
      [layout, put('trunk/a', script('failed')), setProperty('trunk/a', 'svn:keywords', 'Id')],
      copy('trunk', 'branches/x'),
      put('trunk/a', script('cannot open')),
      put('branches/x/a', `use strict;\n${script('failed').replace('$Id$', '$Id: a 1 $')}`),
    );

  test('counts in a verdict', async () => {
    const { rows } = await perl().ask('contains', 'trunk/a', { change: 3 });
    expect(rows.map(({ text }) => text)).toEqual(['present', 'absent']);
  });

  test('counts in the blame of a working file, while a keyword does not', async () => {
    const repo = perl();
    const cwd = repo.workingCopy();
    writeFileSync(join(cwd, 'a'), read(cwd, 'a').replace('cannot open', 'no such'));
    const { json } = await cli(['blame', 'a', '--json', '--cache-dir', repo.client.cache], { cwd });
    expect(json.map(({ revision }) => revision)).toEqual([1, 1, null, 1]);
  });

  test('stays as it is on the old side of a diff', async () => {
    const repo = perl();
    const file = join(repo.workingCopy(), 'a');
    expect(await textOf(repo, 'trunk/a@1', { like: file })).toBe(read(file).replace('cannot open', 'failed'));
    expect(await textOf(repo, 'branches/x/a', 'bare')).toBe(`use strict;\n${script('failed')}`);
  });
});

test('a cache that cannot be written says so once', async () => {
  const [blocked, warnings] = [join(scratch(), 'file'), []];
  writeFileSync(blocked, '');
  const cache = new TextCache(blocked, (warning) => warnings.push(warning));
  for (const key of ['a', 'b', 'c']) await cache.keep([key], key);
  expect(warnings).toEqual([expect.stringContaining('Could not save')]);
});
