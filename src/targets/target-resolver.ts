import { remember } from '../common/collections';
import { exists } from '../system/disk';
import { hasCode, isServerFailure, LineageError } from '../common/errors';
import { FirstAnswers } from '../index/first-answers';
import { loadSqlite } from '../index/sqlite';
import type { Change } from '../history/change-log';
import { isWithin, joinPath, parentOf, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import { decodePath, parentUrl, pathOfUrl, urlOf } from '../svn/urls';
import type { CallContext } from '../engine/api';
import { noIndex, type Address, type Environment, type Repositories } from './repositories';
import type { SyncResult } from '../results';
import type { Snapshot } from './snapshot';
import { revisionOf, subjectAt, subjectIn, type Site, type Subject } from './resolved-target';
import type { LocalTarget, Target } from './target';
import type { LocalEntry, WorkingCopies } from './working-copies';

interface Located {
  readonly address: Address;
  readonly path: RepoPath;
  readonly local?: LocalEntry;
}

/** Turns what the user pointed at into a place in an index. */
export class Subjects {
  private readonly afterCommit = new WeakMap<readonly Change[], WeakMap<Snapshot, Snapshot>>();

  constructor(
    private readonly environment: () => Environment,
    private readonly repositories: Repositories,
    private readonly workingCopies: WorkingCopies,
  ) {}

  async sync(target: Target, rebuild: boolean, context: CallContext): Promise<SyncResult> {
    // Ready by the time that svn has said which index is wanted. A failure shows when one is opened.
    loadSqlite().catch(() => undefined);
    const { svn, configuration } = this.environment();
    const answers = new FirstAnswers(svn, context.signal);
    const syncAt = (address: Address, failure?: LineageError): Promise<SyncResult> =>
      this.repositories.sync(address, { rebuild, answers, failure }, context);
    try {
      if (target.kind !== 'url' || configuration.offline) return await syncAt((await this.locate(target)).address);

      // The index that served this URL last is opened while the server is asked. What is wrong with it shows in the sync.
      void this.locate(target)
        .then(({ address }) => this.repositories.askAhead(address, this.repositories.open(address), answers))
        .catch(() => undefined);
      let address: Address;
      try {
        address = await this.askServer(target.url, answers);
      } catch (error) {
        const last = isServerFailure(error) && (await this.locate(target).catch(() => undefined));
        if (!last) throw error;
        return await syncAt(last.address, error);
      }
      return await syncAt(address);
    } finally {
      answers.end();
    }
  }

  async siteOf(target: Target): Promise<Site> {
    const { address, path, local } = await this.locate(target);
    const repository = await this.repositories.open(address);
    return { repository, snapshot: repository.snapshot(this.environment().configuration.settings), path, local };
  }

  async subjectOf(target: Target): Promise<Subject> {
    const subject = await this.subjectAtPeg(target);
    const operative = target.kind === 'history' ? undefined : target.operative;
    return operative === undefined ? subject : subjectIn(subject, revisionOf(operative, subject));
  }

  private async subjectAtPeg(target: Target): Promise<Subject> {
    if (target.kind === 'local') await this.checkVersioned(target);
    const site = await this.siteOf(target);
    const { snapshot, local } = site;
    if (snapshot.revision === 0 && site.path !== '') {
      throw new LineageError(
        'empty-repository',
        'The repository is empty, so nothing has a history yet. Commit something first.',
      );
    }
    if (target.kind === 'history') return subjectAt(site, target.revision);
    if (local?.isCopied && target.peg === undefined) return this.uncommittedSubject(site, local);
    if (!local || (target.peg !== undefined && target.peg !== 'BASE'))
      return subjectAt(site, revisionOf(target.peg ?? 'HEAD', site));

    const base = local.info.revision ?? 0;
    if (base <= snapshot.revision && site.repository.hides(site.path, snapshot.settings)) {
      const message = `The server left ${site.path} out of the log that was indexed, as it needs a login. Sign in, then update the index.`;
      throw new LineageError('no-index', message, site.repository.key.rootUrl);
    }
    if (base <= snapshot.revision) return subjectAt(site, base);
    const ahead = `The working copy is at r${base}, but the history is known up to r${snapshot.revision} only.`;
    if (snapshot.atlas.history.trace(site.path, snapshot.revision))
      return { ...subjectAt(site, snapshot.revision), warnings: [ahead] };
    throw new LineageError('no-index', `${ahead} Update the index when the server has that revision.`);
  }

  async checkCommitted(target: LocalTarget): Promise<void> {
    await this.checkVersioned(target);
    if ((await this.workingCopies.entryOf(target.path)).isCopied) {
      throw new LineageError('not-committed', `${target.path} is an uncommitted copy or move. Commit it first.`);
    }
  }

  private async checkVersioned({ path, peg }: LocalTarget): Promise<void> {
    const { info, unversioned, isCopied } = await this.workingCopies.entryOf(path);
    if (peg !== undefined && peg !== 'BASE') return;
    if (unversioned.length > 0 && info.schedule !== 'delete') {
      if (exists(path))
        throw new LineageError(
          'unversioned',
          `${path} is not under version control, so it has no history. Add and commit it first.`,
        );
      throw new LineageError(
        'not-found',
        `${path} does not exist. For a deleted file, add @REV or search the history for its name.`,
      );
    }
    if (!isCopied && (info.schedule === 'add' || info.schedule === 'replace')) {
      throw new LineageError('not-committed', `${path} is newly added. It gets its identity when you commit it.`);
    }
  }

  private async uncommittedSubject(site: Site, local: LocalEntry): Promise<Subject> {
    const changes = await this.workingCopies.uncommittedChanges(local.root);
    const { history, head } = site.snapshot.atlas;
    const unknown = changes.find(
      ({ source }) => source && (source.revision > head || !history.trace(source.path, source.revision)),
    );
    const known = remember(this.afterCommit, changes, () => new WeakMap());
    const snapshot = remember(known, site.snapshot, () =>
      site.snapshot.afterCommit(changes.filter(({ source }) => !source || source.revision <= head)),
    );

    if (unknown && isWithin(site.path, unknown.path)) {
      throw new LineageError(
        'no-index',
        `${site.path} is a copy of something that the index does not hold. Update the index, or commit the copy.`,
      );
    }
    if (!selfAndAncestors(site.path).every((path) => snapshot.atlas.history.trace(path, head + 1))) {
      throw new LineageError(
        'out-of-date',
        `The directory of ${site.path} is gone from the repository. Update your working copy.`,
      );
    }
    return subjectAt({ ...site, snapshot }, head + 1);
  }

  private async locate(target: Target): Promise<Located> {
    if (target.kind === 'history') {
      const { rootUrl, uuid, scope } = target.repository;
      return { address: { rootUrl, uuid, within: { scope } }, path: target.path };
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
      throw new LineageError('unreachable', `There is no repository at ${decodePath(url)}. Check the URL.`, url);
    }
  }
}
