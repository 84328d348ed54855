import type { RepoPath, Url } from '../common/paths';
import type { LogEntry } from '../history/change-log';
import type { Svn } from './client';
import { LogParser } from './log-parser';
import { isLocalUrl, pegged } from './urls';

export interface LogRequest {
  readonly rootUrl: Url;
  readonly path: RepoPath;
  readonly peg: number | 'HEAD';
  /** Ranges as [from, to], each read in that direction. */
  readonly ranges: readonly (readonly [number | 'HEAD', number | 'HEAD'])[];
  readonly limit?: number;
  readonly stopOnCopy?: boolean;
  /** Less than all leaves out the changed paths, of which one commit may have megabytes. */
  readonly detail?: 'numbers' | 'messages' | 'all';
  /** How many other logs are needed before this one. */
  readonly behind?: number;
  readonly signal?: AbortSignal;
}

/** Gives the entries in batches as they come. They are not needed before `turn`. */
export async function streamLog(
  svn: Svn,
  request: LogRequest,
  onEntries: (entries: LogEntry[]) => void,
  turn?: Promise<void>,
): Promise<void> {
  const { rootUrl, path, peg, ranges, limit, stopOnCopy, detail = 'all', behind, signal } = request;
  const args = [
    ...['log', ...{ numbers: ['--quiet'], messages: [], all: ['--verbose'] }[detail], '--xml'],
    ...ranges.map(([from, to]) => `-r${from}:${to}`),
    ...(limit === undefined ? [] : [`--limit=${limit}`]),
    ...(stopOnCopy ? ['--stop-on-copy'] : []),
    // A log reads each revision once, so filling the cache of a local repository only costs time.
    ...(turn && isLocalUrl(rootUrl) ? ['--config-option=config:miscellany:memory-cache-size=1'] : []),
    pegged(rootUrl, path, peg),
  ];
  const parser = new LogParser();
  await svn.stream(args, { url: rootUrl, signal, behind, bulk: turn }, (chunk) => void onEntries(parser.write(chunk)));
  onEntries(parser.flush());
}

export async function readLog(svn: Svn, request: LogRequest): Promise<LogEntry[]> {
  const batches: LogEntry[][] = [];
  await streamLog(svn, request, (entries) => batches.push(entries));
  return batches.flat();
}
