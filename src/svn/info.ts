import { join, resolve } from 'node:path';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import type { FileLock } from '../results/changes';
import { namesBelow } from '../system/local-paths';
import type { Call, Svn } from './client';
import { SvnFailure } from './failures';
import { targetIn, type LocalDepth } from './local-target';
import { lockIn } from './status';
import { canonicalUrl, parentUrl, pathOfUrl, serverOf, urlOf } from './urls';
import { childOf, elementsNamed, numberIn, type XmlElement } from './xml';

export interface RemoteInfo {
  readonly rootUrl: Url;
  readonly uuid: string;
  /** After a redirect, or a URL that `svn` spells otherwise, this and the root are not those that were asked. */
  readonly path: RepoPath;
  readonly kind: 'file' | 'dir';
  /** Absent for something that is added but not committed. */
  readonly revision: number | undefined;
  readonly changedRevision: number | undefined;
}

export interface LocalInfo extends RemoteInfo {
  /** The way from the directory that was asked about, which itself is ".". */
  readonly name: string;
  readonly schedule: string;
  /** Whether a directory is checked out with less than all below it. */
  readonly isSparse: boolean;
  readonly copiedFrom: Location | undefined;
}

const MOST_REDIRECTS = 3;
/** It names a folder of the cache, and comes from a server or a working copy. */
const SAFE_UUID = /^[\w-]{1,80}$/;

function remoteInfoFrom(entry: XmlElement): RemoteInfo {
  const rootUrl = canonicalUrl(childOf(entry, 'repository', 'root')?.text ?? '');
  const uuid = childOf(entry, 'repository', 'uuid')?.text ?? '';
  if (!SAFE_UUID.test(uuid)) {
    throw new LineageError(
      'svn-failed',
      t('The repository at {rootUrl} has no valid UUID. Ask the administrator to run "svnadmin setuuid".', { rootUrl }),
    );
  }
  return {
    rootUrl,
    uuid,
    path: pathOfUrl(rootUrl, childOf(entry, 'url')?.text ?? '') ?? '',
    kind: entry.attributes.kind === 'dir' ? 'dir' : 'file',
    revision: numberIn(entry.attributes.revision),
    changedRevision: numberIn(childOf(entry, 'commit')?.attributes.revision),
  };
}

/** What the server has at a URL now. A redirect is followed, but with the login of the server that it leads to. */
export async function remoteInfo(svn: Svn, url: Url, signal?: AbortSignal, redirects = 0): Promise<RemoteInfo> {
  const isHttp = url.startsWith('http');
  try {
    // svn follows a redirect unasked, and takes the password along. So it first goes without one.
    const open = isHttp && svn.hasAccess(url) ? await anonymousInfo(svn, url, signal) : undefined;
    if (open && serverOf(open.rootUrl) !== serverOf(url))
      throw new SvnFailure(
        'redirected',
        t('{url} redirects too many times. Check the URL.', { url }),
        url,
        urlOf(open.rootUrl, open.path),
      );
    return open ?? (await infoOf(svn, url, { url, signal, probe: true }));
  } catch (error) {
    const next = isHttp ? redirectIn(error, url) : undefined;
    if (next === undefined || redirects === MOST_REDIRECTS) throw error;
    return remoteInfo(svn, next, signal, redirects + 1);
  }
}

/** The same in one revision, of what the URL named in another. The server must be known not to redirect. */
export async function pastInfo(
  svn: Svn,
  url: Url,
  peg: number,
  revision: number,
  signal?: AbortSignal,
): Promise<RemoteInfo> {
  const [entry] = elementsNamed(
    await svn.run(['info', '--xml', `-r${revision}`, `${url}@${peg}`], { url, signal }),
    'entry',
  );
  if (!entry)
    throw new LineageError('not-found', t('{url} does not exist in r{peg}. Check the URL.', { url, peg }), url);
  return remoteInfoFrom(entry);
}

function redirectIn(error: unknown, url: Url): Url | undefined {
  const reached = error instanceof SvnFailure ? error.reachedUrl : undefined;
  return reached && (hasCode(error, 'redirected') || serverOf(reached) !== serverOf(url)) ? reached : undefined;
}

/** Nothing if that very server wants a login. */
export async function anonymousInfo(svn: Svn, url: Url, signal?: AbortSignal): Promise<RemoteInfo | undefined> {
  try {
    return await infoOf(svn, url, { url, signal, probe: true, login: 'none' });
  } catch (error) {
    if (hasCode(error, 'login', 'forbidden') && !redirectIn(error, url)) return undefined;
    throw error;
  }
}

async function infoOf(svn: Svn, url: Url, call: Call): Promise<RemoteInfo> {
  async function infoAt(target: string): Promise<RemoteInfo> {
    const [entry] = elementsNamed(await svn.run(['info', '--xml', target], call), 'entry');
    if (!entry) throw new LineageError('not-found', t('{url} does not exist. Check the URL.', { url }), url);
    return remoteInfoFrom(entry);
  }
  /** Only the root exists in r0. */
  function rootFrom(start: Url): Promise<RemoteInfo> {
    return infoAt(`${start}@0`).catch((error: unknown) => {
      const parent = parentUrl(start);
      if (!parent || !hasCode(error, 'not-found')) throw error;
      return rootFrom(parent);
    });
  }

  try {
    return await infoAt(`${url}@HEAD`);
  } catch (error) {
    if (!hasCode(error, 'bad-date')) throw error;
    // `svn info` gives up on a last change whose date it cannot read, but `svn log --xml` does not.
    const root = await rootFrom(url);
    const [newest] = elementsNamed(
      await svn.run(['log', '--xml', '--quiet', '-rHEAD', `${root.rootUrl}@HEAD`], call),
      'logentry',
    );
    return {
      ...root,
      path: pathOfUrl(root.rootUrl, url) ?? '',
      revision: numberIn(newest?.attributes.revision),
      changedRevision: undefined,
    };
  }
}

/** Who has locked a file on the server. */
export async function lockOnServer(svn: Svn, url: Url, signal?: AbortSignal): Promise<FileLock | undefined> {
  const [entry] = elementsNamed(await svn.run(['info', '--xml', `${url}@HEAD`], { url, signal, probe: true }), 'entry');
  return lockIn(entry, undefined);
}

/** A directory of a working copy and its children, or all below it. */
export async function directoryInfo(
  svn: Svn,
  directory: LocalPath,
  depth: LocalDepth = 'immediates',
): Promise<LocalInfo[]> {
  const { cwd, argument } = await targetIn(svn, directory);
  const xml = await svn.run(['info', '--xml', `--depth=${depth}`, argument], { cwd });
  const nameOf = (path: string): string =>
    argument === '.' ? path : join(...(namesBelow(directory, resolve(cwd, path)) ?? []));
  // The victim of a tree conflict may have an entry without being in the repository.
  const entries = elementsNamed(xml, 'entry').filter((entry) => childOf(entry, 'repository', 'uuid'));
  return entries.map((entry) => {
    const remote = remoteInfoFrom(entry);
    const local = (name: string): string | undefined => childOf(entry, 'wc-info', name)?.text;
    const sourceUrl = local('copy-from-url');
    const path = sourceUrl === undefined ? undefined : pathOfUrl(remote.rootUrl, sourceUrl);
    const revision = numberIn(local('copy-from-rev'));
    return {
      ...remote,
      name: nameOf(entry.attributes.path ?? ''),
      schedule: local('schedule') ?? 'normal',
      isSparse: (local('depth') ?? 'infinity') !== 'infinity',
      copiedFrom: path === undefined || revision === undefined ? undefined : { path, revision },
    };
  });
}
