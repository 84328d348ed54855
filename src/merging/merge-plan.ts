import { remember, unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { compareUtf8, type Location } from '../common/paths';
import { counted, listed } from '../common/wording';
import { placeOf } from '../lineage/moment';
import { changesApart, pastOf } from '../record/tree-changes';
import type { ForeseenConflict, MergePlan } from '../results/merging';
import type { Shell } from '../system/shell-quoting';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { pairOf } from '../verdicts/branch-pair';
import { TextFetcher } from '../verdicts/text-fetcher';
import type { Text } from '../verdicts/text-findings';
import { lackedChanges } from '../verdicts/unmerged-revisions';
import { MergeCommands } from './merge-command';
import { byCause, scriptOf, spansOf } from './merge-script';
import { MergeTrial, type Finding } from './merge-trial';

const MOST_PATHS = 50_000;
/** Texts that are fetched to rule out conflicts. */
const MOST_COMPARED = 40;

export interface MergePlanRequest {
  /** Without them, all that are unmerged. */
  readonly revisions?: readonly number[];
  readonly fetch?: boolean;
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

/** Drops the findings whose texts turn out to be equal. */
async function confirmed(findings: readonly Finding[], texts: TextFetcher): Promise<{ kept: Finding[]; open: number }> {
  const fetched = new Map<string, Promise<Text | undefined>>();
  const read = (place: Location): Promise<Text | undefined> =>
    remember(fetched, JSON.stringify(place), () =>
      fetched.size < MOST_COMPARED ? texts.read(place) : Promise.resolve(undefined),
    );
  const verdicts = await Promise.all(
    findings.map(async ({ unless }) => {
      if (!unless) return false;
      const pairs = await Promise.all(unless.map((pair) => Promise.all(pair.map(read))));
      const equal = pairs.map(([ours, theirs]) => ours && theirs && ours.bytes.equals(theirs.bytes));
      return equal.includes(false) ? false : equal.includes(undefined) ? undefined : true;
    }),
  );
  return {
    kept: findings.filter((_, position) => verdicts[position] !== true),
    open: verdicts.filter((verdict) => verdict === undefined).length,
  };
}

/** The command that merges some revisions, and what it will trip on. */
export async function mergePlanOf(
  [from, to]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { revisions, shell, fetch = true }: MergePlanRequest,
): Promise<MergePlan> {
  const { lineages } = from.snapshot;
  const pair = pairOf(from, to);
  const { left, right } = pair;
  const lacked = await lackedChanges(from, question, pair);
  const asked = new Set(revisions ?? lacked.changes.map(({ revision }) => revision));
  const changes = lacked.changes.filter(({ revision }) => asked.has(revision));
  const chosen = new Set(changes.map(({ revision }) => revision));
  if (changes.reduce((sum, change) => sum + change.lacked.length, 0) > MOST_PATHS) {
    const message = `Those revisions changed more than ${counted(MOST_PATHS, 'path')}, the most that are checked for conflicts. Choose fewer.`;
    throw new LineageError('too-large', message);
  }

  const commands = new MergeCommands(from.repository.key.rootUrl, shell);
  const trial = new MergeTrial(lineages, right, commands);
  for (const change of changes) trial.play(change);
  const { kept, open } = await confirmed(trial.findings, new TextFetcher(question.svn, from, question.context, fetch));
  const conflicts = byCause(kept).flatMap((group): ForeseenConflict[] => {
    const numbers = unique(group.map(({ revision }) => revision));
    return group.slice(0, 1).map(({ kind, path, reason, remedy }) => ({
      kind,
      path,
      revisions: numbers,
      reason,
      commands: remedy?.(numbers) ?? [],
    }));
  });

  const all = changesApart(lineages.history, left.stay, left.revision, pastOf(right.stay, right.revision)).map(
    ({ revision }) => revision,
  );
  const leftBehind = unique(kept.filter(({ isCarryOver }) => isCarryOver).map(({ path }) => path));
  const deleted = unique(trial.deletedFolders).filter((path) => !leftBehind.includes(path));
  const others = [...asked].filter((revision) => !chosen.has(revision)).map((revision) => `r${revision}`);
  const skipped = [...trial.skipped].map((revision) => `r${revision}`);
  return {
    commands: commands.ofSpans(placeOf(left), spansOf(all, chosen)),
    script: scriptOf(commands, placeOf(left), all, chosen, kept),
    conflicts: conflicts.sort((a, b) => compareUtf8(b.kind, a.kind) || compareUtf8(a.path, b.path)),
    warnings: [
      ...pair.warnings,
      ...lacked.warnings,
      others.length > 0 &&
        `Left out, as ${right.stay.path} lacks no such change of ${left.stay.path}: ${listed(others, 8)}.`,
      skipped.length > 0 &&
        `svn will pass over what ${listed(skipped, 8)} added or deleted, as the folder above has that on record. Merge it with --ignore-ancestry.`,
      leftBehind.length > 0 &&
        `The commands leave ${listed(leftBehind)} on disk, unversioned, with any uncommitted work. Move what you need to the new name, then delete the old.`,
      deleted.length > 0 &&
        `The merge deletes ${listed(deleted)}. svn spares edited and unversioned files there, but not ignored ones.`,
      open > 0 &&
        `The texts of ${counted(open, 'deleted or renamed path')} were not compared. Where they are equal, there is no conflict.`,
    ].filter((warning) => warning !== false),
  };
}
