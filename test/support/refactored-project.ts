import { copy, layout, mkdir, move, put, remove, repository } from './repository';

export const KINDS = ['fixes', 'whole trunk', 'both renamed', 'unrecorded', 'tripled'] as const;

interface Node {
  parent: number;
  name: string;
  lines?: string[];
}
/** By the number of each file and folder. The root is 0. */
type Tree = Map<number, Node>;

const FOLDERS = { 1: 0, 2: 0, 3: 1, 4: 2, 5: 0 };
/** Files are moved out of it, and it is then deleted. */
const DOOMED = 5;
const TOPS = ['trunk', 'branches/b'];

const pathOf = (tree: Tree, id) => (id === 0 ? [] : [...pathOf(tree, tree.get(id)!.parent), tree.get(id)!.name]);
const textOf = ({ lines }: Node) => lines!.join('');

/** A project that is refactored on both sides without a true conflict, and a model of what the merge must give. */
export function refactoredProject(kind: (typeof KINDS)[number], steps: number[][]) {
  let count = 0;
  const linesOf = (id, length = 24) =>
    Array.from({ length }, () => `int value_${++count}_of_${id} = compute(${count * 7919});\n`);
  const first: Tree = new Map(
    Object.entries(FOLDERS).map(([id, parent]) => [Number(id), { parent, name: `dir${id}` }]),
  );
  for (let id = 6; id < 20; id++) first.set(id, { parent: id % 6, name: `file${id}.c`, lines: linesOf(id) });
  const trees = [structuredClone(first), structuredClone(first)];
  const expected = structuredClone(first);
  const making = [...first].map(([id, node]) => {
    const path = ['trunk', ...pathOf(first, id)].join('/');
    return node.lines ? put(path, textOf(node)) : mkdir(path);
  });
  const repo = repository([layout, ...making], copy('trunk', TOPS[1]));
  const fixes: number[] = [];
  const used = new Set<string>();

  for (const [action, turn, which, other] of steps) {
    const side = turn % 2;
    const tree = trees[side];
    const at = (id) => [TOPS[side], ...pathOf(tree, id)].join('/');
    const pick = (ids, by) => ids[by % ids.length];
    const files = [...tree].flatMap(([id, { lines }]) => (lines ? id : []));
    const mayName = (id) => kind === 'both renamed' || kind === 'unrecorded' || id % 2 === side;
    // Here one side may move a file that the other renames.
    const mayMove = (id) => kind === 'both renamed' || (id % 4 < 2 ? id % 2 : 1 - (id % 2)) === side;
    const ownsWholly = (id) => mayName(id) && mayMove(id) && tree.get(id)!.parent !== DOOMED;
    const isTaken = side === 1 || kind === 'whole trunk';
    const change = (id, facts, inExpected = isTaken) => {
      for (const one of inExpected ? [tree, expected] : [tree])
        one.set(id, structuredClone({ ...one.get(id)!, ...facts }));
    };
    function edit(id) {
      const slot = [0, 1, 2, 3]
        .map((step) => 6 * ((other + step) % 4) + 3 * side + 1)
        .find((line) => !used.has(`${id}:${line}`));
      if (slot === undefined) return [];
      used.add(`${id}:${slot}`);
      const line = `edit ${++count};\n`;
      for (const one of [tree, expected]) one.get(id)!.lines![slot] = line;
      return [put(at(id), textOf(tree.get(id)!))];
    }
    function relocate(id, facts) {
      const from = at(id);
      change(id, facts);
      if (from === at(id)) return [];
      return [kind === 'unrecorded' ? [remove(from), put(at(id), textOf(tree.get(id)!))] : move(from, at(id))].flat();
    }
    const shared = files.filter((id) => expected.has(id));
    // To rename what the trunk has deleted would be a true conflict.
    const present = [...tree.keys()].filter((id) => side === 0 || expected.has(id));
    const named = pick((kind === 'unrecorded' ? files : present).filter(mayName), which);
    const choice = kind === 'unrecorded' ? action % 4 : action % 12;

    if (choice < 2) {
      const made = edit(pick(shared, which));
      if (made.length > 0) fixes.push(...[repo.commit(made)].filter(() => side === 0));
    } else if (choice < 4) {
      const made = relocate(named, { name: `name${++count}${files.includes(named) ? '.c' : ''}` });
      repo.commit([
        ...made,
        ...(isTaken && kind !== 'unrecorded' && shared.includes(named) && other % 2 ? edit(named) : []),
      ]);
      if (kind === 'tripled' && files.includes(named)) {
        const more = linesOf(named, 48);
        for (const one of side === 1 ? [tree, expected] : [tree]) one.get(named)?.lines!.push(...more);
        repo.commit(put(at(named), textOf(tree.get(named)!)));
      }
    } else if (choice < 6) {
      const id = pick(
        [...files, 3, 4].filter((one) => mayMove(one) && tree.get(one)!.parent !== DOOMED),
        which,
      );
      const parent = pick(id < 5 ? [0, 1, 2] : [0, 1, 2, 3, 4], other);
      const isFree = ![...tree.values(), ...expected.values()].some(
        (node) => node.parent === parent && node.name === tree.get(id)!.name,
      );
      if (isFree) repo.commit(relocate(id, { parent }));
    } else if (choice === 6) {
      const { name } = tree.get(named)!;
      if (name !== name.toUpperCase()) repo.commit(relocate(named, { name: name.toUpperCase() }));
    } else if (choice === 7) {
      const own = files.filter(ownsWholly);
      const [one, two] = [pick(own, which), pick(own, other)];
      if (one === two) continue;
      const [[left, right], [a, b]] = [
        [at(one), at(two)],
        [tree.get(one)!, tree.get(two)!],
      ];
      change(one, { parent: b.parent, name: b.name });
      change(two, { parent: a.parent, name: a.name });
      repo.commit([remove(left), remove(right), copy(left, right), copy(right, left)]);
    } else if (choice === 8) {
      const id = pick(files.filter(ownsWholly), which);
      const [{ parent, name }, from, twin] = [tree.get(id)!, at(id), 100 * ++count + side];
      const made = relocate(id, { name: `name${count}.c` });
      change(twin, { parent, name, lines: linesOf(twin) });
      repo.commit([...made, put(from, textOf(tree.get(twin)!))]);
    } else if (choice === 9 && side === 0 && tree.has(DOOMED)) {
      const [folder, inside] = [at(DOOMED), files.filter((id) => tree.get(id)!.parent === DOOMED)];
      const made = inside.map((id) => {
        const from = at(id);
        change(id, { parent: pick([0, 3], other) });
        return copy(from, at(id));
      });
      for (const one of isTaken ? [tree, expected] : [tree]) one.delete(DOOMED);
      repo.commit([...made, remove(folder)]);
    } else if (choice === 10) {
      const id = 100 * ++count + side;
      change(id, { parent: pick([0, 1, 2, 3, 4], other), name: `new${count}.c`, lines: linesOf(id) }, true);
      fixes.push(...[repo.commit(put(at(id), textOf(tree.get(id)!)))].filter(() => side === 0));
    }
  }
  const contents = [...expected].map(([id, node]) => [
    pathOf(expected, id).join('/'),
    node.lines ? textOf(node) : null,
  ]);
  return { repo, fixes, expected: Object.fromEntries(contents) };
}
