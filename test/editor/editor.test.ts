import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { thoroughTest } from '../support/depth';
import { layout, move, put, read, repository, scratch } from '../support/repository';
import { desktopEditor, runInBrowser, runOnDesktop } from './launchers';

thoroughTest('the editor suite passes in real VS Code', { timeout: 600_000 }, async () => {
  const repo = repository(
    [
      layout,
      put('trunk/old.c', 'int old;\n'),
      put('trunk/utf16.txt', Buffer.from('\ufeffПривет\n', 'utf16le')),
      put('trunk/bom.txt', '\ufeffПривет\n'),
      put('trunk/legacy.txt', Buffer.from('cff0e8e2e5f20a', 'hex')),
      put('trunk/crlf.txt', 'a\r\nb\r\n'),
    ],
    move('trunk/old.c', 'trunk/new.c'),
  );
  const home = scratch();
  writeFileSync(join(home, 'facts.json'), JSON.stringify(await repo.identity('trunk/old.c@1')));
  const run = {
    suite: join(home, 'suite.js'),
    folder: repo.checkout('trunk', join(home, 'work')),
    profile: join(home, 'profile'),
    settings: { 'files.encoding': 'windows1251' },
    outcomes: join(home, 'outcomes.json'),
  };
  await build({
    entryPoints: [join(__dirname, 'suite.ts')],
    outfile: run.suite,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
  });

  const desktop = await desktopEditor();
  console.info(`The editor suite runs in ${desktop ? 'desktop VS Code' : 'VS Code for the browser'}.`);
  await (desktop ? runOnDesktop(desktop, run) : runInBrowser(run));

  const outcomes = Object.entries(JSON.parse(read(run.outcomes)));
  expect(outcomes.length).toBeGreaterThan(0);
  expect(outcomes.filter(([, outcome]) => outcome !== 'passed')).toEqual([]);
});
