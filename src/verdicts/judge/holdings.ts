import { groupBy, once, remember, unique } from '../../common/collections';
import { isWithin, type Location, parentOf, relativeTo, type RepoPath, selfAndAncestors } from '../../common/paths';
import { ChangeLog, Flag } from '../../history/change-log';
import { ancestry, type Arrival, keyOf } from '../../history/history';
import { NO_BRANCH, type Branch } from '../../lineage/branches';
import type { Stay } from '../../lineage/family';
import type { Lineages } from '../../lineage/lineages';
import { placeOf, type Moment } from '../../lineage/moment';
import type { HeldFile } from '../../results/verdicts';
import type { Counterparts } from './counterparts';
import type { FileChange } from '../changes/file-changes';

/** A file or directory that `svn:externals` brings into a branch from this repository. */
export interface External {
  readonly path: RepoPath;
  readonly holder: RepoPath;
  readonly content: Location;
  readonly pinnedRevision: number | null;
}

export interface Holding {
  readonly branch: Branch;
  readonly held: HeldFile;
  /** The file that is there or, if it was deleted, as it last was. */
  readonly file?: Moment;
  /** Where the file is or would be, told from a directory above it. */
  readonly place?: Moment;
  /** For a twin: the file as it last was, if a commit put the twin in its place. */
  readonly replaced?: Moment;
  readonly external?: External;
  /** The file again, as when a trunk is copied into a tag that exists. */
  readonly secondCopies?: readonly Stay[];
}

/** What each live branch and tag of a changed file's project has of it. */
export function holdingsOf(
  lineages: Lineages,
  counterparts: Counterparts,
  change: FileChange,
  externals: readonly External[],
): Holding[] {
  const { head } = lineages;
  const { file, relatives } = change;
  const directories = directoriesAbove(counterparts, change);
  const places = new Map<Branch, Moment>();
  for (const { stay: directory, below } of directories) {
    for (const [branch, stay] of counterparts.of(directory))
      remember(places, branch, () => ({ stay, revision: head, below }));
  }

  const holdings = new Map<Branch, Holding>();
  const seconds = groupBy(
    secondCopiesOf(file).filter(({ isLive }) => isLive),
    ({ branch }) => branch,
  );
  for (const stay of relatives) {
    if (!stay.isLive || holdings.has(stay.branch)) continue;
    const { branch } = stay;
    const [first = stay, ...secondCopies] = trunkCopyFirst(stay, seconds.get(branch) ?? []);
    const held = stay.guid === file.guid ? 'same' : 'related';
    holdings.set(branch, {
      branch,
      held,
      file: { stay: first, revision: head },
      place: places.get(branch),
      secondCopies,
    });
  }

  const relativesByBranch = once(() => groupBy(relatives, ({ branch }) => branch));
  for (const [branch, place] of places)
    remember(holdings, branch, () => holdingAt(lineages, file, place, relativesByBranch()));

  for (const holding of throughExternals(lineages, relatives, directories, externals)) {
    const own = holdings.get(holding.branch);
    if (!own || (holding.held === 'external' && ['none', 'deleted'].includes(own.held)))
      holdings.set(holding.branch, holding);
  }
  return [...holdings.values()];
}

/** The stays on one line that tell what its tags have of a changed file. */
export interface StaysOnLine {
  readonly files: readonly Stay[];
  readonly seconds: readonly Stay[];
  /** The nearest directory first, each with the way down to the file. */
  readonly directories: readonly { readonly stay: Stay; readonly below: string }[];
}

/** Gives them for any line. */
export function staysOnLines(counterparts: Counterparts, change: FileChange): (line: RepoPath) => StaysOnLine {
  const above = directoriesAbove(counterparts, change);
  const seconds = secondCopiesOf(change.file);
  return (line) => ({
    seconds: seconds.filter(({ path }) => isWithin(path, line)),
    files: change.relatives.filter(({ path }) => isWithin(path, line)),
    directories: above.flatMap(({ stay: { guid }, below }) =>
      counterparts.within(guid, line).map((stay) => ({ stay, below })),
    ),
  });
}

/** What `holdingsOf` would find for an idle tag that the lineages leave out. */
export function holdingInTag(
  lineages: Lineages,
  { file, relatives }: FileChange,
  { files, seconds, directories }: StaysOnLine,
  tag: Arrival,
): Holding | undefined {
  const { head: revision } = lineages;
  const isCut = ({ first, through }: Stay): boolean => first <= tag.sourceRevision && tag.sourceRevision <= through;
  const carried = (stay: Stay): Stay => lineages.carriedBy(tag.change, stay);
  const directory = directories.find(({ stay }) => isCut(stay));
  const place = directory && { stay: carried(directory.stay), revision, below: directory.below };
  const [holder, ...others] = files.filter(isCut);
  if (!holder)
    return (
      place &&
      holdingAt(
        lineages,
        file,
        place,
        groupBy(relatives, ({ branch }) => branch),
      )
    );
  const copies = [holder, ...others.filter(({ guid }) => guid === file.guid && !guid.family.isDirectory)];
  const meant = copies.find(({ branch }) => branch.kind === 'trunk') ?? holder;
  const [first = holder, ...secondCopies] = trunkCopyFirst(meant, [...copies, ...seconds.filter(isCut)]).map(carried);
  const held = holder.guid === file.guid ? 'same' : 'related';
  return { branch: first.branch, held, file: { stay: first, revision }, place, secondCopies };
}

/** What one tree, in any revision, has of a changed file. `path` is where the change lies in it, going by names alone. */
export function holdingIn(
  lineages: Lineages,
  counterparts: Counterparts,
  change: FileChange,
  tree: Moment,
  path: string,
): Holding {
  const { file, relatives } = change;
  const { revision } = tree;
  const isThere = (stay: Stay): boolean =>
    stay.first <= revision && revision <= stay.through && isWithin(stay.path, tree.stay.path);
  const [place = { ...tree, below: path }] = directoriesAbove(counterparts, change).flatMap(
    ({ stay: directory, below }) => {
      const stay = directory.guid.stays.find(isThere);
      return stay ? { stay, revision, below } : [];
    },
  );
  const stay = relatives.find(isThere);
  if (!stay)
    return holdingAt(
      lineages,
      file,
      place,
      groupBy(relatives, ({ branch }) => branch),
    );
  return { branch: stay.branch, held: stay.guid === file.guid ? 'same' : 'related', file: { stay, revision }, place };
}

/** The nearest first, each with the way down to the file. */
function directoriesAbove(
  counterparts: Counterparts,
  { file, moments, kind }: FileChange,
): { stay: Stay; below: string }[] {
  return (
    unique([...moments.map(({ stay }) => stay), file])
      .flatMap((stay) => counterparts.seedsOf(stay))
      .flatMap((seed) => counterparts.above(seed).map((stay) => ({ stay, below: relativeTo(seed.path, stay.path) })))
      // The record of a deletion is read from a directory that outlived it.
      .filter(({ stay }) => kind !== 'deletion' || stay.through >= moments[0].revision)
  );
}

/** For a place where the file is not. */
function holdingAt(
  lineages: Lineages,
  file: Stay,
  place: Moment,
  relativesByBranch: ReadonlyMap<Branch, Stay[]>,
): Holding {
  const { history, log } = lineages;
  const {
    stay: { branch },
    revision,
  } = place;
  const twin = lineages.stayAt(placeOf(place).path, revision);
  const former = lastIn(log, place, relativesByBranch);
  if (!twin || history.isDirectory(twin) !== history.isDirectory(file))
    return { branch, held: former ? 'deleted' : 'none', file: former, place };
  const isReplaced = former && log.has(former.stay.endingChange, Flag.Added) && former.revision === former.stay.through;
  return { branch, held: 'twin', file: { stay: twin, revision }, place, replaced: isReplaced ? former : undefined };
}

/** The copies that came into a branch with a directory and lost the GUID to one that was there. */
function secondCopiesOf({ guid }: Stay): Stay[] {
  const isSecond = ({ guid: { birth } }: Stay): boolean =>
    birth.source?.guid === guid && birth.source.branch !== birth.branch && !birth.direct && birth.branch !== NO_BRANCH;
  return guid.family.isDirectory ? [] : guid.family.stays.filter(isSecond);
}

/** In a copy of a whole project the GUID goes by the alphabet, but it is the trunk that was meant. */
function trunkCopyFirst(holder: Stay, seconds: readonly Stay[]): Stay[] {
  const meant = seconds.find(
    ({ guid: { birth } }) =>
      birth.source?.branch.kind === 'trunk' &&
      ancestry(holder, holder.first).some(({ arrival }) => arrival.change === birth.change),
  );
  return unique([meant ?? holder, holder, ...seconds]);
}

/** The file as it last was in a directory's past. */
function lastIn(log: ChangeLog, place: Moment, relativesByBranch: ReadonlyMap<Branch, Stay[]>): Moment | undefined {
  // Of another branch, only what was copied from it counts.
  let copied = '';
  for (const { arrival, through } of ancestry(place.stay, place.revision)) {
    const isInPast = ({ path, first }: Stay): boolean =>
      first <= through && [copied, arrival.path].some((top) => isWithin(path, top));
    const stay = relativesByBranch.get(arrival.branch)?.findLast(isInPast);
    if (stay && stay.through >= arrival.first) return { stay, revision: Math.min(stay.through, through) };
    if (arrival.source?.branch !== arrival.branch) copied = log.sourceOf(arrival.change)?.path ?? '';
  }
  return undefined;
}

/** Tells whether an external that names a path may bring a changed file, or the place for it. */
export function bringsAny(counterparts: Counterparts, changes: readonly FileChange[]): (path: RepoPath) => boolean {
  const paths = once(() => {
    const guids = unique(
      changes.flatMap((change) => directoriesAbove(counterparts, change).map(({ stay }) => stay.guid)),
    );
    const stays = [...unique(changes.map(({ relatives }) => relatives)), ...guids.map((guid) => guid.stays)].flat();
    const all = new Set<RepoPath>();
    for (const stay of stays) for (let { path } = stay; !all.has(path); path = parentOf(path)) all.add(path);
    return all;
  });
  return (path) => paths().has(path);
}

function throughExternals(
  lineages: Lineages,
  relatives: readonly Stay[],
  directories: readonly { stay: Stay; below: string }[],
  externals: readonly External[],
): Holding[] {
  if (externals.length === 0) return [];
  function byPath<Item>(items: readonly Item[], pathsOf: (item: Item) => RepoPath[]): Map<RepoPath, { item: Item }[]> {
    return groupBy(
      items.flatMap((item) => pathsOf(item).map((path) => ({ path, item }))),
      ({ path }) => path,
    );
  }
  const files = byPath(relatives, ({ path }) => selfAndAncestors(path));
  const folders = byPath(
    [...new Map(directories.map((entry) => [keyOf(entry.stay.guid.birth), entry])).values()].flatMap(
      ({ stay, below }) => stay.guid.stays.map((other) => ({ stay: other, below })),
    ),
    ({ stay }) => [stay.path],
  );

  return externals.flatMap((external): Holding[] => {
    const { path, revision } = external.content;
    const existed = ({ first, through }: Stay): boolean => first <= revision && revision <= through;
    const stay = files.get(path)?.find(({ item }) => existed(item))?.item;
    const folder = folders.get(path)?.find(({ item }) => existed(item.stay))?.item;
    const branch = (stay ?? folder) && lineages.branches.at(external.holder, lineages.head);
    if (!branch) return [];
    const place = folder && { ...folder, revision };
    return [{ branch, held: stay ? 'external' : 'none', file: stay && { stay, revision }, place, external }];
  });
}
