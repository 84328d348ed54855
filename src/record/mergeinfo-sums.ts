import { ascending, unique } from '../common/collections';
import { compareUtf8, type RepoPath } from '../common/paths';
import { firstAbove } from '../history/columns';
import { type MergedRange, parseMergeinfo } from './mergeinfo';

export type Sources = readonly (readonly [RepoPath, readonly MergedRange[]])[];

export function spellMergeinfo(sources: Sources): string {
  const spell = ({ first, last, inheritable }: MergedRange): string =>
    `${first}${last > first ? `-${last}` : ''}${inheritable ? '' : '*'}`;
  return sources
    .flatMap(([source, ranges]) => (ranges.length > 0 ? `/${source}:${ranges.map(spell).join(',')}` : []))
    .join('\n');
}

/** Whether ascending ranges hold a revision for all below, for the folder alone, or not at all. */
function reachOf(ranges: readonly MergedRange[], revision: number): boolean | undefined {
  const range = ranges[firstAbove(0, ranges.length, revision, (at) => ranges[at]?.first ?? 0) - 1];
  return range && revision <= range.last ? range.inheritable : undefined;
}

function mergeRanges(sides: readonly (readonly MergedRange[])[]): MergedRange[] {
  const sorted = sides.map((ranges) => ranges.toSorted((a, b) => a.first - b.first));
  const cuts = unique(sides.flat().flatMap(({ first, last }) => [first, last + 1])).sort(ascending);
  const merged: MergedRange[] = [];
  cuts.forEach((first, position) => {
    const [base, ours, theirs] = sorted.map((ranges) => reachOf(ranges, first));
    const [inheritable, previous] = [ours === base ? theirs : ours, merged.at(-1)];
    if (inheritable === undefined) return;
    const goesOn = previous?.last === first - 1 && previous.inheritable === inheritable;
    merged.push({
      first: (goesOn ? merged.pop()?.first : undefined) ?? first,
      last: (cuts[position + 1] ?? 0) - 1,
      inheritable,
    });
  });
  return merged;
}

/** Two edits of one `svn:mergeinfo`, revision by revision, so they never conflict. Null is no property. */
export function mergeMergeinfo(base: string | null, ours: string | null, theirs: string | null): string | null {
  const sides = [base, ours, theirs].map((value) => parseMergeinfo(value ?? '').sources);
  const sources = unique(sides.flatMap((side) => [...side.keys()])).sort(compareUtf8);
  const merged = spellMergeinfo(
    sources.map((source) => [source, mergeRanges(sides.map((side) => side.get(source) ?? []))]),
  );
  return merged === '' && (ours === null || theirs === null) ? null : merged;
}

/** `svn` tidies the text of a value that it is given, so equal records may be spelled differently. */
export function isSameMergeinfo(one: string | null, other: string | null): boolean {
  return one === other || mergeMergeinfo(one, one, one) === mergeMergeinfo(other, other, other);
}
