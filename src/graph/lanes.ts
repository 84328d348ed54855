import { ascending, groupBy, remember, unique } from '../common/collections';
import { t } from '../common/language';
import { nameOf } from '../common/paths';
import { compareVersions, releaseIn } from '../common/versions';
import { listed, series } from '../common/wording';
import type { LineageStay } from '../results/identity';
import type { SecondaryShare, ShareList } from '../results/shares';
import { Axis } from './axis';
import { continuesSource, isDeleted, isTagging, searchText, type Filters, type LineageModel } from './lineage-model';

export type EdgeKind = 'branch' | 'soft' | 'rename' | 'revival' | 'copy' | 'share' | 'guess';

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
  /** The tags that were made from it. They are marks on its line, and also lanes once they are unfolded. */
  readonly tags: readonly LineageStay[];
  readonly showsTags: boolean;
}

/** Stays that a crowded graph leaves out until they are asked for. */
export interface Fold {
  readonly kind: 'ended' | 'copies';
  readonly stays: readonly LineageStay[];
  readonly isUnfolded: boolean;
}

/** A kind of fold, or the stay whose tags are meant. */
export type FoldKey = Fold['kind'] | number;

export interface Graph {
  readonly model: LineageModel;
  readonly lanes: readonly Lane[];
  readonly laneOfStay: ReadonlyMap<LineageStay, Lane>;
  readonly folds: readonly Fold[];
  readonly axis: Axis;
}

export interface GraphOptions {
  readonly filters: Filters;
  readonly unfolded: ReadonlySet<FoldKey> | 'all';
  /** The user's own, which comes first. */
  readonly working?: LineageStay;
  /** Stays that get a lane whatever the filters and folds. */
  readonly kept?: readonly LineageStay[];
  readonly shares?: readonly ShareList[];
}

/** Past this, finished feature branches and copies would bury the lines that are still alive. */
const CROWDED_LANES = 12;

function edgeKind(model: LineageModel, stay: LineageStay): EdgeKind | undefined {
  if (stay.began === 'created') return stay.source ? 'guess' : undefined;
  if (stay.began === 'copied') return 'copy';
  if (stay.began === 'revived') return 'revival';
  if (stay.began === 'branched' || stay.began === 'tagged') return model.isSoftCopy(stay) ? 'soft' : 'branch';
  return 'rename';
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

/** Siblings come as a user looks for them: their own line, then live releases by version, then by last activity. */
function byImportance(model: LineageModel, own: ReadonlySet<LineageStay>): (a: LineageStay, b: LineageStay) => number {
  function rank(stay: LineageStay): number {
    const source = model.sourceOf(stay);
    if (source && continuesSource(stay, source) && !isTagging(stay)) return 0;
    if (own.has(stay)) return 1;
    if (stay.relation === 'copy') return 6;
    if (model.isOnEndedBranch(stay)) return 5;
    if (stay.branchKind === 'tag') return 4;
    return releaseIn(nameOf(stay.branch)) === undefined ? 3 : 2;
  }
  const ranks = new Map<LineageStay, number>();
  const version = ({ branch }: LineageStay): string => releaseIn(nameOf(branch)) ?? nameOf(branch);
  return (a, b) => {
    const [one, other] = [remember(ranks, a, () => rank(a)), remember(ranks, b, () => rank(b))];
    if (one !== other) return one - other;
    const byVersion =
      one === 2 ? compareVersions(version(b), version(a)) : one === 4 ? compareVersions(b.branch, a.branch) : 0;
    return byVersion || model.latestOf(b).revision - model.latestOf(a).revision || b.id - a.id;
  };
}

export function layOut(
  model: LineageModel,
  { filters, unfolded, working, kept = [], shares = [] }: GraphOptions,
): Graph {
  const passing = new Set(model.stays.filter((stay) => model.passes(stay, filters)));
  const sharesOf = new Map(
    shares.map((list) => [model.stayAt({ path: list.root, revision: model.head }), list.secondaries]),
  );
  const isUnfolded = (key: FoldKey): boolean => unfolded === 'all' || unfolded.has(key);
  const own = withAncestors(model, [model.ownLine()[0]?.stay ?? model.current, working ?? model.current]);

  const isCrowded = [...passing].filter(({ branchKind }) => branchKind !== 'tag').length > CROWDED_LANES;
  function foldOf(stay: LineageStay): Fold['kind'] | 'tags' | undefined {
    if (own.has(stay) || sharesOf.has(stay) || searchText(filters) !== '') return undefined;
    if (stay.relation === 'copy' && (isCrowded || stay.branchKind === 'tag')) return 'copies';
    if (stay.branchKind === 'tag') return stay.lastRevision === null ? 'tags' : 'ended';
    return isCrowded && model.isOnEndedBranch(stay) ? 'ended' : undefined;
  }
  const byFold = groupBy(passing, foldOf);
  const lineOf = (tag: LineageStay): LineageStay => {
    const source = model.sourceOf(tag) ?? model.current;
    return source.branchKind === 'tag' && foldOf(source) !== undefined ? lineOf(source) : source;
  };
  const tagsOf = groupBy(byFold.get('tags') ?? [], lineOf);
  // A release branch that was deleted stays, for its tags to stand on.
  const standing = withAncestors(model, [...own, ...(byFold.get(undefined) ?? []), ...tagsOf.keys()]);
  const folds = (['ended', 'copies'] as const)
    .map((kind) => ({
      kind,
      stays: (byFold.get(kind) ?? []).filter((stay) => !standing.has(stay)),
      isUnfolded: isUnfolded(kind),
    }))
    .filter(({ stays }) => stays.length > 0);
  const opened = [
    ...[...tagsOf].flatMap(([line, tags]) => (isUnfolded(line.id) ? tags : [])),
    ...folds.flatMap((fold) => (fold.isUnfolded ? fold.stays : [])),
  ];

  const copies = groupBy(withAncestors(model, [...opened, ...kept], standing), (stay) => model.sourceOf(stay));
  const order = byImportance(model, own);
  const lanes: Lane[] = [];
  const laneOfStay = new Map<LineageStay, Lane>();
  const waiting = (copies.get(undefined) ?? []).sort(order).reverse();
  for (let stay = waiting.pop(); stay; stay = waiting.pop()) {
    const source = model.sourceOf(stay);
    const lane: Lane = {
      row: lanes.length,
      stay,
      parent: source && laneOfStay.get(source),
      edge: edgeKind(model, stay),
      isContext: !passing.has(stay),
      tags: tagsOf.get(stay) ?? [],
      showsTags: isUnfolded(stay.id),
    };
    lanes.push(lane);
    laneOfStay.set(stay, lane);
    for (const share of sharesOf.get(stay) ?? [])
      lanes.push({ ...lane, row: lanes.length, share, parent: lane, edge: 'share', tags: [] });
    for (const copy of (copies.get(stay) ?? []).sort(order).reverse()) waiting.push(copy);
  }

  const events = new Set<number>();
  for (const { stay, share, tags } of lanes) {
    const revisions = share
      ? [[share.pinnedRevision ?? model.head, model.head]]
      : [
          model.moments(stay),
          [stay.source?.revision ?? stay.firstRevision, endOf(model, stay)],
          tags.map((tag) => placeOfTag(model, stay, tag)),
        ];
    for (const list of revisions) for (const revision of list) events.add(revision);
  }
  return { model, lanes, laneOfStay, folds, axis: new Axis(model, [...events].sort(ascending)) };
}

/** The revision at which a lane's line stops. */
export function endOf(model: LineageModel, stay: LineageStay): number {
  return model.through(stay) + Number(isDeleted(stay));
}

/** Where a tag stands on the line that it was made from: when it was made, unless the line had changed since its source. */
export function placeOfTag(model: LineageModel, line: LineageStay, tag: LineageStay): number {
  let first = tag;
  for (let source = model.sourceOf(first); source && source !== line; source = model.sourceOf(first)) first = source;
  const copied = first.source?.revision ?? first.firstRevision;
  const isCurrent =
    first.firstRevision <= model.through(line) && model.latestOf(line, first.firstRevision).revision <= copied;
  return isCurrent ? first.firstRevision : copied;
}

/** "42 tags". */
export function describeTags({ tags }: Lane): string {
  return t('{count, plural, one {# tag} other {# tags}}', { count: tags.length });
}

/** "42 tags: 1.0.0 to 1.4.2". */
export function describeTagRange(tags: readonly LineageStay[]): string {
  const names = tags.map(({ branch }) => nameOf(branch)).sort(compareVersions);
  return names.length > 4
    ? t('{count, plural, one {# tag} other {# tags}}: {first} to {last}', {
        count: tags.length,
        first: names[0] ?? '',
        last: names.at(-1) ?? '',
      })
    : t('{count, plural, one {# tag} other {# tags}}: {names}', { count: tags.length, names: series(names) });
}

/** "480 former branches and 2 former tags". */
export function describeFold({ kind, stays }: Fold): string {
  if (kind === 'copies') return t('{count, plural, one {# copy} other {# copies}}', { count: stays.length });
  const count = (isTag: boolean): number =>
    unique(stays.filter(({ branchKind }) => (branchKind === 'tag') === isTag).map(({ branch }) => branch)).length;
  const [branches, tags] = [count(false), count(true)];
  return listed([
    ...(branches > 0
      ? [t('{count, plural, one {# deleted or moved branch} other {# deleted or moved branches}}', { count: branches })]
      : []),
    ...(tags > 0
      ? [t('{count, plural, one {# deleted or moved tag} other {# deleted or moved tags}}', { count: tags })]
      : []),
  ]);
}
