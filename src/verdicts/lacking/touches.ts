import { once, remember } from '../../common/collections';
import { selfAndAncestors } from '../../common/paths';
import { revisionsUndoneBy } from '../../common/search-text';
import { Flag } from '../../history/change-log';
import type { History } from '../../history/history';
import type { HistoryIndex } from '../../index/history-index';
import { contentRowsOf, nodeOf, pathInTree, type TreeChange } from '../../record/tree-changes';
import { mergeTargetsOf } from '../../record/tree-merges';

/** A revision that changed something in a tree. */
export interface Touch {
  readonly change: TreeChange;
  readonly mayBeMerge: boolean;
}

/** Old servers say of every change that it may be to properties, and give no kinds. */
export function mayBeMerge(history: History, change: TreeChange): boolean {
  const hasKinds = change.rows.some((row) => history.log.has(row, Flag.File | Flag.Directory));
  return hasKinds && mergeTargetsOf(history, change).length > 0;
}

/** A file's node, its path in the tree, and the folders above. All changes of a file under one name share them. */
type Keys = readonly (string | number)[];

interface KnownKeys {
  readonly byRow: Map<number, Pick<TreeChange, 'top' | 'folder'> & { readonly keys: Keys }>;
  readonly byName: Map<string, Keys>;
}

const knownKeys = new WeakMap<History, KnownKeys>();

function keysOf(history: History, change: TreeChange, row: number): Keys {
  const { byRow, byName } = remember(knownKeys, history, () => ({ byRow: new Map(), byName: new Map() }));
  const known = byRow.get(row);
  if (known?.top === change.top && known.folder === change.folder) return known.keys;
  const [node, path] = [nodeOf(history, row), pathInTree(history.log, change, row)];
  const keys = remember(byName, `${node}:${path}`, () => [node, ...selfAndAncestors(path)]);
  byRow.set(row, { top: change.top, folder: change.folder, keys });
  return keys;
}

/** Which of some revisions changed each file, under any name. That tells where a text is worth a look. */
export class Touches {
  /** By node, by path, and by a folder that came or went as a whole. */
  private readonly byFile: () => Map<string | number, Touch[]>;
  private readonly known = new Map<Keys, Set<Touch>>();
  /** The revisions whose message speaks of undoing, with the numbers in it. It only decides which texts are read first. */
  readonly undoings: () => Map<number, number[]>;
  /** The numbers in each message. Whatever its language, they may be revisions that it takes back. */
  readonly mentions: () => Map<number, number[]>;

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
          for (const key of keysOf(history, change, row).slice(0, 2)) remember(touches, key, () => []).push(touch);
      }
      return touches;
    });
    const inMessages = (numbersIn: typeof revisionsUndoneBy): Map<number, number[]> =>
      new Map(
        index
          .revisions(changes.map(({ revision }) => revision))
          .flatMap(({ revision, message }) =>
            [numbersIn(message)].flatMap((numbers) => (numbers ? [[revision, numbers] as const] : [])),
          ),
      );
    this.undoings = once(() => inMessages(revisionsUndoneBy));
    this.mentions = once(() => inMessages((message) => message?.normalize('NFKC').match(/\d+/g)?.map(Number)));
  }

  /** Whether any that changed the file of a row, or added or deleted a folder above it, passes a test. */
  some(change: TreeChange, row: number, test: (touch: Touch) => boolean = () => true): boolean {
    for (const touch of this.of(change, row)) if (test(touch)) return true;
    return false;
  }

  /** Like `some` without a test, for the many rows of a grid. */
  has(change: TreeChange, row: number): boolean {
    const touches = this.byFile();
    return touches.size > 0 && keysOf(this.history, change, row).some((key) => touches.has(key));
  }

  /** The first later one that changed every file which a change did, and passes a test. Only such can undo it at once. */
  covering(change: TreeChange, test: (later: TreeChange) => boolean = () => true): TreeChange | undefined {
    const [first, ...others] = contentRowsOf(this.history.log, change.rows);
    for (const touch of first === undefined ? [] : this.of(change, first)) {
      const later = touch.change;
      if (later.revision > change.revision && test(later) && others.every((row) => this.of(change, row).has(touch)))
        return later;
    }
    return undefined;
  }

  /** Some revisions, and those that changed one of their files or none at all. Only these can undo or redo one of them. */
  around(revisions: ReadonlySet<number>): Set<number> {
    const found = new Set(revisions);
    for (const change of this.changes) {
      const rows = contentRowsOf(this.history.log, change.rows);
      if (rows.length === 0) found.add(change.revision);
      for (const row of revisions.has(change.revision) ? rows : [])
        for (const touch of this.of(change, row)) found.add(touch.change.revision);
    }
    return found;
  }

  /** Oldest first. */
  of(change: TreeChange, row: number): ReadonlySet<Touch> {
    const touches = this.byFile();
    if (touches.size === 0) return new Set();
    const keys = keysOf(this.history, change, row);
    return remember(this.known, keys, () => {
      const all = keys.flatMap((key) => touches.get(key) ?? []);
      return new Set(all.sort((a, b) => a.change.revision - b.change.revision));
    });
  }
}
