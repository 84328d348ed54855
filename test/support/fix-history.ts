import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { copy, mkdir, put, repository, svn } from './repository';

const LAYOUTS = [
  { trunk: 'trunk', branches: 'branches', tags: 'tags' },
  { trunk: 'p/main', branches: 'p/branches', tags: 'p/tags' },
  { trunk: 'trunk/p', branches: 'branches/p', tags: 'tags/p' },
  { trunk: 'trunk/p/trunk', branches: 'trunk/p/branches', tags: 'trunk/p/tags' },
  { trunk: 'site', branches: 'branch', tags: 'Releases' },
];
const FILES = ['top', 'd/inner'];
/** Few, so that fixes become neighbours and their merges conflict. */
const PLACES = 3;

const KINDS = [
  'fix',
  'fix',
  'fix',
  'branch',
  'tag',
  'tag',
  'pieced tag',
  'mixed tag',
  'pick',
  'pick',
  'subtree',
  'sync',
] as const;
const MISHAPS = ['block', 'reverse merge', 'revert by hand', 'apply by hand'] as const;
const step = fc.record({
  kind: fc.constantFrom(...KINDS, ...MISHAPS),
  picks: fc.array(fc.nat(99), { minLength: 3, maxLength: 3 }),
});
export const fixHistories = fc.record({
  layout: fc.constantFrom(...LAYOUTS),
  steps: fc.array(step, { minLength: 14, maxLength: 22 }),
});

const fixesIn = (text: string) => text.split('\n').filter((line) => line.startsWith('fix '));

/** Each fix is a line "fix PLACE NUMBER", which stands at its place. */
function textWith(fixes: string[]) {
  const places = Array.from({ length: PLACES }, (_, place) => [
    ...[1, 2, 3].map((line) => `context ${place}.${line}`),
    ...[...new Set(fixes)].filter((fix) => fix.startsWith(`fix ${place} `)).sort(),
  ]);
  return `${places.flat().join('\n')}\n`;
}

/** Resolves each conflict as a careful person would: what the merge adds or removes, and nothing else. */
function resolveConflicts(workingCopy: string) {
  for (const file of FILES.map((name) => join(workingCopy, name))) {
    const side = (mark) => {
      const name = readdirSync(join(file, '..')).find((other) => join(file, '..', other).startsWith(`${file}.${mark}`));
      return name === undefined ? undefined : fixesIn(readFileSync(join(file, '..', name), 'utf8'));
    };
    const [mine, left, right] = ['working', 'merge-left', 'merge-right'].map(side);
    if (!mine || !left || !right) continue;
    const kept = mine.filter((fix) => right.includes(fix) || !left.includes(fix));
    writeFileSync(file, textWith([...kept, ...right.filter((fix) => !left.includes(fix))]));
  }
  svn(workingCopy, 'resolve', '--accept=working', '--recursive', '.');
}

function mergeInto(repo, branch, ...args) {
  const workingCopy = repo.workingCopy(branch);
  for (let isDone = false; !isDone; resolveConflicts(workingCopy)) {
    try {
      svn(workingCopy, 'merge', '--accept=postpone', ...args);
      isDone = true;
    } catch (error) {
      // A conflict stops a merge of several ranges, and running it again goes on.
      if (!String(error).includes('E155015')) throw error;
    }
  }
  svn(workingCopy, 'commit', '-m', `merge ${args.join(' ')}`);
  rmSync(workingCopy, { recursive: true, force: true });
}

/** Plays fixes, real merges and mishaps in a layout. Gives every live branch and tag, and every fix. */
export function playFixes({ layout: { trunk, branches, tags }, steps }) {
  const ancestors = (path) => path.split('/').map((_, depth, names) => names.slice(0, depth + 1).join('/'));
  const directories = new Set([`${trunk}/d`, branches, tags].flatMap(ancestors));
  const repo = repository(
    [mkdir(...directories), ...FILES.map((file) => put(`${trunk}/${file}`, textWith([])))],
    copy(trunk, `${branches}/b1`),
  );
  const lines = [trunk, `${branches}/b1`];
  const madeTags: string[] = [];
  const fixes: { line; file; branch; revision }[] = [];
  const edit = (branch, file, change, message) =>
    repo.commit(put(`${branch}/${file}`, textWith(change(fixesIn(repo.cat(`${branch}/${file}`))))), { message });

  for (const { kind, picks } of [{ kind: 'fix', picks: [0, 0, 0] }, ...steps]) {
    const pick = (items, which) => items[picks[which] % items.length];
    const branch = pick(lines, 0);
    const tag = `${tags}/1.${madeTags.length}`;
    const has = ({ file, line }) => fixesIn(repo.cat(`${branch}/${file}`)).includes(line);
    const wantsOwn = kind === 'reverse merge' || kind === 'revert by hand';
    const fix = pick(
      fixes.filter((other) => has(other) === wantsOwn),
      1,
    );
    const other = pick(
      lines.filter((line) => line !== branch),
      1,
    );
    const [change, source] = [`${fix?.revision}`, `^/${fix?.branch}`];

    if (kind === 'fix') {
      const [line, file] = [`fix ${picks[1] % PLACES} ${100 + fixes.length}`, pick(FILES, 2)];
      fixes.push({ line, file, branch, revision: edit(branch, file, (own) => [...own, line], line) });
    } else if (kind === 'branch') repo.commit(copy(branch, lines[lines.push(`${branches}/b${lines.length}`) - 1]));
    else if (kind === 'tag') repo.commit(copy(branch, madeTags[madeTags.push(tag) - 1]));
    else if (kind === 'pieced tag') {
      madeTags.push(tag);
      repo.commit([mkdir(tag), ...['top', 'd'].map((part) => copy(`${branch}/${part}`, `${tag}/${part}`))]);
    } else if (kind === 'mixed tag') {
      const workingCopy = repo.workingCopy(branch);
      const earlier = svn(workingCopy, 'log', '-q', '--stop-on-copy').match(/(?<=^r)\d+/gm);
      const [part, revision] = [pick(['top', 'd'], 2), pick(earlier, 1)];
      // Either the part is older than the rest, or newer.
      svn(workingCopy, 'update', `-r${revision}`, picks[2] % 4 < 2 ? part : '.');
      if (picks[2] % 4 >= 2) svn(workingCopy, 'update', part);
      svn(workingCopy, 'copy', '.', `^/${madeTags[madeTags.push(tag) - 1]}`, '-m', 'Tag');
    } else if (kind === 'sync') mergeInto(repo, branch, '-r0:HEAD', `^/${other}`);
    else if (!fix) continue;
    else if (kind === 'apply by hand') edit(branch, fix.file, (own) => [...own, fix.line], `apply ${change}`);
    else if (kind === 'revert by hand')
      edit(branch, fix.file, (own) => own.filter((line) => line !== fix.line), `revert ${change}`);
    else if (kind === 'reverse merge') mergeInto(repo, branch, `-c-${change}`, source);
    else if (kind === 'subtree') mergeInto(repo, branch, `-c${change}`, `${source}/d`, 'd');
    else mergeInto(repo, branch, ...(kind === 'block' ? ['--record-only'] : []), `-c${change}`, source);
  }
  return { repo, lines, tags: madeTags, fixes };
}
