import { required } from '../common/errors';
import { selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import { Flag, type Change, type LogEntry } from '../history/change-log';
import type { Svn } from '../svn/client';
import { pastInfo, type RemoteInfo } from '../svn/info';
import { readLog, type LogRequest } from '../svn/log';
import { mayBeCensored } from './hidden-copies';
import { HistoryIndex, UNSAVED } from './history-index';
import { scaffolding, WHOLE_REPOSITORY } from './scope';
import { loadSqlite } from './sqlite';

export interface PastRequest {
  readonly svn: Svn;
  readonly url: Url;
  readonly peg: number | 'HEAD';
  /** Of that URL at the peg. The log is asked for while this is on its way. */
  readonly info: Promise<RemoteInfo>;
  /** No more than so many of the newest revisions are needed. */
  readonly limit?: number;
  /** The other paths that those revisions changed are needed too. */
  readonly withPaths?: boolean;
  readonly signal?: AbortSignal;
}

/** Any revision may have changed the text and the properties, as only the changed paths would tell. */
const CHANGED = Flag.File | Flag.Text | Flag.Properties;

function logOf(
  { svn, url, peg, limit, signal }: PastRequest,
  from: number | 'HEAD',
  more: Partial<LogRequest>,
): Promise<LogEntry[]> {
  return readLog(svn, { rootUrl: url, path: '', peg, ranges: [[from, 0]], limit, signal, ...more });
}

/** The revision in which the file came to the place that it has in another. */
async function arrivalUpTo(request: PastRequest, revision: number | 'HEAD'): Promise<number> {
  return (await logOf(request, revision, { stopOnCopy: true, detail: 'numbers' })).at(-1)?.revision ?? 0;
}

function changesOf(entry: LogEntry, own: Change, ownPaths: ReadonlySet<RepoPath>): Change[] {
  return [own, ...entry.changes.filter(({ path }) => !ownPaths.has(path)).map(({ path }) => ({ path, flags: 0 }))];
}

/**
 * An index that holds one file's own past and is never saved. It answers for that file's log, texts and plain blame, and
 * for nothing else. It takes one round of calls, and one more for each copy or rename.
 */
export async function indexOfOneFile(request: PastRequest): Promise<HistoryIndex> {
  const { svn, url, peg, withPaths, signal } = request;
  const [info, entries, newestArrival] = await Promise.all([
    request.info,
    logOf(request, peg, { detail: withPaths ? 'all' : 'messages' }),
    arrivalUpTo(request, peg),
    loadSqlite(),
  ]);
  const head = Math.max(peg === 'HEAD' ? (info.revision ?? 0) : peg, entries[0]?.revision ?? 0);
  const own: Change[] = [];
  let [path, arrival] = [info.path, newestArrival];
  for (const [position, entry] of entries.entries()) {
    const older = entries[position + 1]?.revision;
    if (older === undefined) {
      own.push({ path, flags: CHANGED | Flag.Added | (mayBeCensored(entry, info) ? Flag.HiddenSource : 0) });
    } else if (entry.revision > arrival) {
      own.push({ path, flags: CHANGED });
    } else {
      const [then, earlier] = await Promise.all([
        pastInfo(svn, url, head, older, signal),
        arrivalUpTo({ ...request, peg: head }, older),
      ]);
      own.push({ path, flags: CHANGED | Flag.Added, source: { path: then.path, revision: older } });
      [path, arrival] = [then.path, earlier];
    }
  }

  const ownPaths = new Set(own.flatMap((change) => selfAndAncestors(change.path).slice(0, -1).reverse()));
  const index = await HistoryIndex.create(UNSAVED, { uuid: info.uuid, scope: '', segments: WHOLE_REPOSITORY }, 0);
  index.log.append(0, scaffolding(own));
  for (const [position, entry] of [...entries.entries()].reverse())
    index.append({ ...entry, changes: changesOf(entry, required(own[position], 'change'), ownPaths) });
  index.advanceTo(head);
  return index;
}
