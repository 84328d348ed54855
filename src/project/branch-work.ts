import { unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { nameOf } from '../common/paths';
import { listed, pathLabel } from '../common/wording';
import { patchesOf } from '../files/patch';
import { diffsOfCompared } from '../graph/compared-diffs';
import { ancestry, type History, keyOf, originOf } from '../history/history';
import type { Stay } from '../lineage/family';
import { laterStays } from '../lineage/stay-events';
import { contentRowsOf, nodeOf, type TreeChange } from '../record/tree-changes';
import { mergeIn } from '../record/tree-merges';
import type { FileDiff, FilePatch } from '../results/log';
import type { BranchWork } from '../results/project';
import type { Question } from '../targets/question';
import { followTo, type ResolvedTarget } from '../targets/resolved-target';
import { pairOf } from '../verdicts/lacking/branch-pair';
import { sidesOf } from '../verdicts/lacking/tree-side';
import { compareTrees } from './compare';

/** The trunk or branch that it was cut from, through any tags and moves between, and the revision of the cut. */
function cutOf({ snapshot, stay, revision }: ResolvedTarget): { source: Stay; fork: number } {
  const { history } = snapshot.lineages;
  const past = ancestry(stay, revision);
  const cut = past.find(({ arrival }, position) => {
    const later = past[position - 1]?.arrival;
    return later && arrival.branch.kind !== 'tag' && arrival.branch !== later.branch && !history.wasMoved(later);
  });
  if (cut) return { source: cut.arrival, fork: cut.through };
  throw new LineageError(
    'invalid-input',
    t(
      '{path} was not copied from a trunk or branch, so it is not known which changes are its own. Compare it with a trunk or branch instead.',
      {
        path: pathLabel(stay.branch.path),
      },
    ),
  );
}

function filesOf(history: History, changes: readonly TreeChange[]): Set<number> {
  return new Set(changes.flatMap(({ rows }) => contentRowsOf(history.log, rows).map((row) => nodeOf(history, row))));
}

/** What a branch has done by itself: how it differs from its source as that was when it was last merged in whole. */
export async function branchWorkOf(branch: ResolvedTarget, question: Question): Promise<BranchWork> {
  const { history, log } = branch.snapshot.lineages;
  const { source, fork } = cutOf(branch);
  const stay = laterStays(log, source).findLast(({ first }) => first <= branch.revision) ?? source;
  const newest = { ...branch, stay, path: stay.path, revision: Math.min(stay.through, branch.revision) };
  const { judge, left, right } = sidesOf(pairOf(newest, branch), question);
  const isFromBranch = ({ top, revision }: TreeChange): boolean => {
    const root = history.trace(top, revision);
    return root !== undefined && ancestry(root, revision).some(({ arrival }) => keyOf(arrival) === keyOf(branch.stay));
  };
  const { result, isComplete } = await judge.readRecord((record) => {
    const own = right.recordIn(record);
    const later = left.touches.changes.filter(({ rows }) => rows.length > 0);
    const gap = later.findIndex((change) => own.of(change).lacked.length > 0);
    const synced = later.slice(0, gap < 0 ? undefined : gap).at(-1)?.revision ?? fork;
    const [made, foreign] = [[] as TreeChange[], [] as TreeChange[]];
    for (const change of right.touches.changes) {
      const gained = mergeIn(record, change)?.gained ?? [];
      const isBlock = contentRowsOf(log, change.rows).length === 0;
      if (gained.length === 0) made.push(change);
      for (const one of gained)
        if (isFromBranch(one)) made.push(one);
        // What was picked since the last sync is only in the branch, and what was blocked only in the source.
        else if (one.revision > synced !== isBlock) foreign.push(one);
    }
    return { synced, made: filesOf(history, made), foreign: filesOf(history, foreign) };
  });
  const { synced, made, foreign } = result;
  const comparison = await compareTrees([followTo(newest, synced), branch], question, { checkTexts: true });
  const isAmong = (nodes: ReadonlySet<number>, { before, after }: FileDiff): boolean =>
    [before, after].some((place) => {
      const file = place && history.trace(place.path, place.revision);
      return file && nodes.has(originOf(file).change);
    });
  // Twins are a deletion and an addition there, and one replacement here.
  const rows = comparison.files.filter(
    ({ status, twin }) =>
      status !== 'deleted' ||
      twin === null ||
      !comparison.files.some((other) => other.status === 'added' && other.right === twin),
  );
  const files = rows
    .flatMap((file) => diffsOfCompared(file, comparison))
    .filter((diff) => isAmong(made, diff) || !isAmong(foreign, diff));
  const mixed = unique(
    files.flatMap((diff) => (isAmong(foreign, diff) ? nameOf((diff.after ?? diff.before)?.path ?? '') : [])),
  );
  return {
    base: comparison.left,
    branch: comparison.right,
    files,
    warnings: [
      ...comparison.warnings,
      !isComplete && t('Some mergeinfo could not be read.'),
      mixed.length > 0 &&
        t(
          "The diff of {files} may show more than this branch's own changes, because revisions from its source were cherry-picked or blocked here.",
          {
            files: listed(mixed, 5),
          },
        ),
    ].filter((warning) => warning !== false),
  };
}

export async function branchPatchOf(
  branch: ResolvedTarget,
  question: Question,
  { encoding }: { readonly encoding?: string },
): Promise<Omit<BranchWork, 'files'> & { files: FilePatch[] }> {
  const work = await branchWorkOf(branch, question);
  return { ...work, files: await patchesOf(branch, question, work.files, encoding) };
}
