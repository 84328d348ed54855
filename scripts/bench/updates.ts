import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { LocalRepository, mkdir, svn, tool } from '../lib/history-builder';
import { type Contents, refactoring, type Refactoring, stepsOf, stepsToMake } from '../lib/refactoring';
import { playIn } from '../lib/uncommitted-work';
import { engineMaker, type Figure } from './measure';

const CASES = 40;
const SEED = 2027;

/** Folders do not count, as git has none. */
function hasFiles(folder: string, expected: Contents): boolean {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .filter((path) => !/^\.(svn|git)\//.test(path));
  return isDeepStrictEqual(
    Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path), 'utf8')])),
    Object.fromEntries(Object.entries(expected).filter(([, text]) => text !== null)),
  );
}

/** Stash, pull and pop, with git's default settings. */
function isRightInGit(folder: string, { first, turns, expected }: Refactoring): boolean {
  const [theirs, mine] = [join(folder, 'theirs'), join(folder, 'mine')];
  const user = ['-c', 'user.name=dev', '-c', 'user.email=dev@example.com'];
  const git = (cwd: string, ...args: string[]): string => {
    // git drops a folder with its last file.
    if (args[0] === 'mv') mkdirSync(dirname(join(cwd, args[2] ?? '')), { recursive: true });
    return args[0] === 'rm' ? '' : tool('git', [...user, ...args], { cwd });
  };
  const makeFolders = (cwd: string, contents: Contents): void => {
    for (const [path, text] of Object.entries(contents))
      if (text === null) mkdirSync(join(cwd, path), { recursive: true });
      else writeFileSync(join(cwd, path), text);
  };
  makeFolders(theirs, first);
  git(theirs, 'init');
  git(theirs, 'add', '.');
  git(theirs, 'commit', '-m', 'First');
  git(folder, 'clone', 'theirs', 'mine');
  for (const turn of turns) {
    const cwd = turn.side === 0 ? theirs : mine;
    playIn(cwd, turn, (...args) => git(cwd, ...args));
    if (turn.side === 0) git(cwd, 'commit', '--allow-empty', '-am', 'A change');
  }
  const works = (...args: string[]): boolean => spawnSync('git', [...user, ...args], { cwd: mine }).status === 0;
  return works('stash') && works('pull') && works('stash', 'pop') && hasFiles(mine, expected);
}

/** Uncommitted work meets a colleague's refactoring. How often is the result right, with no conflict? */
export async function updates({ scratch }: { scratch: string }): Promise<Figure[]> {
  const engine = engineMaker(scratch)(join(scratch, 'updates'));
  const throws = fc.array(fc.array(fc.noBias(fc.nat(999)), { minLength: 4, maxLength: 4 }), {
    minLength: 8,
    maxLength: 12,
  });
  const right = { '`svn update`': 0, 'git (stash, pull, pop)': 0, 'SVN Lineage': 0 };
  for (const [position, played] of fc.sample(throws, { seed: SEED, numRuns: CASES }).entries()) {
    const folder = join(scratch, `update-${position}`);
    const made = refactoring(position % 2 === 0 ? 'edits' : 'whole trunk', played);
    const repository = LocalRepository.create(join(folder, 'repository'));
    repository.commit([mkdir('trunk'), ...stepsToMake('trunk', made.first)]);
    const [plain = '', ours = ''] = ['plain', 'ours'].map((name) => repository.checkout('trunk', join(folder, name)));
    for (const turn of made.turns)
      if (turn.side === 0) repository.commit(stepsOf('trunk', turn));
      else for (const own of [plain, ours]) playIn(own, turn, (...args) => svn(own, ...args));
    const isRight = (own: string): number =>
      Number(!/^(C|.C|.{6}C)/m.test(svn(own, 'status')) && hasFiles(own, made.expected));
    svn(plain, 'update');
    await engine.update({ path: ours });
    right['`svn update`'] += isRight(plain);
    right['SVN Lineage'] += isRight(ours);
    right['git (stash, pull, pop)'] += Number(isRightInGit(folder, made));
  }
  return Object.entries(right).map(([name, value]) => ({ work: `Right of ${CASES}: ${name}`, value, unit: 'updates' }));
}
