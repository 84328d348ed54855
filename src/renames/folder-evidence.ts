import { groupBy } from '../common/collections';
import { nameOf, parentOf, selfAndAncestors, sharedEnding } from '../common/paths';
import { carried, type Move } from '../working-copy/moves/move-order';

/** A name that more files have tells nothing by itself, and pairing them all would be quadratic. */
const MOST_NAMESAKES = 50;

/** A folder that went, and one that appeared with the same relative paths. */
export interface FolderMatch extends Move {
  /** The files that both have. */
  readonly files: readonly Move[];
}

export interface Folders {
  readonly isGone: (folder: string) => boolean;
  readonly isNew: (folder: string) => boolean;
}

function countsBelow(files: readonly string[]): (folder: string) => number {
  const groups = groupBy(
    files.flatMap((file) => selfAndAncestors(parentOf(file))),
    (folder) => folder,
  );
  return (folder) => groups.get(folder)?.length ?? 0;
}

/** Finds them by names alone. The two need at least two paths in common, and more than half of each one's. */
export function matchingFolders(
  gone: readonly string[],
  added: readonly string[],
  { isGone, isNew }: Folders,
): FolderMatch[] {
  const byName = groupBy(added, nameOf);
  const candidates = new Map<string, Move>();
  for (const file of gone) {
    for (const other of byName.get(nameOf(file))?.slice(0, MOST_NAMESAKES) ?? []) {
      const [above, otherAbove] = [selfAndAncestors(file), selfAndAncestors(other)];
      for (let names = 1; names <= sharedEnding(file, other); names++) {
        const [from, to] = [above[names], otherAbove[names]];
        if (from && to && from !== to && isGone(from) && isNew(to)) candidates.set(`${from}\0${to}`, { from, to });
      }
    }
  }
  const [oldCount, newCount, present] = [countsBelow(gone), countsBelow(added), new Set(added)];
  const below = groupBy(
    gone.flatMap((file) => selfAndAncestors(parentOf(file)).map((folder) => ({ folder, file }))),
    ({ folder }) => folder,
  );
  const matches = [...candidates.values()].flatMap((move): FolderMatch[] => {
    const [was, is] = [oldCount(move.from), newCount(move.to)];
    if (2 * Math.min(was, is) <= Math.max(was, is)) return [];
    const files = (below.get(move.from) ?? [])
      .map(({ file }) => ({ from: file, to: carried(file, move) }))
      .filter(({ to }) => present.has(to));
    return files.length >= 2 && 2 * files.length > Math.max(was, is) ? [{ ...move, files }] : [];
  });

  // Each file goes with its largest folder, unless another is as good.
  const chosen: FolderMatch[] = [];
  const taken = new Set<string>();
  const byEnd = [groupBy(matches, ({ from }) => from), groupBy(matches, ({ to }) => to)] as const;
  for (const match of matches.sort((a, b) => b.files.length - a.files.length || a.from.length - b.from.length)) {
    if (match.files.some(({ from, to }) => taken.has(`-${from}`) || taken.has(`+${to}`))) continue;
    const rivals = [...(byEnd[0].get(match.from) ?? []), ...(byEnd[1].get(match.to) ?? [])];
    if (rivals.some((rival) => rival !== match && rival.files.length >= match.files.length)) continue;
    chosen.push(match);
    for (const { from, to } of match.files) taken.add(`-${from}`).add(`+${to}`);
  }
  return chosen;
}
