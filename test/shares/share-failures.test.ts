import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { findSvn } from '../../src/svn/executable';
import { isThorough, thoroughTest } from '../support/depth';
import { cli, Client, layout, mkdir, put, read, repository, scratch, svn } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';
import { change, externals, LINES, withLine } from '../support/shares';

const EDITS = { 'd/s': withLine(1, 'first'), 'd/t': withLine(5, 'last'), 'd/pinned': withLine(3, 'own') };
const MERGED = withLine(1, 'first', withLine(5, 'last'));

const shared = () =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a', LINES)],
    externals('trunk/d', '^/trunk/a s', '^/trunk/a t', '^/trunk/a@1 pinned'),
  );

function edited(root) {
  for (const [path, text] of Object.entries(EDITS)) writeFileSync(join(root, path), text);
  return root;
}

function keptFolders(cache) {
  const home = join(cache, 'kept-edits');
  return existsSync(home) ? readdirSync(home).map((name) => join(home, name)) : [];
}

function expectEditsIn(folder) {
  for (const [path, text] of Object.entries(EDITS)) expect(read(folder, path)).toBe(text);
}

function expectWhole(repo) {
  expect([repo.head, repo.cat('trunk/a'), repo.cat('trunk/d/pinned')]).toEqual([3, MERGED, EDITS['d/pinned']]);
}

test.each([
  [
    'a hook rejects it',
    (repo) => repo.hook('pre-commit', 'echo Frozen until Monday>&2\nexit 1'),
    /Frozen until Monday.*A copy of your edits is in/s,
  ],
  [
    'a colleague holds a lock',
    (repo) => svn(undefined, 'lock', '--username=colleague', repo.urlOf('trunk/a')),
    /A file is locked.*A copy of your edits is in/s,
  ],
  ['a share is out of date', (repo) => repo.commit(put('trunk/a', withLine(3, 'theirs'))), /is out of date/],
])('when %s, nothing is committed and every edit is where it was', async (_, obstruct, message) => {
  const repo = shared();
  const root = edited(repo.workingCopy());
  obstruct(repo);
  const { head } = repo;
  await expect(change(repo.client, 'commit', root)).rejects.toThrow(message);
  expect(repo.head).toBe(head);
  expectEditsIn(root);
});

test.skipIf(process.platform === 'win32')(
  'a commit that slips in at the last moment makes the server refuse ours',
  async () => {
    const repo = shared();
    const root = repo.workingCopy();
    const rival = `rm "$0"; '${findSvn('')}mucc' -m rival propset svn:externals '^/trunk/a other' '${repo.urlOf('trunk/d')}'`;
    repo.hook('start-commit', rival);
    await expect(change(repo.client, 'unshare', join(root, 'd/s'))).rejects.toMatchObject({ code: 'out-of-date' });
    expect(repo.head).toBe(3);
  },
);

describe('when the server goes away', () => {
  async function cutAt(isFatal) {
    const repo = shared();
    const line = await faultyLine(await svnserve(repo));
    const root = scratch();
    // The line runs in this process, which a blocking call would stop.
    await promisify(execFile)('svn', ['checkout', `${line.url}/trunk`, root]);
    let isGone = false;
    line.fault = (chunk, direction) => {
      isGone ||= isFatal(chunk.toString(), direction, { head: Number.parseInt(read(repo.folder, 'db', 'current')) });
      return isGone ? 'cut' : undefined;
    };
    const client = new Client();
    const outcome = await change(client, 'commit', edited(root)).catch((error) => error);
    expectEditsIn(join(keptFolders(client.cache)[0], 'files'));
    return { repo, root, said: [outcome.message, ...client.warnings].join(' '), kept: keptFolders(client.cache)[0] };
  }

  test('during the commit, the repository has none of it', async () => {
    const { repo, root, said, kept } = await cutAt((text) => text.includes('apply-textdelta'));
    expect([repo.head, said]).toEqual([2, expect.stringContaining(kept)]);
    expectEditsIn(root);
  });

  test('before it confirms, the message says that the outcome is open', async () => {
    const { repo, root, said } = await cutAt((_, direction, { head }) => direction === 'down' && head === 3);
    expectWhole(repo);
    expect(said).toContain('may or may not have reached');
    expectEditsIn(root);
  });

  test('before the working copy is updated, the message names the revision and the copy', async () => {
    const { repo, said, kept } = await cutAt((text, _, { head }) => text.includes('SVN/') && head === 3);
    expectWhole(repo);
    expect(said).toMatch(/r3 was committed, but your working copy could not be updated/);
    expect(said).toContain(kept);
  });
});

describe.skipIf(process.platform === 'win32')('a kill after any step', () => {
  thoroughTest.each([
    ['commit-shares', '.'],
    ['unshare', 'd/s'],
  ])('of %s loses no edit, and leaves the whole operation or none', async (command, path) => {
    const repo = shared();
    const root = edited(repo.workingCopy());
    const home = scratch();
    const [cache, count, victim, wrapper] = ['cache', 'count', 'victim', 'svn'].map((name) => join(home, name));
    await new Client(cache).fresh('shares', root);
    const places = [repo.folder, root, cache];
    places.forEach((place, index) => cpSync(place, join(home, `saved${index}`), { recursive: true }));
    // The real client, which then kills the program that called it. Calls that only read leave nothing to interrupt.
    const script = `'${findSvn('')}' "$@"; status=$?\ncase $1 in info|log|cat|proplist) ;; *) echo >>'${count}'; [ $(wc -l <'${count}') -eq $KILL_AT ] && kill -9 $(cat '${victim}');; esac\nexit $status`;
    writeFileSync(wrapper, `#!/bin/sh\n${script}\n`, { mode: 0o755 });

    const heads = new Set();
    for (let step = 1, status; status !== 0; step += isThorough ? 1 : 3) {
      places.forEach((place, index) => {
        rmSync(place, { recursive: true });
        cpSync(join(home, `saved${index}`), place, { recursive: true });
      });
      writeFileSync(count, '');
      const env = { ...process.env, KILL_AT: String(step), TMPDIR: home };
      ({ status } = await cli([command, path, '-m', 'Go', '--svn-path', wrapper, '--cache-dir', cache], {
        cwd: root,
        env,
        onStart: ({ pid }) => writeFileSync(victim, String(pid)),
      }));
      expect([0, 'SIGKILL']).toContain(status);
      if (status === 0) break;

      heads.add(repo.head);
      if (repo.head === 2) expectEditsIn(root);
      else {
        if (command === 'unshare')
          expect([repo.cat('trunk/d/s'), svn(root, 'propget', 'svn:externals', '^/trunk/d')]).toEqual([
            LINES,
            expect.not.stringContaining(' s\n'),
          ]);
        else expectWhole(repo);
        const [kept] = keptFolders(cache);
        expectEditsIn(join(kept, 'files'));
        expect(await new Client(cache).engine.interruptions({})).toEqual([expect.stringContaining(kept)]);
      }
    }
    expect(heads).toEqual(new Set([2, 3]));
  });
});
