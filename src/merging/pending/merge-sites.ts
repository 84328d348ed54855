import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, relativeTo, type RepoPath, type Url } from '../../common/paths';
import { guidsOfOneFile } from '../../lineage/late-moves';
import { pathFrom } from '../../svn/local-files';
import { urlOf } from '../../svn/urls';
import { isAtOrBelow, isSamePath, realPath } from '../../system/local-paths';
import type { Environment } from '../../targets/environment';
import { localTarget, type Target } from '../../targets/target';
import type { TargetResolver } from '../../targets/target-resolver';
import { type WorkingCopies, workingCopyRootOf } from '../../targets/working-copies';
import { checkoutFor, checkoutsIn } from '../../working-copy/checkout';
import type { Notes, Site } from '../../working-copy/journal/format';
import { Journal } from '../../working-copy/journal/journal';
import { isOfMerge } from '../../working-copy/recovery';
import type { Follower } from '../../working-copy/undo/weighing';
import { WorkingCopyView } from '../../working-copy/working-copy';
import type { MergeSite } from './merge-site';
import { Waiting } from './waiting';

export function noneWaiting(place: string): LineageError {
  return new LineageError(
    'not-found',
    t(
      "There is no uncommitted SVN Lineage merge in {path}. If you merged into a branch's URL, give that URL, or look it up in the list of uncommitted merges (merge --list).",
      { path: place },
    ),
  );
}

function placesIn({ runs, begun, unfinished }: Notes): Site[] {
  const all = [...runs, ...begun, ...(unfinished?.kind === 'state' && isOfMerge(unfinished) ? [unfinished] : [])];
  return [...new Map(all.map(({ site }) => [site.top, site])).values()];
}

/** Finds the folders that are merged into. */
export class MergeSites {
  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly workingCopies: WorkingCopies,
  ) {}

  /** That of a folder in a working copy, or else the checkout that serves a branch's URL. */
  at(rootUrl: Url, branch: RepoPath, local?: { readonly root: LocalPath; readonly top: LocalPath }): MergeSite {
    const root = local?.root ?? checkoutFor(this.environment().configuration.settings, rootUrl, branch);
    return this.siteOf(root, { top: pathFrom(root, local?.top ?? root) ?? '', rootUrl, branch }, true);
  }

  /** Some working copies and our own checkouts, as far as they have a journal. */
  async withJournals(roots: readonly LocalPath[]): Promise<WorkingCopyView[]> {
    const all = new Set([...roots, ...(await checkoutsIn(this.environment().configuration.settings))]);
    return [...all].filter((root) => Journal.isIn(root)).map((root) => new WorkingCopyView(this.environment(), root));
  }

  /** Reading these asks no server, unless `mayAsk`. */
  in({ root, notes }: Journal, mayAsk = false): MergeSite[] {
    return placesIn(notes).map((place) => this.siteOf(root, place, mayAsk));
  }

  /** The one that a target means: at, above or below it. Its merges may have ended. */
  async meantBy(target: Target): Promise<MergeSite> {
    const path = target.kind === 'local' ? realPath(target.path) : undefined;
    const url =
      target.kind === 'url'
        ? target.url
        : target.kind === 'history'
          ? urlOf(target.repository.rootUrl, target.path)
          : '';
    const root = path && workingCopyRootOf(path);
    const views = (await this.withJournals(root ? [root] : [])).filter((view) =>
      path === undefined ? view.isCheckout : view.root === root,
    );
    // One checkout's damaged journal is no reason to refuse another.
    const journals = views.map((view) => (path === undefined ? view.journal().catch(() => []) : view.journal()));
    const sites = (await Promise.all(journals)).flat().flatMap((journal) => this.in(journal, true));
    const topOf = ({ view, place }: MergeSite): LocalPath => view.reader(place).top;
    const near = sites.filter((site) =>
      path === undefined
        ? urlOf(site.place.rootUrl, site.place.branch) === url
        : isAtOrBelow(topOf(site), path) || isAtOrBelow(path, topOf(site)),
    );
    const exact = near.find((site) => path !== undefined && isSamePath(topOf(site), path));
    const live = exact ? [exact] : near.length > 1 ? await this.stillWaiting(near) : near;
    const [site, other] = live;
    if (site && other)
      throw new LineageError(
        'invalid-input',
        t('Both {top} and {wcTop} have an uncommitted merge. Choose one of them.', {
          top: topOf(site),
          wcTop: topOf(other),
        }),
      );
    // The working copy may have been relocated since.
    const rootUrl = root && (await this.workingCopies.entryOf(root)).rootInfo.rootUrl;
    if (site) return rootUrl ? this.siteOf(site.view.root, { ...site.place, rootUrl }, true) : site;
    throw noneWaiting(path ?? url);
  }

  private async stillWaiting(sites: readonly MergeSite[]): Promise<MergeSite[]> {
    const all = await Promise.all(sites.map(async (site) => Waiting.read(site, await site.view.journal())));
    return all.flatMap(({ site, runs, trouble }) => (runs.length > 0 || trouble ? site : []));
  }

  private siteOf(root: LocalPath, place: Site, mayAsk: boolean): MergeSite {
    const view = new WorkingCopyView(this.environment(), root);
    return { view, place, isCheckout: view.isCheckout, follow: this.followerOf(view, place, mayAsk) };
  }

  private followerOf(view: WorkingCopyView, place: Site, mayAsk: boolean): Follower {
    const target = localTarget(view.reader(place).top);
    return async (paths, since) => {
      const places = new Map<string, string | null>();
      if (mayAsk) await this.targets.sync(target, { rebuild: false, projectFirst: false }, {}).catch(() => undefined);
      const { snapshot, local } = (await this.targets.locate(target).catch(() => undefined)) ?? {};
      const now = local?.info.revision ?? Infinity;
      if (!snapshot || snapshot.revision < now) return places;
      const { lineages } = snapshot;
      for (const path of paths) {
        const guid = lineages.stayAt(joinPath(place.branch, path), since)?.guid;
        const stays = guid ? guidsOfOneFile(lineages.history, guid).flatMap((one) => one.stays) : [];
        const here = stays.find(
          (stay) => stay.first <= now && now <= stay.through && isWithin(stay.path, place.branch),
        );
        places.set(path, here ? relativeTo(here.path, place.branch) : null);
      }
      return places;
    };
  }
}
