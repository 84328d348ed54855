import { isWithin, joinPath, type Location, nameOf, parentOf, relativeTo, selfAndAncestors } from '../../common/paths';
import type { History } from '../../history/history';
import { linesOfDescent } from '../../lineage/idle-tags';
import { Kinship, lookupIn } from '../../merging/plan/kinship';
import { type Version, versionAt, wholeOf } from '../../merging/plan/versions';
import type { ConflictChoice } from '../../results/conflicts';
import { pathFrom } from '../../svn/local-files';
import { isAdded, pathsWhere, UNCHANGED } from '../../svn/status';
import { ownStatOf } from '../../system/disk';
import { Texts } from '../../texts/texts';
import type { Victim } from '../victim';

/** What the two sides of a tree conflict did. Paths lead from the top of the victim's working copy. */
export interface Situation {
  readonly victim: Victim;
  readonly history: History;
  readonly texts: Texts;
  /** Theirs, before and after their change, where it existed. */
  readonly before?: Version;
  readonly after?: Version;
  /** Theirs afterwards, if they moved it, and the path that this stands for here. */
  readonly moved?: Version;
  readonly theirName?: string;
  /** Where mine is: at the victim's path, under another name, or nowhere. */
  readonly mine?: string;
  /** The committed file of the branch that it is. */
  readonly committed?: Version;
  /** What lies in their folder, and is here under another name. */
  readonly elsewhere: readonly string[];
}

/** Where a committed path is after the moves that are not committed. */
function pathNow({ wc, statuses }: Victim, path: string): string {
  const from = selfAndAncestors(path).find((above) => statuses.get(above)?.movedTo) ?? '';
  const to = statuses.get(from)?.movedTo;
  return to ? joinPath(pathFrom(wc.top, to) ?? '', relativeTo(path, from)) : path;
}

/** An update that deletes the source of a move leaves its other end as a plain copy. */
async function copyOf({ wc, statuses, path }: Victim, source: Location): Promise<string | undefined> {
  const copies = pathsWhere(statuses, (status, one) => isAdded(status) && status.copied && one !== path);
  const found = [...(await wc.info(copies))].filter(([, { copiedFrom }]) => copiedFrom?.path === source.path);
  return found.length === 1 ? found[0]?.[0] : undefined;
}

export async function situationOf(victim: Victim): Promise<Situation> {
  const { wc, site, path, info, conflict, statuses } = victim;
  const { located, question } = await victim.index();
  const [left, right] = info.conflictSources ?? [];
  const lineages = linesOfDescent(located.snapshot.lineages, [site.branch, left?.path ?? '', right?.path ?? '']);
  const [{ history }, kinship] = [lineages, new Kinship(lineages)];
  const { action, reason } = info.treeConflict ?? {};
  const before = left && action !== 'add' ? versionAt(history, left) : undefined;
  const after = right && action !== 'delete' ? versionAt(history, right) : undefined;
  const revision = (conflict.isFromUpdate ? right?.revision : undefined) ?? located.snapshot.revision;
  const inTree = async (version: Version | undefined, top: Location): Promise<Version | undefined> => {
    const tree = versionAt(history, top);
    return version && tree && (await kinship.akin(version.arrival, lookupIn(tree)))?.found;
  };
  const inBranch = (version: Version | undefined): Promise<Version | undefined> =>
    inTree(version, { path: site.branch, revision });
  async function here(version: Version | undefined): Promise<string | undefined> {
    const own = await inBranch(version);
    const place = own && pathNow(victim, relativeTo(own.arrival.path, site.branch));
    return place !== undefined && (wc.has(place) || victim.merge?.site.isCheckout) ? place : undefined;
  }

  const theirTop = right && { path: lineages.branches.at(right.path, right.revision).path, revision: right.revision };
  const moved = theirTop && !after ? await inTree(before, theirTop) : undefined;
  const folder =
    moved && (await here(versionAt(history, { path: parentOf(moved.arrival.path), revision: moved.revision })));
  const isHere = wc.has(path) && (reason === 'unversioned' || statuses.get(path)?.item !== 'deleted');
  const movedTo = pathNow(victim, path);
  const renamed =
    movedTo !== path
      ? movedTo
      : conflict.isFromUpdate
        ? reason === 'moved-away' && left && (await copyOf(victim, left))
        : await here(before);
  const elsewhere: string[] = [];
  for (const version of after && !isHere && !conflict.isFromUpdate ? wholeOf(history, after).slice(1) : []) {
    const [place, below] = [
      await here(version),
      joinPath(path, relativeTo(version.arrival.path, after?.arrival.path ?? '')),
    ];
    if (place !== undefined && !isWithin(place, path) && !elsewhere.some((top) => isWithin(below, top)))
      elsewhere.push(below);
  }
  return {
    ...{ victim, history, before, after, moved, elsewhere },
    texts: new Texts(located, question),
    theirName: moved && folder !== undefined ? joinPath(folder, nameOf(moved.arrival.path)) : undefined,
    mine: isHere ? path : renamed && renamed !== path ? renamed : undefined,
    committed: isHere ? versionAt(history, { path: conflict.path, revision }) : await inBranch(before),
  };
}

/** Whether each side has a file, or each a folder, of its own at the victim's path. */
export function areRivals({ victim, history, after, mine }: Situation): boolean {
  const { wc, path, info } = victim;
  const isNew = info.treeConflict?.action !== 'edit' || info.treeConflict.reason === 'replace';
  const stat = mine === path ? ownStatOf(wc.fileAt(path)) : undefined;
  return (
    isNew && after !== undefined && (history.isDirectory(after.arrival) ? stat?.isDirectory() : stat?.isFile()) === true
  );
}

/** Those that fit, my side first. */
export function choicesIn(situation: Situation): ConflictChoice[] {
  const { victim, history, before, after, theirName, mine } = situation;
  const { path, statuses } = victim;
  if (mine === undefined) {
    if (!after) return ['keep-deleted', 'working'];
    return ['keep-deleted', 'bring-back', ...(before ? (['apply'] as const) : []), 'working'];
  }
  if (theirName !== undefined && theirName !== mine) return ['my-name', 'their-name', 'working'];
  if (before && mine !== path && (after ?? theirName !== undefined)) return ['my-name', 'working'];
  if (after) return ['mine', 'theirs', ...(areRivals(situation) ? (['combine'] as const) : []), 'working'];
  const isFile =
    before !== undefined &&
    !history.isDirectory(before.arrival) &&
    (statuses.get(mine) ?? UNCHANGED).item !== 'unversioned';
  return ['mine', 'delete', ...(isFile ? (['apply'] as const) : []), 'working'];
}
