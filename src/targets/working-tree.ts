import { join } from 'node:path';
import { unique } from '../common/collections';
import {
  compareUtf8,
  joinPath,
  nameOf,
  parentOf,
  segmentsOf,
  selfAndAncestors,
  type LocalPath,
  type Location,
  type RepoPath,
} from '../common/paths';
import { Flag, type Change } from '../history/change-log';
import type { Svn } from '../svn/client';
import { listLocalProperties, pathFrom } from '../svn/local-files';
import { statusOfPaths, type LocalStatus, UNCHANGED } from '../svn/status';
import type { Question } from './question';
import { resolveAt, type ResolvedTarget } from './resolved-target';
import type { Snapshot, Uncommitted } from './snapshot';
import type { Target } from './target';
import type { WorkingCopies } from './working-copies';

const NOT_VERSIONED = ['unversioned', 'ignored', 'external', 'none'];

const isEdited = (state: string): boolean => state === 'modified' || state === 'conflicted';

/** Turns the status of a working copy, parents first, into the commit that would copy it as it is. */
class CopyOfWorkingTree {
  readonly changes: Change[] = [];
  readonly files = new Map<RepoPath, LocalPath>();
  readonly withProperties = new Map<RepoPath, LocalPath>();
  /** Where each path that is there has its content from, so far. */
  private readonly sources = new Map<RepoPath, Location | undefined>();
  private readonly onDisk = new Map<RepoPath, LocalPath>();

  constructor(
    private readonly snapshot: Snapshot,
    private readonly workingCopies: WorkingCopies,
  ) {}

  async add(path: RepoPath, status: LocalStatus): Promise<void> {
    const { history, head } = this.snapshot.lineages;
    const isTop = this.sources.size === 0;
    if (!isTop && !this.sources.has(parentOf(path))) return;
    const above = this.sources.get(parentOf(path));
    const implied = above && { path: joinPath(above.path, nameOf(path)), revision: above.revision };
    const isImplied = implied !== undefined && history.trace(implied.path, implied.revision) !== undefined;
    if (status.item === 'deleted') {
      this.onDisk.set(path, status.path);
      return void (isImplied && this.changes.push({ path, flags: Flag.Deleted }));
    }

    const isNew = status.item === 'added' || status.item === 'replaced';
    const info = isNew || status.switched ? (await this.workingCopies.entryOf(status.path)).info : undefined;
    const checkedOut = { path: info?.path ?? implied?.path ?? path, revision: Math.min(status.revision ?? head, head) };
    const own = isNew ? info?.copiedFrom : status.copied ? implied : checkedOut;
    const isOwnCopy = isNew || !implied || !own || !this.isSame(implied, own);
    const arrival = own && own.revision <= head ? history.trace(own.path, own.revision) : undefined;
    if (!arrival && !isNew) return;
    const isDirectory = arrival ? history.isDirectory(arrival) : info?.kind === 'dir';
    this.sources.set(path, isOwnCopy ? arrival && own : implied);
    this.onDisk.set(path, status.path);

    // The status of a copy does not say whether it was edited too.
    if (!isDirectory && (isNew || isEdited(status.item))) this.files.set(path, status.path);
    if (isEdited(status.properties)) this.withProperties.set(path, status.path);
    const replaces = isTop ? history.trace(path, head) !== undefined : isImplied;
    const flags =
      (isOwnCopy ? Flag.Added | (replaces ? Flag.Deleted : 0) : 0) |
      (this.files.has(path) ? Flag.Text : 0) |
      (this.withProperties.has(path) ? Flag.Properties : 0);
    if (flags !== 0)
      this.changes.push({
        path,
        flags: flags | (isDirectory ? Flag.Directory : Flag.File),
        source: isOwnCopy ? arrival && own : undefined,
      });
  }

  /** A deletion that was committed from here leaves no status, while the folder above stays at its old revision. */
  async addCommittedDeletions(): Promise<void> {
    const { history, log } = this.snapshot.lineages;
    const oldest = [...this.sources.values()].reduce(
      (least, source) => Math.min(least, source?.revision ?? least),
      history.head,
    );
    const folders = new Map([...this.sources].map(([path, source]) => [source?.path, { path, source }]));
    for (let row = log.countThrough(oldest); row < history.changeCount; row++) {
      const folder = log.has(row, Flag.Deleted) ? folders.get(parentOf(log.pathOf(row))) : undefined;
      const path = folder && joinPath(folder.path, nameOf(log.pathOf(row)));
      if (!folder?.source || path === undefined || this.onDisk.has(path)) continue;
      if (log.revisionOf(row) <= folder.source.revision || !history.trace(log.pathOf(row), folder.source.revision))
        continue;
      if ((await this.workingCopies.entryOf(this.onDisk.get(folder.path) ?? '')).info.isSparse) continue;
      this.onDisk.set(path, '');
      this.changes.push({ path, flags: Flag.Deleted });
    }
  }

  private isSame(one: Location, other: Location): boolean {
    if (one.path !== other.path || one.revision === other.revision) return one.path === other.path;
    const { history } = this.snapshot.lineages;
    const [older, newer] = [Math.min(one.revision, other.revision), Math.max(one.revision, other.revision)];
    const arrival = history.trace(one.path, newer);
    return arrival !== undefined && arrival.first <= older && (history.changedSpan(arrival, newer)?.last ?? 0) <= older;
  }
}

/** Nothing if the working copy is one revision of one path, and no more. */
async function uncommittedOf(
  { snapshot, local }: ResolvedTarget,
  svn: Svn,
  workingCopies: WorkingCopies,
): Promise<Uncommitted | undefined> {
  if (!local) return undefined;
  const { root, rootInfo, info, infoPath } = local;
  // The folders above may hold the record of a merge, unless the target is switched away from them.
  const isInPlace = info.path === joinPath(rootInfo.path, pathFrom(root, infoPath) ?? '');
  const [top, topPath] = isInPlace ? [root, rootInfo.path] : [infoPath, info.path];
  const entries = (await statusOfPaths(svn, root, [pathFrom(root, top) ?? ''], 'infinity'))
    .filter(({ item, fileExternal }) => !NOT_VERSIONED.includes(item) && !fileExternal)
    .map((status) => ({ status, path: joinPath(topPath, pathFrom(top, status.path) ?? '') }))
    .sort((a, b) => a.path.length - b.path.length);
  const copy = new CopyOfWorkingTree(snapshot, workingCopies);
  for (const { path, status } of entries) await copy.add(path, status);
  await copy.addCommittedDeletions();
  const { changes, files, withProperties } = copy;
  return changes.length <= 1 && files.size + withProperties.size === 0 ? undefined : commitOf(copy, svn, root);
}

async function commitOf(
  { changes, files, withProperties }: CopyOfWorkingTree,
  svn: Svn,
  root: LocalPath,
): Promise<Uncommitted> {
  const listed = await listLocalProperties(
    svn,
    root,
    [...withProperties.values()].map((file) => pathFrom(root, file) ?? ''),
  );
  const properties = new Map(
    [...withProperties].map(([path, file]) => [
      path,
      listed.get(pathFrom(root, file) ?? '') ?? new Map<string, string>(),
    ]),
  );
  return { changes: changes.sort((a, b) => compareUtf8(a.path, b.path)), files, properties };
}

/**
 * Some targets, where a working copy means what is in it: each path in its own revision, switched parts, and all that is
 * not committed. Such a one is taken for one more revision, which replaces the branch by a copy of it.
 */
export async function asTheyAre(
  sides: readonly [ResolvedTarget, ...ResolvedTarget[]],
  targets: readonly Target[],
  { svn, workingCopies }: Pick<Question, 'svn' | 'workingCopies'>,
): Promise<readonly ResolvedTarget[]> {
  const isWorking = (target?: Target): boolean =>
    target?.kind === 'local' && target.peg === undefined && target.operative === undefined;
  const states = await Promise.all(
    sides.map(async (side, at) => (isWorking(targets[at]) ? uncommittedOf(side, svn, workingCopies) : undefined)),
  );
  const commits = states.filter((state) => state !== undefined);
  if (commits.length === 0) return sides;
  const snapshot = sides[0].snapshot.afterCommit(...commits);
  function anew(side: ResolvedTarget, state: Uncommitted | undefined): ResolvedTarget {
    const revision = state ? snapshot.revision + 1 + commits.indexOf(state) : side.revision;
    return { ...resolveAt({ ...side, snapshot }, revision), warnings: side.warnings };
  }
  return sides.map((side, at) => anew(side, states[at]));
}

/** A working copy's folder as it would be after an update: the newest revision, with all that is not committed on top. */
export async function asIfUpdated(
  target: ResolvedTarget,
  top: LocalPath,
  statuses: ReadonlyMap<string, LocalStatus>,
  { svn, workingCopies }: Pick<Question, 'svn' | 'workingCopies'>,
): Promise<ResolvedTarget> {
  const changed = [...statuses].filter(([, { item, fileExternal }]) => !NOT_VERSIONED.includes(item) && !fileExternal);
  const isStructural = ({ item }: LocalStatus): boolean => ['added', 'deleted', 'replaced'].includes(item);
  // Edits of texts alone move nothing and record nothing.
  if (!changed.some(([, status]) => isStructural(status) || isEdited(status.properties))) return target;
  const copy = new CopyOfWorkingTree(target.snapshot, workingCopies);
  for (const path of unique(changed.flatMap(([own]) => selfAndAncestors(own))).sort((a, b) => a.length - b.length)) {
    const copied = selfAndAncestors(path).some((above) => statuses.get(above)?.copied);
    const status = statuses.get(path) ?? { ...UNCHANGED, path: join(top, ...segmentsOf(path)), copied };
    await copy.add(joinPath(target.path, path), { ...status, revision: undefined });
  }
  const snapshot = target.snapshot.afterCommit(await commitOf(copy, svn, top));
  return resolveAt({ ...target, snapshot }, snapshot.revision + 1);
}
