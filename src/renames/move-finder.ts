import { join } from 'node:path';
import { groupBy, unique } from '../common/collections';
import { isWithin, nameOf, parentOf, selfAndAncestors } from '../common/paths';
import { ownStatOf } from '../system/disk';
import { matchingFolders } from './folder-evidence';
import type { PrintedFile } from './likeness';
import type { LooseFiles } from './loose-files';
import { carried, type Move } from '../working-copy/moves/move-order';
import { seriesAmong } from './name-series';
import { pairFiles, type Pair } from './pairing';
import { isThere, type WorkingState } from '../working-copy/moves/working-state';

export interface FoundMove extends Move {
  readonly similarity: number;
}

export interface FoundMoves {
  readonly sure: readonly FoundMove[];
  readonly unsure: readonly FoundMove[];
  /** Missing files that are like nothing new. */
  readonly unpaired: readonly string[];
  /** The files that are in no sure move, which the user may still pair. */
  readonly left: Record<'gone' | 'added', readonly string[]>;
}

const moveOf = ({ from, to, similarity }: Pair<PrintedFile>): FoundMove => ({
  from: from.path,
  to: to.path,
  similarity,
});

/** The moves of folders that would explain the move of a file. */
function foldersAbove({ from, to, similarity }: FoundMove): FoundMove[] {
  const outer = { from: parentOf(from), to: parentOf(to), similarity };
  return nameOf(from) === nameOf(to) && outer.from !== '' && outer.to !== '' ? [outer, ...foldersAbove(outer)] : [];
}

/** A folder has moved if more than half of its files are in one new folder, under their old names. */
function folderMoves(state: WorkingState, { gone, newFolders }: LooseFiles, files: readonly FoundMove[]): FoundMove[] {
  const sizes = groupBy(
    gone.flatMap(({ path }) => selfAndAncestors(parentOf(path))),
    (folder) => folder,
  );
  const holdsCopies = new Set(
    [...state.byPath].flatMap(([path, { copied }]) => (copied ? selfAndAncestors(path) : [])),
  );
  const candidates = [...groupBy(files.flatMap(foldersAbove), ({ from, to }) => `${from}\0${to}`).values()]
    .flatMap((votes) => {
      const [{ from, to } = { from: '', to: '' }] = votes;
      const size = sizes.get(from)?.length ?? 0;
      const isGone =
        state.itemOf(from) === 'missing'
          ? !isThere(state.root, from, to)
          : state.itemOf(from) === 'deleted' && !ownStatOf(join(state.root, from));
      const similarity = Math.floor((100 * votes.reduce((sum, vote) => sum + vote.similarity, 0)) / size) / 100;
      return 2 * votes.length > size && isGone && newFolders.has(to) && !holdsCopies.has(to)
        ? { from, to, similarity, size }
        : [];
    })
    .sort((a, b) => b.size - a.size || a.from.length - b.from.length);

  const chosen: FoundMove[] = [];
  for (const { from, to, similarity } of candidates) {
    const isExplained = chosen.some(
      (outer) =>
        outer.to === to || (isWithin(from, outer.from) && (outer.from === from || carried(from, outer) === to)),
    );
    if (!isExplained) chosen.push({ from, to, similarity });
  }
  return chosen;
}

/** A file that is still there can only be one end of a move if it is the other end of another. */
function closed(state: WorkingState, moves: readonly FoundMove[]): readonly FoundMove[] {
  const [sources, destinations] = [new Set(moves.map(({ from }) => from)), new Set(moves.map(({ to }) => to))];
  const kept = moves.filter(
    ({ from, to }) =>
      (state.itemOf(from) !== 'modified' || destinations.has(from)) &&
      (state.itemOf(to) !== 'modified' || sources.has(to)),
  );
  return kept.length === moves.length ? kept : closed(state, kept);
}

export function findMoves(state: WorkingState, loose: LooseFiles): FoundMoves {
  const isIgnored = ({ path }: PrintedFile): boolean => state.itemOf(path) === 'ignored';
  const wanted = loose.added.filter((file) => !isIgnored(file));
  const pathsOf = (files: readonly PrintedFile[]): string[] => files.map(({ path }) => path);
  const pairing = pairFiles(loose.gone, wanted, {
    bystanders: loose.bystanders,
    series: seriesAmong(pathsOf(loose.gone), pathsOf(wanted)),
    folders: matchingFolders(pathsOf(loose.gone), pathsOf(wanted), {
      isGone: (folder) => ['missing', 'deleted'].includes(state.itemOf(folder)),
      isNew: (folder) => loose.newFolders.has(folder),
    }),
  });
  const [files, doubts] = [closed(state, pairing.sure.map(moveOf)), pairing.unsure.map(moveOf)];
  const folders = new Map(folderMoves(state, loose, files).map((move) => [move.from, move]));

  const present = new Set(loose.added.map(({ path }) => path));
  /** Where a file is if it only went along with its folder. */
  function alongTo(path: string): string | undefined {
    const folder = selfAndAncestors(path).flatMap((above) => folders.get(above) ?? [])[0];
    return folder && present.has(carried(path, folder)) ? carried(path, folder) : undefined;
  }
  const along = new Set(loose.gone.map(({ path }) => alongTo(path)));
  const isOwn = ({ from, to }: Move): boolean => alongTo(from) === undefined && !along.has(to);
  const isOpen = (move: Move): boolean =>
    isOwn(move) && ![move.from, move.to].some((path) => state.itemOf(path) === 'modified');
  const [sure, unsure] = [[...folders.values(), ...files.filter(isOwn)], doubts.filter(isOpen)];

  const paired = new Set([...sure, ...unsure].map(({ from }) => from));
  const rest = loose.gone.filter(
    ({ path }) => state.itemOf(path) !== 'modified' && !paired.has(path) && alongTo(path) === undefined,
  );
  // These cannot be recorded, and are found so that the user hears why.
  const toIgnored = pairFiles(rest, loose.added.filter(isIgnored), loose).sure.map(moveOf);
  const unpaired = rest
    .map(({ path }) => path)
    .filter((path) => state.itemOf(path) === 'missing' && !toIgnored.some(({ from }) => from === path));
  const taken = new Set(sure.map(({ to }) => to));
  const isFree = (path: string): boolean => state.itemOf(path) !== 'modified' && !taken.has(path) && !along.has(path);
  const left = {
    gone: unique([...unsure.map(({ from }) => from), ...pathsOf(rest)]),
    added: pathsOf(wanted).filter(isFree),
  };
  return { sure: [...sure, ...toIgnored], unsure, unpaired, left };
}
