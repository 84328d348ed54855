import { join } from 'node:path';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, type RepoPath, segmentsOf, type Url } from '../../common/paths';
import { pathFrom } from '../../svn/local-files';
import { urlOf } from '../../svn/urls';
import { WorkingCopyCommands } from '../../svn/working-copy-commands';
import { isAtOrBelow, isSamePath, realPath } from '../../system/local-paths';
import type { CallContext, Environment } from '../../targets/environment';
import type { Target } from '../../targets/target';
import { workingCopyRootOf } from '../../targets/working-copies';
import { checkoutFor, checkoutsIn } from './checkout';
import { MergeJournal } from './merge-journal';
import { MergeSite } from './merge-site';

/** Finds the folders that are merged into. It asks no server. */
export class MergeSites {
  constructor(private readonly environment: () => Environment) {}

  get cacheDirectory(): LocalPath {
    return this.environment().configuration.settings.cacheDirectory;
  }

  at(root: LocalPath, top: LocalPath, rootUrl: Url, target: RepoPath, { signal }: CallContext): MergeSite {
    const below = pathFrom(root, top) ?? '';
    const wc = new WorkingCopyCommands(this.environment().svn, top, rootUrl, signal);
    const isCheckout = isSamePath(top, checkoutFor(this.cacheDirectory, rootUrl, target));
    return new MergeSite(
      wc,
      MergeJournal.of(root, below),
      { top: below, rootUrl, target },
      isCheckout,
      this.cacheDirectory,
    );
  }

  /** Those with a journal, in some working copies and in our own checkouts. */
  async allBeside(roots: readonly LocalPath[]): Promise<MergeSite[]> {
    const all = new Set([...roots, ...(await checkoutsIn(this.cacheDirectory))]);
    return (await Promise.all([...all].map((root) => this.sitesIn(root, {})))).flat();
  }

  async waitingAt(target: Target, context: CallContext): Promise<MergeSite> {
    const url =
      target.kind === 'url'
        ? target.url
        : target.kind === 'history'
          ? urlOf(target.repository.rootUrl, target.path)
          : undefined;
    const path = target.kind === 'local' ? realPath(target.path) : undefined;
    const roots = path === undefined ? await checkoutsIn(this.cacheDirectory) : [workingCopyRootOf(path) ?? []].flat();
    const sites = (await Promise.all(roots.map((root) => this.sitesIn(root, context)))).flat();
    const near = sites.filter(({ wc, place }) =>
      path === undefined
        ? urlOf(place.rootUrl, place.target) === url
        : isAtOrBelow(wc.top, path) || isAtOrBelow(path, wc.top),
    );
    const exact = near.filter(({ wc }) => path !== undefined && isSamePath(wc.top, path));
    for (const site of exact.length > 0 ? exact : near) await site.read();
    const [site, other] = near.filter(({ entries }) => entries.length > 0);
    if (site && other)
      throw new LineageError(
        'invalid-input',
        t('Merges are waiting in both {top} and {wcTop}. Name one of them.', { top: site.wc.top, wcTop: other.wc.top }),
      );
    if (site) return site;
    throw new LineageError(
      'not-found',
      t('No merge of SVN Lineage is waiting in {path}. One that is committed can be backed out.', {
        path: path ?? url ?? '',
      }),
    );
  }

  private async sitesIn(root: LocalPath, context: CallContext): Promise<MergeSite[]> {
    const all = await Promise.all((await MergeJournal.allIn(root)).map((journal) => journal.read()));
    return all.flatMap((notes) =>
      notes ? this.at(root, join(root, ...segmentsOf(notes.top)), notes.rootUrl, notes.target, context) : [],
    );
  }
}
