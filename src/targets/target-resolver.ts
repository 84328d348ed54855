import { remember } from '../common/collections';
import { hasCode, isServerFailure, LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, joinPath, parentOf, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import type { Change } from '../history/change-log';
import { FirstAnswers } from '../index/first-answers';
import { loadSqlite } from '../index/sqlite';
import type { SyncResult } from '../results/repository';
import { decodePath, parentUrl, pathOfUrl, urlOf } from '../svn/urls';
import { exists } from '../system/disk';
import type { CallContext, Environment } from './environment';
import { IndexUpdater, type SyncRequest } from './index-updater';
import { noIndex, type Address, type Repositories } from './repositories';
import type { Repository } from './repository';
import {
  followTo,
  followToLatest,
  resolveAt,
  revisionOf,
  type LocatedTarget,
  type ResolvedTarget,
} from './resolved-target';
import type { Snapshot } from './snapshot';
import { ANY_SCOPE, type LocalTarget, type Target } from './target';
import type { LocalEntry, WorkingCopies } from './working-copies';

interface Addressed {
  readonly address: Address;
  readonly path: RepoPath;
  readonly local?: LocalEntry;
}

/** Turns what the user pointed at into a place in an index. */
export class TargetResolver {
  private readonly updater: IndexUpdater;
  private readonly afterCommit = new WeakMap<readonly Change[], WeakMap<Snapshot, Snapshot>>();

  constructor(
    private readonly environment: () => Environment,
    private readonly repositories: Repositories,
    private readonly workingCopies: WorkingCopies,
  ) {
    this.updater = new IndexUpdater(environment, repositories);
  }

  async sync(
    target: Target,
    how: Pick<SyncRequest, 'rebuild' | 'projectFirst'>,
    context: CallContext,
  ): Promise<SyncResult> {
    // Ready by the time that svn has said which index is wanted. A failure shows when one is opened.
    loadSqlite().catch(() => undefined);
    const { svn, configuration } = this.environment();
    const answers = new FirstAnswers(svn, context.signal);
    const syncAt = (address: Address, failure?: LineageError): Promise<SyncResult> =>
      this.updater.sync(address, { ...how, answers, failure }, context);
    try {
      if (target.kind !== 'url' || configuration.offline) return await syncAt((await this.addressOf(target)).address);

      // The index that served this URL last is opened while the server is asked. What is wrong with it shows in the sync.
      void this.addressOf(target)
        .then(({ address }) => this.updater.askAhead(address, this.repositories.open(address), answers))
        .catch(() => undefined);
      let address: Address;
      try {
        address = await this.askServer(target.url, answers);
      } catch (error) {
        const last = isServerFailure(error) && (await this.addressOf(target).catch(() => undefined));
        if (!last) throw error;
        return await syncAt(last.address, error);
      }
      return await syncAt(address);
    } finally {
      answers.end();
    }
  }

  async isIndexed(target: Target): Promise<boolean> {
    try {
      return await this.repositories.has((await this.addressOf(target)).address);
    } catch (error) {
      if (hasCode(error, 'no-index')) return false;
      throw error;
    }
  }

  async repositoryOf(target: Target): Promise<Repository> {
    return this.repositories.open((await this.addressOf(target)).address);
  }

  async locate(target: Target): Promise<LocatedTarget> {
    const { address, path, local } = await this.addressOf(target);
    const repository = await this.repositories.open(address);
    return { repository, snapshot: repository.snapshot(this.environment().configuration.settings), path, local };
  }

  async resolve(target: Target): Promise<ResolvedTarget> {
    const resolved = await this.resolveAtPeg(target);
    if (target.kind === 'history' && target.isLatest) return followToLatest(resolved);
    const operative = target.kind === 'history' ? undefined : target.operative;
    return operative === undefined ? resolved : followTo(resolved, revisionOf(operative, resolved));
  }

  private async resolveAtPeg(target: Target): Promise<ResolvedTarget> {
    if (target.kind === 'local') await this.checkVersioned(target);
    const located = await this.locate(target);
    const { snapshot, local } = located;
    if (snapshot.revision === 0 && located.path !== '') {
      throw new LineageError(
        'empty-repository',
        t('The repository is empty, so nothing has a history yet. Commit something first.'),
      );
    }
    if (target.kind === 'history') return resolveAt(located, target.revision);
    if (local?.isCopied && target.peg === undefined) return this.resolveUncommitted(located, local);
    if (!local || (target.peg !== undefined && target.peg !== 'BASE'))
      return resolveAt(located, revisionOf(target.peg ?? 'HEAD', located));

    const base = local.info.revision ?? 0;
    if (base <= snapshot.revision && located.repository.hides(located.path, snapshot.settings)) {
      const message = t(
        '{path} is not in the index, because the server shows it only after a login. Sign in, then update the index.',
        { path: located.path },
      );
      throw new LineageError('no-index', message, located.repository.key.rootUrl);
    }
    if (base <= snapshot.revision) return resolveAt(located, base);
    const ahead = t('The working copy is at r{base}, but the history is indexed only up to r{revision}.', {
      base,
      revision: snapshot.revision,
    });
    if (snapshot.lineages.history.trace(located.path, snapshot.revision))
      return { ...resolveAt(located, snapshot.revision), warnings: [ahead] };
    throw new LineageError(
      'no-index',
      t(
        '{ahead} Update the index once the server can be reached. If that does not help, the server is a mirror or backup that is behind.',
        { ahead },
      ),
    );
  }

  async checkCommitted(target: LocalTarget): Promise<void> {
    await this.checkVersioned(target);
    if ((await this.workingCopies.entryOf(target.path)).isCopied) {
      throw new LineageError(
        'not-committed',
        t('{target} is an uncommitted copy or move. Commit it first.', { target: target.path }),
      );
    }
  }

  private async checkVersioned({ path, peg }: LocalTarget): Promise<void> {
    const { info, unversioned, isCopied } = await this.workingCopies.entryOf(path);
    if (peg !== undefined && peg !== 'BASE') return;
    if (unversioned.length > 0 && info.schedule !== 'delete') {
      if (exists(path))
        throw new LineageError(
          'unversioned',
          t('{path} is not under version control, so it has no history. Add and commit it first.', { path }),
        );
      throw new LineageError(
        'not-found',
        t('{path} does not exist. For a deleted file, add @REV or search the history for its name.', { path }),
      );
    }
    if (!isCopied && (info.schedule === 'add' || info.schedule === 'replace')) {
      throw new LineageError(
        'not-committed',
        t('{path} is newly added, so it has no history yet. Commit it first.', { path }),
      );
    }
  }

  private async resolveUncommitted(located: LocatedTarget, local: LocalEntry): Promise<ResolvedTarget> {
    const changes = await this.workingCopies.uncommittedChanges(local.root);
    const { history, head } = located.snapshot.lineages;
    const unknown = changes.find(
      ({ source }) => source && (source.revision > head || !history.trace(source.path, source.revision)),
    );
    const known = remember(this.afterCommit, changes, () => new WeakMap());
    const snapshot = remember(known, located.snapshot, () =>
      located.snapshot.afterCommit({ changes: changes.filter(({ source }) => !source || source.revision <= head) }),
    );

    if (unknown && isWithin(located.path, unknown.path)) {
      throw new LineageError(
        'no-index',
        t('{path} is a copy of a path that is not in the index. Update the index, or commit the copy.', {
          path: located.path,
        }),
      );
    }
    if (!selfAndAncestors(located.path).every((path) => snapshot.lineages.history.trace(path, head + 1))) {
      throw new LineageError(
        'out-of-date',
        t('The folder that contains {path} no longer exists in the repository. Update your working copy.', {
          path: located.path,
        }),
      );
    }
    return resolveAt({ ...located, snapshot }, head + 1);
  }

  private async addressOf(target: Target): Promise<Addressed> {
    if (target.kind === 'history') {
      const { rootUrl, uuid, scope } = target.repository;
      const within = scope === ANY_SCOPE ? { directory: parentOf(target.path) } : { scope };
      return { address: { rootUrl, uuid, within }, path: target.path };
    }
    if (target.kind === 'url') {
      const url = (await this.repositories.redirects).follow(target.url);
      const known = await this.repositories.addressOf(url);
      if (!known) throw noIndex(target.url);
      const path = pathOfUrl(known.rootUrl, url) ?? '';
      return { address: { rootUrl: known.rootUrl, uuid: known.uuid, within: { directory: path } }, path };
    }

    const local = await this.workingCopies.entryOf(target.path);
    const { info, rootInfo } = local;
    const own = info.kind === 'dir' ? info.path : parentOf(info.path);
    // Switched paths and file externals may lie in another project than the rest of the working copy.
    const directory = isWithin(info.path, rootInfo.path) ? rootInfo.path : own;
    const focus = info.schedule === 'normal' && !local.isCopied ? own : undefined;
    const address = { rootUrl: info.rootUrl, uuid: info.uuid, within: { directory }, focus };
    return { address, path: joinPath(info.path, local.unversioned.join('/')), local };
  }

  /** A URL that is gone at HEAD still lies in a repository, which its nearest living ancestor names. */
  private async askServer(url: Url, answers: FirstAnswers): Promise<Address> {
    try {
      const { rootUrl, uuid, path, kind } = await answers.info(url);
      const below = urlOf('', path);
      const [from, to] = url.endsWith(below)
        ? [url.slice(0, url.length - below.length), rootUrl]
        : [url, urlOf(rootUrl, path)];
      await (await this.repositories.redirects).learn(from, to);
      return { rootUrl, uuid, within: { directory: kind === 'dir' ? path : parentOf(path) } };
    } catch (error) {
      const parent = parentUrl(url);
      if (!hasCode(error, 'not-found')) throw error;
      if (parent) return this.askServer(parent, answers);
      throw new LineageError(
        'unreachable',
        t('There is no repository at {url}. Check the URL.', { url: decodePath(url) }),
        url,
      );
    }
  }
}
