import { t } from '../../common/language';
import { pathLabel, revisionList } from '../../common/wording';
import { describeTakenBack } from '../../words/unmerged';
import { ancestry } from '../../history/history';
import { onLineOf } from '../../record/tree-changes';
import type { RecordedChange } from '../../record/tree-record';
import type { Question } from '../../targets/question';
import { hasIt } from '../../verdicts/judge/judgements';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { type Lacking, lackingOf, type Weighed } from '../../verdicts/lacking/lacking';
import { placeOfVersion } from '../plan/versions';
import { lastOfSource } from './asked-spans';
import { unrecorded } from './chosen-revisions';
import { type Leg, stateIn } from './legs';
import { lossesIn } from './losses';

export interface Reintegration {
  /** None where the difference would take out of the target what never came to the source, or bring what it has. */
  readonly leg?: Leg;
  readonly changes: readonly RecordedChange[];
  readonly warnings: readonly string[];
}

/** The changes of a side that the other has on record. The making of a branch is none. */
function recordedOf({ stay, revision: peg }: BranchPair['left'], lacking: Lacking): number[] {
  const others = new Set([...unrecorded(lacking), ...ancestry(stay, peg).map(({ arrival }) => arrival.first)]);
  return lacking.apart.filter((revision) => !others.has(revision));
}

/** Whether the other side has the change of some file, though its record lacks the revision. */
function isOnBothSides({ verdict }: Weighed): boolean {
  return verdict?.judged.some((one) => one.change.kind !== 'minor' && !one.isMoot && hasIt(one)) ?? false;
}

/** Where the source has all of the target up to some revision, the difference from there holds its work and its resolved conflicts. */
export async function reintegrationOf(pair: BranchPair, question: Question): Promise<Reintegration | undefined> {
  const { left, right, places } = pair;
  const lackedIn = ({ listed }: Lacking): RecordedChange[] =>
    listed.flatMap(({ change, hasItBy }) => (hasItBy === null ? change : [])).filter(onLineOf(left));
  let lacking = await lackingOf(pair, question, 'none');
  if (lacking.carriedBack.length === 0) return undefined;
  // All its work may lie in the edits of its merges.
  if (lackedIn(lacking).length === 0) lacking = await lackingOf(pair, question, 'merge');
  const changes = lackedIn(lacking);
  if (changes.length === 0) return undefined;

  const reversed: BranchPair = { ...pair, left: right, right: left, places: [places[1], places[0]] };
  const back = await lackingOf(reversed, question, 'none');
  const recorded = recordedOf(right, back);
  const synced = recorded.at(-1);
  if (synced === undefined || Math.min(...unrecorded(back)) < synced) return undefined;
  // As in svn, the later of the two whole merges is the base.
  const mergedThrough = Math.min(recordedOf(left, lacking).at(-1) ?? 0, Math.min(...unrecorded(lacking)) - 1);
  if (mergedThrough >= synced) return undefined;

  const [before, after] = [
    stateIn(right, synced),
    stateIn(left, lastOfSource(pair), left.revision > pair.located.snapshot.revision),
  ];
  const { blocked, undone, open } = await lossesIn(reversed, question, new Set(recorded), [before, after]);
  const since = await lackingOf(reversed, question, 'merge');
  const later = [...since.listed, ...since.carriedBack];
  const shared = later.filter(isOnBothSides).map(({ change }) => change.revision);
  const unread = later.flatMap(({ change, isOpen }) => (isOpen ? change.revision : []));
  const isInTurn = blocked.length + shared.length > 0;
  const names = { source: pathLabel(left.stay.path), target: pathLabel(right.stay.path) };
  const valuesOf = (revisions: number[]): typeof names & { revisions: string } => ({
    ...names,
    revisions: revisionList(revisions, 8),
  });
  const warnings = [
    blocked.length > 0 &&
      t(
        '{source} blocked all or part of {revisions}. To avoid removing those changes from {target}, the revisions of {source} are merged one after another. You may have to resolve a conflict that was already resolved on {source}.',
        valuesOf(blocked),
      ),
    shared.length > 0 &&
      t(
        '{source} and {target} both got the changes of {revisions} since the last sync merge, so the revisions of {source} are merged one after another. You may have to resolve a conflict that was already resolved on {source}.',
        valuesOf(shared),
      ),
    !isInTurn &&
      unread.length > 0 &&
      t(
        'Some files could not be read to check whether {target} already has {revisions}. Review the merge for changes that appear twice.',
        { ...valuesOf(unread), target: names.source },
      ),
    undone.length > 0 &&
      t(
        '{source} backed out all or part of {revisions}, so this merge backs that out of {target} too.',
        valuesOf(undone),
      ),
    !isInTurn &&
      open.length > 0 &&
      t(
        'Some files could not be read to check whether {source} blocked {revisions}. Review the merge to make sure that it does not remove those changes from {target}.',
        valuesOf(open),
      ),
  ].filter((warning) => warning !== false);
  if (isInTurn) return { changes, warnings };
  const revisions = changes.map(({ revision }) => revision);
  return {
    leg: { revisions, before, after, asked: { since: placeOfVersion(before) } },
    changes,
    warnings: [...lacking.warnings, ...describeTakenBack(lacking), ...warnings],
  };
}
