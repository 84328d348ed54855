import { remember } from '../../common/collections';
import { hasCode } from '../../common/errors';
import { compareUtf8, isSamePlace, isWithin } from '../../common/paths';
import { diffsOf } from '../../files/commit-diff';
import { Flag } from '../../history/change-log';
import type { Lineages } from '../../lineage/lineages';
import type { FileDiff, LogRow, TextMatch, TextSearch, TextSearchRow } from '../../results/log';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { compareTexts, netLines } from '../../texts/changed-lines';
import { type TextChange, TextStream } from '../../texts/text-stream';
import { Texts } from '../../texts/texts';
import { type Hit, LinePattern, type TextQuery } from './line-pattern';
import { LineStore, type Side, sideOf, type StoredChange } from './line-store';

const MOST_MATCHES = 100_000;
const REPORT_MS = 300;
/** The newest changes come in batches of these sizes, so that their results show early. The rest is one stream. */
const FIRST_BATCHES = [16, 400];

interface Sought extends TextChange {
  readonly key: string;
}

/** What one revision did to the texts at or below a path. A copy or a move does nothing to them, and nor does the end of a branch. */
export function textChangesOf(
  lineages: Lineages,
  texts: Texts,
  { path: top, revision }: Pick<LogRow, 'path' | 'revision'>,
): TextChange[] {
  const { history, log, branches } = lineages;
  function counts(row: number): boolean {
    const path = log.pathOf(row);
    if (!isWithin(path, top)) return false;
    const gone = log.has(row, Flag.Deleted) && !log.has(row, Flag.File) ? history.trace(path, revision - 1) : undefined;
    if (!gone || !history.isDirectory(gone)) return true;
    const branch = branches.of(gone).path;
    return (
      branch !== path &&
      (branch !== '' || history.children(gone, revision - 1).every((child) => branches.of(child).path === ''))
    );
  }
  const isCopy = ({ before, after }: FileDiff): boolean =>
    before !== null && after !== null && !isSamePlace(texts.writtenAt(after), after);
  return [...diffsOf(history, revision, counts)].flatMap((diff) => (isCopy(diff) ? [] : { ...diff, top, revision }));
}

/** One search of the lines that some revisions added and removed. */
class Search {
  private readonly pattern: LinePattern;
  private readonly store: LineStore;
  private readonly texts: Texts;
  private readonly open = new Map<string, Sought>();
  /** How many changes of each revision are still to be searched. */
  private readonly left = new Map<number, number>();
  private readonly found = new Map<number, { matches: TextMatch[]; files: FileDiff[] }>();
  private readonly passedOver = { binary: 0, huge: 0, unreadable: 0 };
  private waiting: (readonly [Sought, StoredChange])[] = [];
  private hasEnded = false;
  private total = 0;
  private matchCount = 0;
  private reportedAt = 0;
  private examining = Promise.resolve();
  private readonly stopping = new AbortController();

  constructor(
    private readonly resolved: ResolvedTarget,
    private readonly question: Question,
    /** In the order in which they are wanted. */
    private readonly rows: readonly LogRow[],
    private readonly query: TextQuery & { readonly limit?: number },
  ) {
    const { context } = question;
    const signal = AbortSignal.any([this.stopping.signal, ...(context.signal ? [context.signal] : [])]);
    this.pattern = new LinePattern(query);
    this.store = new LineStore(resolved.snapshot.index, context.onWarning);
    this.texts = new Texts(resolved, { ...question, context: { ...context, signal } });
  }

  async run(): Promise<TextSearch> {
    const { rows, open, texts, resolved } = this;
    for (const row of rows) {
      const changes = textChangesOf(resolved.snapshot.lineages, texts, row);
      for (const change of changes) {
        const key = `${change.revision}${change.after ? '+' : '-'}${(change.after ?? change.before)?.path}`;
        if (!open.has(key)) this.left.set(row.revision, (this.left.get(row.revision) ?? 0) + 1);
        open.set(key, { ...change, key });
      }
    }
    this.total = open.size;
    const [first, last] = rows.reduce(
      ([low, high], { revision }) => [Math.min(low, revision), Math.max(high, revision)],
      [Infinity, 0],
    );
    for await (const stored of this.store.read(first, last)) {
      for (const [key, lines] of stored) this.take(open.get(key), lines);
      await this.examine();
      if (this.stop()) break;
    }
    try {
      if (resolved.repository.verified) await this.fetch();
    } catch (error) {
      if (!hasCode(error, 'cancelled')) throw error;
    } finally {
      // What is still on its way after a cancellation would be shown, but not kept.
      this.hasEnded = true;
      await this.store.flush();
    }
    await this.examine();
    return this.result(this.stop() ?? (open.size > 0 ? 'offline' : null));
  }

  private async fetch(): Promise<void> {
    const stream = new TextStream(this.texts);
    const timer = setInterval(() => void this.examine().catch(() => this.stopping.abort()), REPORT_MS);
    try {
      for (let round = 0; this.open.size > 0 && !this.stop(); round++) {
        // With a limit, the search may end soon, so its batches only grow.
        const size = FIRST_BATCHES[round] ?? (this.query.limit === undefined ? Infinity : 400 * 4 ** (round - 1));
        const batch = [...this.open.values()].slice(0, size).sort((a, b) => a.revision - b.revision);
        await stream.fetch(batch, (change, pair) => {
          if (this.hasEnded) return;
          const comparison = typeof pair === 'string' ? undefined : compareTexts(...pair);
          const lines = comparison && netLines(comparison);
          const read = lines
            ? ([sideOf(lines.removed, comparison.isLegacy[0]), sideOf(lines.added, comparison.isLegacy[1])] as const)
            : typeof pair === 'string'
              ? pair
              : 'binary';
          // Access may be given later.
          if (read !== 'unreadable') this.store.add(change.key, change.revision, read);
          this.take(change, read);
        });
        await this.examine();
      }
    } finally {
      clearInterval(timer);
    }
  }

  private take(change: Sought | undefined, lines: StoredChange | 'unreadable'): void {
    if (!change || !this.open.delete(change.key)) return;
    if (typeof lines !== 'string') return void this.waiting.push([change, lines]);
    this.passedOver[lines]++;
    this.settle(change);
  }

  private settle({ revision }: Sought): void {
    this.left.set(revision, (this.left.get(revision) ?? 1) - 1);
  }

  /** Looks through what has come since the last time. A failure stays, and so ends the search. */
  private examine(): Promise<void> {
    return (this.examining = this.examining.then(async () => {
      const { pattern, waiting } = this;
      this.waiting = [];
      const hits: [Sought, Side, TextMatch['change'], Hit[]][] = [];
      pattern.withinTime(() => {
        for (const [change, sides] of waiting) {
          if (typeof sides === 'string') continue;
          for (const [position, side] of sides.entries()) {
            const own = pattern.hitsIn(side);
            if (own.length > 0) hits.push([change, side, position === 0 ? 'removed' : 'added', own]);
          }
        }
      });
      for (const [{ revision, before, after }, side, change, own] of hits) {
        const { matches, files } = remember(this.found, revision, () => ({ matches: [], files: [] }));
        const path = (change === 'added' ? after : before)?.path ?? '';
        for (const hit of own) matches.push({ path, line: hit.line, change, ...(await pattern.shown(hit, side)) });
        if (files.at(-1)?.before !== before || files.at(-1)?.after !== after) files.push({ before, after });
        this.matchCount += own.length;
      }
      for (const [change] of waiting) this.settle(change);
      if (this.stop()) this.stopping.abort();
      const { onFound } = this.question.context;
      if (!onFound || performance.now() - this.reportedAt < REPORT_MS) return;
      this.reportedAt = performance.now();
      onFound(this.result(null));
    }));
  }

  /** The rows up to the first that is not wholly searched. */
  private settledRows(): readonly LogRow[] {
    const gap = this.rows.findIndex(({ revision }) => (this.left.get(revision) ?? 0) > 0);
    return gap < 0 ? this.rows : this.rows.slice(0, gap);
  }

  private stop(): TextSearch['stop'] {
    const { limit } = this.query;
    if (this.open.size === 0) return null;
    if (limit !== undefined && this.settledRows().filter(({ revision }) => this.found.has(revision)).length >= limit)
      return 'limit';
    return this.matchCount > MOST_MATCHES ? 'too many' : this.question.context.signal?.aborted ? 'cancelled' : null;
  }

  private result(stop: TextSearch['stop']): TextSearch {
    const settled = this.settledRows();
    const seen = new Set<number>();
    const rows = this.rows.flatMap((row): TextSearchRow[] => {
      const own = this.found.get(row.revision);
      if (!own || seen.has(row.revision)) return [];
      seen.add(row.revision);
      const matches = own.matches.toSorted(
        (a, b) => compareUtf8(a.path, b.path) || compareUtf8(b.change, a.change) || a.line - b.line,
      );
      return [{ ...row, matches, files: own.files }];
    });
    const ends = [settled[0]?.revision ?? 0, settled.at(-1)?.revision ?? 0];
    return {
      rows: rows.slice(0, this.query.limit),
      searched: settled.length > 0 ? [Math.min(...ends), Math.max(...ends)] : null,
      isComplete: settled.length === this.rows.length,
      share: this.total === 0 ? 1 : 1 - this.open.size / this.total,
      passedOver: { ...this.passedOver },
      stop,
    };
  }
}

/** Those of some rows of a log that added or removed a matching line. A search that is cancelled gives what it has found. */
export function searchText(
  resolved: ResolvedTarget,
  question: Question,
  rows: readonly LogRow[],
  query: TextQuery & { readonly limit?: number },
): Promise<TextSearch> {
  return new Search(resolved, question, rows, query).run();
}
