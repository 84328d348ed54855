import { ascending, unique } from '../../common/collections';
import { isWithin, joinPath, parentOf, relativeTo, type RepoPath, selfAndAncestors } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { type MergedRange, parseMergeinfo } from '../../record/mergeinfo';
import { type Sources, spellMergeinfo } from '../../record/mergeinfo-sums';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';

// A range with `*` in a merge record holds for the folder alone, and not for what is below it.

export const covers = (ranges: readonly MergedRange[], revision: number): boolean =>
  ranges.some(({ first, last }) => first <= revision && revision <= last);

const shallowOf = (ranges: readonly MergedRange[] = []): MergedRange[] =>
  ranges.filter(({ inheritable }) => !inheritable);

const inheritableOf = (ranges: readonly MergedRange[]): MergedRange[] =>
  ranges.filter(({ inheritable }) => inheritable);

const shallowIn = (record: string): MergedRange[] => shallowOf([...parseMergeinfo(record).sources.values()].flat());

const shallowCountOf = (record: string): number =>
  shallowIn(record).reduce((sum, { first, last }) => sum + last - first + 1, 0);

/** In pieces, each wholly inside the others or wholly outside. */
function cutBy({ first, last, inheritable }: MergedRange, others: readonly MergedRange[]): MergedRange[] {
  const cuts = others.flatMap((other) => [other.first, other.last + 1]).filter((cut) => first < cut && cut <= last);
  return [first, ...new Set(cuts.sort(ascending))].map((start, position, starts) => ({
    first: start,
    last: (starts[position + 1] ?? last + 1) - 1,
    inheritable,
  }));
}

/** The paths that the source has had, each with the revisions in which it had that. */
export type SourceLine = readonly { readonly path: RepoPath; readonly range: MergedRange }[];

/** A record in which all that is new of the source's own revisions holds for everything below too. What came with the source's record stays as it is. */
function inheritedFrom(before: string, after: string, line: SourceLine): string {
  const earlier = parseMergeinfo(before).sources;
  return spellMergeinfo(
    [...parseMergeinfo(after).sources].map(([source, ranges]) => {
      const own = line.flatMap(({ path, range }) => (isWithin(source, path) ? range : []));
      const kept = shallowOf(earlier.get(source));
      const isMerged = ({ first }: MergedRange): boolean => covers(own, first) && !covers(kept, first);
      const pieces = ranges.flatMap((range) =>
        range.inheritable
          ? range
          : cutBy(range, [...own, ...kept]).map((piece) => ({ ...piece, inheritable: isMerged(piece) })),
      );
      return [source, pieces];
    }),
  );
}

function writeRecord(wc: LockedWorkingCopy, path: string, record: string): Promise<unknown> {
  return wc.setProperty(MERGEINFO, Buffer.from(record), path);
}

export async function shallowRangesIn(wc: LockedWorkingCopy): Promise<MergedRange[]> {
  return [...(await wc.mergeinfo()).values()].flatMap(shallowIn);
}

/** In a sparse checkout, a merge may be recorded for what is checked out alone. All that it changes is there, so it holds for the rest as well. */
export async function recordForAll(
  wc: LockedWorkingCopy,
  before: ReadonlyMap<string, string>,
  line: SourceLine,
): Promise<void> {
  const now = await wc.mergeinfo();
  const changed = [...now].filter(([path, value]) => value !== before.get(path));
  const isNewlyShallow = ([path, value]: [string, string]): boolean =>
    shallowCountOf(inheritedFrom(before.get(path) ?? '', value, line)) < shallowCountOf(value);
  const shallow = changed.filter(isNewlyShallow).map(([path]) => path);
  if (shallow.length === 0 || [...(await wc.info(shallow)).values()].every(({ depth }) => depth === 'infinity')) return;
  const isHolder = (path: string): boolean => path === '' || before.has(path);
  await wc.deleteProperty(
    MERGEINFO,
    changed.flatMap(([path]) => (isHolder(path) ? [] : path)),
  );
  for (const [path, value] of changed.filter(([own]) => isHolder(own)))
    await writeRecord(wc, path, inheritedFrom(before.get(path) ?? '', value, line));
}

/** Its own, or the one that it inherits: `svn` drops a record that says no more than the one above. */
function recordAt(records: ReadonlyMap<string, string>, path: string): Sources {
  const holder = selfAndAncestors(path).find((above) => records.has(above)) ?? '';
  const sources = [...parseMergeinfo(records.get(holder) ?? '').sources];
  return holder === path
    ? sources
    : sources.map(([source, ranges]) => [joinPath(source, relativeTo(path, holder)), inheritableOf(ranges)]);
}

/** `svn merge` gives a record to each child of a folder with shallow ranges, and fails at one that is deleted. Those ranges are set aside meanwhile. */
export async function pastDeletedChildren<Result>(
  wc: LockedWorkingCopy,
  /** Only their records are put back after an interruption. */
  inScope: ReadonlySet<string>,
  merge: () => Promise<Result>,
  /** A merge that only records leaves such a record on every child, deleted or not. */
  isRecordOnly = false,
): Promise<Result> {
  const holders = [...(await wc.mergeinfo())].filter(([path, value]) => inScope.has(path) && value.includes('*'));
  const statuses = holders.length > 0 ? [...(await wc.status())] : [];
  const parents = new Set(statuses.flatMap(([path, { item }]) => (item === 'deleted' ? parentOf(path) : [])));
  const aside = holders
    .filter(([path]) => isRecordOnly || parents.has(path))
    .map(([path, value]) => ({ path, earlier: parseMergeinfo(value).sources }));
  for (const { path, earlier } of aside)
    await writeRecord(
      wc,
      path,
      spellMergeinfo([...earlier].map(([source, ranges]) => [source, inheritableOf(ranges)])),
    );
  const result = await merge();
  const records = aside.length > 0 ? await wc.mergeinfo() : new Map<string, string>();
  for (const { path, earlier } of aside.filter((holder) => wc.has(holder.path))) {
    const now = new Map(recordAt(records, path));
    const whole = unique([...now.keys(), ...earlier.keys()]).map((source) => {
      const ranges = now.get(source) ?? [];
      const rest = shallowOf(earlier.get(source))
        .flatMap((range) => cutBy(range, ranges))
        .filter(({ first }) => !covers(ranges, first));
      return [source, [...ranges, ...rest].sort((a, b) => a.first - b.first)] as const;
    });
    await writeRecord(wc, path, spellMergeinfo(whole));
  }
  return result;
}
