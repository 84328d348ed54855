import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { compareUtf8 } from '../../common/paths';
import { listed, revisionList } from '../../common/wording';
import type { ForeseenConflict, MergePlan } from '../../results/merging';
import type { Shell } from '../../system/shell-quoting';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import type { Span } from '../../verdicts/changes/change-query';
import { MergePlanner } from '../plan/planner';
import { Foreseen } from './foreseen';
import { MergeCommands } from './merge-command';
import { byCause, remedyOf, scriptsOf } from './merge-script';

export interface MergePlanRequest {
  /** Without them and `ranges`, all that are unmerged. */
  readonly revisions?: readonly number[];
  /** The unmerged ones in these are merged too. */
  readonly ranges?: readonly Span[];
  /** So are the changes of these tickets. */
  readonly search?: string[];
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

/** What a merge will meet, and the plain commands that make it. It needs no working copy. */
export async function forecastOf(
  [from, to]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { revisions, ranges, search, shell }: MergePlanRequest,
): Promise<MergePlan> {
  const spans = [...(revisions ?? []).map((revision): Span => [revision, revision]), ...(ranges ?? [])];
  const planner = new MergePlanner(from, to, question, { mode: 'merge', spans, search });
  const { pair } = planner;
  // No spans would mean all.
  if (revisions && spans.length === 0 && !search)
    return { to: pair.places[1], commands: [], script: [], conflicts: [], refusal: null, warnings: [] };

  const outlook = await planner.foresee();
  const commands = new MergeCommands(from.repository.key.rootUrl, shell);
  const foreseen = new Foreseen(planner, outlook, commands);
  const { findings, openProperties } = await foreseen.all();
  const conflicts = byCause(findings).flatMap((group): ForeseenConflict[] =>
    group.slice(0, 1).map(({ kind, path, reason, isSvnOnly }) => ({
      kind,
      path,
      revisions: unique(group.flatMap((finding) => finding.revisions)),
      reason,
      commands: remedyOf(group),
      isSvnOnly,
    })),
  );
  const leftBehind = unique(findings.filter(({ isCarryOver }) => isCarryOver).map(({ path }) => path));
  const deleted = unique(outlook.spots.flatMap(({ deletedFolders }) => deletedFolders)).filter(
    (path) => !leftBehind.includes(path) && !foreseen.skipped.some((row) => row.path === path),
  );
  const { open } = outlook.comparer;
  return {
    to: pair.places[1],
    ...scriptsOf(commands, pair, outlook.selection, findings),
    conflicts: conflicts.sort((a, b) => compareUtf8(b.kind, a.kind) || compareUtf8(a.path, b.path)),
    refusal: outlook.refusal ?? null,
    warnings: [
      ...outlook.selection.warnings,
      openProperties > 0 &&
        t('The properties of {count, plural, one {# path} other {# paths}} were not compared, and may conflict.', {
          count: openProperties,
        }),
      foreseen.skipped.length > 0 &&
        t(
          'svn will skip the files that {revisions} added or deleted, because the mergeinfo of their parent folder says they are merged. To get them, use "svn merge --ignore-ancestry".',
          { revisions: revisionList(unique(foreseen.skipped.map(({ revision }) => revision)), 8) },
        ),
      leftBehind.length > 0 &&
        t(
          'These commands leave {leftBehind} on disk under its old name, unversioned and with any uncommitted edits. Copy what you need to the renamed path, then delete the old one.',
          { leftBehind: listed(leftBehind) },
        ),
      deleted.length > 0 &&
        t('The merge deletes {deleted}. svn keeps edited and unversioned files there, but deletes ignored files.', {
          deleted: listed(deleted),
        }),
      open.size > 0 &&
        t(
          'The contents of {count, plural, one {# deleted or renamed path} other {# deleted or renamed paths}} were not compared. If they are the same on both branches, there will be no conflict.',
          { count: open.size },
        ),
    ].filter((warning) => warning !== false),
  };
}
