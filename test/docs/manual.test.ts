import { exec } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { ensureDemo } from '../../scripts/lib/demo';
import { messagesInCode, readBundle } from '../../scripts/lib/messages';
import { cliPath, projectRoot } from '../../scripts/lib/project';
import { referencePages } from '../../scripts/lib/reference';
import { EXAMPLES } from '../../src/cli/examples';
import { createProgram } from '../../src/cli/program';
import { scratch } from '../support/repository';

const filesIn = (folder, ending) =>
  readdirSync(join(projectRoot, folder), { recursive: folder !== '.', encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const textOf = (page) => readFileSync(join(projectRoot, page), 'utf8').replaceAll('\r\n', '\n');
const proseOf = (page) => textOf(page).replace(/^```[^]*?^```/gm, '');
const PAGES = [...filesIn('.', '.md'), ...filesIn('docs', '.md')];

/** A fresh demo, and a shell in it that has `svn-lineage` on its path. */
function terminal() {
  const home = scratch();
  const { workingCopy } = ensureDemo(join(home, 'demo'));
  writeFileSync(join(home, 'svn-lineage'), `#!/bin/sh\nexec "${process.execPath}" "${cliPath}" "$@"\n`);
  chmodSync(join(home, 'svn-lineage'), 0o755);
  const folders = { HOME: home, XDG_CACHE_HOME: join(home, 'cache'), XDG_DATA_HOME: join(home, 'data') };
  const env = { ...process.env, ...folders, TZ: 'UTC', PATH: home + delimiter + process.env.PATH };
  return (line) =>
    new Promise((resolve) =>
      exec(`exec 2>&1; ${line}`, { cwd: workingCopy, env }, (error, output) =>
        resolve({ status: error?.code ?? 0, output }),
      ),
    );
}

/** In the output that a page shows, "…" stands for any text, or for any lines if it is on a line of its own. */
function patternOf(shown) {
  const literal = shown.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${literal.replace(/^…\n/gm, '(?:.*\n)*').replaceAll('…', '.*')}$`);
}

const examplesIn = (page) =>
  [...textOf(page).matchAll(/^```console\n([^]*?)^```/gm)].flatMap(([, block]) =>
    [...block.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, line, shown]) => ({ line, shown })),
  );

// The examples are written for a POSIX shell.
describe.skipIf(process.platform === 'win32')('the examples', () => {
  const pages = PAGES.filter((page) => examplesIn(page).length > 0);

  test('are found', () => expect(pages.length).toBeGreaterThanOrEqual(12));

  test.each(pages)('of %s print what the page shows', async (page) => {
    const run = terminal();
    for (const { line, shown } of examplesIn(page)) {
      const { status, output } = await run(line);
      expect(output, line).toMatch(patternOf(shown));
      expect(status, `${line}\n${output}`).toBe(/is 1 conflict/.test(shown) ? 1 : 0);
    }
  });

  test('of --help all work, and every command has one', async () => {
    const names = createProgram(async () => undefined).commands.map((command) => command.name());
    expect(Object.keys(EXAMPLES).sort()).toEqual(names.sort());
    const run = terminal();
    const preparations = {
      shelve: 'echo more | tee -a docs/guide.md >> docs/guide.md',
      revert: 'echo more >> README.md',
      repoint: 'svn move ^/trunk/NOTICE.txt ^/trunk/LEGAL.txt -m Move',
      'commit-shares': 'echo 2012 >> docs/site/notice.txt',
    };
    for (const [name, examples] of Object.entries(EXAMPLES)) {
      if (preparations[name]) expect(await run(preparations[name])).toMatchObject({ status: 0 });
      for (const [, line] of examples) {
        const { status, output } = await run(`svn-lineage ${line} < /dev/null`);
        expect(status, `${line}\n${output}`).toBe(0);
      }
    }
    expect((await run('svn-lineage merge --help')).output).toContain(`svn-lineage ${EXAMPLES.merge[1][1]}\n`);
  });
});

test('every link leads to a file and a heading that exist', () => {
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const links = [
    ...PAGES.flatMap((page) =>
      [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
        from: page,
        to: path ? join(dirname(page), path) : page,
        anchor,
      })),
    ),
    ...[...filesIn('src', '.ts'), ...filesIn('scripts', 's')]
      .filter((file) => /\.m?[jt]s$/.test(file))
      .flatMap((from) => (textOf(from).match(/docs\/\w+\/[\w-]+\.md/g) ?? []).map((to) => ({ from, to: join(to) }))),
  ];
  const isBroken = ({ to, anchor }) =>
    !existsSync(join(projectRoot, to)) || (anchor && !anchorsOf(to).includes(anchor));
  expect(links.filter(isBroken)).toEqual([]);
  const reached = new Set(links.filter(({ from }) => PAGES.includes(from)).map(({ to }) => to));
  expect([...PAGES, ...filesIn('media/screenshots', '.png')].filter((file) => !reached.has(file))).toEqual([]);
});

test('the commands, buttons, settings and flags that the tasks name exist', () => {
  const program = createProgram(async () => undefined);
  const known = new Set([
    ...[...messagesInCode(), ...Object.values(readBundle('package.nls.json'))].map((label) => label.split(':')[0]),
    ...Object.keys(manifest.contributes.configuration.properties),
    ...program.commands.flatMap(({ options }) => options.map(({ long }) => long)),
  ]);
  const named = filesIn('docs/tasks', '.md').flatMap((page) =>
    [
      ...proseOf(page).matchAll(
        /(?<=\b(?:[Rr]un|[Cc]hoose|fill in) \*\*)[^*]+|svnLineage\.\w+|(?<=[` ])--[a-z][a-z-]*/g,
      ),
    ].flat(),
  );
  expect(named.length).toBeGreaterThan(70);
  expect(named.filter((name) => !known.has(name))).toEqual([]);
});

test('the generated reference is up to date; if not, run "npm run reference"', () => {
  for (const [page, text] of Object.entries(referencePages())) expect(textOf(page)).toBe(text);
});
