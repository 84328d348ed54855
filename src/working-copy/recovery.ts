import { unique } from '../common/collections';
import { isServerFailure, LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import { parentOf } from '../common/paths';
import { sentences } from '../common/wording';
import { namedPaths, refusal } from '../words/refusals';
import { hasOwnProperties, isChanged, isUnversioned, pathsWhere, type Statuses } from '../svn/status';
import { ownStatOf } from '../system/disk';
import { catchUpWithLines, revisionNoted, revisionOnServer, type Sending, stateOnceCommitted } from './commit/landing';
import { Discarded } from './discarded';
import { backupNameOf, type Backups } from './journal/backups';
import type { MoveJob, Notes, Run, Site, Unfinished } from './journal/format';
import { at } from './journal/sites';
import { BEAT_MS } from './lock';
import type { LockedWorkingCopy } from './locked-working-copy';
import { MoveRecorder } from './moves/move-recorder';
import { goBackTo } from './state/base';
import { StateWriter } from './state/putting';
import { isInScope, isInTrees, scopeOf } from './state/scope';
import type { Writer } from './writer';

export type Restoring = Extract<Unfinished, { kind: 'state' }>;

/** What became of the work that an earlier holder of the lock left unfinished. */
export interface Recovered {
  readonly warnings: readonly string[];
  readonly of?: Restoring['of'];
  readonly site?: Site;
  /** That of a commit which had reached the repository, with the merges that it held. */
  readonly revision?: number;
  readonly runs?: readonly Run[];
  readonly moves?: { readonly job: MoveJob; readonly failure: string | undefined };
}

export interface RecoveryOptions {
  /** Goes on although that discards later edits, or a backup is damaged. A copy is kept. */
  readonly force?: boolean;
  /** When the earlier holder was last alive. */
  readonly abandonedAt?: number;
  readonly afterStep?: () => void;
}

export const isOfMerge = ({ of }: Restoring): boolean => of === 'merge' || of === 'undo' || of === 'commit';

/** Puts a scope into a state. It can be run twice. */
export async function putState(wc: LockedWorkingCopy, restoring: Restoring, backups: Backups): Promise<StateWriter> {
  const { state, revision, base, fetch } = restoring;
  const putting = new StateWriter(wc, state, backups, isOfMerge(restoring));
  await putting.clear();
  if (base) await goBackTo(wc, base, backups);
  if (fetch)
    await wc.update(
      fetch.revision,
      fetch.paths.filter((path) => !wc.has(path)),
      '--parents',
    );
  if (revision !== undefined) {
    const scope = scopeOf(state);
    const newest = Math.max(revision, (await wc.info([''])).get('')?.revision ?? 0);
    await wc.update(
      newest,
      state.nodes.filter((path) => !isInTrees(scope, path)),
      '--depth=empty',
    );
    await wc.update(
      newest,
      state.trees.filter((path) => !isInTrees(scope, parentOf(path))),
    );
  }
  await putting.make();
  return putting;
}

/** The same for the state that the journal has, whose note it then clears. */
export async function reachState(
  writer: Writer,
  restoring: Restoring,
  discarded = new Discarded(writer.dataDirectory),
): Promise<string[]> {
  const [wc, { journal }] = [writer.at(restoring.site).uncancellable, writer];
  const putting = await putState(wc, restoring, journal.backups);
  const trouble = await putting.registerExternals().catch((error: unknown) =>
    t('The externals in {folder} will reappear with the next "svn update". {reason}', {
      folder: wc.top,
      reason: messageOf(error),
    }),
  );
  await discarded.keepEarlier(putting.unplaced, journal.backups);
  await journal.save({ unfinished: undefined });
  const unplaced = unique([...putting.unplaced].map(({ path }) => path));
  return [
    ...(trouble ? [trouble] : []),
    ...(unplaced.length > 0
      ? [
          t(
            'Your earlier edits to {paths} could not be put back into the working copy. Look for them in the copy of the discarded changes, in files that end in ".earlier".',
            { paths: namedPaths(unplaced) },
          ),
        ]
      : []),
    ...discarded.notes,
  ];
}

/** Notes a state and reaches it. If that fails, the next holder of the lock goes on. */
export async function changeState(
  writer: Writer,
  restoring: Restoring,
  change: Partial<Notes> = {},
  discarded?: Discarded,
): Promise<string[]> {
  await writer.journal.save({ ...change, unfinished: restoring });
  return reachState(writer, restoring, discarded).catch((error: unknown) => {
    const { code, message, facts } = refusal('half done', writer.at(restoring.site).top);
    throw new LineageError(code, sentences([messageOf(error), message, ...(discarded?.notes ?? [])]), undefined, facts);
  });
}

/** The files that are neither as they were checked out nor as they are to be. */
async function differingFrom(wc: LockedWorkingCopy, statuses: Statuses, { state }: Restoring): Promise<string[]> {
  const scope = scopeOf(state);
  const known = new Set(state.saved.flatMap(({ content }) => content?.digest ?? []));
  const differing: string[] = [];
  for (const [path, status] of statuses) {
    const isOwn = isUnversioned(status) || isChanged(status) || status.item === 'obstructed';
    if (!isOwn || !isInScope(scope, path) || !wc.has(path)) continue;
    const isFolder = ownStatOf(status.path)?.isDirectory() && !isUnversioned(status) && status.item !== 'deleted';
    if (!isFolder && !known.has(await backupNameOf(status.path))) differing.push(path);
  }
  return differing;
}

/** The same after work that stopped halfway, which may have left anything. All that goes is copied first. */
export async function restoreState(
  writer: Writer,
  restoring: Restoring,
  { force }: RecoveryOptions = {},
): Promise<string[]> {
  const [wc, { journal }] = [writer.at(restoring.site).uncancellable, writer];
  const { state, stoppedAt = Infinity } = restoring;
  const damaged: string[] = [];
  for (const { path, content } of state.saved)
    if (content && !(await journal.backups.isKept(content.digest))) damaged.push(path);
  if (damaged.length > 0 && !force)
    throw refusal(isOfMerge(restoring) ? 'damaged backup' : 'cannot finish', wc.top, damaged);
  await wc.cleanUp();
  const statuses = await wc.status();
  const differing = await differingFrom(wc, statuses, restoring);
  const later = differing.filter((path) => (ownStatOf(wc.fileAt(path))?.mtimeMs ?? 0) > stoppedAt + 2 * BEAT_MS);
  if (later.length > 0 && !force)
    throw refusal(isOfMerge(restoring) ? 'edited after interruption' : 'cannot finish', wc.top, later);
  const discarded = new Discarded(writer.dataDirectory);
  const scope = scopeOf(state);
  // The edit whose backup is damaged may lie under another name by now.
  const isAtRisk = damaged.length > 0 ? isChanged : hasOwnProperties;
  const atRisk = pathsWhere(statuses, (status, path) => isAtRisk(status) && isInScope(scope, path));
  await discarded.keep(wc, statuses, unique([...differing, ...atRisk]));
  return reachState(writer, restoring, discarded);
}

/** Finds out whether a commit that was cut off has landed, and if so brings the working copy in line with it. */
export async function finishCommit(writer: Writer, sending: Sending): Promise<Recovered> {
  const [{ site }, { journal }] = [sending, writer];
  const wc = writer.at(site).uncancellable;
  await wc.cleanUp();
  const noted = sending.isOfLines ? undefined : await revisionNoted(wc, sending);
  const revision =
    noted ??
    (await revisionOnServer(wc, sending, journal.backups).catch((error: unknown) => {
      throw isServerFailure(error) ? refusal('commit unconfirmed', wc.top) : error;
    }));
  if (revision === undefined) return journal.save({ unfinished: undefined }).then(() => ({ warnings: [] }));
  const landed = t('The commit was interrupted, but it did reach the repository as r{revision}.', { revision });
  if (sending.isOfLines) {
    await catchUpWithLines(wc, sending, revision, journal.backups);
    await journal.save({ unfinished: undefined });
    return { of: 'commit', site, revision, warnings: [landed] };
  }
  const runs = sending.keepsRuns ? [] : at(site, journal.notes.runs);
  const state = noted === undefined ? await stateOnceCommitted(wc, sending, journal.backups) : undefined;
  const unfinished: Notes['unfinished'] = state && { kind: 'state', of: 'commit', site, state, revision };
  await journal.save({ unfinished, runs: journal.notes.runs.filter((run) => !runs.includes(run)) });
  const notes = await (unfinished ? reachState(writer, unfinished) : Promise.resolve([])).catch((error: unknown) => [
    t(
      'Your working copy does not show that commit yet. {reason} Then run the commit again. That only brings the working copy up to date, and nothing is committed twice.',
      {
        reason: messageOf(error),
      },
    ),
  ]);
  return { of: 'commit', site, revision, runs, warnings: [landed, ...notes] };
}

/** The one recovery. Each holder of the lock runs it first. */
export async function recover(writer: Writer, options: RecoveryOptions): Promise<Recovered> {
  const { journal } = writer;
  const { unfinished } = journal.notes;
  switch (unfinished?.kind) {
    case undefined:
      return { warnings: [] };
    case 'svn':
      await writer.at().cleanUp();
      await journal.save({ unfinished: undefined });
      return { warnings: [] };
    case 'moves': {
      const failure = await new MoveRecorder(writer, options.afterStep).finish(unfinished.job);
      return { warnings: [], moves: { job: unfinished.job, failure } };
    }
    case 'commit': {
      const recovered = await finishCommit(writer, unfinished);
      // Other work would overwrite the note of what is left to do.
      if (journal.notes.unfinished) throw new LineageError('interrupted', sentences(recovered.warnings));
      return recovered;
    }
    case 'state': {
      const { of, site, revision, stoppedAt = options.abandonedAt } = unfinished;
      await journal.save({ unfinished: { ...unfinished, stoppedAt } });
      const notes = await restoreState(writer, { ...unfinished, stoppedAt }, options);
      const folder = writer.at(site).top;
      const told = {
        merge: t('A merge into {folder} was interrupted, and has been rolled back.', { folder }),
        undo: t('Undoing a merge in {folder} was interrupted, and has now been finished.', { folder }),
        commit: t('{folder} has now been updated to match the interrupted commit.', { folder }),
        update: t('An update of {folder} was interrupted. Your changes have been restored.', { folder }),
        shelf: t('Shelving or unshelving in {folder} was interrupted, and has now been finished. The shelf was kept.', {
          folder,
        }),
        resolution: t('Resolving a conflict in {folder} was interrupted, and has now been finished.', { folder }),
        revert: t('Undoing a revert in {folder} was interrupted, and has now been finished.', { folder }),
      };
      return { of, site, revision, warnings: [told[of], ...notes] };
    }
  }
}
