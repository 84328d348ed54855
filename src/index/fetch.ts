import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LogEntry } from '../history/change-log';
import { streamLog } from '../svn/log';
import { decodePath, isLocalUrl } from '../svn/urls';
import { mayHideCopies, revealHiddenCopies } from './hidden-copies';
import type { HistoryIndex } from './history-index';
import { askRecentLog, takeFrom } from './recent-log';
import { confine, rangesIn, type Range } from './scope';
import type { Server } from './server';

export interface Limits {
  readonly revisions: number;
  readonly changedPaths: number;
}

export const LIMITS: Limits = { revisions: 1_000_000, changedPaths: 5_000_000 };

/** Several logs at once use a second core and hide a server's latency, without crowding the server. */
const PARALLEL_RANGES = 3;
/** What waits behind an unfinished range is lost to an interruption, which only matters where fetching is slow. */
const RANGE_SIZE = { smallest: 1000, largest: 7000, largestLocal: 30_000 };

function split({ path, from, to }: Range, largest: number): Range[] {
  const even = Math.max(RANGE_SIZE.smallest, Math.ceil((to - from + 1) / PARALLEL_RANGES));
  // A project's revisions are spread thinly over the repository's, so its ranges may be long.
  const size = path === '' ? Math.min(even, largest) : Math.ceil(even / 2);
  const ranges: Range[] = [];
  for (let start = from; start <= to; start += size)
    ranges.push({ path, from: start, to: Math.min(to, start + size - 1) });
  return ranges;
}

/** A log that is being read, whose entries wait until it is their turn. */
class RangeReader {
  private readonly waiting: LogEntry[][] = [];
  private takeTurn?: () => void;
  private outcome?: { error?: unknown };
  private wake?: () => void;

  constructor(
    server: Server,
    readonly range: Range,
    behind: number,
    signal: AbortSignal,
  ) {
    const request = { rootUrl: server.rootUrl, path: range.path, peg: range.to, behind, signal };
    const turn = new Promise<void>((resolve) => (this.takeTurn = resolve));
    const onEntries = (entries: LogEntry[]): void => {
      this.waiting.push(entries);
      this.wake?.();
    };
    streamLog(server.svn, { ...request, ranges: [[range.from, range.to]] }, onEntries, turn).then(
      () => this.finish({}),
      (error: unknown) => this.finish({ error }),
    );
  }

  async *batches(): AsyncGenerator<LogEntry[]> {
    this.takeTurn?.();
    while (!this.outcome || this.waiting.length > 0) {
      const batch = this.waiting.shift();
      if (batch) yield batch;
      else await new Promise<void>((resolve) => (this.wake = resolve));
    }
    if ('error' in this.outcome) throw this.outcome.error;
  }

  private finish(outcome: { error?: unknown }): void {
    this.outcome = outcome;
    this.wake?.();
  }
}

/** Imports are left out of the rate, and a tenth of the limit has to be seen. Most repositories grow faster with age. */
const FORECAST = { importShare: 0.002, seenShare: 0.1, margin: 1.5 };

/** Foresees from the first part of a log that the whole has too many changed paths. */
class PathForecast {
  private ordinary = 0;

  constructor(
    private readonly after: number,
    private readonly head: number,
    private readonly limit: number,
  ) {}

  passesLimit({ revision, changes }: LogEntry, held: number): boolean {
    if (changes.length <= this.limit * FORECAST.importShare) this.ordinary += changes.length;
    const toCome = (this.ordinary / (revision - this.after)) * (this.head - revision);
    return this.ordinary > this.limit * FORECAST.seenShare && held + toCome > this.limit * FORECAST.margin;
  }
}

export function tooLarge({ rootUrl, scope }: Server, limit: string): LineageError {
  return new LineageError(
    'history-too-large',
    scope === ''
      ? t(
          '{url} has more than {limit}, which is the limit for an index. To index only your project, set svnLineage.scope (--scope) to "project".',
          { url: decodePath(rootUrl), limit },
        )
      : t(
          'The project {scope} has more than {limit}, which is the limit for an index. Use "svn log" for this project.',
          {
            scope,
            limit,
          },
        ),
  );
}

export interface FetchManner {
  /** A narrower scope can serve, so a history that is bound to pass the limits is given up early. */
  readonly givesUpEarly?: boolean;
  /** Questions go to the server meanwhile. Each further log would queue in front of them on a slow link. */
  readonly isInBackground?: boolean;
}

/** Appends the revisions that the index lacks, in order, so that it is whole up to its head whenever this stops. */
export async function fetchInto(
  index: HistoryIndex,
  server: Server,
  limits: Limits,
  { givesUpEarly = false, isInBackground = false }: FetchManner,
  afterBatch: () => Promise<void>,
): Promise<void> {
  const { segments } = index.header;
  const largest = isLocalUrl(server.rootUrl) ? RANGE_SIZE.largestLocal : RANGE_SIZE.largest;
  const forecast = new PathForecast(index.head, server.head, limits.changedPaths);

  async function append(batch: readonly LogEntry[]): Promise<void> {
    for (const logged of batch) {
      let entry = confine(logged, segments);
      if (mayHideCopies(entry, server)) entry = await revealHiddenCopies(entry, server);
      if (index.revisionCount > limits.revisions)
        throw tooLarge(server, t('{count, plural, one {# revision} other {# revisions}}', { count: limits.revisions }));
      const isHopeless = givesUpEarly && forecast.passesLimit(entry, index.log.length);
      if (isHopeless || index.log.length + entry.changes.length > limits.changedPaths)
        throw tooLarge(
          server,
          t('{count, plural, one {# changed path} other {# changed paths}}', { count: limits.changedPaths }),
        );
      index.append(entry);
    }
    await afterBatch();
  }

  const [next] = rangesIn(segments, index.head + 1, server.head);
  if (next && next.path === segments.at(-1)?.path) {
    const { entries, through } = takeFrom(await askRecentLog(server.answers, server.rootUrl, index), next, server);
    if (entries.length > 0) await append(entries);
    if (through >= next.from) index.advanceTo(through);
  }

  const waiting = rangesIn(segments, index.head + 1, server.head).flatMap((range) => split(range, largest));
  const stop = new AbortController();
  const signal = server.signal ? AbortSignal.any([server.signal, stop.signal]) : stop.signal;
  const start = (count: number): RangeReader[] =>
    waiting
      .splice(0, count)
      .map((range, position) => new RangeReader(server, range, PARALLEL_RANGES - count + position, signal));

  const readers = start(isInBackground && !isLocalUrl(server.rootUrl) ? 1 : PARALLEL_RANGES);
  try {
    for (let reader = readers.shift(); reader; reader = readers.shift()) {
      for await (const batch of reader.batches()) await append(batch);
      index.advanceTo(reader.range.to);
      readers.push(...start(1));
    }
    index.advanceTo(server.head);
  } finally {
    stop.abort();
  }
}
