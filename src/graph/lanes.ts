import { ascending, groupBy, remember, unique } from '../common/collections';
import { counted, listed } from '../common/wording';
import type { LineageStay, SecondaryShare, ShareList } from '../results';
import { searchText, type Filters, type LineageModel } from './lineage-model';

export type EdgeKind = 'branch' | 'soft' | 'rename' | 'revival' | 'copy' | 'share';

/** A row of the graph. A stay with changes has a copy ID of its own; one without only shows its source's. */
export interface Lane {
  readonly row: number;
  /** For a secondary share, the stay of its root. */
  readonly stay: LineageStay;
  readonly share?: SecondaryShare;
  readonly parent: Lane | undefined;
  readonly edge: EdgeKind | undefined;
  /** The filters leave it out, but a lane that they keep comes from it. */
  readonly isContext: boolean;
  /** The branches and tags that hold this lane's file unchanged and, in a crowded graph, those that were deleted. */
  readonly folded: readonly LineageStay[];
  readonly isUnfolded: boolean;
}

export interface Graph {
  readonly model: LineageModel;
  readonly lanes: readonly Lane[];
  readonly laneOfStay: ReadonlyMap<LineageStay, Lane>;
  /** The revisions in which something shown happened. They are spaced evenly, so quiet years take no room. */
  readonly axis: readonly number[];
  readonly rankOf: ReadonlyMap<number, number>;
}

export interface GraphOptions {
  readonly filters: Filters;
  /** The stays whose folded copies are shown. */
  readonly unfolded: ReadonlySet<number> | 'all';
  /** Stays that get a lane whatever the filters and folds. */
  readonly kept?: readonly LineageStay[];
  readonly shares?: readonly ShareList[];
}

/** Past this, finished feature branches would bury the few lines that are still alive. */
const CROWDED_LANES = 30;

function edgeKind(model: LineageModel, stay: LineageStay): EdgeKind | undefined {
  if (stay.began === 'created') return undefined;
  if (stay.began === 'copied') return 'copy';
  if (stay.began === 'revived') return 'revival';
  if (stay.began === 'branched' || stay.began === 'tagged') return model.isSoftCopy(stay) ? 'soft' : 'branch';
  return 'rename';
}

function isUnchanged(model: LineageModel, stay: LineageStay): boolean {
  return stay.changes.length === 0 && edgeKind(model, stay) === 'branch';
}

function withAncestors(
  model: LineageModel,
  stays: Iterable<LineageStay>,
  into = new Set<LineageStay>(),
): Set<LineageStay> {
  for (const stay of stays) {
    for (let next: LineageStay | undefined = stay; next && !into.has(next); next = model.sourceOf(next)) into.add(next);
  }
  return into;
}

export function layOut(model: LineageModel, { filters, unfolded, kept = [], shares = [] }: GraphOptions): Graph {
  const passing = new Set(model.stays.filter((stay) => model.passes(stay, filters)));
  const sharesOf = new Map(
    shares.map((list) => [model.stayAt({ path: list.root, revision: model.head }), list.secondaries]),
  );
  const isSearching = searchText(filters) !== '';
  const mustStand = (stay: LineageStay): boolean => isSearching || sharesOf.has(stay) || !isUnchanged(model, stay);
  const notable = [...passing].filter(mustStand);
  const isCrowded = !isSearching && notable.length > CROWDED_LANES;
  const standing = withAncestors(model, [
    model.current,
    ...notable.filter((stay) => !isCrowded || !model.isOnEndedBranch(stay)),
  ]);
  const owners = new Map<LineageStay, LineageStay>();
  const ownerOf = (stay: LineageStay): LineageStay =>
    standing.has(stay) ? stay : remember(owners, stay, () => ownerOf(model.sourceOf(stay) ?? model.current));
  const folds = groupBy(
    [...passing].filter((stay) => !standing.has(stay)),
    ownerOf,
  );
  const isUnfolded = (stay: LineageStay): boolean => unfolded === 'all' || unfolded.has(stay.id);
  const opened = [...folds].flatMap(([owner, stays]) => (isUnfolded(owner) ? stays : []));
  const shown = withAncestors(model, [...opened, ...kept], new Set(standing));

  // With the newest copy nearest its source, no edge has to cross a lane.
  const copies = groupBy(shown, (stay) => model.sourceOf(stay));
  const oldestFirst = (a: LineageStay, b: LineageStay): number =>
    (a.source?.revision ?? 0) - (b.source?.revision ?? 0) ||
    Number(a.branch === model.sourceOf(a)?.branch) - Number(b.branch === model.sourceOf(b)?.branch) ||
    a.id - b.id;
  const lanes: Lane[] = [];
  const laneOfStay = new Map<LineageStay, Lane>();
  const waiting = [...(copies.get(undefined) ?? [])];
  for (let stay = waiting.pop(); stay; stay = waiting.pop()) {
    const source = model.sourceOf(stay);
    const lane: Lane = {
      row: lanes.length,
      stay,
      parent: source && laneOfStay.get(source),
      edge: edgeKind(model, stay),
      isContext: !passing.has(stay),
      folded: folds.get(stay) ?? [],
      isUnfolded: isUnfolded(stay),
    };
    lanes.push(lane);
    laneOfStay.set(stay, lane);
    for (const share of sharesOf.get(stay) ?? [])
      lanes.push({ ...lane, row: lanes.length, share, parent: lane, edge: 'share', folded: [] });
    for (const copy of (copies.get(stay) ?? []).sort(oldestFirst)) waiting.push(copy);
  }

  const events = lanes.flatMap(({ stay, share }) =>
    share
      ? [share.pinnedRevision ?? model.head]
      : [...model.moments(stay), stay.source?.revision ?? stay.firstRevision, endOf(model, stay)],
  );
  const axis = [...new Set(events)].sort(ascending);
  return { model, lanes, laneOfStay, axis, rankOf: new Map(axis.map((revision, rank) => [revision, rank])) };
}

/** The revision at which a lane's line stops. */
export function endOf(model: LineageModel, stay: LineageStay): number {
  return model.moments(stay).at(-1) === model.through(stay) + 1 ? model.through(stay) + 1 : model.through(stay);
}

function countPlaces(stays: readonly LineageStay[]): string {
  const count = (isTag: boolean): number =>
    unique(stays.filter(({ branchKind }) => (branchKind === 'tag') === isTag).map(({ branch }) => branch)).length;
  const [branches, tags] = [count(false), count(true)];
  return listed([
    ...(branches > 0 ? [counted(branches, 'branch', 'branches')] : []),
    ...(tags > 0 ? [counted(tags, 'tag')] : []),
  ]);
}

export function isAllUnchanged({ folded }: Lane): boolean {
  return folded.every(({ changes }) => changes.length === 0);
}

/** "unchanged in 2 branches and 14 tags; changed in 3 branches, since deleted". */
export function describeFold({ folded }: Lane): string {
  const unchanged = countPlaces(folded.filter(({ changes }) => changes.length === 0));
  const changed = countPlaces(folded.filter(({ changes }) => changes.length > 0));
  return [unchanged && `unchanged in ${unchanged}`, changed && `changed in ${changed}, since deleted`]
    .filter(Boolean)
    .join('; ');
}
