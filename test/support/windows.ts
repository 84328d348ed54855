import { execFileSync } from 'node:child_process';
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { winePrefix } from '../../scripts/lib/wine';
import { cli, isUnderWine, runThere, scratch, type TestRepository } from './repository';
import { svnserve } from './servers';

export const hasWindows = isUnderWine || process.platform === 'win32';

/** A word that the code page has, and one that it lacks. On real Windows, TEST_CODE_PAGE says which that is. */
export const [NATIVE, FOREIGN] = {
  1251: ['общий', '共有é'],
  1252: ['größe', 'общий共'],
  936: ['共享', '공유ä'],
  // The second byte of 表 is that of a backslash.
  932: ['表示', '공유é'],
}[process.env.TEST_CODE_PAGE ?? 1252]!;

/** How Windows spells a path of the tests. */
export const there = (...names) => (isUnderWine ? `Z:${join(...names).replaceAll('/', '\\')}` : join(...names));

/** Makes the folder a drive of its own until the test ends, and gives its root. */
export function driveFor(folder, letter) {
  if (isUnderWine) {
    const link = join(winePrefix, 'dosdevices', `${letter.toLowerCase()}:`);
    symlinkSync(folder, link);
    onTestFinished(() => rmSync(link));
  } else {
    expect(existsSync(`${letter}:\\`)).toBe(false);
    execFileSync('subst', [`${letter}:`, folder]);
    onTestFinished(() => void execFileSync('subst', [`${letter}:`, '/d']));
  }
  return `${letter}:\\`;
}

export async function svnThere(cwd, ...args) {
  const { status, stdout, stderr } = await runThere('svn', ['--non-interactive', ...args], { cwd });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** A working copy that svn.exe made from a server, and the command line to run in it. */
export async function checkedOut(repo: TestRepository, path = 'trunk', root = scratch()) {
  const { url } = await svnserve(repo);
  await svnThere(undefined, 'checkout', '--quiet', `${url}/${path}`, there(root));
  const cache = there(scratch());
  const run = (...args) => cli([...args, '--cache-dir', cache], { cwd: root });
  async function commit(...args) {
    const { status, stderr } = await run(...args, '-m', `${NATIVE} ${FOREIGN}`);
    expect([status, /warning|error/.test(stderr)], stderr).toEqual([0, false]);
  }
  return { root, url, cache, run, commit };
}
