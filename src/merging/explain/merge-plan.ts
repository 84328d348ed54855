import { groupBy, remember, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { compareUtf8, type Location } from '../../common/paths';
import { listed, revisionList } from '../../common/wording';
import { describeTakenBack } from '../../descriptions';
import { onLineOf } from '../../record/tree-changes';
import type { ForeseenConflict, MergePlan } from '../../results/merging';
import type { Shell } from '../../system/shell-quoting';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { TextAllowance } from '../../texts/allowance';
import type { Text } from '../../texts/readings';
import { Texts } from '../../texts/texts';
import { pairOf } from '../../verdicts/lacking/branch-pair';
import { chooseRevisions, type RevisionChoice } from '../select/chosen-revisions';
import { MergeCommands } from './merge-command';
import { byCause, scriptOf, spansOf } from './merge-script';
import { MergeTrial, type Finding } from './merge-trial';
import { propertyConflictsOf } from './property-conflicts';

const MOST_PATHS = 50_000;
/** Texts that are fetched to rule out conflicts. */
const MOST_COMPARED = 40;

export interface MergePlanRequest extends RevisionChoice {
  /** The one that the commands are quoted for. */
  readonly shell: Shell;
}

/** Drops the findings whose texts turn out to be equal. */
async function confirmed(
  findings: readonly Finding[],
  texts: TextAllowance,
): Promise<{ kept: Finding[]; open: number }> {
  const fetched = new Map<string, Promise<Text | undefined>>();
  const read = (place: Location): Promise<Text | undefined> =>
    remember(fetched, JSON.stringify(place), () => texts.read(place));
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
  request: MergePlanRequest,
): Promise<MergePlan> {
  const pair = pairOf(from, to);
  const { lineages, left, right, places } = pair;
  const { lacking, offered, asked, wanted } = await chooseRevisions(pair, question, request);
  const found = offered.map(({ change }) => change).filter(({ revision }) => wanted.has(revision));
  const changes = found.filter(onLineOf(left));
  const chosen = new Set(changes.map(({ revision }) => revision));
  if (changes.reduce((sum, change) => sum + change.lacked.length, 0) > MOST_PATHS) {
    const message = t(
      'Those revisions changed more than {count, plural, one {# path} other {# paths}}, the most that are checked for conflicts. Choose fewer.',
      { count: MOST_PATHS },
    );
    throw new LineageError('too-large', message);
  }

  // A working copy may have committed a deletion after the newest revision of what is left in it.
  const source = { ...places[0], revision: Math.max(places[0].revision, changes.at(-1)?.revision ?? 0) };
  const commands = new MergeCommands(from.repository.key.rootUrl, request.shell);
  const trial = new MergeTrial(lineages, right, places[1], commands);
  for (const change of changes) trial.play(change);
  const { kept, open } = await confirmed(trial.findings, new TextAllowance(new Texts(from, question), MOST_COMPARED));
  const properties = await propertyConflictsOf(lineages.history, question.fetcher, trial.propertyEdits);
  for (const { path, revision, names } of properties.conflicts)
    kept.push({
      kind: 'property',
      path,
      revision,
      reason: t('its properties changed on both sides: {names}', { names: listed(names) }),
    });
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

  const leftBehind = unique(kept.filter(({ isCarryOver }) => isCarryOver).map(({ path }) => path));
  const deleted = unique(trial.deletedFolders).filter((path) => !leftBehind.includes(path));
  const others = [...asked].filter((revision) => !found.some((change) => change.revision === revision));
  const added = [...chosen].filter((revision) => !asked.has(revision));
  const elsewhere = groupBy(
    found.filter(({ revision }) => !chosen.has(revision)),
    ({ top }) => top,
  );
  return {
    to: places[1],
    commands: commands.ofSpans(source, spansOf(lacking.apart, chosen)),
    script: scriptOf(commands, source, lacking.apart, chosen, kept),
    conflicts: conflicts.sort((a, b) => compareUtf8(b.kind, a.kind) || compareUtf8(a.path, b.path)),
    warnings: [
      ...lacking.warnings,
      ...lacking.textWarnings,
      ...describeTakenBack(lacking),
      added.length > 0 &&
        t('The commands also merge {revisions}, as a revision and the one that took it back go together.', {
          revisions: revisionList(added, 8),
        }),
      ...[...elsewhere].map(([top, own]) =>
        t('{left} has {revisions} only through a part that came from {top}. Merge from there.', {
          left: left.stay.path,
          revisions: revisionList(
            own.map(({ revision }) => revision),
            8,
          ),
          top,
        }),
      ),
      properties.open > 0 &&
        t('The properties of {count, plural, one {# path} other {# paths}} were not compared, and may conflict.', {
          count: properties.open,
        }),
      others.length > 0 &&
        t('Left out, as {right} lacks no such change of {left}: {revisions}.', {
          right: right.stay.path,
          left: left.stay.path,
          revisions: revisionList(others, 8),
        }),
      trial.skipped.size > 0 &&
        t(
          'svn will pass over what {revisions} added or deleted, as the folder above has that on record. Merge it with --ignore-ancestry.',
          { revisions: revisionList([...trial.skipped], 8) },
        ),
      leftBehind.length > 0 &&
        t(
          'The commands leave {leftBehind} on disk, unversioned, with any uncommitted work. Move what you need to the new name, then delete the old.',
          { leftBehind: listed(leftBehind) },
        ),
      deleted.length > 0 &&
        t('The merge deletes {deleted}. svn spares edited and unversioned files there, but not ignored ones.', {
          deleted: listed(deleted),
        }),
      open > 0 &&
        t(
          'The texts of {count, plural, one {# deleted or renamed path} other {# deleted or renamed paths}} were not compared. Where they are equal, there is no conflict.',
          { count: open },
        ),
    ].filter((warning) => warning !== false),
  };
}
