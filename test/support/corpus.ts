import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../../scripts/lib/project';
import { isThorough, sample } from './depth';

const folder = process.env.SVN_LINEAGE_CORPUS ?? join(projectRoot, '..', 'shared', 'corpus');

/** Dump files from other projects, which are no part of this one. */
export const corpus = (existsSync(folder) ? readdirSync(folder) : []).filter((name) => name.endsWith('.dump'));
export const dumpNamed = (name) => readFileSync(join(folder, name));

if (corpus.length === 0)
  console.warn('The corpus tests are skipped: set SVN_LINEAGE_CORPUS to a folder of dump files.');

/** Outside a thorough run, a sample of the small ones. */
export const someOf = (names: string[], count: number) =>
  sample(
    names.filter((name) => isThorough || dumpNamed(name).length < 30_000),
    count,
  );
