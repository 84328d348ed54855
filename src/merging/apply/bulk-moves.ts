import { groupBy } from '../../common/collections';
import { foldName, joinPath, nameOf, parentOf } from '../../common/paths';
import { ownStatOf } from '../../system/disk';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import { PARKING } from '../../working-copy/state/scope';
import type { Step } from '../plan/route';

type Move = Extract<Step, { kind: 'move' }>;

/** With fewer, a folder to park them in costs more than it saves. */
const LEAST_TOGETHER = 8;

const isParking = (path: string): boolean => path.startsWith(PARKING);

/** The first files of each name, the second ones, and so on. */
function withoutNamesakes(moves: readonly Move[]): Map<number, Move[]> {
  const namesakes = groupBy(moves, ({ from }) => foldName(nameOf(from)));
  return groupBy(moves, (move) => namesakes.get(foldName(nameOf(move.from)))?.indexOf(move) ?? 0);
}

/** The steps in their order, with the moves in a row that go the same way as one. */
export function withMovesTogether(steps: readonly Step[]): (Exclude<Step, Move> | Move[])[] {
  const all: (Exclude<Step, Move> | Move[])[] = [];
  for (const step of steps) {
    const last = all.at(-1);
    if (step.kind !== 'move') all.push(step);
    else if (Array.isArray(last) && isParking(last[0]?.path ?? '') === isParking(step.path)) last.push(step);
    else all.push([step]);
  }
  return all;
}

/** Makes the moves of one route. One `svn move` can rename only one file, but it can take any number into a folder. */
export class Mover {
  /** Where a parked file really is. */
  private readonly places = new Map<string, string>();
  private readonly folders: string[] = [];

  constructor(
    private readonly wc: LockedWorkingCopy,
    private readonly checkCancelled: () => void,
  ) {}

  /** Files are parked before the folders around them, and placed after those. */
  async make(moves: readonly Move[]): Promise<void> {
    const isParked = isParking(moves[0]?.path ?? '');
    const current = moves.map((move) => ({ ...move, from: this.places.get(move.from) ?? move.from }));
    const files = current.filter(
      ({ from, path }) =>
        ownStatOf(this.wc.fileAt(from))?.isFile() &&
        // svn would take it for a peg revision.
        !`${from}${path}`.includes('@') &&
        (isParked || nameOf(from) === nameOf(path)),
    );
    const groups = [
      ...(isParked ? withoutNamesakes(files) : groupBy(files, ({ path }) => parentOf(path))).values(),
    ].filter((group) => group.length >= LEAST_TOGETHER);
    const together = new Set(groups.flat());
    for (const group of isParked ? groups : []) await this.park(group);
    for (const { from, path } of current.filter((move) => !together.has(move))) {
      this.checkCancelled();
      await this.wc.move(from, path);
    }
    for (const group of isParked ? [] : groups) await this.moveInto(group, parentOf(group[0]?.path ?? ''));
  }

  /** Once all that was parked has been placed. */
  async finish(): Promise<void> {
    await this.wc.delete(this.folders.splice(0));
  }

  /** The folder gets the name that its first file would have been parked by, which the journal knows of. */
  private async park(moves: readonly Move[]): Promise<void> {
    const folder = moves[0]?.path ?? '';
    await this.wc.addFolder(folder);
    this.folders.push(folder);
    await this.moveInto(moves, folder);
    for (const { from, path } of moves) this.places.set(path, joinPath(folder, nameOf(from)));
  }

  private moveInto(moves: readonly Move[], folder: string): Promise<void> {
    this.checkCancelled();
    return this.wc.moveFiles(
      moves.map(({ from }) => from),
      folder,
    );
  }
}
