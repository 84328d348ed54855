import { remember, unique } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import { Cache, isSameKey, type Pointer } from '../index/cache';
import { HistoryIndex } from '../index/history-index';
import { Redirects } from '../index/redirects';
import { candidateScopes, type Server } from '../index/server';
import type { RepositoryKey, SyncResult } from '../results/repository';
import { decodePath, pathOfUrl } from '../svn/urls';
import { exists } from '../system/disk';
import type { Environment } from './environment';
import { Repository } from './repository';

/** Enough to find the index for a target. */
export interface Address {
  readonly rootUrl: Url;
  readonly uuid: string;
  /** A directory of the user's project, or the exact scope when that is known. */
  readonly within: { readonly directory: RepoPath } | { readonly scope: RepoPath };
  /** A directory below that, which is known to exist and which the index must show. */
  readonly focus?: RepoPath;
}

/** The indexes in memory. It opens saved ones on demand. */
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
    if (!repository || (repository.isPartial && this.syncs.has(asked.rootUrl))) throw noIndex(address.rootUrl);
    // What was opened through a stand-in goes on in the whole index.
    const whole = repository.standsIn ? this.withKey({ ...repository.key, scope: '' }) : undefined;
    return whole && !whole.isPartial ? whole : repository;
  }

  /** Whether there is an index to open. */
  async has(asked: Address): Promise<boolean> {
    const address = await this.redirected(asked);
    const saved = (await this.cache.pointers()).filter(
      (pointer) => !pointer.isPartial && exists(this.cache.fileOf(pointer)),
    );
    return [...this.loaded.flatMap(({ key, isPartial }) => (isPartial ? [] : key)), ...saved].some((key) =>
      this.serves(key, address),
    );
  }

  /** That of the index which is likely to be opened. Nothing if one is open already. */
  async pointerFor(address: Address): Promise<Pointer | undefined> {
    if (this.loaded.some(({ key }) => this.serves(key, address))) return undefined;
    return (await this.cache.pointers()).find((pointer) => this.serves(pointer, address));
  }

  /** Runs one sync at a time for each server. */
  inTurn(rootUrl: Url, run: () => Promise<SyncResult>): Promise<SyncResult> {
    const running = this.syncs.get(rootUrl)?.then(run, run) ?? run();
    const done = running.finally(() => {
      if (this.syncs.get(rootUrl) === done) this.syncs.delete(rootUrl);
    });
    this.syncs.set(rootUrl, done);
    return done;
  }

  withKey(wanted: RepositoryKey): Repository | undefined {
    return this.loaded.find(({ key }) => isSameKey(key, wanted));
  }

  /** Frees the memory of replaced indexes. To be called when no question is being answered. */
  closeRetired(): void {
    for (const index of this.retired.splice(0)) index.close();
  }

  forgetAll(): void {
    this.knownRedirects = undefined;
    this.retired.push(...this.loaded.splice(0).map(({ index }) => index));
  }

  get cache(): Cache {
    return new Cache(this.environment().configuration.settings.cacheDirectory);
  }

  private async redirected(address: Address): Promise<Address> {
    return { ...address, rootUrl: (await this.redirects).follow(address.rootUrl) };
  }

  adopt({ rootUrl, uuid, scope, head }: Server, index: HistoryIndex): Repository {
    const key = { rootUrl, uuid, scope };
    const repository = this.withKey(key) ?? new Repository(key, index, head);
    if (repository.index !== index) this.retired.push(repository.index);
    repository.show(index, head);
    repository.verified = true;
    this.loaded = [repository, ...this.loaded.filter((other) => other !== repository)];
    return repository;
  }

  scopesFor({ within, focus }: Address): RepoPath[] {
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

  hides(repository: Repository, { within, focus }: Address): boolean {
    return (
      'directory' in within && repository.hides(focus ?? within.directory, this.environment().configuration.settings)
    );
  }

  async findForSync(address: Address): Promise<Repository | undefined> {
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
    const { rootUrl, uuid, scope, isPartial = false } = pointer;
    const isLoaded = (): boolean => this.withKey(pointer) !== undefined;
    const index = isLoaded() ? undefined : await HistoryIndex.open(this.cache.fileOf(pointer)).catch(withAdvice);
    if (!index) return;
    const revision = index.serverRevision(rootUrl);
    if (revision === undefined || isLoaded()) index.close();
    else this.loaded.push(Object.assign(new Repository({ rootUrl, uuid, scope }, index, revision), { isPartial }));
  }
}

function withAdvice(error: unknown): never {
  if (!hasCode(error, 'damaged-index')) throw error;
  throw new LineageError(
    error.code,
    t('{message} It will be rebuilt the next time the server can be reached.', { message: error.message }),
  );
}

export function noIndex(url: Url): LineageError {
  return new LineageError(
    'no-index',
    t('{url} has not been indexed yet, so it cannot be used offline. Try again when the server can be reached.', {
      url: decodePath(url),
    }),
    url,
  );
}
