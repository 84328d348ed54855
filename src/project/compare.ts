import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import { compareUtf8, joinPath, nameOf, relativeTo } from '../common/paths';
import { counted } from '../common/wording';
import { placeOfCompared } from '../descriptions';
import { keyOf, originOf, type Arrival } from '../history/history';
import { NO_BRANCH } from '../lineage/branches';
import type { Lineages } from '../lineage/lineages';
import { placeOf, type Moment } from '../lineage/moment';
import { PlainDescent } from '../lineage/plain-descent';
import type { ComparedFile, Comparison } from '../results/project';
import type { ResolvedTarget } from '../targets/resolved-target';
import { contentKey } from '../texts/versions';
import { pairOf } from '../verdicts/branch-pair';

const MOST_FILES = 200_000;

type Pair = readonly [Arrival, Arrival];

function filesOf({ history }: Lineages, { stay, revision }: Moment): Arrival[] {
  if (!history.isDirectory(stay)) return [stay];
  const files: Arrival[] = [];
  for (const below of history.descendants(stay, revision)) {
    if (history.isDirectory(below) || files.push(below) <= MOST_FILES) continue;
    throw new LineageError(
      'too-large',
      `${stay.path} has more than ${counted(MOST_FILES, 'file')}, the most that are compared. Compare one folder at a time.`,
    );
  }
  return files;
}

/** Pairs what has one key on both sides, and gives what is left over. */
function pairBy(
  sides: readonly (readonly Arrival[])[],
  keyFor: (file: Arrival, side: number) => string | undefined,
  pairs: Pair[],
): Arrival[][] {
  const [left = [], right = []] = sides;
  const waiting = groupBy(right, (file) => keyFor(file, 1));
  const single = left.filter((file) => {
    const key = keyFor(file, 0);
    const other = key === undefined ? undefined : waiting.get(key)?.shift();
    return !(other && pairs.push([file, other]));
  });
  return [single, [...waiting.values()].flat()];
}

/** The files of two trees that differ in place or node-revision, paired by GUID. */
export function compareTrees([one, other]: readonly [ResolvedTarget, ResolvedTarget]): Comparison {
  const { lineages } = one.snapshot;
  const { history } = lineages;
  const { left, right, warnings } = pairOf(one, other);
  const sides = [left, right];
  const placeIn = (file: Arrival, side: number): string => relativeTo(file.path, sides[side]?.stay.path ?? '');
  const all = sides.map((side) => filesOf(lineages, side));

  const pairs: Pair[] = [];
  const descent = new PlainDescent(lineages);
  const earliestOf = (file: Arrival): string => keyOf(descent.earliestOf(file));
  let rest = pairBy(all, (file, side) => `${earliestOf(file)}\0${placeIn(file, side)}`, pairs);
  // A side that holds several branches has a GUID at several places, and the same place must be found first.
  if (sides.every(({ stay }) => stay.branch !== NO_BRANCH)) rest = pairBy(rest, earliestOf, pairs);
  const nodes = rest.map((files) => new Set(files.map((file) => originOf(file).change)));
  const guidOf = (file: Arrival, side: number): string | undefined =>
    nodes[1 - side]?.has(originOf(file).change) ? keyOf(lineages.stayOf(file).guid.birth) : undefined;
  rest = pairBy(rest, (file, side) => guidOf(file, side)?.concat('\0', placeIn(file, side)), pairs);
  const [deleted = [], added = []] = pairBy(rest, guidOf, pairs);

  const paths = all.map((files) => new Set(files.map(({ path }) => path)));
  function alone(file: Arrival, side: number): ComparedFile {
    const there = joinPath(sides[1 - side]?.stay.path ?? '', placeIn(file, side));
    const twin = paths[1 - side]?.has(there) ? there : null;
    return side === 0
      ? { left: file.path, right: null, changed: true, status: 'deleted', twin }
      : { left: null, right: file.path, changed: true, status: 'added', twin };
  }
  function paired([was, is]: Pair): ComparedFile[] {
    const [before, after] = [placeIn(was, 0), placeIn(is, 1)];
    if (before === after && nodeRevisionKey(was, left.revision) === nodeRevisionKey(is, right.revision)) return [];
    const changed = contentKey(history, was, left.revision) !== contentKey(history, is, right.revision);
    const inPlace = changed ? 'changed' : 'unchanged';
    const elsewhere = nameOf(before) === nameOf(after) ? 'moved' : 'renamed';
    return [{ left: was.path, right: is.path, changed, status: before === after ? inPlace : elsewhere, twin: null }];
  }
  function nodeRevisionKey(file: Arrival, revision: number): string {
    const changed = history.changedSpan(file, revision);
    return changed || !file.source
      ? `${changed?.last}:${file.path}`
      : nodeRevisionKey(file.source, file.sourceRevision);
  }

  const places = { left: placeOf(left), right: placeOf(right) };
  const files = [
    ...deleted.map((file) => alone(file, 0)),
    ...added.map((file) => alone(file, 1)),
    ...pairs.flatMap(paired),
  ];
  files.sort((a, b) => compareUtf8(placeOfCompared(a, places), placeOfCompared(b, places)));
  return { ...places, files, warnings };
}
