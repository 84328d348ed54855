import { isServerFailure } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath, relativeTo, selfAndAncestors } from '../../common/paths';
import type { MergeConflict, MergedFile } from '../../results/merging';
import { isChanged, isConflicted, isScheduled, type Statuses, UNCHANGED } from '../../svn/status';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import type { Span } from '../../verdicts/changes/change-query';
import type { Leg } from '../select/legs';
import { mergeMessageOf } from '../explain/merge-message';
import type { Route } from '../plan/route';
import { conflictsIn } from '../pending/conflicts';
import type { Run } from '../../working-copy/journal/format';
import type { MergeRun } from './merge-run';
import type { Progress } from './steps';

type Findings = Pick<Run, 'revisions' | 'remaining' | 'remainingSpans' | 'files' | 'conflicts' | 'message'>;

function spanOf({ asked }: Leg): Span[] {
  return 'from' in asked ? [[Math.min(asked.from, asked.to) + 1, Math.max(asked.from, asked.to)]] : [];
}

/** What a run has done to a working copy, and what is left to do. */
export async function findingsIn(
  run: MergeRun,
  wc: WorkingCopyReader,
  before: Statuses,
  after: Statuses,
  { begun, unreached }: Progress,
): Promise<Findings> {
  const { waiting: earlierMerges, plan, planner, branch: target } = run;
  const done = plan.stages.slice(0, begun);
  const waiting = plan.stages.slice(unreached.length > 0 ? begun - 1 : begun).map(({ leg }) => leg);
  const revisions = done.flatMap(({ leg }) => leg.revisions).filter((revision) => !unreached.includes(revision));
  const route = done.at(-1)?.route;
  const fresh = new Map([...after].filter(([path]) => !isConflicted(before.get(path) ?? UNCHANGED)));
  const earlier = run.options.continues ? earlierMerges.lastMerge.flatMap((entry) => entry.revisions) : [];
  const [conflicts, message] = await Promise.all([
    conflictsIn(wc, target, fresh).then((found) => (route ? explained(run, found, route, revisions) : [])),
    mergeMessageOf(planner.source, planner.question, {
      mode: planner.choice.mode,
      target,
      revisions: [...earlier, ...revisions],
    }),
  ]);
  const isRefused = (path: string): boolean =>
    after.get(path)?.treeConflicted === true && !isScheduled(after.get(path) ?? UNCHANGED);
  const files = (route?.files ?? [])
    .filter(({ path, action }) =>
      action === 'modified'
        ? isChanged(after.get(path) ?? UNCHANGED)
        : wc.has(path) === (action !== 'deleted') && !selfAndAncestors(path).some(isRefused),
    )
    .map(({ path, from, action, kind, movedFrom, reason, isGuess }): MergedFile => ({
      path: joinPath(target, path),
      from,
      action,
      kind,
      movedFrom: movedFrom === null ? null : joinPath(target, movedFrom),
      reason,
      isGuess,
    }));
  const remaining = waiting.flatMap((leg) => leg.revisions).filter((revision) => !revisions.includes(revision));
  return {
    revisions,
    remaining,
    remainingSpans: waiting.flatMap(spanOf).map(([first, last]) => [first, last]),
    files,
    conflicts,
    message,
  };
}

async function explained(
  run: MergeRun,
  conflicts: readonly MergeConflict[],
  route: Route,
  revisions: readonly number[],
): Promise<Run['conflicts']> {
  if (conflicts.length === 0) return [];
  const reasons = new Map(
    route.steps.flatMap((step) =>
      step.kind === 'merge' ? step.diversions.map(({ path, conflict }) => [path, conflict]) : [],
    ),
  );
  const finder = await run.planner.needs(revisions);
  const explained: Run['conflicts'] = [];
  for (const { kind, path, reason } of conflicts) {
    const below = relativeTo(path, run.branch);
    const own = route.files.find((file) => file.path === below && file.action !== 'added')?.version;
    const versions = (kind === 'tree' ? route.strays.get(below) : undefined) ?? (own ? [own] : []);
    const needs = await (kind === 'property' && own ? finder.ofProperties(own) : finder.ofFiles(versions)).catch(
      (error: unknown) => {
        if (!isServerFailure(error)) throw error;
        finder.isComplete = false;
        return [];
      },
    );
    explained.push({ kind, path, reason: (kind === 'tree' ? reasons.get(below) : undefined) ?? reason, needs });
  }
  if (!finder.isComplete)
    run.warnings.push(
      t(
        'The conflicts may also be caused by unmerged revisions that are not listed, because some earlier versions of the files were not read.',
      ),
    );
  return explained;
}
