import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { copy, LocalRepository, mkdir, move, put, svn } from '../lib/history-builder';
import { cliPath } from '../lib/project';
import { Samples } from './company-runner';
import { type Figure, timeNode } from './measure';

const ROUNDS = 3;
const FOLDERS = 20;
const EDITED = 'Our merge of 1,000 edited files';

/** Every file is edited in one revision of the trunk, and renamed in another. `branches/renamed` has renamed them by itself. */
function manyFiles(folder: string, count: number): { repository: LocalRepository; edit: number; rename: number } {
  const repository = LocalRepository.create(folder);
  const files = Array.from({ length: count }, (_, file) => `part${file % FOLDERS}/File${file}.txt`);
  const textOf = (file: string, word: string): string => `${file}\n${'A line that stays.\n'.repeat(20)}${word}\n`;
  const renameAll = (top: string): number =>
    repository.commit(files.map((file) => move(`${top}/${file}`, `${top}/${file.replace('File', 'Renamed')}`)));
  repository.commit(mkdir('trunk', 'branches', ...Array.from({ length: FOLDERS }, (_, part) => `trunk/part${part}`)));
  repository.commit(files.map((file) => put(`trunk/${file}`, textOf(file, 'old'))));
  repository.commit([copy('trunk', 'branches/same'), copy('trunk', 'branches/renamed')]);
  renameAll('branches/renamed');
  const edit = repository.commit(files.map((file) => put(`trunk/${file}`, textOf(file, 'new'))));
  return { repository, edit, rename: renameAll('trunk') };
}

/** Whole command-line processes, each into a fresh checkout. */
export function renamedMerges({ scratch }: { scratch: string }): Figure[] {
  const count = 1000;
  const { repository, edit, rename } = manyFiles(join(scratch, 'many', 'repository'), count);
  const [work, cache, samples] = [join(scratch, 'many', 'work'), join(scratch, 'many', 'cache'), new Samples()];
  const rows = [
    [EDITED, 'same', edit, /^M .*File/gm],
    ['A merge that renames 1,000 files', 'same', rename, /^ +> moved from/gm],
    ['A merge of edits to 1,000 files that the target has renamed', 'renamed', edit, /^M .*Renamed/gm],
  ] as const;
  timeNode(cliPath, 'index', repository.url, '--cache-dir', cache);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, branch, revision, result] of rows) {
      rmSync(work, { recursive: true, force: true });
      repository.checkout(`branches/${branch}`, work);
      samples.add(
        name,
        timeNode(cliPath, 'merge', repository.urlOf('trunk'), work, `-c${revision}`, '--cache-dir', cache).ms,
      );
      if (svn(work, 'status').match(result)?.length !== count) throw new Error(`${name} left out some files.`);
    }
  }
  return rows.slice(1).map(([name]) => samples.figure(name, EDITED, 3));
}
