import fc from 'fast-check';
import { dumpNode, dumpRevision } from '../../scripts/lib/dump';

/** A file or directory of one revision: since when it is at its path, and from where it was copied there. */
export interface Entry {
  isDirectory: boolean;
  since: number;
  from?: { path: string; revision: number };
}
export type Tree = Map<string, Entry>;

const NAMES = ['a', 'b', 'c', 'Z', 'é', '\u{1F600}', '\uFF21'];
const KINDS = [
  'add',
  'add',
  'mkdir',
  'edit',
  'edit',
  'delete',
  'move',
  'copy',
  'copy',
  'copy twice',
  'replace',
  'swap',
  'branch',
  'branch',
  'drop branch',
] as const;
const LARGEST_TREE = 120;

const operation = fc.record({
  kind: fc.constantFrom(...KINDS),
  picks: fc.array(fc.nat(999), { minLength: 4, maxLength: 4 }),
});
export const histories = fc.array(fc.array(operation, { minLength: 1, maxLength: 5 }), {
  minLength: 12,
  maxLength: 28,
});

const within = (path, top) => path === top || path.startsWith(`${top}/`);
export const branchOf = (path) => /^(trunk|(?:branches|tags)\/[^/]+)(?:\/|$)/.exec(path)?.[1] ?? '';
const isContent = (path) => path !== branchOf(path) && !['branches', 'tags', 'misc'].includes(path);

/** Plays the operations on whole trees, and writes them as revisions of a dump. Those that do not fit are skipped. */
export function play(history) {
  const trees: Tree[] = [new Map()];
  const revisions: Buffer[] = [];

  for (const operations of [[], ...history]) {
    const revision = trees.length;
    const tree: Tree = new Map(trees.at(-1));
    const records: string[] = [];
    // Adding and deleting a path in one revision leaves nothing in the log, and no client commits that.
    const added = new Set<string>();
    const kindOf = (isDirectory) => (isDirectory ? 'dir' : 'file');
    const create = (path, isDirectory) => {
      tree.set(path, { isDirectory, since: revision });
      added.add(path);
      records.push(dumpNode(path, 'add', { kind: kindOf(isDirectory), text: isDirectory ? undefined : 'new\n' }));
    };
    const drop = (top) => {
      for (const path of [...tree.keys()]) if (within(path, top)) tree.delete(path);
      records.push(dumpNode(top, 'delete'));
    };
    const bring = (from, to) => {
      if (tree.has(to)) drop(to);
      added.add(to);
      for (const [path, { isDirectory }] of trees[from.revision]) {
        if (within(path, from.path))
          tree.set(to + path.slice(from.path.length), {
            isDirectory,
            since: revision,
            from: { path, revision: from.revision },
          });
      }
      records.push(dumpNode(to, 'add', { kind: kindOf(tree.get(to)!.isDirectory), from }));
    };

    if (revision === 1) {
      for (const path of ['trunk', 'branches', 'tags', 'misc', 'trunk/a']) create(path, true);
      for (const path of ['trunk/b', 'trunk/a/c']) create(path, false);
    }
    for (const { kind, picks } of operations) {
      const pick = (items, which) => items[picks[which] % items.length];
      // Half of the time, work inside what this revision has just brought.
      const recent = [...tree].filter(([, { since }]) => since === revision);
      const pool = picks[3] % 2 === 0 && recent.length > 1 ? recent : [...tree];
      const existing = pick(pool.map(([path]) => path).filter(isContent), 0);
      const parent =
        pick(
          pool
            .filter(([path, { isDirectory }]) => isDirectory && !['branches', 'tags'].includes(path))
            .map(([path]) => path),
          1,
        ) ?? 'trunk';
      const vacant = NAMES.map((name) => `${parent}/${name}`).filter((path) => !tree.has(path));
      const free = pick(vacant, 2);
      const old = picks[2] % 3 === 0 ? 1 + (picks[3] % (revision - 1)) : revision - 1;
      const source = { path: pick([...trees[old].keys()].filter(isContent), 0), revision: old };
      const standing = [...tree]
        .filter(([path, { since }]) => since < revision && isContent(path))
        .map(([path]) => path);
      const [one, other] = [pick(standing, 0), pick(standing, 1)];
      const last = (path) => ({ path, revision: revision - 1 });
      const mayGrow = tree.size < LARGEST_TREE;

      if ((kind === 'add' || kind === 'mkdir') && free) create(free, kind === 'mkdir');
      else if (kind === 'edit' && existing && !tree.get(existing)!.isDirectory)
        records.push(dumpNode(existing, 'change', { kind: 'file', text: `r${revision}\n` }));
      else if (kind === 'delete' && existing && !added.has(existing)) drop(existing);
      else if (kind === 'move' && one && free && !within(free, one)) {
        bring(last(one), free);
        drop(one);
      } else if (kind.startsWith('copy') && source.path && mayGrow) {
        for (const path of kind === 'copy' ? [free].filter(Boolean) : vacant.slice(-2).reverse()) bring(source, path);
      } else if (kind === 'replace' && existing && source.path && mayGrow) bring(source, existing);
      else if (kind === 'swap' && one && !within(one, other) && !within(other, one)) {
        bring(last(one), other);
        bring(last(other), one);
      } else if (kind === 'branch' && mayGrow) {
        const root = pick(
          [...trees[old].keys()].filter((path) => path === branchOf(path)),
          0,
        );
        bring({ path: root, revision: old }, `${pick(['branches', 'tags'], 1)}/${pick(['x', 'y', 'z'], 3)}`);
      } else if (kind === 'drop branch') {
        const root = pick(
          [...tree.keys()].filter((path) => path === branchOf(path) && path !== 'trunk'),
          0,
        );
        if (root && !added.has(root)) drop(root);
      }
    }
    trees.push(tree);
    revisions.push(dumpRevision(revision, records));
  }
  return { trees, revisions };
}

/** The GUID rules, applied to every path of every revision. A GUID is named after the place where it was minted. */
export function eagerGuids(trees: Tree[]) {
  const guids = [new Map<string, string>()];
  for (let revision = 1; revision < trees.length; revision++) {
    const entries = [...trees[revision]].sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
    const now = new Map(
      entries.filter(([, { since }]) => since < revision).map(([path]) => [path, guids[revision - 1].get(path)!]),
    );
    for (const [path, { since, from }] of entries) {
      if (since < revision) continue;
      const offered = from && guids[from.revision].get(from.path);
      const isLive = [...now].some(([other, guid]) => guid === offered && branchOf(other) === branchOf(path));
      now.set(path, offered && !isLive ? offered : `${path}@${revision}`);
    }
    guids.push(now);
  }
  return guids;
}
