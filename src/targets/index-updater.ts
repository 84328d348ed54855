import { setImmediate } from 'node:timers/promises';
import { hasCode, isServerFailure, LineageError, problemOf, type ErrorCode } from '../common/errors';
import { t } from '../common/language';
import type { RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { doubtAboutAnonymousLog } from '../index/anonymous-log';
import type { FetchManner } from '../index/fetch';
import type { FirstAnswers, LogQuestion } from '../index/first-answers';
import { recentLogsFor } from '../index/recent-log';
import { projectOf } from '../index/scope';
import { contact, type Server } from '../index/server';
import { linesFolderOf } from '../index/cache';
import type { Lineages } from '../lineage/lineages';
import { removeWhole } from '../system/disk';
import { sync, type SyncJob } from '../index/sync';
import type { SyncProgress, SyncResult } from '../results/repository';
import { decodePath, isLocalUrl, urlOf } from '../svn/urls';
import type { CallContext, Environment } from './environment';
import { noIndex, type Address, type Repositories } from './repositories';
import { Repository } from './repository';

export interface SyncRequest {
  readonly rebuild: boolean;
  /** Before a first index of a large repository, the user's project gets one that stands in for it. */
  readonly projectFirst?: boolean;
  readonly answers: FirstAnswers;
  /** The server has failed already, and is not asked again. */
  readonly failure?: LineageError;
}

/** A history with fewer revisions is there too soon to be worth a stand-in. */
const LEAST_FOR_STAND_IN = 1000;
const COPIES_AT_A_TIME = 200;

function unless(...codes: ErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, ...codes)) throw error;
  };
}

/** Uses the wait for a server on what most questions need first. What goes wrong shows in the question. */
async function findBranchesUntil(answer: Promise<unknown>, { history, branches }: Lineages): Promise<void> {
  const waiting = { isOver: false };
  void Promise.allSettled([answer]).then(() => (waiting.isOver = true));
  for (const [position, row] of history.copyChanges().entries()) {
    if (position % COPIES_AT_A_TIME === 0) await setImmediate();
    if (waiting.isOver) return;
    const copy = history.log.has(row, Flag.File) ? undefined : history.arrivalOf(row);
    if (copy) branches.of(copy);
  }
}

/** Decides which part of a repository can be indexed for an address, and brings that index up to date. */
export class IndexUpdater {
  constructor(
    private readonly environment: () => Environment,
    private readonly repositories: Repositories,
  ) {}

  /**
   * Asks at once all that a sync of the saved index will ask. Not with a login of ours, which first has to prove itself:
   * a wrong password must be tried only once, and a redirect must not carry it off.
   */
  async askAhead(address: Address, saved: Promise<Repository | undefined>, answers: FirstAnswers): Promise<void> {
    const { rootUrl } = address;
    const opening = saved.catch(() => undefined);
    if (answers.svn.hasAccess(rootUrl)) return;
    function ask(scope: RepoPath, logs: readonly LogQuestion[]): void {
      void answers.info(urlOf(rootUrl, scope));
      for (const log of logs) void answers.recentLog(rootUrl, log);
    }
    const pointer = await this.repositories.pointerFor(address);
    const isRedirected = (await this.repositories.redirects).follow(rootUrl) !== rootUrl;
    if (pointer?.recentLogs && !isRedirected) ask(pointer.scope, pointer.recentLogs);
    const repository = await opening;
    if (repository?.key.rootUrl !== rootUrl) return;
    ask(repository.key.scope, recentLogsFor(rootUrl, repository.index));
    if (isLocalUrl(rootUrl)) return;
    const { lineages } = repository.snapshot(this.environment().configuration.settings);
    await findBranchesUntil(answers.info(urlOf(rootUrl, repository.key.scope)), lineages);
  }

  sync(address: Address, request: SyncRequest, context: CallContext): Promise<SyncResult> {
    return this.repositories.inTurn(address.rootUrl, () => this.syncNow(address, request, context));
  }

  private async syncNow(address: Address, request: SyncRequest, context: CallContext): Promise<SyncResult> {
    const { offline } = this.environment().configuration;
    // A saved index that cannot be opened is reported and replaced by the sync.
    const opened = this.repositories.findForSync(address);
    if (offline) {
      const repository = await opened;
      if (!repository) throw noIndex(address.rootUrl);
      return { ...repository.status, fetched: 0, problem: null };
    }

    const { answers, failure, rebuild } = request;
    if (!failure) this.askAhead(address, opened, answers).catch(() => undefined);
    const { cache } = this.repositories;
    const all = this.repositories.scopesFor(address);
    const scopes = all.length > 1 && !rebuild && cache.isTooLarge(address) ? all.filter((scope) => scope !== '') : all;
    const contacting = failure ? Promise.reject(failure) : this.contact(address, scopes, answers, context);
    const [saved] = await Promise.allSettled([opened, contacting]);
    let repository = saved.status === 'fulfilled' ? saved.value : undefined;
    try {
      let server = await contacting;
      const standIn = request.projectFirst ? await this.standInFor(server, address, repository, context) : undefined;
      repository = standIn ?? repository;
      const onProgress = (progress: SyncProgress): void =>
        context.onProgress?.({ ...progress, standIn: standIn?.status });
      if (standIn) onProgress({ revision: 0, first: 0, head: server.head });
      for (;;) {
        const narrower = scopes.slice(scopes.indexOf(server.scope) + 1);
        const wider = this.repositories.withKey(server);
        const isKnownToHide = !rebuild && wider && wider !== repository && this.repositories.hides(wider, address);
        const hasFallback = server.scope === '' && narrower.length > 0;
        const syncing = isKnownToHide
          ? undefined
          : this.syncWith(
              server,
              { rebuild, givesUpEarly: hasFallback, isInBackground: standIn !== undefined },
              repository,
              { ...context, onProgress },
            );
        // A server may show a directory, and still refuse its log.
        let outcome = await syncing?.catch(async (error: unknown) => {
          if (hasFallback && hasCode(error, 'history-too-large')) return this.giveUpWhole(server, narrower, context);
          if (narrower.length === 0 || !hasCode(error, 'forbidden')) throw error;
          return undefined;
        });
        if (outcome && rebuild && server.scope === '') await cache.setTooLarge(server, false);
        // The log of a public directory is read anonymously. A private one below it needs an index of its own.
        const looksFurther = narrower.length > 0 && (!outcome || this.repositories.hides(outcome.repository, address));
        const next =
          looksFurther && (await this.contact(address, narrower, answers, context).catch(unless('unreachable')));
        if (next) {
          server = next;
          continue;
        }
        outcome ??= await this.syncWith(server, { rebuild }, repository, context);
        await this.warnIfAnonymous(outcome.repository, server, context);
        return outcome.result;
      }
    } catch (error) {
      if (repository) repository.verified = false;
      if (!isServerFailure(error)) throw error;
      if (!repository && saved.status === 'rejected') context.onWarning?.(problemOf(saved.reason).message);
      if (!repository || this.repositories.hides(repository, address)) throw error;
      return { ...repository.status, fetched: 0, problem: problemOf(error) };
    }
  }

  private async giveUpWhole(
    server: Server,
    [project = '']: readonly RepoPath[],
    context: CallContext,
  ): Promise<undefined> {
    await this.repositories.cache.setTooLarge(server, true);
    context.onWarning?.(
      t(
        '{rootUrl} is too large to index as a whole, so only the project {project} is indexed. For a file that was copied from another project, the earlier history is not shown.',
        { rootUrl: decodePath(server.rootUrl), project },
      ),
    );
    return undefined;
  }

  private async standInFor(
    server: Server,
    address: Address,
    saved: Repository | undefined,
    context: CallContext,
  ): Promise<Repository | undefined> {
    const { configuration, limits } = this.environment();
    const project = 'directory' in address.within ? projectOf(address.within.directory, configuration.settings) : '';
    const isSlow = !isLocalUrl(server.rootUrl) && server.head >= LEAST_FOR_STAND_IN && server.head <= limits.revisions;
    const isFirst = !saved || saved.isPartial || saved.standsIn;
    if (
      !isSlow ||
      !isFirst ||
      server.scope !== '' ||
      project === '' ||
      !this.repositories.scopesFor(address).includes(project)
    )
      return undefined;
    try {
      const own = await this.contact(address, [project], server.answers, context);
      return (await this.syncWith(own, { standsIn: true, isInBackground: true }, undefined, context)).repository;
    } catch (error) {
      // The whole repository's sync says what is wrong, if it is for that too.
      if (!hasCode(error, 'forbidden', 'not-found', 'unreachable', 'history-too-large')) throw error;
      return undefined;
    }
  }

  private async syncWith(
    server: Server,
    manner: Partial<Pick<SyncJob, 'rebuild' | 'standsIn'>> & FetchManner,
    saved: Repository | undefined,
    context: CallContext,
  ): Promise<{ repository: Repository; result: SyncResult }> {
    const { configuration, limits } = this.environment();
    const { index, fetched, saveFailure } = await sync({
      cache: this.repositories.cache,
      server,
      limits,
      rebuild: false,
      ...manner,
      current: this.repositories.withKey(server)?.index,
      onProgress: (progress) => context.onProgress?.(progress),
      onVerifying: () => saved?.snapshot(configuration.settings),
      onNotice: (message) => context.onWarning?.(message),
    });
    if (manner.rebuild) await removeWhole(linesFolderOf(index.file)).catch(() => undefined);
    const repository = this.repositories.adopt(server, index);
    return {
      repository,
      result: { ...repository.status, fetched, problem: saveFailure ? problemOf(saveFailure) : null },
    };
  }

  private async warnIfAnonymous(repository: Repository, server: Server, context: CallContext): Promise<void> {
    const doubt = repository.hasWarnedOfAnonymity ? undefined : await doubtAboutAnonymousLog(repository.index, server);
    if (doubt === undefined) return;
    repository.hasWarnedOfAnonymity = true;
    context.onWarning?.(doubt);
  }

  private async contact(
    address: Address,
    scopes: readonly RepoPath[],
    answers: FirstAnswers,
    { signal }: CallContext,
  ): Promise<Server> {
    const server = await contact(answers, address.rootUrl, scopes, signal);
    await (await this.repositories.redirects).learn(address.rootUrl, server.rootUrl);
    if (server.uuid === address.uuid) return server;
    throw new LineageError(
      'other-repository',
      t(
        '{rootUrl} is now a different repository: its UUID is {uuid}, but this working copy has {own}. Check out a new working copy to use that repository. The IDs (GUIDs) of its files will be different too.',
        { rootUrl: decodePath(address.rootUrl), uuid: server.uuid, own: address.uuid },
      ),
      address.rootUrl,
    );
  }
}
