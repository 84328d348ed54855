import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliPath } from '../../scripts/lib/project';
import { COMPILED_FOLDER } from '../../src/system/code-cache';
import { scratch } from '../support/repository';

/** The real launcher, beside a program that prints a word. */
function installed() {
  const folder = scratch();
  copyFileSync(cliPath, join(folder, 'cli.js'));
  const release = (word) => writeFileSync(join(folder, 'commands.js'), `(() => console.log('${word}'))();`);
  const run = () => execFileSync(process.execPath, [join(folder, 'cli.js'), 'log'], { encoding: 'utf8' }).trim();
  const kept = () => join(folder, COMPILED_FOLDER, readdirSync(join(folder, COMPILED_FOLDER))[0]);
  release('old');
  return { folder, release, run, kept };
}

test('compiled code is used again, but not once it is damaged or its program has changed', () => {
  const { release, run, kept } = installed();
  expect(run()).toBe('old');
  const { ino } = statSync(kept());
  expect([run(), statSync(kept()).ino]).toEqual(['old', ino]);
  writeFileSync(kept(), readFileSync(kept(), 'latin1').replace('old', 'odd'), 'latin1');
  expect(run()).toBe('old');
  release('new');
  expect(run()).toBe('new');
});

test('a command runs where its compiled code cannot be kept', () => {
  const { folder, run } = installed();
  writeFileSync(join(folder, COMPILED_FOLDER), 'in the way');
  expect([run(), run()]).toEqual(['old', 'old']);
});
