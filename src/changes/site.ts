import { basename, dirname, join } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, joinPath, type LocalPath, selfAndAncestors } from '../common/paths';
import type { MergeSites } from '../merging/pending/merge-sites';
import { Waiting } from '../merging/pending/waiting';
import type { LocalInfo } from '../svn/info';
import { pathFrom } from '../svn/local-files';
import { isUnversioned, type Statuses, UNCHANGED } from '../svn/status';
import type { WorkingCopyReader } from '../svn/working-copy-reader';
import { ownStatOf } from '../system/disk';
import { realPath } from '../system/local-paths';
import type { CallContext, Environment } from '../targets/environment';
import { PropertyFetcher } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import type { Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import { type WorkingCopies, workingCopyRootOf } from '../targets/working-copies';
import type { Site } from '../working-copy/journal/format';
import type { Journal } from '../working-copy/journal/journal';
import { WorkingCopy } from '../working-copy/working-copy';

/** What the engine lends to the daily work. */
export interface Tools {
  readonly environment: Environment;
  readonly targets: TargetResolver;
  readonly workingCopies: WorkingCopies;
  readonly merges: MergeSites;
  readonly context: CallContext;
}

/** A working copy, and the paths in it that the user means. */
export interface Place {
  readonly owner: WorkingCopy;
  readonly wc: WorkingCopyReader;
  readonly site: Site;
  readonly info: LocalInfo;
  /** From its root. */
  readonly paths: readonly string[];
}

/** It looks at the disk alone. A link to a file is a file of its own. */
export function rootAndPaths(given: readonly LocalPath[]): { root: LocalPath; paths: string[] } {
  const found = given.map((path) => {
    const own = join(realPath(dirname(path)), basename(path));
    const real = ownStatOf(path)?.isSymbolicLink() && workingCopyRootOf(dirname(own)) ? own : realPath(path);
    const root = workingCopyRootOf(real);
    if (root !== undefined) return { root, path: pathFrom(root, real) ?? '' };
    throw new LineageError(
      'not-working-copy',
      t('{path} is not in a Subversion working copy. Give a path in one.', { path }),
    );
  });
  const [{ root } = { root: '' }] = found;
  const other = found.find((one) => one.root !== root);
  if (!other) return { root, paths: found.map(({ path }) => path) };
  throw new LineageError(
    'invalid-input',
    t('{root} and {other} are different working copies. Run the command for one at a time.', {
      root,
      other: other.root,
    }),
  );
}

export async function placeOf({ environment, workingCopies }: Tools, given: readonly LocalPath[]): Promise<Place> {
  const { root, paths } = rootAndPaths(given);
  const { rootInfo: info } = await workingCopies.entryOf(root);
  const [owner, site] = [new WorkingCopy(environment, root), { top: '', rootUrl: info.rootUrl, branch: info.path }];
  return { owner, wc: owner.reader(site), site, info, paths };
}

/** The place as it is once the lock is held, as another command may have switched it meanwhile. */
export async function refreshed(tools: Tools, { wc, paths }: Place): Promise<Place> {
  return { ...(await placeOf(tools, [wc.top])), paths };
}

export const isAmong = (tops: readonly string[], path: string): boolean => tops.some((top) => isWithin(path, top));

/** A mistyped name must not pass for a file without changes. */
export function checkKnown({ wc, paths }: Place, statuses: Statuses, mayBeUnversioned = false): void {
  for (const path of paths) {
    const above = selfAndAncestors(path).map((one) => statuses.get(one) ?? UNCHANGED);
    if (!wc.has(path) && !statuses.has(path) && !above.some(({ item }) => item === 'deleted'))
      throw new LineageError('not-found', t('{path} does not exist. Check the name.', { path: wc.fileAt(path) }));
    if (!mayBeUnversioned && above.some((status) => isUnversioned(status) && !status.treeConflicted))
      throw new LineageError(
        'unversioned',
        t('{path} is not under version control. Add it first.', { path: wc.fileAt(path) }),
      );
  }
}

/** The merges that wait for their commit, in any folder. */
export async function mergesWaiting({ merges }: Tools, journal: Journal): Promise<Waiting[]> {
  const all = await Promise.all(merges.in(journal, true).map((site) => Waiting.read(site, journal)));
  return all.filter(({ runs }) => runs.length > 0);
}

/** With an index that has the server's head, or else the saved one. */
export async function indexFor(tools: Tools, target: Target): Promise<{ located: LocatedTarget; question: Question }> {
  const { environment, targets, workingCopies, context } = tools;
  await targets.sync(target, { rebuild: false, projectFirst: false }, context);
  const [located, { svn }] = [await targets.locate(target), environment];
  return { located, question: { svn, workingCopies, context, fetcher: new PropertyFetcher(svn, located, context) } };
}

export function checkOnline({ environment }: Tools): void {
  if (environment.configuration.offline)
    throw new LineageError('unreachable', t('This needs the server, so it cannot be done offline.'));
}

/** What they add, move or delete, from the root of the working copy. */
export function reshapedBy(waiting: readonly Waiting[]): string[] {
  return waiting.flatMap(({ runs }) =>
    runs.flatMap(({ site, after }) => after.trees.map((one) => joinPath(site.top, one))),
  );
}

/** All that a commit of one of them would send, from the root of the working copy. */
export async function pathsOfMerge(waiting: Waiting): Promise<string[]> {
  return (await waiting.parcel()).files.map(({ path }) => joinPath(waiting.site.place.top, path));
}
