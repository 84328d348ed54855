import { groupBy, unique } from '../../common/collections';
import type { MergePlan } from '../../results/merging';
import type { Span } from '../../verdicts/changes/change-query';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { placeOfVersion } from '../plan/versions';
import { changesOfSource, lastOfSource } from '../select/asked-spans';
import type { Selection } from '../select/selection';
import type { Finding } from './foreseen';
import type { MergeCommands } from './merge-command';

/** Joins the chosen revisions between which the source has no other. A span never goes past one of `ends`. */
function spansOf(all: readonly number[], chosen: ReadonlySet<number>, ends: readonly number[] = []): Span[] {
  const spans: [number, number][] = [];
  all.forEach((revision, position) => {
    const last = spans.at(-1);
    if (!chosen.has(revision)) return;
    if (last && last[1] === all[position - 1] && !ends.includes(last[1])) last[1] = revision;
    else spans.push([revision, revision]);
  });
  return spans;
}

/** The findings that make one conflict. */
export function byCause(findings: readonly Finding[]): Finding[][] {
  return [...groupBy(findings, ({ path, reason, isSvnOnly }) => `${path}\0${reason}\0${isSvnOnly}`).values()];
}

/** The commands that get past the findings of one conflict. */
export function remedyOf(group: readonly Finding[]): string[] {
  const remedied = group.filter(({ remedy }) => remedy);
  return remedied[0]?.remedy?.(unique(remedied.flatMap(({ revisions }) => revisions))) ?? [];
}

/** The merge by itself, and with its remedies in the order of running. `svn` stops at a span with a conflict, so a command ends there. */
export function scriptsOf(
  commands: MergeCommands,
  pair: BranchPair,
  { legs, changes }: Selection,
  findings: readonly Finding[],
): Pick<MergePlan, 'commands' | 'script'> {
  const remedied = findings.filter(({ remedy }) => remedy);
  const [first] = legs;
  if (first && 'since' in first.asked) {
    const whole = commands.between(first.asked.since, placeOfVersion(first.after), '.');
    return { commands: [whole], script: [whole, ...byCause(remedied).flatMap(remedyOf)] };
  }

  const source = { ...pair.places[0], revision: lastOfSource(pair) };
  const all = changesOfSource(pair);
  const applied = new Set(legs.flatMap(({ revisions, isRecordOnly }) => (isRecordOnly ? [] : revisions)));
  const ends = remedied.filter(({ isCarryOver }) => isCarryOver).map(({ through }) => through);
  const script: string[] = [];
  const waiting: Span[] = [];
  let left = remedied;
  for (const span of spansOf(all, applied, ends)) {
    waiting.push(span);
    const met = left.filter(({ through }) => through <= span[1]);
    left = left.filter(({ through }) => through > span[1]);
    if (met.length > 0) script.push(...commands.ofSpans(source, waiting.splice(0)), ...byCause(met).flatMap(remedyOf));
  }
  // Unmerged goes on listing a change that was applied by hand, until it is on record.
  const byHand = new Set(changes.map(({ revision }) => revision).filter((revision) => !applied.has(revision)));
  const recording = commands.ofSpans(source, spansOf(all, byHand), '.', '--record-only');
  return {
    commands: [...commands.ofSpans(source, spansOf(all, applied)), ...recording],
    script: [...script, ...commands.ofSpans(source, waiting), ...recording],
  };
}
