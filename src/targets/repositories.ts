import { remember, unique } from '../common/collections';
import { hasCode, isServerFailure, LineageError, problemOf, type ErrorCode } from '../common/errors';
import { doubtAboutAnonymousLog } from '../index/anonymous-log';
import { Cache, isSameKey, type Pointer, type RepositoryKey } from '../index/cache';
import type { Limits } from '../index/fetch';
import type { FirstAnswers } from '../index/first-answers';
import { HistoryIndex } from '../index/history-index';
import { askRecentLog } from '../index/recent-log';
import { Redirects } from '../index/redirects';
import { candidateScopes, contact, type Server } from '../index/server';
import { sync } from '../index/sync';
import { isWithin, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import type { Svn } from '../svn/client';
import { decodePath, pathOfUrl, urlOf } from '../svn/urls';
import type { CallContext, Configuration } from '../engine/api';
import { Repository } from './repository';
import type { SyncResult } from '../results';

/** Enough to find the index for a target. */
export interface Address {
  readonly rootUrl: Url;
  readonly uuid: string;
  /** A directory of the user's project, or the exact scope when that is known. */
  readonly within: { readonly directory: RepoPath } | { readonly scope: RepoPath };
  /** A directory below that, which is known to exist and which the index must show. */
  readonly focus?: RepoPath;
}

export interface Environment {
  readonly configuration: Configuration;
  readonly svn: Svn;
  readonly limits: Limits;
}

export interface SyncRequest {
  readonly rebuild: boolean;
  readonly answers: FirstAnswers;
  /** The server has failed already, and is not asked again. */
  readonly failure?: LineageError;
}

/** The indexes in memory. It opens saved ones on demand, and runs one sync at a time for each server. */
export class Repositories {
  /** Most recently synced first. */
  private loaded: Repository[] = [];
  private readonly loading = new Map<string, Promise<void>>();
  /** The servers whose sync is still opening the saved index. */
  private readonly opening = new Set<Url>();
  private readonly syncs = new Map<Url, Promise<unknown>>();
  private readonly retired: HistoryIndex[] = [];
  private knownRedirects?: Promise<Redirects>;

  constructor(private readonly environment: () => Environment) {}

  get redirects(): Promise<Redirects> {
    return (this.knownRedirects ??= Redirects.read(this.cache.folder));
  }

  /** The repository that a URL was last found in. */
  async addressOf(url: Url): Promise<Pick<Address, 'rootUrl' | 'uuid'> | undefined> {
    const holds = ({ rootUrl }: RepositoryKey): boolean => pathOfUrl(rootUrl, url) !== undefined;
    return this.loaded.map(({ key }) => key).find(holds) ?? (await this.cache.pointers()).find(holds);
  }

  async open(asked: Address): Promise<Repository> {
    const address = await this.redirected(asked);
    // A first index is saved now and then as it grows, and must not be taken for the whole history meanwhile.
    const mayLoad = !this.syncs.has(asked.rootUrl) || this.opening.has(asked.rootUrl);
    const repository = await this.find(address, mayLoad);
    if (repository) return repository;
    throw noIndex(address.rootUrl);
  }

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
    const run = (): Promise<SyncResult> => this.syncNow(address, request, context);
    const running = this.syncs.get(address.rootUrl)?.then(run, run) ?? run();
    const done = running.finally(() => {
      if (this.syncs.get(address.rootUrl) === done) this.syncs.delete(address.rootUrl);
    });
    this.syncs.set(address.rootUrl, done);
    return done;
  }

  /** Frees the memory of replaced indexes. To be called when no question is being answered. */
  closeRetired(): void {
    for (const index of this.retired.splice(0)) index.close();
  }

  forgetAll(): void {
    this.knownRedirects = undefined;
    this.retired.push(...this.loaded.splice(0).map(({ index }) => index));
  }

  private get cache(): Cache {
    return new Cache(this.environment().configuration.settings.cacheDirectory);
  }

  private async redirected(address: Address): Promise<Address> {
    return { ...address, rootUrl: (await this.redirects).follow(address.rootUrl) };
  }

  private async syncNow(address: Address, request: SyncRequest, context: CallContext): Promise<SyncResult> {
    const { offline } = this.environment().configuration;
    // A saved index that cannot be opened is reported and replaced by the sync.
    const opened = this.findForSync(address);
    if (offline) {
      const repository = await opened;
      if (!repository) throw noIndex(address.rootUrl);
      return { ...repository.status, fetched: 0, problem: null };
    }

    const { answers, failure, rebuild } = request;
    if (!failure) void this.askAhead(address, opened, answers);
    const scopes = this.scopesFor(address);
    const reaching = failure ? Promise.reject(failure) : this.reach(address, scopes, answers, context);
    const [saved] = await Promise.allSettled([opened, reaching]);
    const repository = saved.status === 'fulfilled' ? saved.value : undefined;
    try {
      for (let server = await reaching; ;) {
        const narrower = scopes.slice(scopes.indexOf(server.scope) + 1);
        const wider = this.loaded.find(({ key }) => isSameKey(key, server));
        const isKnownToHide = !rebuild && wider && wider !== repository && this.hides(wider, address);
        const syncing = isKnownToHide ? undefined : this.syncWith(server, rebuild, repository, context);
        // A server may show a directory, and still refuse its log.
        let outcome = await syncing?.catch(unless(...(narrower.length > 0 ? (['forbidden'] as const) : [])));
        // The log of a public directory is read anonymously. A private one below it needs an index of its own.
        const looksFurther = narrower.length > 0 && (!outcome || this.hides(outcome.repository, address));
        const next =
          looksFurther && (await this.reach(address, narrower, answers, context).catch(unless('unreachable')));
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
      if (!repository || this.hides(repository, address)) throw error;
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
      cache: this.cache,
      server,
      limits,
      rebuild,
      current: this.loaded.find(({ key }) => isSameKey(key, server))?.index,
      onProgress: (progress) => context.onProgress?.(progress),
      onVerifying: () => saved?.snapshot(configuration.settings),
      onNotice: (message) => context.onWarning?.(message),
    });
    const repository = this.adopt(server, index);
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

  private async reach(
    address: Address,
    scopes: readonly RepoPath[],
    answers: FirstAnswers,
    { signal }: CallContext,
  ): Promise<Server> {
    const server = await contact(answers, address.rootUrl, scopes, signal);
    await (await this.redirects).learn(address.rootUrl, server.rootUrl);
    if (server.uuid === address.uuid) return server;
    throw new LineageError(
      'other-repository',
      `${decodePath(address.rootUrl)} is now another repository: its UUID is ${server.uuid}, and this working copy's is ` +
        `${address.uuid}. GUIDs are derived from the UUID, so they differ there. Check out again to use it.`,
      address.rootUrl,
    );
  }

  private adopt({ rootUrl, uuid, scope, head }: Server, index: HistoryIndex): Repository {
    const key = { rootUrl, uuid, scope };
    const repository = this.loaded.find((other) => isSameKey(other.key, key)) ?? new Repository(key, index, head);
    if (repository.index !== index) this.retired.push(repository.index);
    repository.show(index, head);
    repository.verified = true;
    this.loaded = [repository, ...this.loaded.filter((other) => other !== repository)];
    return repository;
  }

  private scopesFor({ within, focus }: Address): RepoPath[] {
    if ('scope' in within) return [within.scope];
    const { settings } = this.environment().configuration;
    const deeper = focus === undefined || settings.scope === 'repository' ? [] : selfAndAncestors(focus).reverse();
    return unique([
      ...candidateScopes(within.directory, settings.scope, settings),
      ...deeper.filter((path) => isWithin(path, within.directory)),
    ]);
  }

  private serves(key: RepositoryKey, address: Address): boolean {
    if (key.rootUrl !== address.rootUrl || key.uuid !== address.uuid) return false;
    if (this.scopesFor(address).includes(key.scope)) return true;
    const allowsProjects = this.environment().configuration.settings.scope !== 'repository';
    return (
      allowsProjects &&
      key.scope !== '' &&
      'directory' in address.within &&
      isWithin(address.within.directory, key.scope)
    );
  }

  private hides(repository: Repository, { within, focus }: Address): boolean {
    return (
      'directory' in within && repository.hides(focus ?? within.directory, this.environment().configuration.settings)
    );
  }

  private async findForSync(address: Address): Promise<Repository | undefined> {
    this.opening.add(address.rootUrl);
    return this.find(await this.redirected(address), true).finally(() => this.opening.delete(address.rootUrl));
  }

  /** The most recent index that serves the address, unless it hides the directory and another does not. */
  private async find(address: Address, mayLoad: boolean): Promise<Repository | undefined> {
    const serving = (): Repository[] => this.loaded.filter(({ key }) => this.serves(key, address));
    const showing = (): Repository | undefined => serving().find((repository) => !this.hides(repository, address));
    for (const pointer of mayLoad && !showing() ? await this.cache.pointers() : []) {
      if (!this.serves(pointer, address) || showing()) continue;
      // Two addresses that lead to one index file share its loading.
      const name = JSON.stringify([pointer.rootUrl, pointer.uuid, pointer.scope]);
      await remember(this.loading, name, () => this.load(pointer).finally(() => this.loading.delete(name)));
    }
    return showing() ?? serving()[0];
  }

  private async load(pointer: Pointer): Promise<void> {
    const { rootUrl, uuid, scope } = pointer;
    const isLoaded = (): boolean => this.loaded.some(({ key }) => isSameKey(key, pointer));
    const index = isLoaded() ? undefined : await HistoryIndex.open(this.cache.fileOf(pointer)).catch(withAdvice);
    if (!index) return;
    const revision = index.serverRevision(rootUrl);
    if (revision === undefined || isLoaded()) index.close();
    else this.loaded.push(new Repository({ rootUrl, uuid, scope }, index, revision));
  }
}

function unless(...codes: ErrorCode[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasCode(error, ...codes)) throw error;
  };
}

function withAdvice(error: unknown): never {
  if (!hasCode(error, 'damaged-index')) throw error;
  throw new LineageError(
    error.code,
    `${error.message} It is built again the next time that the server can be reached.`,
  );
}

export function noIndex(url: Url): LineageError {
  return new LineageError(
    'no-index',
    `${decodePath(url)} has not been indexed yet. Index it once while the server can be reached.`,
    url,
  );
}
