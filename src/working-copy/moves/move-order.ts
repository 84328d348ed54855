import { foldName, isWithin, joinPath, relativeTo, segmentsOf } from '../../common/paths';

/** Both lead from the root of a working copy, with slashes. `from` is where the file was before any of the moves. */
export interface Move {
  readonly from: string;
  readonly to: string;
}

/** Where a path is once a folder above it has moved. */
export function carried(path: string, { from, to }: Move): string {
  return path !== from && isWithin(path, from) ? joinPath(to, relativeTo(path, from)) : path;
}

/** What a series of renames comes to. Those that were taken back are left out. */
export function netMoves(renames: readonly Move[]): Move[] {
  let moves: Move[] = [];
  for (const rename of renames) {
    const holders = moves.filter(({ to }) => isWithin(rename.from, to)).sort((a, b) => b.to.length - a.to.length);
    const [holder] = holders;
    moves = moves.map(({ from, to }) => ({ from, to: to === rename.from ? rename.to : carried(to, rename) }));
    if (holder?.to !== rename.from)
      moves.push({
        from: holder ? carried(rename.from, { from: holder.to, to: holder.from }) : rename.from,
        to: rename.to,
      });
  }
  return moves.filter(
    ({ from, to }) =>
      from !== to &&
      !moves.some((outer) => outer.from !== from && isWithin(from, outer.from) && carried(from, outer) === to),
  );
}

/**
 * Moves in series that `svn move` can make one after another. A file that took another's name follows that file's own move,
 * and files that swapped names go by way of `spare`. Folders come before what was moved into them.
 */
export function seriesOf(moves: readonly Move[], spare: (path: string) => string): Move[][] {
  const byTo = new Map(moves.map((move) => [move.to, move]));
  const sources = new Set(moves.map(({ from }) => from));
  function chainFrom(first: Move): Move[] {
    const chain: Move[] = [];
    for (let move: Move | undefined = first; move && byTo.delete(move.to); move = byTo.get(move.from)) chain.push(move);
    return chain;
  }
  const series = moves.filter(({ to }) => !sources.has(to)).map(chainFrom);
  for (const move of byTo.values()) {
    const via = spare(move.from);
    series.push([{ from: move.from, to: via }, ...chainFrom(move).slice(1), { from: via, to: move.to }]);
  }
  const depthOf = ([first]: readonly Move[]): number => segmentsOf(first?.to ?? '').length;
  // Some disks take a change of case for no change.
  function inSteps({ from, to }: Move): Move[] {
    const via = foldName(from) === foldName(to) ? spare(from) : undefined;
    return via === undefined
      ? [{ from, to }]
      : [
          { from, to: via },
          { from: via, to },
        ];
  }
  return series.map((one) => one.flatMap(inSteps)).sort((a, b) => depthOf(a) - depthOf(b));
}
