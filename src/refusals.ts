import { type ErrorCode, type Facts, LineageError } from './common/errors';
import { t } from './common/language';
import { listed } from './common/wording';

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
      t('Another process has taken over {folder}, as this one stood still for too long. Try again.', { folder }),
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
        'Work in {folder} was interrupted and has to be taken back, but you have edited {paths} since. Finish the merge by force (merge --continue --force), or undo it by force (merge --undo --force). A copy of those files is kept.',
        { ...words },
      ),
  ],
  'commit unconfirmed': [
    'unconfirmed',
    ({ folder }) =>
      t(
        'The commit from {folder} was cut off, and may have reached the repository. Do not update. When the server answers, commit again. That first finds out, and sends nothing twice.',
        { folder },
      ),
  ],
  'damaged backup': [
    'damaged-backup',
    (words) =>
      t(
        'The backup of your edits of {paths} is damaged, so nothing was changed in {folder}. Take the merge out by hand, or undo it by force (merge --undo --force), which keeps a copy of the files as they are now.',
        { ...words },
      ),
  ],
  'edited since': [
    'local-edits',
    (words) =>
      t(
        'The merge cannot be told apart from what was changed since in {paths}, so nothing was changed in {folder}. Undoing it by force (--force) discards those changes, and keeps a copy.',
        { ...words },
      ),
  ],
  'own edits in the way': [
    'local-edits',
    (words) =>
      t(
        'The merge would touch what you have edited in {folder}: {paths}. Commit or revert that first, or go on all the same (--allow-local-edits).',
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
        '{paths} is an edited file external, which svn cannot move with its folder. Commit or revert that edit first.',
        {
          paths,
        },
      ),
  ],
  'open conflict': [
    'conflict',
    (words) => t('In {folder}, there is a conflict at {paths}. Resolve it first.', { ...words }),
  ],
  markers: [
    'conflict',
    ({ paths }) => t('There are still conflict markers in {paths}. Choose what stays, save, and try again.', { paths }),
  ],
  'change lacking': [
    'unconfirmed',
    ({ paths }) =>
      t(
        'The incoming change is not in {paths}, but would be recorded as merged. Put it in, or confirm that this is meant (--force).',
        { paths },
      ),
  ],
  'replaces a commit': [
    'unconfirmed',
    ({ paths }) =>
      t(
        'Somebody has committed {paths} meanwhile, and this commit would replace it with the file of the merge. Undo the merge and merge again, or confirm that this is meant (--force).',
        { paths },
      ),
  ],
  'own edits too': [
    'local-edits',
    ({ paths }) =>
      t('A commit would also take your own edits of {paths}. Confirm that this is meant (--force).', { paths }),
  ],
  'half done': [
    'interrupted',
    ({ folder }) =>
      t('The work in {folder} is half done, and your changes are kept. Update, or clean up, to finish it.', { folder }),
  ],
  'cannot finish': [
    'local-edits',
    (words) =>
      t(
        'Work in {folder} was interrupted, and {paths} has changed since. Finish it by force (update --force), which keeps a copy of those files.',
        { ...words },
      ),
  ],
  'edited after it': [
    'local-edits',
    ({ paths }) =>
      t(
        'You have changed {paths} since, so nothing was undone. Undoing by force (--force) discards those changes, and keeps a copy.',
        { paths },
      ),
  ],
  'goes together': [
    'invalid-input',
    ({ paths }) => t('What you chose can only be committed together with {paths}. Choose that too.', { paths }),
  ],
  'no ticket': [
    'unconfirmed',
    () => t('This project wants a ticket in each log message. Name one, or confirm that there is none (--force).'),
  ],
  'merge waiting': [
    'local-edits',
    ({ folder }) => t('A merge is waiting in {folder}. Commit or undo it first.', { folder }),
  ],
  'locked by another': [
    'locked',
    ({ paths }) => t('Somebody else has locked {paths}. Ask them to release it.', { paths }),
  ],
  'changed during the test': [
    'out-of-date',
    ({ folder }) =>
      t(
        'The files to be committed in {folder} changed while the test ran, so nothing was committed. Look at them, and test again.',
        { folder },
      ),
  ],
  'list outdated': [
    'out-of-date',
    ({ folder }) =>
      t('{folder} changed while you were confirming, so nothing was committed. Look at the list again.', { folder }),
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
      'The source is in another repository ({source}) than the target ({target}), so they have no history in common. Use "svn merge" for that, or import the source as a vendor drop.',
      { source, target },
    ),
  );
}

export function twoConflictsAt(path: string): LineageError {
  return new LineageError(
    'conflict',
    t(
      'Two changes of the source would each leave a conflict at {path}, and svn can show only one. Give it another name here and commit that, then merge again.',
      { path: path || '.' },
    ),
  );
}
