import { ascending, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { Location } from '../../common/paths';
import { pathLabel, revisionList } from '../../common/wording';
import { describeTakenBack } from '../../descriptions';
import { ancestry, keyOf } from '../../history/history';
import { onLineOf } from '../../record/tree-changes';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import { revisionsNaming } from '../../verdicts/changes/asked-changes';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import type { Span } from '../../verdicts/changes/change-query';
import { type Lacking, lackingOf } from '../../verdicts/lacking/lacking';
import { chooseRevisions } from './chosen-revisions';
import { placeOfVersion, type Version } from '../plan/versions';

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
}

export interface Legs {
  readonly legs: readonly Leg[];
  /** The revisions of which a subtree of the target has merged a part. */
  readonly partlyMerged: readonly number[];
  readonly warnings: readonly string[];
}

/** A side as it was in a revision, under the name that it had then. */
export function stateIn({ stay, revision: peg }: BranchPair['left'], revision: number): Version {
  const segments = ancestry(stay, peg);
  const { arrival, through } = segments.find((segment) => segment.arrival.first <= revision) ?? {
    arrival: segments.at(-1)?.arrival ?? stay,
    through: peg,
  };
  return { arrival, revision: Math.max(arrival.first, Math.min(revision, through)) };
}

/** The last revision of the source that the target descends from. */
function forkOf({ left, right }: BranchPair): number | undefined {
  const ours = new Map(ancestry(right.stay, right.revision).map(({ arrival, through }) => [keyOf(arrival), through]));
  const shared = ancestry(left.stay, left.revision).find(({ arrival }) => ours.has(keyOf(arrival)));
  return shared && Math.min(shared.through, ours.get(keyOf(shared.arrival)) ?? 0);
}

/** Those that `svn` would merge, whether or not that is wise. */
function unrecorded({ listed, takenBack, carriedBack }: Lacking): Set<number> {
  return new Set([
    ...listed.map(({ change }) => change.revision),
    ...takenBack.map(({ revision }) => revision),
    ...carriedBack,
  ]);
}

/** The changes of a side that the other has on record. The making of a branch is none. */
function recordedOf({ stay, revision: peg }: BranchPair['left'], lacking: Lacking): number[] {
  const others = new Set([...unrecorded(lacking), ...ancestry(stay, peg).map(({ arrival }) => arrival.first)]);
  return lacking.apart.filter((revision) => !others.has(revision));
}

/** The revisions of the source that were asked for, as they were grouped. Nothing for all. */
function spansAsked(
  pair: BranchPair,
  { spans = [], search }: MergeChoice,
): { spans: Span[]; changed: number[] } | undefined {
  const { left, lineages, located } = pair;
  if (spans.length === 0 && search === undefined) return undefined;
  const own = ancestry(left.stay, left.revision).flatMap(({ arrival, through }) =>
    lineages.history.changedRevisions(arrival, through),
  );
  const isOwn = new Set(own);
  const found =
    search === undefined ? [] : revisionsNaming(located.snapshot, search).filter((revision) => isOwn.has(revision));
  const source = pathLabel(left.stay.path);
  if (search !== undefined && found.length === 0)
    throw new LineageError(
      'not-found',
      t('No revision of {source} has "{search}" in its message. Check the spelling, and the source.', {
        source,
        search,
      }),
    );
  const within = ([first, last]: Span): number[] => own.filter((revision) => first <= revision && revision <= last);
  const idle = spans.find((span) => within(span).length === 0);
  if (idle)
    throw new LineageError(
      'not-found',
      idle[0] === idle[1]
        ? t('r{revision} did not change {source}. Check the number, and the source.', { revision: idle[0], source })
        : t('r{first} to r{last} did not change {source}. Check the number, and the source.', {
            first: idle[0],
            last: idle[1],
            source,
          }),
    );
  const all = [...spans, ...found.map((revision): Span => [revision, revision])].sort((a, b) => a[0] - b[0]);
  const cut = all.flatMap(([first, last], position): Span[] => {
    const start = Math.max(first, ...all.slice(0, position).map((earlier) => earlier[1] + 1));
    return start <= Math.min(last, pair.places[0].revision) ? [[start, Math.min(last, pair.places[0].revision)]] : [];
  });
  return { spans: cut, changed: unique(cut.flatMap(within)).sort(ascending) };
}

/** Cuts a span at each change that is not chosen. The pieces take in what lies between them, where `svn` passes over that by itself. */
function legsIn(
  pair: BranchPair,
  [first, last]: Span,
  changed: readonly number[],
  chosen: ReadonlySet<number>,
  isSkipped: (revision: number) => boolean,
): Leg[] {
  const legs: Leg[] = [];
  let [from, run]: [number, number[]] = [first - 1, []];
  function close(to: number): void {
    const [oldest, newest] = [run[0], run.at(-1)];
    if (oldest === undefined || newest === undefined) return;
    const previous = legs.at(-1)?.asked;
    const isJoined = previous !== undefined && 'to' in previous && previous.to === from;
    legs.push({
      revisions: run,
      before: stateIn(pair.left, oldest - 1),
      after: stateIn(pair.left, newest),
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

/** Where the source has all of the target up to some revision, the difference from there holds its work and its resolved conflicts. */
async function reintegrationOf(
  pair: BranchPair,
  question: Question,
  lacking: Lacking,
  revisions: readonly number[],
): Promise<Leg | undefined> {
  const { left, right, places } = pair;
  const back = await lackingOf({ ...pair, left: right, right: left, places: [places[1], places[0]] }, question, 'none');
  const synced = recordedOf(right, back).at(-1);
  if (synced === undefined || Math.min(...unrecorded(back)) < synced) return undefined;
  // As in svn, the later of the two whole merges is the base.
  const mergedThrough = Math.min(recordedOf(left, lacking).at(-1) ?? 0, Math.min(...unrecorded(lacking)) - 1);
  if (mergedThrough >= synced) return undefined;
  const before = stateIn(right, synced);
  return { revisions, before, after: stateIn(left, places[0].revision), asked: { since: placeOfVersion(before) } };
}

async function backOutLegs(pair: BranchPair, question: Question, choice: MergeChoice): Promise<Legs> {
  const asked = spansAsked(pair, choice);
  if (!asked) throw new LineageError('invalid-input', t('Name the revisions to back out.'));
  const open = unrecorded(await lackingOf(pair, question, 'none', asked.changed, new Set(asked.changed)));
  const chosen = new Set(asked.changed.filter((revision) => !open.has(revision)));
  const absent = asked.changed.filter((revision) => open.has(revision));
  const legs = asked.spans.flatMap((span) => legsIn(pair, span, asked.changed, chosen, () => false));
  return {
    legs: legs.reverse().map(({ revisions, before, after }) => ({
      revisions: revisions.map((revision) => -revision).reverse(),
      before: after,
      after: before,
      asked: { from: revisions.at(-1) ?? 0, to: (revisions[0] ?? 0) - 1 },
    })),
    partlyMerged: [],
    warnings:
      absent.length > 0
        ? [
            t('{right} does not have {revisions} on record, so there is nothing to back out.', {
              right: pathLabel(pair.right.stay.path),
              revisions: revisionList(absent, 8),
            }),
          ]
        : [],
  };
}

/** What is to be merged, in the order of merging. */
export async function legsOf(pair: BranchPair, question: Question, choice: MergeChoice): Promise<Legs> {
  if (choice.mode === 'back out') return backOutLegs(pair, question, choice);
  const { left, right, places } = pair;
  const named = spansAsked(pair, choice);
  const { lacking, offered, asked, wanted } = await chooseRevisions(pair, question, { revisions: named?.changed });
  const found = offered
    .map(({ change }) => change)
    .filter(({ revision }) => (choice.mode === 'block' ? asked : wanted).has(revision));
  const changes = found.filter(onLineOf(left));
  const revisions = changes.map(({ revision }) => revision);
  const [chosen, open] = [new Set(revisions), unrecorded(lacking)];
  const added = revisions.filter((revision) => !asked.has(revision));
  const elsewhere = found.filter(({ revision }) => !chosen.has(revision)).map(({ revision }) => revision);
  const had = [...asked].filter((revision) => !found.some((change) => change.revision === revision));
  const warnings = [
    ...lacking.warnings,
    ...describeTakenBack(lacking),
    added.length > 0 &&
      t('It also takes {revisions}, as a revision and the one that took it back go together.', {
        revisions: revisionList(added, 8),
      }),
    elsewhere.length > 0 &&
      t('Left out: {revisions}, which {left} has only through a part that came from elsewhere. Merge from there.', {
        revisions: revisionList(elsewhere, 8),
        left: left.stay.path,
      }),
    had.length > 0 &&
      t('{right} has {revisions} already, by descent or on record as merged or blocked.', {
        right: pathLabel(right.stay.path),
        revisions: revisionList(had, 8),
      }),
  ].filter((warning) => warning !== false);
  const partlyMerged = changes
    .filter(({ lacked, rows }) => lacked.length < rows.length)
    .map(({ revision }) => revision);

  const isReintegration = !named && choice.mode === 'merge' && revisions.length > 0 && lacking.carriedBack.length > 0;
  const whole = isReintegration ? await reintegrationOf(pair, question, lacking, revisions) : undefined;
  if (whole) return { legs: [whole], partlyMerged: [], warnings };
  const all: Span = [(forkOf(pair) ?? (revisions[0] ?? 1) - 1) + 1, places[0].revision];
  const spans = [...(named?.spans ?? [all]), ...added.map((revision): Span => [revision, revision])].sort(
    (a, b) => a[0] - b[0],
  );
  // Within one range, what the source only carried back does no harm, and svn would offer it for ever.
  if (!named && revisions.length > 0) for (const revision of lacking.carriedBack) chosen.add(revision);
  const legs = spans.flatMap((span) => legsIn(pair, span, lacking.apart, chosen, (revision) => !open.has(revision)));
  return { legs, partlyMerged, warnings };
}

/** The same leg with each of some revisions in a leg of its own. */
export function splitAt(pair: BranchPair, leg: Leg, alone: readonly number[]): Leg[] {
  const { revisions, asked } = leg;
  if (!('from' in asked)) return [leg];
  const ends = revisions.filter(
    (revision, position) =>
      position < revisions.length - 1 && [revision, revisions[position + 1]].some((one) => alone.includes(one ?? 0)),
  );
  const cuts = [asked.from, ...ends, asked.to];
  return cuts
    .slice(1)
    .flatMap((last, position) =>
      legsIn(pair, [(cuts[position] ?? 0) + 1, last], revisions, new Set(revisions), () => false),
    );
}
