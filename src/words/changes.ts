import { t } from '../common/language';
import { pathLabel, sentences } from '../common/wording';
import type { LocalChange, UpdatedFile, UpdateOutcome } from '../results/changes';

/** The letter that `svn status` has, but R for a move, as in VS Code. */
export function letterOf({ state, properties, conflicts, lock }: LocalChange): string {
  if (conflicts.length > 0) return 'C';
  const letters: Partial<Record<string, string>> = {
    modified: 'M',
    added: 'A',
    deleted: 'D',
    replaced: 'R',
    moved: 'R',
    unversioned: '?',
    missing: '!',
    incomplete: '!',
    obstructed: '~',
  };
  return letters[state] ?? (properties === 'modified' ? 'M' : lock ? (lock.isHere ? 'K' : 'O') : '');
}

export function describeChange(change: LocalChange): string[] {
  const { state, properties, movedFrom, conflicts, lock, isShare, isSwitched, incoming } = change;
  const states: Partial<Record<string, string>> = {
    modified: t('modified'),
    added: t('added'),
    deleted: t('deleted'),
    replaced: t('replaced'),
    unversioned: t('unversioned'),
    missing: t('missing from the disk'),
    incomplete: t('not fully updated'),
    obstructed: t('obstructed by another file or folder'),
  };
  return [
    ...conflicts.map(({ reason }) => t('conflict: {reason}', { reason })),
    movedFrom === null ? states[state] : t('moved from {movedFrom}', { movedFrom }),
    properties === 'modified' && t('properties changed'),
    isShare && t('shared file'),
    isSwitched && t('switched to another branch'),
    lock && (lock.isHere ? t('locked by you') : t('locked by {owner}', { owner: lock.owner })),
    incoming !== null && t('changed on the server'),
  ].filter((part) => typeof part === 'string');
}

export function describeArrivals(outcome: UpdateOutcome): string {
  const [files, { conflicts }] = [filesToShow(outcome), outcome];
  const followed = files.filter(({ action }) => action === 'moved').length;
  return sentences([
    files.length > followed &&
      t('{count, plural, one {# path is} other {# paths are}} affected.', { count: files.length - followed }),
    followed > 0 &&
      t(
        '{count, plural, one {# of your changes follows its file} other {# of your changes follow their files}} to a new name or folder.',
        {
          count: followed,
        },
      ),
    conflicts.length > 0 &&
      t('{count, plural, one {There is # conflict} other {There are # conflicts}}.', { count: conflicts.length }),
  ]);
}

export function summariseUpdate(outcome: UpdateOutcome, kind: 'update' | 'switch', isForeseen = false): string {
  const facts = { revision: outcome.revision, target: pathLabel(outcome.target) };
  if (kind === 'update' && outcome.files.length + outcome.conflicts.length === 0)
    return t('The working copy is up to date, at r{revision}.', facts);
  const [foreseen, done] =
    kind === 'update'
      ? [t('Would update to r{revision}.', facts), t('Updated to r{revision}.', facts)]
      : [t('Would switch to {target} at r{revision}.', facts), t('Switched to {target} at r{revision}.', facts)];
  return sentences([isForeseen ? foreseen : done, describeArrivals(outcome)]);
}

/** A move that the user's change follows is one row. Its old name would otherwise also show as deleted. */
export function filesToShow({ files }: UpdateOutcome): UpdatedFile[] {
  const ends = new Set(
    files.flatMap(({ path, movedFrom }) => (movedFrom === null ? [] : [`deleted ${movedFrom}`, `added ${path}`])),
  );
  return files.filter(({ action, path }) => !ends.has(`${action} ${path}`));
}
