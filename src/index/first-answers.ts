import { remember } from '../common/collections';
import { hasCode } from '../common/errors';
import type { RepoPath, Url } from '../common/paths';
import type { LogEntry } from '../history/change-log';
import type { Svn } from '../svn/client';
import { remoteInfo, type RemoteInfo } from '../svn/info';
import { readLog } from '../svn/log';

/** With more revisions than this, the rest is fetched in ranges, with progress. */
export const RECENT_REVISIONS = 300;

/** The log of a path from some revision on. */
export interface RecentLog {
  readonly path: RepoPath;
  readonly from: number;
  readonly entries: readonly LogEntry[];
}

export interface LogQuestion {
  readonly path: RepoPath;
  readonly from: number;
  readonly detail: 'messages' | 'all';
}

/** The first things that one sync asks a server. Each is asked once, and may be asked early, side by side with the others. */
export class FirstAnswers {
  private readonly infos = new Map<Url, Promise<RemoteInfo>>();
  private readonly logs = new Map<string, Promise<RecentLog | undefined>>();
  private readonly ending = new AbortController();
  private readonly signal: AbortSignal;

  constructor(
    readonly svn: Svn,
    signal: AbortSignal | undefined,
  ) {
    this.signal = AbortSignal.any([this.ending.signal, ...(signal ? [signal] : [])]);
  }

  info(url: Url): Promise<RemoteInfo> {
    return remember(this.infos, url, () => mayGoUnused(remoteInfo(this.svn, url, this.signal)));
  }

  /** Nothing if the server has no such log, as when it is behind. */
  recentLog(rootUrl: Url, { path, from, detail }: LogQuestion): Promise<RecentLog | undefined> {
    const request = {
      rootUrl,
      path,
      peg: 'HEAD',
      ranges: [[from, 'HEAD']],
      limit: RECENT_REVISIONS,
      detail,
      signal: this.signal,
    } as const;
    return remember(this.logs, JSON.stringify([rootUrl, path, from, detail]), () =>
      mayGoUnused(
        readLog(this.svn, request).then(
          (entries) => ({ path, from, entries }),
          (error: unknown) => {
            if (hasCode(error, 'not-found', 'forbidden', 'svn-failed')) return undefined;
            throw error;
          },
        ),
      ),
    );
  }

  /** Stops what was asked in vain. */
  end(): void {
    this.ending.abort();
  }
}

function mayGoUnused<Result>(answer: Promise<Result>): Promise<Result> {
  answer.catch(() => undefined);
  return answer;
}
