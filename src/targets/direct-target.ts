import { LineageError } from '../common/errors';
import type { RepoPath, Url } from '../common/paths';
import { indexOfOneFile, type PastRequest } from '../index/file-past';
import type { Settings } from '../settings/settings';
import type { Svn } from '../svn/client';
import { pastInfo, remoteInfo, type RemoteInfo } from '../svn/info';
import { pathOfUrl, urlOf } from '../svn/urls';
import type { Environment } from './environment';
import { Repository } from './repository';
import { followTo, resolveAt, revisionOf, type ResolvedTarget } from './resolved-target';
import { ANY_SCOPE, type Peg, type Range, type Target } from './target';
import type { LocalEntry, WorkingCopies } from './working-copies';

/** How much of a file's past a question needs. */
export interface PastNeeds extends Pick<PastRequest, 'limit' | 'withPaths'> {
  readonly ranges?: readonly Range[];
}

/** Only the command line shows it. The editor waits for the index instead. */
export function needsIndex(subject: string): LineageError {
  // eslint-disable-next-line no-restricted-syntax
  return new LineageError('needs-index', `${subject} cannot be answered without the index. Leave out --no-index.`);
}

async function infoAt(svn: Svn, url: Url, peg: number | 'HEAD', signal?: AbortSignal): Promise<RemoteInfo> {
  if (peg === 'HEAD') return remoteInfo(svn, url, signal);
  // Only this call keeps a password from following a redirect.
  const now = svn.hasAccess(url) && url.startsWith('http') ? await remoteInfo(svn, url, signal) : undefined;
  return pastInfo(svn, now ? urlOf(now.rootUrl, now.path) : url, peg, peg, signal);
}

const PASTS_KEPT = 4;

interface Found {
  readonly repository: Repository;
  readonly path: RepoPath;
}

/** One file's past, as it was fetched. */
interface Past extends Found {
  readonly needs: PastNeeds;
}

/** Finds a file by asking the server about it alone, for the questions that need not wait for an index. */
export class DirectResolver {
  /** The questions about one file come in a row: its log, then its diffs. The newest come first. */
  private recent: Past[] = [];

  constructor(
    private readonly environment: () => Environment,
    private readonly workingCopies: WorkingCopies,
  ) {}

  async resolve(target: Target, needs: PastNeeds, signal?: AbortSignal): Promise<ResolvedTarget> {
    const { svn, configuration } = this.environment();
    if (configuration.offline) throw needsIndex('Offline, that');
    const { url, peg, local } = await this.placeOf(target);
    const operative = target.kind === 'history' ? undefined : target.operative;
    const isLater = (asked: Peg): boolean =>
      typeof asked === 'number' ? peg !== 'HEAD' && asked > peg : asked === 'HEAD' || typeof asked === 'object';
    const top = [operative ?? [], needs.ranges ?? []].flat(2).some(isLater) ? 'HEAD' : peg;
    const kept = top === 'HEAD' ? undefined : this.kept(url, top, needs, configuration.settings);
    const { repository, path } = kept ?? (await this.fetch({ svn, url, peg: top, ...needs, signal }));
    if (local && local.info.uuid !== repository.key.uuid) throw needsIndex('A working copy of another repository');

    const located = { repository, snapshot: repository.snapshot(configuration.settings), path, local };
    const revision = revisionOf(peg, located);
    if (!located.snapshot.lineages.history.trace(path, revision)) throw needsIndex('A file that was replaced since');
    const resolved = resolveAt(located, revision);
    return operative === undefined ? resolved : followTo(resolved, revisionOf(operative, resolved));
  }

  /** Any revision of a file is in the whole past of a later one. */
  private kept(url: Url, peg: number, needs: PastNeeds, settings: Settings): Found | undefined {
    for (const { repository, path: own, needs: had } of this.recent) {
      const path = pathOfUrl(repository.key.rootUrl, url);
      const isEnough = had.limit === undefined && !had.withPaths && !needs.withPaths && peg <= repository.index.head;
      const { history } = repository.snapshot(settings).lineages;
      const file = isEnough && path !== undefined && history.trace(path, peg);
      // After a copy, what happened at the old path is not known.
      const isInPast =
        file &&
        !history.isDirectory(file) &&
        (history.changedSpan(file, peg)?.last === peg || (peg === repository.index.head && path === own));
      if (isInPast) return { repository, path: file.path };
    }
    return undefined;
  }

  private async fetch(request: Omit<PastRequest, 'info'>): Promise<Found> {
    const { svn, peg } = request;
    const unwanted = new AbortController();
    const signal = AbortSignal.any([unwanted.signal, ...(request.signal ? [request.signal] : [])]);
    const info = infoAt(svn, request.url, peg, signal).then((found) => {
      if (found.kind === 'dir') throw needsIndex('A folder');
      return found;
    });
    try {
      // A login of ours has to prove itself first, as a wrong password must be tried only once.
      const url = svn.hasAccess(request.url)
        ? await info.then(({ rootUrl, path }) => urlOf(rootUrl, path))
        : request.url;
      const index = await indexOfOneFile({ ...request, url, info, signal });
      const { rootUrl, uuid, path } = await info;
      const repository = new Repository({ rootUrl, uuid, scope: ANY_SCOPE }, index, index.head);
      repository.verified = true;
      this.recent = [{ repository, path, needs: request }, ...this.recent].slice(0, PASTS_KEPT);
      return { repository, path };
    } finally {
      unwanted.abort();
    }
  }

  private async placeOf(target: Target): Promise<{ url: Url; peg: number | 'HEAD'; local?: LocalEntry }> {
    if (target.kind === 'history') return { url: urlOf(target.repository.rootUrl, target.path), peg: target.revision };
    const local = target.kind === 'local' ? await this.workingCopies.entryOf(target.path) : undefined;
    if (local && (local.unversioned.length > 0 || local.isCopied || local.info.schedule !== 'normal'))
      throw needsIndex('A file that is not committed as it stands');
    if (local?.info.kind === 'dir') throw needsIndex('A folder');
    const peg =
      target.peg === undefined || target.peg === 'BASE' ? (local?.info.revision ?? target.peg ?? 'HEAD') : target.peg;
    if (typeof peg !== 'number' && peg !== 'HEAD') throw needsIndex('That peg revision');
    const url = target.kind === 'url' ? target.url : urlOf(local?.info.rootUrl ?? '', local?.info.path ?? '');
    return { url, peg, local };
  }
}
