import { unique } from '../../common/collections';
import { hasCode, LineageError, messageOf, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin } from '../../common/paths';
import { sentences } from '../../common/wording';
import { refusal } from '../../words/refusals';
import type { MergeOutcome } from '../../results/merging';
import type { Statuses } from '../../svn/status';
import { commitParcel } from '../../working-copy/commit/committing';
import { type Consent } from '../../working-copy/commit/gate';
import { Discarded } from '../../working-copy/discarded';
import { at, beside } from '../../working-copy/journal/sites';
import { reachState, type Restoring } from '../../working-copy/recovery';
import { isInScope, scopeOf } from '../../working-copy/state/scope';
import { undoingOf } from '../../working-copy/undo/undoing';
import type { Writer } from '../../working-copy/writer';
import type { MergeSite } from './merge-site';
import { outcomeOfRuns, Waiting } from './waiting';

export interface Committing extends Consent {
  readonly commit?: boolean;
  /** Instead of the one by the template. */
  readonly message?: string;
  /** Also sends the changes that the list leaves out. */
  readonly withLeftOut?: boolean;
  /** All is checked and listed as for a commit, which then waits for a test. */
  readonly isToBeTested?: boolean;
  /** A test is about to run. Until one passes, a commit has to be confirmed. */
  readonly beginsTest?: boolean;
  /** A checkout of ours gets the whole branch, and is kept for the next merge. */
  readonly fullCheckout?: boolean;
}

/** It also forgets the merges that have ended. `known` is a status that was read a moment ago. */
export async function waitingNow({ journal }: Writer, site: MergeSite, known?: Statuses): Promise<Waiting> {
  const hasRuns = at(site.place, journal.notes.runs).length > 0;
  const waiting = await Waiting.read(site, journal, hasRuns ? undefined : known);
  const runs = [...beside(site.place, journal.notes.runs), ...waiting.runs];
  if (runs.length < journal.notes.runs.length) await journal.save({ runs });
  return waiting;
}

async function outOfDate(writer: Writer, { site: { place, isCheckout }, wc }: Waiting): Promise<LineageError> {
  if (isCheckout) await writer.journal.during(() => writer.at(place).update('HEAD', ['']));
  return new LineageError(
    'out-of-date',
    sentences([
      t('The merge was not committed, because someone else has committed to {target} in the meantime.', {
        target: place.branch,
      }),
      isCheckout
        ? t(
            'The working copy for this merge has been updated. Review the merge, then commit again (merge --continue --commit).',
          )
        : t('Run "svn update" in {folder}, then commit again (merge --continue --commit).', { folder: wc.top }),
    ]),
  );
}

/** So that a failed test still stops a commit that is asked for later, in any window or terminal. */
async function withTestNoted(writer: Writer, waiting: Waiting, tested: string | undefined): Promise<Waiting> {
  if (tested === undefined) return waiting;
  const { journal } = writer;
  await journal.save({
    runs: journal.notes.runs.map((run) => (waiting.runs.includes(run) ? { ...run, tested } : run)),
  });
  return waitingNow(writer, waiting.site, waiting.statuses);
}

/** Commits the waiting merges if it is asked to. A refusal leaves them waiting. */
export async function committed(writer: Writer, found: Waiting, committing: Committing): Promise<MergeOutcome> {
  const { commit, withLeftOut, fingerprint, tested, force } = committing;
  const waiting = await withTestNoted(writer, found, committing.beginsTest ? '' : tested);
  const outcome = await waiting.outcome(withLeftOut);
  const told = { ...outcome, message: committing.message ?? outcome.message };
  if (!commit || committing.isToBeTested || outcome.conflicts.length > 0) return told;
  const parcel = await waiting.parcel(withLeftOut);
  try {
    const { revision, warnings } = await commitParcel(
      writer,
      waiting.site.place,
      { parcel, statuses: waiting.statuses },
      { message: told.message, fingerprint, tested, force },
    ).catch(async (error: unknown) => {
      throw hasCode(error, 'out-of-date') && !error.facts ? await outOfDate(writer, waiting) : error;
    });
    return { ...told, revision, warnings };
  } catch (error) {
    return { ...told, error: problemOf(error) };
  }
}

/** Takes out the last `count` runs. With `force`, later work that is tangled with them goes too, after a copy is made. */
export async function undone(writer: Writer, waiting: Waiting, count: number, force = false): Promise<MergeOutcome> {
  const [{ journal }, { site, wc, statuses }] = [writer, waiting];
  const runs = waiting.runs.slice(-count);
  const { state, tangled, damaged } = await undoingOf(waiting.weighing, count, journal.backups);
  if (damaged.length > 0 && !force) throw refusal('damaged backup', wc.top, damaged);
  if (tangled.length > 0 && !force) throw refusal('edited since', wc.top, tangled);
  const discarded = new Discarded(writer.dataDirectory);
  const scope = scopeOf(state);
  // The edit whose backup is damaged may lie under another name by now.
  const doubtful = damaged.length > 0 ? [...statuses.keys()].filter((path) => isInScope(scope, path)) : [];
  const inside = [...statuses.keys()].filter((path) => tangled.some((top) => top !== '' && isWithin(path, top)));
  await discarded.keep(wc, statuses, unique([...tangled, ...inside, ...doubtful]));
  const unfinished: Restoring = { kind: 'state', of: 'undo', site: site.place, state };
  await journal.save({ unfinished, runs: journal.notes.runs.filter((run) => !runs.includes(run)) });
  const warnings = await reachState(writer, unfinished, discarded).catch((error: unknown) => {
    const advice = t('The merge was only partly undone. Your edits are safe. Undo the merge again to finish.');
    throw new LineageError('interrupted', sentences([messageOf(error), advice, ...discarded.notes]));
  });
  return { ...outcomeOfRuns(site, runs), remaining: [], warnings };
}
