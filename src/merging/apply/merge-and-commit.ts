import type { MergeChoice, MergeOutcome } from '../../results/merging';
import type { Question } from '../../targets/question';
import { isKeptWhole, keepWhole } from '../../working-copy/checkout';
import type { Writer } from '../../working-copy/writer';
import { conflictsOfRuns } from '../pending/conflicts';
import { committed, type Committing, waitingNow } from '../pending/finishing';
import { describeRepeat } from '../pending/repeating';
import { emptyOutcome, outcomeOfRuns, Waiting } from '../pending/waiting';
import { type Ends, MergeRun, type RunOptions } from './merge-run';
import { runInEarnest } from './real-run';

/** Nobody else updates a checkout of ours. */
export async function broughtUpTo(
  revision: number,
  writer: Writer,
  waiting: Waiting,
  isWhole = false,
): Promise<Waiting> {
  const { site, runs, open, wc } = waiting;
  const isKept = site.isCheckout && isKeptWhole(wc);
  if (!site.isCheckout || (runs.length === 0 && !isKept) || open.length > 0) return waiting;
  const newest = Math.max(revision, (await wc.info([''])).get('')?.revision ?? 0);
  await (isWhole || isKept
    ? keepWhole(writer, site.place, newest)
    : writer.journal.during(() => writer.at(site.place).update(newest, [''])));
  return waitingNow(writer, site);
}

/** For an interrupted merge, or the rest of one, that turns out to have nothing to do. */
async function forgetWhatWasToCome({ journal }: Writer, { runs, begun }: Waiting, continues = false): Promise<void> {
  const last = continues ? runs.at(-1) : undefined;
  if (!begun && !last) return;
  await journal.save({
    begun: journal.notes.begun.filter((one) => one.site.top !== begun?.site.top),
    runs: journal.notes.runs.map((run) => (run === last ? { ...run, remaining: [], remainingSpans: [] } : run)),
  });
}

export async function mergeAndCommit(
  writer: Writer,
  earlier: Waiting,
  ends: Ends,
  request: MergeChoice & Committing & RunOptions,
  tools: Omit<Question, 'fetcher'>,
): Promise<MergeOutcome> {
  const [{ site }, { journal }] = [earlier, writer];
  const waiting = await broughtUpTo(ends.target.revision, writer, earlier, request.fullCheckout);
  const run = await MergeRun.plan(ends, waiting, request, tools);
  const after = run.isEmpty ? undefined : await runInEarnest(run, writer);
  if (!after) await forgetWhatWasToCome(writer, waiting, request.continues);

  const repeat = after || request.continues ? undefined : describeRepeat(waiting, ends.source.path, request);
  const hasMerge = after !== undefined || request.continues || (repeat && (request.commit || request.isToBeTested));
  if (!hasMerge) return { ...emptyOutcome(site, ends.source.path), warnings: repeat ?? run.warnings };
  const warnings = repeat ? [] : run.warnings;
  // A merge that has just met none of the user's work has nothing to warn of, and weighing it takes several calls.
  if (after && !request.commit && waiting.runs.length + run.mixedWith.length === 0) {
    const runs = journal.notes.runs.slice(-1);
    const outcome = { ...outcomeOfRuns(site, runs), ...(await conflictsOfRuns(waiting.wc, after, runs)), warnings };
    return { ...outcome, message: request.message ?? outcome.message };
  }
  const now = await Waiting.read(site, journal, after ?? waiting.statuses);
  const outcome = await committed(writer, now, request);
  // Without a commit, it tells of this merge alone.
  const { revisions, files } = request.commit || repeat ? outcome : outcomeOfRuns(site, now.lastMerge);
  return { ...outcome, revisions, files, warnings: [...warnings, ...outcome.warnings] };
}
