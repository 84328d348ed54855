import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../scripts/lib/project';

const folder = process.env.SVN_LINEAGE_CORPUS ?? join(projectRoot, '..', 'shared', 'corpus');

/** Dump files from other projects, which are no part of this one. */
export const corpus = (existsSync(folder) ? readdirSync(folder) : []).filter((name) => name.endsWith('.dump'));
export const dumpNamed = (name) => readFileSync(join(folder, name));

if (corpus.length === 0)
  console.warn('The corpus tests are skipped: set SVN_LINEAGE_CORPUS to a folder of dump files.');

/** A run takes an even sample where comparing everything takes long. THOROUGH=1 compares everything. */
export function sample<Item>(items: Item[], count: number): Item[] {
  if (process.env.THOROUGH || items.length <= count) return items;
  return Array.from({ length: count }, (_, step) => items[Math.round((step * (items.length - 1)) / (count - 1))]);
}
