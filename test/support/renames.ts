import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { dirname, join, relative } from 'node:path';
import { MoveRepair } from '../../src/renames/move-repair';
import { WorkingCopies } from '../../src/targets/working-copies';
import { environmentOf, svn } from './repository';

const noise = (seed, length) => createHash('sha1').update(String(seed)).digest('hex').slice(0, length);

/** A text that shares no line with that of another name. `edits` of its lines are rewritten. */
export function source(name, edits = 0, lines = 12) {
  const line = (at) =>
    `int ${noise(`${name}${at}${at < edits}`, 8 + (parseInt(noise(`${name}${at}`, 2), 16) % 20))}(void);\n`;
  return Array.from({ length: lines }, (_, at) => line(at)).join('');
}

export const LICENCE = `/*\n * Copyright the project.\n${Array.from({ length: 30 }, (_, at) => ` * Clause ${at} of the licence says much.\n`).join('')} */\n`;

export function write(root, path, content) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), content);
}

export function renameIn(root, from, to) {
  mkdirSync(dirname(join(root, to)), { recursive: true });
  renameSync(join(root, from), join(root, to));
}

/** Every file of a working copy with its bytes, and every folder. */
export function treeOf(root) {
  const entries = readdirSync(root, { recursive: true, withFileTypes: true })
    .map((entry) => ({ entry, path: relative(root, join(entry.parentPath, entry.name)).replaceAll('\\', '/') }))
    .filter(({ path }) => !/(^|\/)\.svn(\/|$)/.test(path));
  return Object.fromEntries(
    entries.map(({ entry, path }) => [path, entry.isFile() ? readFileSync(join(root, path), 'latin1') : null]),
  );
}

export const statusOf = (root) =>
  svn(root, 'status')
    .replaceAll('\\', '/')
    .split(/\r?\n/)
    .map((line) => line.replace(/\s+/g, ' ').trim())
    .filter((line) => line && !line.startsWith('>'));

/** The path that `svn log` gives a committed file in a revision. */
export const pathIn = (repo, path, revision) =>
  svn(undefined, 'info', '--show-item=relative-url', `-r${revision}`, `${repo.urlOf(path)}@HEAD`)
    .trim()
    .slice(2);

export function repairer(afterStep = undefined, onCall = undefined) {
  const environment = environmentOf(onCall);
  return new MoveRepair(() => environment, new WorkingCopies(() => environment.svn), afterStep);
}
