import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { compareUtf8, joinPath, relativeTo, segmentsOf, type BranchPath, type RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { NONE, type Groups } from '../history/columns';
import type { Arrival, History } from '../history/history';
import { NO_BRANCH, type Branch, type Branches } from './branches';

/** Directories copied into each other over and over can double a family with each revision. */
const MAX_STAYS = 500_000;

/** One file across renames, branches and revival. */
export class Guid {
  /** In order of first revision, then path. The first is where the GUID was minted. */
  readonly stays: Stay[] = [];
  /** Not in a WeakMap, which would keep each family alive until the next full collection. */
  private staysBySource?: Map<Stay | undefined, Stay[]>;

  constructor(
    readonly birth: Stay,
    readonly family: Family,
  ) {}

  /** The copies of a stay that kept this GUID. */
  copiesOf(stay: Stay): readonly Stay[] {
    return (this.staysBySource ??= groupBy(this.stays, ({ source }) => source)).get(stay) ?? [];
  }
}

/** The time that a file spent at one path: a row of a path table. */
export class Stay implements Arrival {
  branch: Branch = NO_BRANCH;
  /** Set while the family is built. */
  guid!: Guid;
  /** The same GUID's neighbouring stays in the same branch. */
  previous: Stay | undefined = undefined;
  next: Stay | undefined = undefined;
  /** The deletion or replacement that ended it, or NONE while it is live. */
  endingChange: number = NONE;
  /** Its last revision, which is the head while it is live. */
  through: number = NONE;

  constructor(
    readonly path: RepoPath,
    readonly node: number,
    /** The path's own node or its nearest ancestor's. */
    readonly nearestNode: number,
    readonly first: number,
    readonly change: number,
    readonly direct: boolean,
    readonly source: Stay | undefined,
    readonly sourceRevision: number,
  ) {}

  get isLive(): boolean {
    return this.endingChange === NONE;
  }

  get last(): number | null {
    return this.isLive ? null : this.through;
  }

  get pathInBranch(): BranchPath {
    return relativeTo(this.path, this.branch.path);
  }
}

/** All stays of one node ID. */
export interface Family {
  readonly origin: Stay;
  readonly isDirectory: boolean;
  /** In order of first revision, then path, so a source comes before its copies. */
  readonly stays: readonly Stay[];
}

export function byArrival(left: Arrival, right: Arrival): number {
  return left.first - right.first || compareUtf8(left.path, right.path);
}

/** Follows a node forward from its creation through every copy of it or of a directory above it. */
export function buildFamily(history: History, branches: Branches, created: Arrival, copies = history.copies): Family {
  const { path, node, first, change } = created;
  const origin = new Stay(path, node, node, first, change, true, undefined, NONE);
  const stays = [origin];
  for (const stay of stays) {
    history.meter.tick(1);
    stay.branch = branches.of(stay);
    stay.endingChange = history.endingChange(stay.nearestNode, stay.first);
    stay.through = stay.isLive ? history.head : history.log.revisionOf(stay.endingChange) - 1;
    addCopies(history, copies, stay, stays);
    if (stays.length > MAX_STAYS) {
      throw new LineageError(
        'too-large',
        t(
          '{path} has been copied to more than {count, plural, one {# path} other {# paths}}, which is the limit. To follow it within one project, set svnLineage.scope (--scope) to "project".',
          { path: pathLabel(path), count: MAX_STAYS },
        ),
      );
    }
  }
  stays.sort(byArrival);
  const family = { origin, isDirectory: history.isDirectory(created), stays };
  assignGuids(family);
  return family;
}

function addCopies(history: History, copies: Groups, stay: Stay, stays: Stay[]): void {
  const { log, tree } = history;
  for (let copied = stay.nearestNode; copied !== NONE; copied = tree.parent(copied)) {
    const start = copies.start(copied);
    const end = copies.end(copied);
    if (start === end) continue;

    const below = relativeTo(stay.path, tree.pathOf(copied));
    const names = segmentsOf(below);
    for (let slot = start; slot < end; slot++) {
      const change = copies.valueAt(slot);
      const revision = log.columns.sourceRevision.at(change);
      if (revision < stay.first || revision > stay.through) continue;
      const copy = arriveBy(history, change, below, names, stay);
      if (copy) stays.push(copy);
    }
  }
}

/** The stay that a copy starts, unless the same revision deleted or replaced the way down to it. */
function arriveBy(history: History, change: number, below: string, names: string[], source: Stay): Stay | undefined {
  const { log, tree, structuralChanges } = history;
  const first = log.revisionOf(change);
  let nearest = log.nodeOf(change);
  let depth = 0;
  for (const name of names) {
    const child = tree.child(nearest, name);
    if (child === NONE) break;
    for (let slot = structuralChanges.start(child); slot < structuralChanges.end(child); slot++) {
      if (log.revisionOf(structuralChanges.valueAt(slot)) === first) return undefined;
    }
    nearest = child;
    depth++;
  }
  const path = joinPath(log.pathOf(change), below);
  const node = depth === names.length ? nearest : NONE;
  return new Stay(path, node, nearest, first, change, below === '', source, log.columns.sourceRevision.at(change));
}

/**
 * A copy keeps its source's GUID unless that is still live in the target branch. The stays come in path order within
 * a revision, so of several copies into one branch the first takes the GUID and the others find it live.
 */
function assignGuids(family: Family): void {
  const latestInBranch = new Map<Guid, Map<Branch, Stay>>();
  for (const stay of family.stays) {
    const offered = stay.source?.guid;
    const holder = offered && latestInBranch.get(offered)?.get(stay.branch);
    if (offered && (!holder || holder.through < stay.first)) {
      stay.guid = offered;
      stay.previous = holder;
      if (holder) holder.next = stay;
    } else {
      stay.guid = new Guid(stay, family);
      latestInBranch.set(stay.guid, new Map());
    }
    stay.guid.stays.push(stay);
    latestInBranch.get(stay.guid)?.set(stay.branch, stay);
  }
}
