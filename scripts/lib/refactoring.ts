import { required } from '../../src/common/errors';
import { isWithin } from '../../src/common/paths';
import { copy, mkdir, put, remove, type Step } from './history-builder';

export const KINDS = ['fixes', 'whole trunk', 'both renamed', 'unrecorded', 'tripled'] as const;

/** The last has all that happens on the trunk, and only edits on the other side. */
export type Kind = (typeof KINDS)[number] | 'edits';

/** The text of each file by its path, and null for each folder. */
export type Contents = Record<string, string | null>;

/** One commit, or as much uncommitted work. Side 0 is the trunk. */
export interface Turn {
  readonly side: number;
  /** All at once, so two files can swap their names. */
  readonly moves?: readonly (readonly [from: string, to: string])[];
  readonly removed?: readonly string[];
  readonly written?: readonly (readonly [path: string, text: string])[];
  readonly isFix?: boolean;
}

export interface Refactoring {
  readonly first: Contents;
  readonly turns: readonly Turn[];
  /** What each side has in the end. */
  readonly sides: readonly Contents[];
  readonly expected: Contents;
}

interface Node {
  readonly parent: number;
  readonly name: string;
  readonly lines?: string[];
}

/** By the number of each file and folder. The root is 0. */
type Tree = Map<number, Node>;

const PARENTS_OF_FOLDERS = [0, 0, 1, 2, 0];
/** Files are moved out of it, and it is then deleted. */
const DOOMED = 5;

const nodeOf = (tree: Tree, id: number): Node => required(tree.get(id), 'node');
const namesOf = (tree: Tree, id: number): string[] =>
  id === 0 ? [] : [...namesOf(tree, nodeOf(tree, id).parent), nodeOf(tree, id).name];
const pick = (ids: readonly number[], die: number): number => required(ids[die % ids.length], 'choice');
const contentsOf = (tree: Tree): Contents =>
  Object.fromEntries([...tree].map(([id, { lines }]) => [namesOf(tree, id).join('/'), lines?.join('') ?? null]));

/** A project that is refactored on both sides without a true conflict, and a model of what merging them must give. */
export function refactoring(kind: Kind, throws: readonly (readonly number[])[]): Refactoring {
  let count = 0;
  const linesOf = (id: number, length = 24): string[] =>
    Array.from({ length }, () => `int value_${++count}_of_${id} = compute(${count * 7919});\n`);
  const first: Tree = new Map(PARENTS_OF_FOLDERS.map((parent, at) => [at + 1, { parent, name: `dir${at + 1}` }]));
  for (let id = 6; id < 20; id++) first.set(id, { parent: id % 6, name: `file${id}.c`, lines: linesOf(id) });
  const [trunk, branch, expected] = [structuredClone(first), structuredClone(first), structuredClone(first)];
  const [turns, used] = [new Array<Turn>(), new Set<string>()];

  for (const [action = 0, turn = 0, which = 0, other = 0] of throws) {
    const side = turn % 2;
    const tree = side === 0 ? trunk : branch;
    const at = (id: number): string => namesOf(tree, id).join('/');
    const whole = (id: number): [string, string] => [at(id), nodeOf(tree, id).lines?.join('') ?? ''];
    const files = [...tree].flatMap(([id, { lines }]) => (lines ? id : []));
    const isFree = kind === 'both renamed' || kind === 'edits';
    const mayName = (id: number): boolean => isFree || kind === 'unrecorded' || id % 2 === side;
    // Here one side may move a file that the other renames.
    const mayMove = (id: number): boolean => isFree || (id % 4 < 2 ? id % 2 : 1 - (id % 2)) === side;
    const isSafe = (id: number): boolean => nodeOf(tree, id).parent !== DOOMED;
    const ownsWholly = (id: number): boolean => mayName(id) && mayMove(id) && isSafe(id);
    const isTaken = side === 1 || kind === 'whole trunk' || kind === 'edits';
    const change = (id: number, facts: Partial<Node>, inExpected = isTaken): void => {
      for (const one of inExpected ? [tree, expected] : [tree])
        one.set(id, structuredClone({ parent: 0, name: '', ...one.get(id), ...facts }));
    };
    const edit = (id: number): [string, string][] => {
      const slot = [0, 1, 2, 3]
        .map((step) => 6 * ((other + step) % 4) + 3 * side + 1)
        .find((line) => !used.has(`${id}:${line}`));
      if (slot === undefined) return [];
      used.add(`${id}:${slot}`);
      const line = `edit ${++count};\n`;
      for (const one of [tree, expected]) nodeOf(one, id).lines?.splice(slot, 1, line);
      return [whole(id)];
    };
    const relocate = (id: number, facts: Partial<Node>): Turn => {
      const from = at(id);
      change(id, facts);
      if (from === at(id)) return { side };
      return kind === 'unrecorded'
        ? { side, removed: [from], written: [whole(id)] }
        : { side, moves: [[from, at(id)]] };
    };
    const shared = files.filter((id) => expected.has(id));
    // To rename what the trunk has deleted would be a true conflict.
    const present = [...tree.keys()].filter((id) => side === 0 || expected.has(id));
    const named = pick((kind === 'unrecorded' ? files : present).filter(mayName), which);
    const choice = kind === 'edits' && side === 1 ? 0 : kind === 'unrecorded' ? action % 4 : action % 12;

    if (choice < 2) turns.push({ side, written: edit(pick(shared, which)), isFix: side === 0 });
    else if (choice < 4) {
      const made = relocate(named, { name: `name${++count}${files.includes(named) ? '.c' : ''}` });
      const isEdited = isTaken && kind !== 'unrecorded' && shared.includes(named) && other % 2 === 1;
      turns.push(isEdited ? { ...made, written: edit(named) } : made);
      if (kind === 'tripled' && files.includes(named)) {
        const more = linesOf(named, 48);
        for (const one of side === 1 ? [tree, expected] : [tree]) one.get(named)?.lines?.push(...more);
        turns.push({ side, written: [whole(named)] });
      }
    } else if (choice < 6) {
      const movable = [...files, 3, 4].filter((one) => mayMove(one) && isSafe(one));
      const id = pick(movable, which);
      const parent = pick(id < 5 ? [0, 1, 2] : [0, 1, 2, 3, 4], other);
      const isThere = (node: Node): boolean => node.parent === parent && node.name === nodeOf(tree, id).name;
      if (![...tree.values(), ...expected.values()].some(isThere)) turns.push(relocate(id, { parent }));
    } else if (choice === 6) turns.push(relocate(named, { name: nodeOf(tree, named).name.toUpperCase() }));
    else if (choice === 7) {
      const [one, two] = [pick(files.filter(ownsWholly), which), pick(files.filter(ownsWholly), other)];
      if (one === two) continue;
      const [left, right, a, b] = [at(one), at(two), nodeOf(tree, one), nodeOf(tree, two)];
      change(one, { parent: b.parent, name: b.name });
      change(two, { parent: a.parent, name: a.name });
      turns.push({ side, moves: [[left, right] as const, [right, left] as const] });
    } else if (choice === 8) {
      const id = pick(files.filter(ownsWholly), which);
      const [{ parent, name }, twin] = [nodeOf(tree, id), 100 * ++count + side];
      const made = relocate(id, { name: `name${count}.c` });
      change(twin, { parent, name, lines: linesOf(twin) });
      turns.push({ ...made, written: [whole(twin)] });
    } else if (choice === 9 && side === 0 && tree.has(DOOMED)) {
      const [folder, inside] = [at(DOOMED), files.filter((id) => !isSafe(id))];
      const moves = inside.flatMap((id) => relocate(id, { parent: pick([0, 3], other) }).moves ?? []);
      for (const one of isTaken ? [tree, expected] : [tree]) one.delete(DOOMED);
      turns.push({ side, moves, removed: [folder] });
    } else if (choice === 10) {
      const id = 100 * ++count + side;
      change(id, { parent: pick([0, 1, 2, 3, 4], other), name: `new${count}.c`, lines: linesOf(id) }, true);
      turns.push({ side, written: [whole(id)], isFix: side === 0 });
    }
  }
  return {
    first: contentsOf(first),
    turns: turns.filter(({ moves, removed, written }) => [moves, removed, written].some((part) => part?.length)),
    sides: [trunk, branch].map(contentsOf),
    expected: contentsOf(expected),
  };
}

export function stepsToMake(top: string, contents: Contents): Step[] {
  return Object.entries(contents).map(([path, text]) =>
    text === null ? mkdir(`${top}/${path}`) : put(`${top}/${path}`, text),
  );
}

export function stepsOf(top: string, { moves = [], removed = [], written = [] }: Turn): Step[] {
  const vacated = moves.flatMap(([from]) => (removed.some((folder) => isWithin(from, folder)) ? [] : from));
  return [
    ...[...vacated, ...removed].map((path) => remove(`${top}/${path}`)),
    ...moves.map(([from, to]) => copy(`${top}/${from}`, `${top}/${to}`)),
    ...written.map(([path, text]) => put(`${top}/${path}`, text)),
  ];
}
