import { groupBy, unique } from '../../common/collections';
import type { Location } from '../../common/paths';
import type { Span } from '../../verdicts/changes/change-query';
import type { MergeCommands } from './merge-command';
import type { Finding } from './merge-trial';

/** Joins the chosen revisions between which the source has no other. A span never goes past one of `ends`. */
export function spansOf(all: readonly number[], chosen: ReadonlySet<number>, ends: readonly number[] = []): Span[] {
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
  return [...groupBy(findings, ({ path, reason }) => `${path}\0${reason}`).values()];
}

/** The merge with its remedies, in the order of running. `svn` stops at a span with a conflict, so a command ends there. */
export function scriptOf(
  commands: MergeCommands,
  source: Location,
  all: readonly number[],
  chosen: ReadonlySet<number>,
  findings: readonly Finding[],
): string[] {
  const remedied = findings.filter(({ remedy }) => remedy);
  const ends = remedied.filter(({ isCarryOver }) => isCarryOver).map(({ revision }) => revision);
  const script: string[] = [];
  const waiting: Span[] = [];
  for (const span of spansOf(all, chosen, ends)) {
    waiting.push(span);
    const met = remedied.filter(({ revision }) => span[0] <= revision && revision <= span[1]);
    if (met.length > 0) script.push(...commands.ofSpans(source, waiting.splice(0)));
    for (const group of byCause(met))
      script.push(...(group[0]?.remedy?.(unique(group.map(({ revision }) => revision))) ?? []));
  }
  return [...script, ...commands.ofSpans(source, waiting)];
}
