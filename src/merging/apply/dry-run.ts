import { unique } from '../../common/collections';
import { joinPath, parentOf } from '../../common/paths';
import type { MergeOutcome, MergePreview } from '../../results/merging';
import { isScheduled } from '../../svn/status';
import { ownStatOf, readBytes } from '../../system/disk';
import { inReplica } from '../../working-copy/locked-working-copy';
import { StateWriter } from '../../working-copy/state/putting';
import { closedOver, isInScope, scheduledIn } from '../../working-copy/state/scope';
import { takeSnapshot } from '../../working-copy/state/snapshot';
import { emptyOutcome } from '../pending/waiting';
import { findingsIn } from './findings';
import type { MergeRun } from './merge-run';

const PREVIEWED = { files: 500, bytes: 2 * 1024 * 1024 };

/** The same run, in a replica of the paths concerned. */
export async function runDry(
  run: MergeRun,
  withPreview: boolean,
): Promise<{ outcome: MergeOutcome; previews: MergePreview[] }> {
  const { waiting, plan, branch } = run;
  const { site, wc, scales } = waiting;
  await run.check(!site.isCheckout);
  const scope = closedOver(scheduledIn(wc, run.statuses), plan.scope);
  const all = await takeSnapshot(wc, branch, run.statuses, scope, scales.backups);
  const state = { ...all, saved: all.saved.filter(({ path, item }) => isInScope(scope, path) && item !== 'external') };
  return inReplica(wc, run.planner.question.context.signal, async (replica) => {
    const { present, listed, whole } = await run.planner.demandsOfCheckout(plan);
    const earlier = state.saved.flatMap(({ path, movedFrom }) => [path, parentOf(path), movedFrom ?? '']);
    const moved = state.saved.flatMap((entry) =>
      isScheduled(entry) ? [entry.path, entry.movedFrom ?? entry.path] : [],
    );
    await run.provideIn(replica, {
      present: new Set([...present, ...earlier]),
      listed: new Set([...listed, ...moved.map(parentOf)]),
      whole: new Set([...whole, ...moved]),
    });
    await new StateWriter(replica, state, scales.backups).make();
    const before = await replica.status();
    const read = async (path: string | undefined): Promise<Uint8Array | null> => {
      const stat = path === undefined ? undefined : ownStatOf(replica.fileAt(path));
      return stat?.isFile() && stat.size <= PREVIEWED.bytes ? readBytes(replica.fileAt(path ?? '')) : null;
    };
    const shown = withPreview
      ? unique(plan.stages.flatMap(({ route }) => route.files.flatMap(({ firstPath }) => firstPath ?? []))).slice(
          0,
          PREVIEWED.files,
        )
      : [];
    const old = new Map(await Promise.all(shown.map(async (path) => [path, await read(path)] as const)));
    const progress = await run.stepsIn(replica, before);
    const findings = await findingsIn(run, replica, before, await replica.status(), progress);
    const files = withPreview ? (plan.stages[progress.begun - 1]?.route.files ?? []) : [];
    const previews = await Promise.all(
      files
        .filter(({ kind, firstPath }) => kind === 'file' && (firstPath === undefined || old.has(firstPath)))
        .slice(0, PREVIEWED.files)
        .map(async ({ path, firstPath, action }) => ({
          path: joinPath(branch, path),
          before: old.get(firstPath ?? '') ?? null,
          after: action === 'deleted' ? null : await read(path),
        })),
    );
    const { revisions, remaining, conflicts, message } = findings;
    const needs = unique(conflicts.flatMap((conflict) => conflict.needs)).sort((a, b) => a - b);
    const outcome = {
      ...emptyOutcome(site, run.planner.source.path),
      mode: run.planner.choice.mode,
      revisions,
      remaining,
      files: findings.files,
      conflicts,
      needs,
      message,
      warnings: run.warnings,
    };
    return { outcome, previews };
  });
}
