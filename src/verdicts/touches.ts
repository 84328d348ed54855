import { once, remember, unique } from '../common/collections';
import { selfAndAncestors } from '../common/paths';
import { Flag } from '../history/change-log';
import type { History } from '../history/history';
import type { HistoryIndex } from '../index/history-index';
import { contentRowsOf, nodeOf, pathInTree, type TreeChange } from '../record/tree-changes';
import { mergeTargetsOf } from '../record/tree-merges';

/** A revision that changed something in a tree. */
export interface Touch {
  readonly change: TreeChange;
  readonly mayBeMerge: boolean;
}

const UNDOING = /\b(revert|reverse|undo|undid|roll\w* ?back|back\w* ?(\w+ )?out|redo|re-?appl)/i;

/** Old servers say of every change that it may be to properties, and give no kinds. */
export function mayBeMerge(history: History, change: TreeChange): boolean {
  const hasKinds = change.rows.some((row) => history.log.has(row, Flag.File | Flag.Directory));
  return hasKinds && mergeTargetsOf(history, change).length > 0;
}

/** Which of some revisions changed each file, under any name. That tells where a text is worth a look. */
export class Touches {
  /** By node, by path, and by a folder that came or went as a whole. */
  private readonly byFile: () => Map<string | number, Touch[]>;
  /** The revisions whose message speaks of undoing, with the numbers in it. It only decides which texts are read first. */
  readonly undoings: () => Map<number, number[]>;

  constructor(
    private readonly history: History,
    index: HistoryIndex,
    readonly changes: readonly TreeChange[],
  ) {
    const { log } = history;
    this.byFile = once(() => {
      const touches = new Map<string | number, Touch[]>();
      for (const change of changes) {
        const touch = { change, mayBeMerge: mayBeMerge(history, change) };
        for (const row of contentRowsOf(log, change.rows))
          for (const key of [pathInTree(log, change, row), nodeOf(history, row)])
            remember(touches, key, () => []).push(touch);
      }
      return touches;
    });
    this.undoings = once(() => {
      const infos = index.revisions(changes.map(({ revision }) => revision));
      const numbersIn = (message: string): number[] =>
        [...message.matchAll(/\b(?:r|rev\w* )(\d+)/gi)].map(([, digits]) => Number(digits));
      return new Map(
        infos.flatMap(({ revision, message }) =>
          message && UNDOING.test(message) ? [[revision, numbersIn(message)]] : [],
        ),
      );
    });
  }

  /** Those that changed the file of a row, or added or deleted a folder above it. */
  of(change: TreeChange, row: number): Touch[] {
    const touches = this.byFile();
    if (touches.size === 0) return [];
    const keys = [nodeOf(this.history, row), ...selfAndAncestors(pathInTree(this.history.log, change, row))];
    return unique(keys.flatMap((key) => touches.get(key) ?? []));
  }

  /** The later ones that changed every file which a change did, oldest first. Only those can have undone it at once. */
  covering(change: TreeChange): TreeChange[] {
    const [first, ...others] = contentRowsOf(this.history.log, change.rows);
    let later =
      first === undefined ? [] : this.of(change, first).filter((touch) => touch.change.revision > change.revision);
    for (const row of others) {
      const also = new Set(later.length > 0 ? this.of(change, row) : []);
      later = later.filter((touch) => also.has(touch));
    }
    return later.map((touch) => touch.change).sort((a, b) => a.revision - b.revision);
  }
}
