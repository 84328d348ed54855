import { join } from 'node:path';
import { mergingIn, spansOf } from './merging';
import { write } from './renames';
import { cli, copy, layout, mkdir, put, read, repository, svn } from './repository';

/** Thirty numbered lines, with some replaced. */
export const text = (changes = {}) =>
  Array.from({ length: 30 }, (_, line) => `${changes[line + 1] ?? line + 1}\n`).join('');

export const fix = { spans: spansOf(3) };

/** r3 fixes line 2 of `a` on the trunk. `first` are more steps of r1. */
export function backport({ first = [], with: more = [], spelled = (lines) => lines } = {}) {
  const repo = repository(
    [
      layout,
      mkdir('trunk/d'),
      put('trunk/a', spelled(text())),
      put('trunk/b', text()),
      put('trunk/d/c', text()),
      ...first,
    ],
    copy('trunk', 'branches/x'),
    [put('trunk/a', spelled(text({ 2: 'fix' }))), ...more],
  );
  const folder = repo.workingCopy('branches/x');
  const edit = (path, line, words) =>
    write(folder, path, read(folder, path).replace(new RegExp(`^${line}(?=\\r?$)`, 'm'), words));
  return {
    ...mergingIn(repo),
    repo,
    folder,
    edit,
    /** A colleague commits to the branch, and the user updates. */
    arrives(steps) {
      repo.commit(steps, { author: 'colleague' });
      svn(folder, 'update');
    },
    waiting: (roots = [folder]) => repo.client.engine.waitingMerges({ roots }),
    run: (args, options = {}) => cli(['merge', ...args, '--cache-dir', repo.client.cache], { cwd: folder, ...options }),
  };
}

/** The same, with a conflict in line 2 that the merge has just left. */
export async function conflicted(options = {}, steps = []) {
  const made = backport(options);
  made.arrives([put('branches/x/a', text({ 2: 'own' })), ...steps]);
  const outcome = await made.call('merge', made.folder, fix);
  const resolve = async (kind, choice, extra = {}) => {
    await made.repo.client.engine.resolveConflict({ path: join(made.folder, 'a'), kind, choice, ...extra });
    return (await made.waiting())[0];
  };
  return { ...made, outcome, resolve };
}
