import { hasCode, isServerFailure, LineageError, problemOf, type ErrorCode } from '../common/errors';
import type { RepoPath } from '../common/paths';
import { doubtAboutAnonymousLog } from '../index/anonymous-log';
import type { FirstAnswers } from '../index/first-answers';
import { askRecentLog } from '../index/recent-log';
import { contact, type Server } from '../index/server';
import { sync } from '../index/sync';
import type { SyncResult } from '../results/repository';
import { decodePath, urlOf } from '../svn/urls';
import type { CallContext, Environment } from './environment';
import { noIndex, type Address, type Repositories } from './repositories';
import { Repository } from './repository';

export interface SyncRequest {
  readonly rebuild: boolean;
  readonly answers: FirstAnswers;
  /** The server has failed already, and is not asked again. */
  readonly failure?: LineageError;
}

function unless(...codes: ErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, ...codes)) throw error;
  };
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
    const repository = await saved.catch(() => undefined);
    if (repository?.key.rootUrl !== rootUrl || answers.svn.hasAccess(rootUrl)) return;
    void answers.info(urlOf(rootUrl, repository.key.scope));
    void askRecentLog(answers, rootUrl, repository.index);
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
    if (!failure) void this.askAhead(address, opened, answers);
    const scopes = this.repositories.scopesFor(address);
    const contacting = failure ? Promise.reject(failure) : this.contact(address, scopes, answers, context);
    const [saved] = await Promise.allSettled([opened, contacting]);
    const repository = saved.status === 'fulfilled' ? saved.value : undefined;
    try {
      for (let server = await contacting; ;) {
        const narrower = scopes.slice(scopes.indexOf(server.scope) + 1);
        const wider = this.repositories.withKey(server);
        const isKnownToHide = !rebuild && wider && wider !== repository && this.repositories.hides(wider, address);
        const syncing = isKnownToHide ? undefined : this.syncWith(server, rebuild, repository, context);
        // A server may show a directory, and still refuse its log.
        let outcome = await syncing?.catch(unless(...(narrower.length > 0 ? (['forbidden'] as const) : [])));
        // The log of a public directory is read anonymously. A private one below it needs an index of its own.
        const looksFurther = narrower.length > 0 && (!outcome || this.repositories.hides(outcome.repository, address));
        const next =
          looksFurther && (await this.contact(address, narrower, answers, context).catch(unless('unreachable')));
        if (next) {
          server = next;
          continue;
        }
        outcome ??= await this.syncWith(server, rebuild, repository, context);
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

  private async syncWith(
    server: Server,
    rebuild: boolean,
    saved: Repository | undefined,
    context: CallContext,
  ): Promise<{ repository: Repository; result: SyncResult }> {
    const { configuration, limits } = this.environment();
    const { index, fetched, saveFailure } = await sync({
      cache: this.repositories.cache,
      server,
      limits,
      rebuild,
      current: this.repositories.withKey(server)?.index,
      onProgress: (progress) => context.onProgress?.(progress),
      onVerifying: () => saved?.snapshot(configuration.settings),
      onNotice: (message) => context.onWarning?.(message),
    });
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
      `${decodePath(address.rootUrl)} is now another repository: its UUID is ${server.uuid}, and this working copy's is ` +
        `${address.uuid}. GUIDs are derived from the UUID, so they differ there. Check out again to use it.`,
      address.rootUrl,
    );
  }
}
