import { remember } from '../collections';
import { hasCode, isServerFailure, LineageError, problemOf } from '../errors';
import { Cache, isSameKey, type Pointer, type RepositoryKey } from '../index/cache';
import type { Limits } from '../index/fetch';
import { HistoryIndex } from '../index/history-index';
import { candidateScopes, contact, type Server } from '../index/server';
import { sync } from '../index/sync';
import { isWithin, type RepoPath, type Url } from '../paths';
import type { Svn } from '../svn/client';
import { decodePath, pathOfUrl } from '../svn/urls';
import type { CallContext, Configuration } from './api';
import { Repository } from './repository';
import type { SyncResult } from './results';

/** Enough to find the index for a target. */
export interface Address {
  readonly rootUrl: Url;
  readonly uuid: string;
  /** A directory of the user's project, or the exact scope when that is known. */
  readonly within: { readonly directory: RepoPath } | { readonly scope: RepoPath };
}

export interface Environment {
  readonly configuration: Configuration;
  readonly svn: Svn;
  readonly limits: Limits;
}

/** The indexes in memory. It opens saved ones on demand, and runs one sync at a time for each server. */
export class Repositories {
  /** Most recently synced first. */
  private loaded: Repository[] = [];
  private readonly loading = new Map<string, Promise<Repository | undefined>>();
  /** The servers whose sync is still opening the saved index. */
  private readonly opening = new Set<Url>();
  private readonly syncs = new Map<Url, Promise<unknown>>();
  private readonly retired: HistoryIndex[] = [];

  constructor(private readonly environment: () => Environment) {}

  /** The repository that a URL was last found in. */
  async addressOf(url: Url): Promise<Pick<Address, 'rootUrl' | 'uuid'> | undefined> {
    const holds = ({ rootUrl }: RepositoryKey): boolean => pathOfUrl(rootUrl, url) !== undefined;
    return this.loaded.map(({ key }) => key).find(holds) ?? (await this.cache.pointers()).find(holds);
  }

  async open(address: Address): Promise<Repository> {
    // A first index is saved now and then as it grows, and must not be taken for the whole history meanwhile.
    const mayLoad = !this.syncs.has(address.rootUrl) || this.opening.has(address.rootUrl);
    const repository = this.findLoaded(address) ?? (mayLoad ? await this.load(address) : undefined);
    if (repository) return repository;
    throw noIndex(address.rootUrl);
  }

  sync(address: Address, rebuild: boolean, context: CallContext, knownFailure?: LineageError): Promise<SyncResult> {
    const run = (): Promise<SyncResult> => this.syncNow(address, rebuild, context, knownFailure);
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
    this.retired.push(...this.loaded.splice(0).map(({ index }) => index));
  }

  private get cache(): Cache {
    return new Cache(this.environment().configuration.settings.cacheDirectory);
  }

  private async syncNow(
    address: Address,
    rebuild: boolean,
    context: CallContext,
    knownFailure?: LineageError,
  ): Promise<SyncResult> {
    const { configuration, limits } = this.environment();
    if (configuration.offline) {
      const repository = this.findLoaded(address) ?? (await this.load(address));
      if (!repository) throw noIndex(address.rootUrl);
      return { ...repository.status, fetched: 0, problem: null };
    }

    // A saved index that cannot be opened is reported and replaced by the sync.
    const [saved, reached] = await Promise.allSettled([
      this.findLoaded(address) ?? this.loadForSync(address),
      knownFailure ? Promise.reject(knownFailure) : this.reach(address, context),
    ]);
    let repository = saved.status === 'fulfilled' ? saved.value : undefined;
    try {
      if (reached.status === 'rejected') throw reached.reason;
      const server = reached.value;
      const { index, fetched, saveFailure } = await sync({
        cache: this.cache,
        server,
        limits,
        rebuild,
        current: this.loaded.find(({ key }) => isSameKey(key, server))?.index,
        onProgress: (progress) => context.onProgress?.(progress),
        onVerifying: () => repository?.snapshot(configuration.settings),
        onNotice: (message) => context.onWarning?.(message),
      });
      repository = this.adopt(server, index);
      return { ...repository.status, fetched, problem: saveFailure ? problemOf(saveFailure) : null };
    } catch (error) {
      if (repository) repository.verified = false;
      if (!isServerFailure(error)) throw error;
      if (!repository && saved.status === 'rejected') context.onWarning?.(problemOf(saved.reason).message);
      if (!repository) throw error;
      return { ...repository.status, fetched: 0, problem: problemOf(error) };
    }
  }

  private async reach(address: Address, { signal }: CallContext): Promise<Server> {
    const server = await contact(this.environment().svn, address.rootUrl, this.scopesFor(address), signal);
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

  private scopesFor({ within }: Address): RepoPath[] {
    const { settings } = this.environment().configuration;
    return 'scope' in within ? [within.scope] : candidateScopes(within.directory, settings.scope, settings);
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

  private findLoaded(address: Address): Repository | undefined {
    return this.loaded.find(({ key }) => this.serves(key, address));
  }

  private loadForSync(address: Address): Promise<Repository | undefined> {
    this.opening.add(address.rootUrl);
    return this.load(address).finally(() => this.opening.delete(address.rootUrl));
  }

  /** Two addresses that lead to one index file share its loading. */
  private async load(address: Address): Promise<Repository | undefined> {
    const pointer = (await this.cache.pointers()).find((key) => this.serves(key, address));
    if (!pointer) return undefined;
    const name = JSON.stringify([pointer.rootUrl, pointer.uuid, pointer.scope]);
    return (
      this.findLoaded(address) ??
      remember(this.loading, name, () => this.loadNow(address, pointer).finally(() => this.loading.delete(name)))
    );
  }

  private async loadNow(address: Address, pointer: Pointer): Promise<Repository | undefined> {
    const index = await HistoryIndex.open(this.cache.fileOf(pointer)).catch(withAdvice);
    if (!index) return undefined;

    const revision = index.serverRevision(pointer.rootUrl);
    const loadedMeanwhile = this.findLoaded(address);
    if (revision === undefined || loadedMeanwhile) {
      index.close();
      return loadedMeanwhile;
    }
    const repository = new Repository(
      { rootUrl: pointer.rootUrl, uuid: pointer.uuid, scope: pointer.scope },
      index,
      revision,
    );
    this.loaded.push(repository);
    return repository;
  }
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
