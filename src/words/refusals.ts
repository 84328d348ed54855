import { type ErrorCode, type Facts, LineageError } from '../common/errors';
import { t } from '../common/language';
import { listed } from '../common/wording';

export function namedPaths(paths: readonly string[]): string {
  return listed(
    paths.map((path) => path || '.'),
    8,
  );
}

interface Words {
  readonly folder: string;
  readonly paths: string;
}

/** Why a working copy is left as it is, with the code of that error and its words. */
const REFUSALS = {
  'lock lost': [
    'locked',
    ({ folder }) =>
      t(
        'This operation was stopped, because it was inactive for too long and another process has started working in {folder}. Try again.',
        {
          folder,
        },
      ),
  ],
  'changed meanwhile': [
    'out-of-date',
    ({ folder }) => t('Files in {folder} were changed while they were being read. Try again.', { folder }),
  ],
  'ahead of the index': [
    'out-of-date',
    ({ folder }) => t('{folder} was updated while the merge was being planned. Merge again.', { folder }),
  ],
  interrupted: [
    'interrupted',
    ({ folder }) =>
      t('A merge into {folder} was interrupted. Finish it (merge --continue), or undo it (merge --undo).', { folder }),
  ],
  'edited after interruption': [
    'local-edits',
    (words) =>
      t(
        'A merge in {folder} was interrupted, and you have since edited {paths}, which it was changing. You can run the merge again (merge --continue --force) or undo it (merge --undo --force). Both discard those later edits, but first save a copy of them and tell you where it is.',
        { ...words },
      ),
  ],
  'commit unconfirmed': [
    'unconfirmed',
    ({ folder }) =>
      t(
        'The commit from {folder} was interrupted, and may or may not have reached the repository. Do not update. Commit again when the server is back: SVN Lineage checks first, and never commits twice.',
        { folder },
      ),
  ],
  'damaged backup': [
    'damaged-backup',
    (words) =>
      t(
        'Nothing was changed in {folder}, because the backup of your edits to {paths} is damaged. Remove the merged changes by hand, or force the undo (merge --undo --force), which keeps a copy of the files as they are now.',
        { ...words },
      ),
  ],
  'edited since': [
    'local-edits',
    (words) =>
      t(
        'The merge in {folder} was not undone, because later changes to {paths} overlap it. If you force the undo (--force), those changes are discarded, and a copy of the files is kept.',
        { ...words },
      ),
  ],
  'own edits in the way': [
    'local-edits',
    (words) =>
      t(
        'The merge changes files that you have edited in {folder}: {paths}. Commit or revert your edits first, or merge on top of your edits (--allow-local-edits).',
        { ...words },
      ),
  ],
  'edits in the way': [
    'local-edits',
    ({ paths }) => t('There are uncommitted changes in {paths}. Commit, shelve or revert them first.', { paths }),
  ],
  'edited share': [
    'conflict',
    ({ paths }) =>
      t(
        '{paths} is a file external that you have edited, and svn cannot move it with its folder. Commit or revert that edit first.',
        {
          paths,
        },
      ),
  ],
  'open conflict': ['conflict', (words) => t('{folder} has a conflict in {paths}. Resolve it first.', { ...words })],
  markers: [
    'conflict',
    ({ paths }) => t('There are still conflict markers in {paths}. Edit those lines, save, and try again.', { paths }),
  ],
  'change lacking': [
    'unconfirmed',
    ({ paths }) =>
      t(
        'The incoming change is not in {paths}, but the revision would be recorded as merged. Add the change, or confirm that you want to leave it out (--force).',
        { paths },
      ),
  ],
  'replaces a commit': [
    'unconfirmed',
    ({ paths }) =>
      t(
        'Someone else has committed {paths} since the merge, and this commit would replace their file. Undo the merge and merge again, or confirm that you want to replace it (--force).',
        { paths },
      ),
  ],
  'own edits too': [
    'local-edits',
    ({ paths }) =>
      t('This commit would also include your own edits to {paths}. Confirm that you want to commit them (--force).', {
        paths,
      }),
  ],
  'half done': [
    'interrupted',
    ({ folder }) =>
      t(
        'An operation in {folder} stopped halfway. Your changes are safe. Update or clean up the working copy to finish it.',
        { folder },
      ),
  ],
  'cannot finish': [
    'local-edits',
    (words) =>
      t(
        'An operation in {folder} was interrupted, and {paths} has changed since then. Force it to finish (update --force), which keeps a copy of those files.',
        { ...words },
      ),
  ],
  'edited after it': [
    'local-edits',
    ({ paths }) =>
      t(
        'Nothing was undone, because you have since changed {paths}. If you force the undo (--force), those changes are discarded, and a copy of the files is kept.',
        { paths },
      ),
  ],
  'goes together': [
    'invalid-input',
    ({ paths }) =>
      t('Your selection is part of a move or merge, and must be committed together with {paths}. Select that too.', {
        paths,
      }),
  ],
  'no ticket': [
    'unconfirmed',
    () => t('This project requires a ticket in each log message. Add one, or confirm that there is none (--force).'),
  ],
  'merge waiting': [
    'local-edits',
    ({ folder }) => t('There is an uncommitted merge in {folder}. Commit or undo it first.', { folder }),
  ],
  'locked by another': [
    'locked',
    ({ paths }) => t('Someone else has locked {paths}. Ask them to release the lock.', { paths }),
  ],
  'changed during the test': [
    'out-of-date',
    ({ folder }) =>
      t(
        'Nothing was committed, because files in {folder} changed while the test was running. Review them, and run the test again.',
        { folder },
      ),
  ],
  'test not passed': [
    'unconfirmed',
    ({ folder }) =>
      t(
        'The merge in {folder} has not passed its test. Run the test again (--verify), or commit without it (--force).',
        { folder },
      ),
  ],
  'list outdated': [
    'out-of-date',
    ({ folder }) =>
      t(
        'Nothing was committed, because {folder} changed while you were confirming. Review the list of files, and commit again.',
        { folder },
      ),
  ],
} satisfies Record<string, readonly [ErrorCode, (words: Words) => string]>;

export type Reason = keyof typeof REFUSALS;

/** `paths` lead from the folder. */
export function refusal(reason: Reason, folder: string, paths: readonly string[] = []): LineageError {
  const [code, say] = REFUSALS[reason];
  return new LineageError(code, say({ folder, paths: namedPaths(paths) }), undefined, { reason, folder, paths });
}

export function isRefusal(error: unknown, ...reasons: Reason[]): error is LineageError & { facts: Facts } {
  return error instanceof LineageError && reasons.some((reason) => reason === error.facts?.reason);
}

export function foreignSource(source: string, target: string): LineageError {
  return new LineageError(
    'unrelated',
    t(
      'The source ({source}) and the target ({target}) are in different repositories, so they have no history in common. Use "svn merge" for that, or import the source as a vendor branch.',
      { source, target },
    ),
  );
}

export function twoConflictsAt(path: string): LineageError {
  return new LineageError(
    'conflict',
    t(
      'The merge would cause two conflicts in {path}, and svn can record only one. Rename that path on this branch, commit, and merge again.',
      { path: path || '.' },
    ),
  );
}
