import type { Url } from '../common/paths';
import type { LogEntry } from '../history/change-log';
import { isLocalUrl } from '../svn/urls';
import { RECENT_REVISIONS, type FirstAnswers, type LogQuestion, type RecentLog } from './first-answers';
import type { HistoryIndex } from './history-index';
import type { Range } from './scope';
import type { Server } from './server';

const WINDOW_REVISIONS = 100;
export const WINDOW_CHANGES = 3000;
/** With more in the window, its messages alone are fetched first. That takes a second connection, side by side. */
const FEW_CHANGES = 600;

/** The oldest revision of a window that ends at `top` and is cheap to fetch. It holds one revision at least. */
export function windowStart(index: HistoryIndex, top: number): number {
  const recent = index.revisionsUpTo(top, WINDOW_REVISIONS);
  const end = index.log.countThrough(top);
  const affordable = recent.filter((revision) => end - index.log.countThrough(revision - 1) <= WINDOW_CHANGES);
  return Math.max(1, affordable.at(-1) ?? recent[0] ?? 1);
}

/**
 * One log that both checks the end of an index and brings what is new, and can be asked before the server's head is known.
 * Where the changed paths of that end would be costly to fetch, a second log has its messages alone.
 */
export function recentLogsFor(rootUrl: Url, index: HistoryIndex): LogQuestion[] {
  const segment = index.header.segments.at(-1);
  if (!segment || index.head < 1) return [];
  const { path, first } = segment;
  if (!isWindowHeavy(rootUrl, index))
    return [{ path, from: Math.max(first, windowStart(index, index.head)), detail: 'all' }];
  return [
    { path, from: index.head + 1, detail: 'all' },
    {
      path,
      from: Math.max(1, first, index.revisionsUpTo(index.head, WINDOW_REVISIONS).at(-1) ?? 1),
      detail: 'messages',
    },
  ];
}

/** Nothing where the index calls for no such log. */
export async function askRecentLog(
  answers: FirstAnswers,
  rootUrl: Url,
  index: HistoryIndex,
  detail: LogQuestion['detail'] = 'all',
): Promise<RecentLog | undefined> {
  const question = recentLogsFor(rootUrl, index).find((one) => one.detail === detail);
  return question && answers.recentLog(rootUrl, question);
}

function isWindowHeavy(rootUrl: Url, index: HistoryIndex): boolean {
  const { log, head } = index;
  const from = windowStart(index, head);
  // Only its paths can show that a revision which was censored is now less so.
  const isCensored = !isLocalUrl(rootUrl) && (index.latestWithoutMessage(head) ?? 0) >= from;
  return log.length - log.countThrough(from - 1) > FEW_CHANGES && !isCensored;
}

/** The start of a range that the recent log has settled: its entries, and the revision that they reach. */
export function takeFrom(
  recent: RecentLog | undefined,
  range: Range,
  server: Server,
): { entries: LogEntry[]; through: number } {
  if (recent?.path !== range.path || recent.from > range.from) return { entries: [], through: range.from - 1 };
  const last = recent.entries.at(-1)?.revision ?? recent.from - 1;
  // The log may have been read just before a commit that the server's head includes.
  const isWhole = recent.entries.length < RECENT_REVISIONS && last >= server.changedRevision;
  const through = Math.max(range.from - 1, Math.min(range.to, isWhole ? server.head : last));
  return { entries: recent.entries.filter(({ revision }) => revision >= range.from && revision <= through), through };
}
