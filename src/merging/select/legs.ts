import type { Location, RepoPath } from '../../common/paths';
import { ancestry } from '../../history/history';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import type { Span } from '../../verdicts/changes/change-query';
import type { Version } from '../plan/versions';

/** One difference of the source, which one `svn merge` at the root takes. The merge stops after one that leaves a conflict. */
export interface Leg {
  /** Those that are backed out are negative. */
  readonly revisions: readonly number[];
  readonly before: Version;
  readonly after: Version;
  /** What `svn` is given, and records: a range of the source, or the target's own state that the source was last brought up to. */
  readonly asked: { readonly from: number; readonly to: number } | { readonly since: Location };
  /** Its range and that of the leg before are one, which `svn` would cut by itself. */
  readonly isJoined?: boolean;
  /** Its two ends have no history in common, so `svn` has to compare them by path, and records nothing. */
  readonly isUnrelated?: boolean;
  /** It changes no file: it is blocked, or the target has it already. */
  readonly isRecordOnly?: boolean;
  /** The files of the source whose edit the target has already, and does not get again. */
  readonly had?: ReadonlySet<RepoPath>;
}

/** A side as it was in a revision, under the name that it had then. */
export function stateIn({ stay, revision: peg }: BranchPair['left'], revision: number, isUncommitted = false): Version {
  // A working copy begins as a copy of its own path, and parts of it may be newer than its root.
  const isNewer = stay.source?.path === stay.path && stay.sourceRevision < revision && revision < stay.first;
  if (isNewer && stay.source && isUncommitted) return { arrival: stay.source, revision };
  const segments = ancestry(stay, peg);
  const { arrival, through } = segments.find((segment) => segment.arrival.first <= revision) ?? {
    arrival: segments.at(-1)?.arrival ?? stay,
    through: peg,
  };
  return { arrival, revision: Math.max(arrival.first, Math.min(revision, through)) };
}

/** Cuts a span at each change that is not chosen. The pieces take in what lies between them, where `svn` passes over that by itself. */
export function legsIn(
  pair: BranchPair,
  [first, last]: Span,
  changed: readonly number[],
  chosen: ReadonlySet<number>,
  isSkipped: (revision: number) => boolean,
): Leg[] {
  const legs: Leg[] = [];
  const isUncommitted = pair.left.revision > pair.located.snapshot.revision;
  let [from, run]: [number, number[]] = [first - 1, []];
  function close(to: number): void {
    const [oldest, newest] = [run[0], run.at(-1)];
    if (oldest === undefined || newest === undefined) return;
    const previous = legs.at(-1)?.asked;
    const isJoined = previous !== undefined && 'to' in previous && previous.to === from;
    legs.push({
      revisions: run,
      before: stateIn(pair.left, oldest - 1, isUncommitted),
      after: stateIn(pair.left, newest, isUncommitted),
      asked: { from, to },
      isJoined,
    });
    [from, run] = [to, []];
  }
  function stretch(to: number): void {
    const previous = legs.at(-1);
    if (previous && 'to' in previous.asked && previous.asked.to === from)
      legs.splice(-1, 1, { ...previous, asked: { ...previous.asked, to } });
  }
  for (const revision of changed.filter((one) => first <= one && one <= last)) {
    if (chosen.has(revision)) run.push(revision);
    else {
      close(revision - 1);
      if (!isSkipped(revision)) from = revision;
    }
  }
  if (run.length === 0) stretch(last);
  close(last);
  return legs;
}

/** The same leg, cut between each two of its revisions that are to be apart. */
export function splitLeg(pair: BranchPair, leg: Leg, areApart: (one: number, next: number) => boolean): Leg[] {
  const { revisions, asked } = leg;
  const ends = revisions.slice(0, -1).filter((revision, position) => areApart(revision, revisions[position + 1] ?? 0));
  if (!('from' in asked) || ends.length === 0) return [leg];
  const cuts = [asked.from, ...ends, asked.to];
  return cuts
    .slice(1)
    .flatMap((last, position) =>
      legsIn(pair, [(cuts[position] ?? 0) + 1, last], revisions, new Set(revisions), () => false),
    );
}

/** The same leg with each of some revisions in a leg of its own. */
export function splitAt(pair: BranchPair, leg: Leg, alone: readonly number[]): Leg[] {
  if (leg.isRecordOnly) return [leg];
  return splitLeg(pair, { ...leg, isJoined: false }, (one, next) => alone.includes(one) || alone.includes(next));
}
