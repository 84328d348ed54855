import { groupBy } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { relativeTo } from '../common/paths';
import { keyOf, originOf, type Arrival, type History } from '../history/history';
import { NO_BRANCH } from '../lineage/branches';
import type { Moment } from '../lineage/moment';
import { PlainDescent } from '../lineage/plain-descent';
import type { BranchPair } from '../verdicts/lacking/branch-pair';

const MOST_FILES = 200_000;

export type ArrivalPair = readonly [Arrival, Arrival];

/** The files and the folders of a tree. */
export function contentsOf(history: History, { stay, revision }: Moment): { files: Arrival[]; folders: Arrival[] } {
  const [files, folders]: [Arrival[], Arrival[]] = history.isDirectory(stay) ? [[], []] : [[stay], []];
  function visit(folder: Arrival): void {
    for (const below of history.children(folder, revision)) {
      if (history.isDirectory(below)) {
        folders.push(below);
        visit(below);
      } else if (files.push(below) > MOST_FILES)
        throw new LineageError(
          'too-large',
          t(
            '{path} has more than {count, plural, one {# file} other {# files}}, which is the limit for a comparison. Compare one folder at a time.',
            { path: stay.path, count: MOST_FILES },
          ),
        );
    }
  }
  if (files.length === 0) visit(stay);
  return { files, folders };
}

/** Pairs what has one key on both sides, and gives what is left over. */
export function pairBy(
  sides: readonly (readonly Arrival[])[],
  keyFor: (file: Arrival, side: number) => string | undefined,
  pairs: ArrivalPair[],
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

/** Pairs what two trees hold by GUID, and gives what each has alone. */
export function pairByGuid(
  { lineages, left, right }: BranchPair,
  descent: PlainDescent,
  all: readonly (readonly Arrival[])[],
): { pairs: ArrivalPair[]; alone: Arrival[][] } {
  const sides = [left, right];
  const placeIn = (file: Arrival, side: number): string => relativeTo(file.path, sides[side]?.stay.path ?? '');
  const pairs: ArrivalPair[] = [];

  const earliestOf = (file: Arrival): string => keyOf(descent.earliestOf(file));
  let rest = pairBy(all, (file, side) => `${earliestOf(file)}\0${placeIn(file, side)}`, pairs);
  // A side that holds several branches has a GUID at several places, and the same place must be found first.
  if (sides.every(({ stay }) => stay.branch !== NO_BRANCH)) rest = pairBy(rest, earliestOf, pairs);
  const nodes = rest.map((files) => new Set(files.map((file) => originOf(file).change)));
  const guidOf = (file: Arrival, side: number): string | undefined =>
    nodes[1 - side]?.has(originOf(file).change) ? keyOf(lineages.stayOf(file).guid.birth) : undefined;
  rest = pairBy(rest, (file, side) => guidOf(file, side)?.concat('\0', placeIn(file, side)), pairs);
  return { pairs, alone: pairBy(rest, guidOf, pairs) };
}
