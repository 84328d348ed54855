import { join } from 'node:path';
import { expect } from 'vitest';
import { stateOf } from './merging';
import { write } from './renames';
import { cli, copy, layout, mkdir, put, repository, svn, type TestRepository, tool } from './repository';
import { text } from './waiting';

/** With the revision of each path, and what it is a checkout of. */
export function wholeStateOf(folder) {
  const fields = /<entry[^>]*>|<relative-url>.*|<depth>.*|<moved-(from|to)>.*|<changelist>.*/g;
  const entries = svn(folder, 'info', '-R', '--xml').split('</entry>');
  const nodes = entries
    .map((entry) =>
      entry
        .match(fields)
        ?.join()
        .split(/\s+|(?=>)/)
        .sort()
        .join(' '),
    )
    .sort();
  return { ...stateOf(folder), nodes };
}

/** The daily commands in one working copy. Paths lead from its root. */
export function dailyIn(repo: TestRepository, folder: string, client = repo.client) {
  const call = (operation, { path = '', paths = [''], ...extra } = {}) =>
    client.engine[operation](
      { path: join(folder, path), paths: paths.map((one) => join(folder, one)), ...extra },
      client.context,
    );
  const foreseeable = ({ revision, target, files, conflicts }) => ({
    ...{ revision, target },
    followed: files.filter(({ action }) => action === 'moved'),
    conflicts: conflicts.map(({ kind, path, reason }) => ({ kind, path, reason })),
  });
  return {
    call,
    /** It also checks that the dry run changes nothing, and foresees the real one. */
    async update(extra = {}) {
      const before = wholeStateOf(folder);
      const foreseen = await call('previewUpdate', extra);
      expect(wholeStateOf(folder)).toEqual(before);
      const outcome = await call('update', extra);
      expect(foreseeable(foreseen)).toEqual(foreseeable(outcome));
      return outcome;
    },
    commit: (paths = [''], extra = {}) => call('commit', { paths, message: 'Some work', ...extra }),
    rows: async (extra = {}) =>
      (await call('status', extra)).changes.map(({ state, path, movedFrom }) =>
        [state, path, movedFrom].filter(Boolean).join(' '),
      ),
  };
}

/** A checkout of a trunk with `a`, `b` and `d/c`, which r2 has branched to `x`. `first` are more steps of r1. */
export function project(...first) {
  const files = ['a', 'b', 'd/c'].map((path) => put(`trunk/${path}`, text()));
  const repo = repository([layout, mkdir('trunk/d'), ...files, ...first], copy('trunk', 'branches/x'));
  const folder = repo.workingCopy();
  return {
    ...dailyIn(repo, folder),
    repo,
    folder,
    edit: (path, changes) => write(folder, path, text(changes)),
    here: (...args) => svn(folder, ...args),
    colleague: (...steps) => repo.commit(steps, { author: 'colleague' }),
    run: (args, options = {}) => cli([...args, '--cache-dir', repo.client.cache], { cwd: folder, ...options }),
  };
}

export const changedIn = (repo, revision = repo.head) =>
  tool('svnlook', ['changed', `-r${revision}`, repo.folder])
    .trim()
    .split(/\r?\n/)
    .map((line) => line.replace(/\s+/, ' '));
