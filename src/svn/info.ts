import { resolve } from 'node:path';
import { hasCode, LineageError } from '../errors';
import { namesBelow } from '../local-paths';
import type { LocalPath, Location, RepoPath, Url } from '../paths';
import type { Svn } from './client';
import { targetIn } from './local-target';
import { canonicalUrl, parentUrl, pathOfUrl } from './urls';
import { childOf, elementsNamed, numberIn, type XmlElement } from './xml';

export interface RemoteInfo {
  readonly rootUrl: Url;
  readonly uuid: string;
  readonly path: RepoPath;
  readonly kind: 'file' | 'dir';
  /** Absent for something that is added but not committed. */
  readonly revision: number | undefined;
  readonly changedRevision: number | undefined;
}

export interface LocalInfo extends RemoteInfo {
  /** "." for the directory that was asked about. */
  readonly name: string;
  readonly schedule: string;
  readonly copiedFrom: Location | undefined;
}

/** It names a folder of the cache, and comes from a server or a working copy. */
const SAFE_UUID = /^[\w-]{1,80}$/;

function remoteInfoFrom(entry: XmlElement): RemoteInfo {
  const rootUrl = canonicalUrl(childOf(entry, 'repository', 'root')?.text ?? '');
  const uuid = childOf(entry, 'repository', 'uuid')?.text ?? '';
  if (!SAFE_UUID.test(uuid)) {
    throw new LineageError(
      'svn-failed',
      `The repository at ${rootUrl} has no usable UUID. "svnadmin setuuid" gives it one.`,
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

/** What the server has at a URL now. */
export async function remoteInfo(svn: Svn, url: Url, signal?: AbortSignal): Promise<RemoteInfo> {
  const call = { url, signal, probe: true };
  async function infoAt(target: string): Promise<RemoteInfo> {
    const [entry] = elementsNamed(await svn.run(['info', '--xml', target], call), 'entry');
    if (!entry) throw new LineageError('not-found', `${url} does not exist. Check the URL.`, url);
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
    return { ...root, path: pathOfUrl(root.rootUrl, url) ?? '', revision: numberIn(newest?.attributes.revision) };
  }
}

/** A directory of a working copy and its children. */
export async function directoryInfo(svn: Svn, directory: LocalPath): Promise<LocalInfo[]> {
  const { cwd, argument } = await targetIn(svn, directory);
  const xml = await svn.run(['info', '--xml', '--depth=immediates', argument], { cwd });
  const nameOf = (path: string): string =>
    argument === '.' ? path : (namesBelow(directory, resolve(cwd, path))?.[0] ?? '.');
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
      copiedFrom: path === undefined || revision === undefined ? undefined : { path, revision },
    };
  });
}
