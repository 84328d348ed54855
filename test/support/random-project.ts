import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { elementsNamed } from '../../src/svn/xml';
import { read, repository, svn, tool, type TestRepository } from './repository';

const PROPERTIES = ['keywords', 'binary', 'property'];
const EDITS = ['edit', 'edit', 'edit', 'edit', 'edit', 'add', 'delete', 'rename', 'rename', 'move folder', 'branch'];
const MERGES = ['pick', 'pick', 'pick', 'sync', 'subtree', 'shallow', 'record', 'reverse'];

/** No path ever differs between the branches, but for what is added or deleted. */
export const WITHOUT_MOVES = [...EDITS.filter((kind) => !/rename|move/.test(kind)), ...PROPERTIES, ...MERGES];

export const projects = (kinds = [...EDITS, ...MERGES], length = 22) =>
  fc.array(
    fc.record({ kind: fc.constantFrom(...kinds), picks: fc.array(fc.nat(999), { minLength: 4, maxLength: 4 }) }),
    {
      minLength: length,
      maxLength: length + 6,
    },
  );

/** Merges, and gives the paths with a tree conflict. A conflict may stop the merge part of the way. */
export function tryMerge(folder: string, ...args: string[]) {
  return outcomeOf(folder, () => svn(folder, 'merge', '--accept=postpone', ...args));
}

/** Runs a line in a shell, as it was printed. */
export function paste(cwd: string, line: string) {
  return tool('sh', ['-c', line], { cwd });
}

export function outcomeOf(folder: string, merge: () => unknown) {
  let hasStopped = false;
  try {
    merge();
  } catch (error) {
    // svn 1.14 can also fail an assertion of its own, or to set the mergeinfo of a folder that is gone, once the merge is done.
    if (!/E155015|E155010|E155023|E195016|E160013|E195012|is_canonical/.test(String(error))) throw error;
    hasStopped = String(error).includes('E155015');
  }
  const entries = elementsNamed(Buffer.from(svn(folder, 'status', '--xml')), 'entry');
  const having = (name, value) =>
    entries
      .filter(({ children }) => children[0].attributes[name] === value)
      .map(({ attributes }) => attributes.path!.replaceAll('\\', '/'));
  return { trees: having('tree-conflicted', 'true'), texts: having('item', 'conflicted'), hasStopped };
}

/** A project made with the real client. Each line is unique, and ends with the revision that wrote it. */
export function playProject(steps): { repo: TestRepository; branches: string[] } {
  const repo = repository();
  const root = repo.workingCopy('');
  const branches = ['trunk', 'branches/b1'];
  const changes: { branch; revision }[] = [];
  const picked: { target; branch; revision }[] = [];
  let [head, count] = [0, 0];
  const line = () => `line ${++count} of r${head + 1}\n`;
  const create = (path) => writeFileSync(join(root, path), Array.from({ length: 12 }, line).join(''));
  function commit(branch?) {
    if (!svn(root, 'commit', '-m', 'A change').includes('Committed')) return;
    head++;
    svn(root, 'update');
    if (branch) changes.push({ branch, revision: head });
  }
  function merge(target, ...args) {
    const folder = join(root, target);
    for (const file of tryMerge(folder, ...args).texts) {
      // Both sides are kept, with a line of the merger's own between them.
      const text = read(folder, file).replace(/^\|{7} .*\n[^]*?^={7}\n/gm, line);
      writeFileSync(join(folder, file), text.replace(/^[<>]{7} .*\n/gm, ''));
    }
    svn(folder, 'resolve', '--accept=working', '--recursive', '.');
    commit(target);
  }

  for (const folder of ['trunk/d', 'trunk/e', 'branches']) mkdirSync(join(root, folder), { recursive: true });
  for (const file of ['top', 'd/one', 'd/two', 'e/three']) create(`trunk/${file}`);
  svn(root, 'add', 'trunk', 'branches');
  commit();
  svn(root, 'copy', '^/trunk', branches[1]);
  commit();

  for (const { kind, picks } of steps) {
    const pick = (items, which) => items[picks[which] % items.length];
    const branch = pick(branches, 0);
    const all = readdirSync(join(root, branch), { recursive: true })
      .map((path) => `${branch}/${path}`.replaceAll('\\', '/'))
      .sort();
    const folders = all.filter((path) => statSync(join(root, path)).isDirectory());
    const file = pick(
      all.filter((path) => !folders.includes(path)),
      1,
    );
    const free = `${pick([branch, ...folders], 2)}/${pick(['x', 'y', 'z'], 3)}`;
    const isFree = !existsSync(join(root, free));
    const change = pick(changes, 1);
    const target =
      change &&
      pick(
        branches.filter((other) => other !== change.branch),
        2,
      );

    if (kind === 'keywords' && file) {
      writeFileSync(join(root, file), `$Revision$\n${read(root, file)}`);
      svn(root, 'propset', 'svn:keywords', 'Revision', file);
    } else if (kind === 'binary' && file) {
      writeFileSync(join(root, file), `\0${line()}`);
      svn(root, 'propset', 'svn:mime-type', 'application/octet-stream', file);
    } else if (kind === 'property') svn(root, 'propset', 'colour', line().trim(), pick([branch, ...all], 1));
    else if (kind === 'edit' && file) {
      const lines = read(root, file).split(/(?<=\n)/);
      lines.splice(picks[2] % lines.length, picks[3] % 2, line(), ...(picks[3] % 3 === 0 ? [line()] : []));
      writeFileSync(join(root, file), lines.join(''));
    } else if (kind === 'add' && isFree) {
      create(free);
      svn(root, 'add', free);
    } else if (kind === 'delete' && all.length > 4) svn(root, 'delete', pick(all, 1));
    else if (kind === 'rename' && file && isFree) svn(root, 'move', file, free);
    else if (kind === 'move folder' && folders.length > 0 && isFree && !free.startsWith(pick(folders, 1)))
      svn(root, 'move', pick(folders, 1), free);
    else if (kind === 'branch' && branches.length < 4) {
      svn(root, 'copy', `^/${branch}`, branches[branches.push(`branches/b${branches.length}`) - 1]);
      commit();
    } else if (kind === 'reverse' && picked.length > 0) {
      const undone = picked.pop()!;
      merge(undone.target, `-c-${undone.revision}`, `^/${undone.branch}`);
    } else if (change && MERGES.includes(kind)) {
      const [option, source] = [`-c${change.revision}`, `^/${change.branch}`];
      const before = head;
      if (kind === 'pick') merge(target, option, source);
      else if (kind === 'record') merge(target, '--record-only', option, source);
      else if (kind === 'sync') merge(target, '-r0:HEAD', source);
      else if (kind === 'shallow') merge(target, '--depth=files', option, source);
      else if (kind === 'subtree' && [target, change.branch].every((one) => existsSync(join(root, one, 'd'))))
        merge(target, option, `${source}/d`, 'd');
      if (kind === 'pick' && head > before) picked.push({ target, ...change });
    }
    if ([...EDITS, ...PROPERTIES].includes(kind)) commit(branch);
  }
  return { repo, branches };
}
