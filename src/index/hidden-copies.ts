import { hasCode } from '../common/errors';
import { selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag, type Change, type LogEntry } from '../history/change-log';
import { listBelow } from '../svn/content';
import { isLocalUrl } from '../svn/urls';
import { withHiddenSource } from './scope';
import type { Server } from './server';

/** A server that hides a copy's source, or any changed path, also holds back that revision's message. */
export function mayBeCensored(
  entry: Pick<LogEntry, 'message' | 'revision'>,
  { rootUrl }: Pick<Server, 'rootUrl'>,
): boolean {
  return entry.message === null && entry.revision > 0 && !isLocalUrl(rootUrl);
}

export function mayHideCopies(entry: LogEntry, server: Server): boolean {
  return mayBeCensored(entry, server) || entry.changes.some(({ flags }) => flags & Flag.HiddenSource);
}

/** A copy from a place that we cannot see is logged without its contents. Lists them, and adds them as new files. */
export async function revealHiddenCopies(entry: LogEntry, server: Server): Promise<LogEntry> {
  const censored = mayBeCensored(entry, server);
  const isSuspect = ({ flags, source }: Change): boolean =>
    (flags & Flag.Added) !== 0 && !source && (censored || (flags & Flag.HiddenSource) !== 0);
  const changes = new Map(entry.changes.map((change) => [change.path, change]));
  const addedAbove = (path: RepoPath): Change[] =>
    selfAndAncestors(path)
      .slice(1)
      .flatMap((ancestor) => changes.get(ancestor) ?? [])
      .filter(({ flags }) => flags & Flag.Added);

  for (const top of entry.changes.filter(isSuspect)) {
    if (top.flags & Flag.File) {
      // A file that is really new always has a text change, even an empty one.
      if (!(top.flags & Flag.Text)) changes.set(top.path, withHiddenSource(top));
      continue;
    }
    if (addedAbove(top.path).some(isSuspect)) continue;

    for (const { path, isDirectory } of await listIfReadable(server, top.path, entry.revision)) {
      const [carrier] = addedAbove(path);
      const logged = changes.get(path);
      if (!carrier || carrier.source || (logged && logged.flags & Flag.Added)) continue;
      const flags = Flag.Added | Flag.Inferred | (isDirectory ? Flag.Directory : Flag.File);
      changes.set(path, withHiddenSource({ path, flags: flags | (logged ? Flag.Text : 0) }));
      changes.set(carrier.path, withHiddenSource(carrier));
    }
  }
  return { ...entry, changes: [...changes.values()] };
}

async function listIfReadable(server: Server, path: RepoPath, revision: number): ReturnType<typeof listBelow> {
  try {
    return await listBelow(server.svn, server.rootUrl, { path, revision }, server.signal);
  } catch (error) {
    if (hasCode(error, 'forbidden', 'not-found')) return [];
    throw error;
  }
}
