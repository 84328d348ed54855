import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { LocalRepository, move, put, svn, tool } from '../lib/history-builder';
import { Samples } from './company-runner';
import { engineMaker, type Figure, ROUNDS, timed, timeSvn } from './measure';

const TRUNK = 'erp/trunk';
const MOVED = 'src/services/cart';
const EDITED = 'src/services/account';

const ROWS = {
  first: ['The first list of changes', '`svn status`', 1.5],
  saved: ['The list after a file is saved', '`svn status`', 0.2],
  plain: ['An update that meets no rename', '`svn update`', 1.5],
  moved: ['An update through a moved folder with 20 edited files', '`svn update`, moved', 4],
  commit: ['A commit of 10 files', '`svn commit`', 1.5],
} as const;

function edit(folder: string, count: number, skipped = 0): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.java'));
  const chosen = files.sort().slice(skipped, skipped + count);
  if (chosen.length < count) throw new Error(`${folder} has too few files.`);
  for (const name of chosen) appendFileSync(join(folder, name), '// An edit\n');
  return chosen.map((name) => join(folder, name));
}

/** The engine as the editor calls it, beside plain `svn` in a twin of the working copy. */
export async function daily({ scratch }: { scratch: string }): Promise<Figure[]> {
  const { SVN_LINEAGE_COMPANY_HISTORY: original } = process.env;
  if (!original) {
    console.error('The daily work is skipped: set SVN_LINEAGE_COMPANY_HISTORY to its repository.');
    return [];
  }
  const repository = new LocalRepository(join(scratch, 'daily'));
  tool('svnadmin', ['hotcopy', original, repository.folder]);
  const [plain = '', path = ''] = ['plain', 'ours'].map((name) => repository.checkout(TRUNK, join(scratch, name)));
  const [engineOn, samples, cache] = [engineMaker(scratch), new Samples(), join(scratch, 'daily-cache')];
  const time = async (row: keyof typeof ROWS, ours: () => Promise<unknown>, ...args: string[]): Promise<void> => {
    if (args.length > 0) samples.add(ROWS[row][1], timeSvn(...args));
    samples.add(ROWS[row][0], await timed(ours));
  };
  let folder = MOVED;
  for (let round = 0; round < ROUNDS; round++) {
    const engine = engineOn(cache);
    await time('first', () => engine.status({ path }), 'status', plain);
    const [theirs, paths] = [edit(join(plain, EDITED), 10, 10), edit(join(path, EDITED), 10)];
    await time('saved', () => engine.status({ path, edited: paths.slice(0, 1) }));
    await engine.status({ path, edited: paths });
    const commit = (): Promise<unknown> => engine.commit({ paths, areRows: true, message: 'ACME-1 Ten files' });
    await time('commit', commit, 'commit', '-m', 'ACME-1 Ten files', plain);
    if (svn(undefined, 'status', '-q', ...paths, ...theirs) !== '') throw new Error('A commit left changes behind.');

    for (const own of [plain, path]) edit(join(own, folder), 20);
    repository.commit(put(`${TRUNK}/notes.txt`));
    await time('plain', () => engine.update({ path }), 'update', plain);

    // The editor keeps its index up, so it lacks just the newest commit.
    await engine.sync({ target: { kind: 'local', path } });
    repository.commit(move(`${TRUNK}/${folder}`, `${TRUNK}/${(folder = `${MOVED}-${round}`)}`));
    await time('moved', () => engine.update({ path }), 'update', plain);
    if (svn(path, 'status', '-q').match(/^M {7}/gm)?.length !== 20) throw new Error('The edits did not follow.');
    for (const own of [plain, path]) svn(own, 'revert', '-R', '--remove-added', '.');
  }
  return Object.values(ROWS).map(([work, baseline, target]) => samples.figure(work, baseline, target));
}
