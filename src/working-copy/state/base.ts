import { groupBy } from '../../common/collections';
import { required } from '../../common/errors';
import {
  isWithin,
  joinPath,
  type Location,
  parentOf,
  type RepoPath,
  segmentsOf,
  selfAndAncestors,
} from '../../common/paths';
import { listRevisions, revisionsIn } from '../../svn/local-files';
import { isAdded, pathsWhere, type Statuses } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import type { Backups } from '../journal/backups';
import type { Base } from '../journal/format';
import type { LockedWorkingCopy } from '../locked-working-copy';

/** `listing` is that of `listRevisions`. */
export async function baseOf(
  wc: WorkingCopyReader,
  { branch, statuses, listing }: { readonly branch: RepoPath; readonly statuses: Statuses; readonly listing: Buffer },
  backups: Backups,
): Promise<Base> {
  const infos = await wc.info(pathsWhere(statuses, (one, path) => one.switched && !one.fileExternal && path !== ''));
  return {
    branch,
    revisions: backups.noteBytes(listing),
    borrowed: pathsWhere(statuses, (status) => isAdded(status) || status.fileExternal),
    covering: pathsWhere(statuses, (status) => status.item === 'replaced' || status.fileExternal),
    switched: [...infos].map(([path, info]) => ({ path, branch: info.path ?? '' })),
  };
}

/** The revision that each path of a working copy had. */
export class Revisions {
  readonly newest: number;
  private readonly borrowed: ReadonlySet<string>;

  private constructor(
    readonly base: Base,
    private readonly listed: ReadonlyMap<string, number>,
  ) {
    this.borrowed = new Set(base.borrowed);
    this.newest = [...listed].reduce((most, [path, own]) => (own > most && this.isOwn(path) ? own : most), 0);
  }

  static async of(base: Base, backups: Backups): Promise<Revisions> {
    return new Revisions(base, revisionsIn(required(await backups.read(base.revisions), 'list of revisions')));
  }

  at(path: string): number {
    const own = this.isOwn(path) ? this.listed.get(path) : undefined;
    return own ?? (path === '' ? 0 : this.at(parentOf(path)));
  }

  had(path: string): boolean {
    return this.isOwn(path) ? this.listed.has(path) : this.base.covering.some((top) => isWithin(path, top));
  }

  isSwitched(path: string): boolean {
    return selfAndAncestors(path).some((above) => this.base.switched.some((one) => one.path === above));
  }

  /** What was checked out there, the likeliest first. `svn` does not show the revision of what something else replaces. */
  originsOf(path: string): Location[] {
    const revisions = this.isSwitched(path) ? [] : [this.at(path), this.newest];
    return revisions.map((revision) => ({ path: joinPath(this.base.branch, path), revision }));
  }

  /** Those that are in another revision than their folder. */
  get mixed(): string[] {
    const differs = ([path, revision]: [string, number]): boolean =>
      path !== '' && revision !== this.listed.get(parentOf(path)) && this.isOwn(path);
    return [...this.listed].filter(differs).map(([path]) => path);
  }

  private isOwn(path: string): boolean {
    return this.borrowed.size === 0 || !selfAndAncestors(path).some((above) => this.borrowed.has(above));
  }
}

/** Brings paths that are in their folder's revision to their own, folders first. */
export async function mixIn(wc: LockedWorkingCopy, revisions: Revisions, paths: readonly string[]): Promise<void> {
  const byDepth = [...groupBy(paths, (path) => segmentsOf(path).length)].sort(([a], [b]) => a - b);
  for (const [, level] of byDepth)
    for (const [revision, own] of groupBy(level, (path) => revisions.at(path))) await wc.update(revision, own);
}

/** Checks out again just what was checked out: each path in its revision, and each switched part. */
export async function goBackTo(wc: LockedWorkingCopy, base: Base, backups: Backups): Promise<void> {
  const revisions = await Revisions.of(base, backups);
  const isSwitched = (await wc.info([''])).get('')?.path !== base.branch;
  await wc.bringTo('', String(revisions.at('')), isSwitched ? base.branch : undefined);
  for (const { path, branch } of isSwitched ? base.switched : [])
    await wc.bringTo(path, String(revisions.at(path)), branch, '--ignore-ancestry');
  await mixIn(wc, revisions, revisions.mixed);
  // A deletion that was committed from here left its folder in the older revision.
  const now = revisionsIn(await listRevisions(wc.svn, wc.top));
  const deleted = [...now].filter(
    ([path, revision]) => !revisions.had(path) && revisions.had(parentOf(path)) && revision === revisions.at(path),
  );
  await wc.update(
    'HEAD',
    deleted.map(([path]) => path),
  );
}

/** Those that a working copy is at now. */
export async function revisionsNow(...[wc, known, backups]: Parameters<typeof baseOf>): Promise<Revisions> {
  return Revisions.of(await baseOf(wc, known, backups), backups);
}
