import { t } from '../../common/language';
import { revisionLabel } from '../../common/wording';
import type { Version } from '../../merging/plan/versions';
import type { Sides } from '../../results/conflicts';
import { isChanged, isUnversioned, UNCHANGED } from '../../svn/status';
import type { Situation } from './situation';

function uncommitted({ victim, mine }: Situation): string {
  const { path, info } = victim;
  if (mine === undefined) return t('Deleted in the working copy, and not committed.');
  if (mine !== path) return t('Moved to {path} in the working copy, and not committed.', { path: mine });
  const reasons: Partial<Record<string, string>> = {
    add: t('Added in the working copy, and not committed.'),
    replace: t('Replaced in the working copy, and not committed.'),
    unversioned: t('An unversioned file or folder is in its place.'),
  };
  const isNew = info.schedule === 'add' && info.treeConflict?.action === 'add';
  return (
    reasons[isNew ? 'add' : (info.treeConflict?.reason ?? '')] ?? t('Changed in the working copy, and not committed.')
  );
}

/** What each side did, who and when. */
export function storyOf(situation: Situation): Sides {
  const { victim, history, texts, before, after, moved, mine, committed } = situation;
  const { path, info, conflict, statuses } = victim;
  const at = (revision: number): { revision: string } => ({
    revision: revisionLabel(texts.located.snapshot.index.revision(revision)),
  });
  const lastChangeOf = ({ arrival, revision }: Version): number =>
    history.changedSpan(arrival, revision)?.last ?? arrival.first;
  const movedTo = ({ arrival }: Version): string =>
    t('Moved to {path} in {revision}.', { ...at(arrival.first), path: arrival.path });

  function theirs(): string {
    const [left, right] = info.conflictSources ?? [];
    if (left && right && left.path === right.path && left.revision > right.revision)
      return t('The change from {revision} is being backed out.', at(left.revision));
    if (moved) return movedTo(moved);
    if (after && info.treeConflict?.action === 'edit') return t('Changed in {revision}.', at(lastChangeOf(after)));
    if (after)
      return before
        ? t('Replaced in {revision}.', at(after.arrival.first))
        : t('Added in {revision}.', at(after.arrival.first));
    const end = before ? history.lastRevisionOf(before.arrival) + 1 : Infinity;
    return end <= (right?.revision ?? history.head)
      ? t('Deleted in {revision}.', at(end))
      : t('It does not exist on that branch.');
  }

  function ours(): string {
    const status = statuses.get(mine ?? path) ?? UNCHANGED;
    if (isUnversioned(status)) return t('An unversioned file or folder is in its place.');
    const isByMerge = victim.merge?.runs.every(({ mixedWith }) => mixedWith.length === 0) && committed;
    if (conflict.isFromUpdate || (isChanged(status) && !isByMerge)) return uncommitted(situation);
    if (committed && committed.arrival.path !== conflict.path && committed.arrival.direct) return movedTo(committed);
    if (committed) {
      const last = lastChangeOf(committed);
      return last === committed.arrival.first && committed.arrival.direct
        ? t('Added in {revision}.', at(last))
        : t('Changed in {revision}.', at(last));
    }
    const gone = history.lastOccupant(conflict.path, history.head);
    const end = gone ? history.lastRevisionOf(gone) + 1 : Infinity;
    return end <= history.head ? t('Deleted in {revision}.', at(end)) : t('It does not exist on this branch.');
  }
  return { theirs: theirs(), mine: ours() };
}
