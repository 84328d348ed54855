import { problemOf, type Problem } from '../../common/errors';
import { t } from '../../common/language';
import type { Staleness, View } from '../../protocol';
import type { Lineage } from '../../results/identity';
import type { IndexStatus } from '../../results/repository';
import { historyTarget, localTarget } from '../../targets/target';
import type { WorkingCopyIndex } from '../indexing/working-copy-index';
import { editorMessage, remediesFor } from '../messages';
import type { Services } from '../services';
import type { Visit } from './visits';

export interface Loaded {
  readonly view: View;
  /** What the view's remedies are for. */
  readonly problem?: Problem;
}

export function indexOf({ indexer }: Services, { target, workingCopy }: Visit): WorkingCopyIndex | undefined {
  if (target.kind === 'local') return indexer.of(target.path);
  return workingCopy === undefined ? indexer.ofRepository(target.repository) : indexer.of(workingCopy);
}

async function workingStayOf(services: Services, visit: Visit, lineage: Lineage): Promise<number | null> {
  const { engine } = services;
  if (visit.target.kind === 'local') return lineage.currentStay;
  const workingCopy = indexOf(services, visit)?.root;
  const file =
    workingCopy &&
    (await engine.workingFile({ target: historyTarget(lineage.identity.repository, lineage.identity), workingCopy }));
  if (!file) return null;
  const { path, revision } = await engine.resolve({ target: localTarget(file) });
  return (
    lineage.stays.find(
      (stay) => stay.path === path && stay.firstRevision <= revision && revision <= (stay.lastRevision ?? Infinity),
    )?.id ?? null
  );
}

function stalenessOf(
  index: WorkingCopyIndex | undefined,
  { verified, revision }: IndexStatus,
): { notice: Staleness | null; problem?: Problem } {
  if (verified) return { notice: null };
  const problem = index?.problem;
  const reason = problem
    ? editorMessage(problem)
    : index?.isSyncing
      ? t('Checking the server for newer revisions.')
      : t('The server has not been checked for newer revisions.');
  const remedies = problem ? remediesFor(problem) : index?.isSyncing ? [] : (['retry'] as const);
  return { notice: { message: t('As of r{revision}. {reason}', { revision, reason }), remedies }, problem };
}

/** Never rejects: a failure is a view too. Without `fetch` it waits for no server. */
export async function loadView(
  services: Services,
  visit: Visit,
  { fetch, followsGuesses }: { readonly fetch: boolean; readonly followsGuesses: boolean },
  signal: AbortSignal,
): Promise<Loaded> {
  const { engine, indexer, log } = services;
  const { target } = visit;
  try {
    if (visit.change !== undefined) {
      const { repository, path, revision } = await indexer.whenIndexed(target, () =>
        engine.identity({ target, fetch: false }),
      );
      const { notice, problem } = stalenessOf(indexOf(services, visit), repository);
      return { view: { kind: 'change', repository, place: { path, revision }, notice }, problem };
    }
    const { isProject = false } = visit;
    const ask = isProject ? engine.projectLineage : followsGuesses ? engine.guessedLineage : engine.lineage;
    const lineage = await indexer.whenIndexed(target, () => ask({ target, fetch, withFewRevisions: true }, { signal }));
    const workingStay = await workingStayOf(services, visit, lineage).catch((error: unknown) => {
      log.warn(problemOf(error).message);
      return null;
    });
    const workingChanges = isProject ? (indexOf(services, visit)?.changeCount ?? 0) : 0;
    const { notice, problem } = stalenessOf(indexOf(services, visit), lineage.identity.repository);
    return { view: { kind: 'lineage', lineage, isProject, workingStay, workingChanges, notice }, problem };
  } catch (error) {
    const problem = problemOf(error);
    return { view: { kind: 'problem', message: editorMessage(problem), remedies: remediesFor(problem) }, problem };
  }
}

/** A file's history while the first index is being built. Nothing where that cannot be had, or is not needed. */
export async function loadEarlyView(
  { engine, indexer }: Services,
  visit: Visit,
  signal: AbortSignal,
): Promise<Loaded | undefined> {
  const { target, isProject, change } = visit;
  if (isProject || change !== undefined) return undefined;
  try {
    if ((await engine.isIndexed({ target })) || !(await indexer.mayAskDirectly(target))) return undefined;
    const rows = await engine.log({ target, direct: true }, { signal });
    const { repository } = await engine.resolve({ target, direct: true }, { signal });
    return { view: { kind: 'early', repository, rows } };
  } catch {
    // The index will have the answer, or better words for the failure.
    return undefined;
  }
}
