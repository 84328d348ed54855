import { readdirSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import type { LocalEngine } from '../../src/engine/engine';
import { localTarget } from '../../src/targets/target';
import { median, percentile, ROUNDS, seededSample, timed, timeSvn, type Bench, type Figure } from './measure';

const SAMPLE = { files: 500, searches: 100, seed: 1 };
const RESULTS = 50;

export function sampleFiles({ workingCopy }: Bench): string[] {
  const names = readdirSync(workingCopy, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(workingCopy, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
    .filter((name) => !name.split('/').includes('.svn'));
  return seededSample(names, SAMPLE.files, SAMPLE.seed).map((name) => join(workingCopy, name));
}

/** An engine with the index open, and a way to make it forget the answers that it has worked out. */
async function openEngine({
  cache,
  workingCopy,
  engineOn,
}: Bench): Promise<{ engine: LocalEngine; forget: () => void }> {
  const engine = engineOn(cache);
  const target = localTarget(workingCopy);
  await engine.sync({ target });
  const { snapshot } = await engine.locate(target);
  return { engine, forget: () => snapshot.lineages.forget() };
}

export async function questions(bench: Bench): Promise<Figure[]> {
  const { engine, forget } = await openEngine(bench);
  const files = sampleFiles(bench);
  const times = { log: [] as number[], listing: [] as number[], hover: [] as number[], lineage: [] as number[] };
  async function hover(path: string): Promise<void> {
    const [answer] = await engine.hovers({ paths: [path] });
    if (!answer) throw new Error(`There is no hover for ${path}.`);
  }
  for (const file of files) times.log.push(timeSvn('log', `${file}@`));
  // The explorer has had each directory listed by the time that it shows a row of it.
  for (const file of files) times.listing.push(await timed(() => engine.locate(localTarget(file))));
  for (const file of files) {
    forget();
    times.hover.push(await timed(() => hover(file)));
    forget();
    times.lineage.push(await timed(() => engine.lineage({ target: localTarget(file) })));
  }
  const baseline = { name: '`svn log FILE`, 95th percentile', value: percentile(times.log, 0.95) };
  return [
    {
      work: 'A whole lineage, 95th percentile',
      value: percentile(times.lineage, 0.95),
      unit: 'ms',
      baseline,
      target: 0.15,
    },
    {
      work: 'A hover, not cached, 95th percentile',
      value: percentile(times.hover, 0.95),
      unit: 'ms',
      baseline,
      target: 0.1,
    },
    {
      work: 'Listing its directory first, 95th percentile',
      value: percentile(times.listing, 0.95),
      unit: 'ms',
      baseline,
    },
  ];
}

export async function search(bench: Bench): Promise<Figure[]> {
  const { engine, forget } = await openEngine(bench);
  const target = await engine.resolve({ target: localTarget(bench.workingCopy) });
  // The picker asks this as it opens.
  const opening = await timed(() => engine.find({ target, text: '' }));
  const times: number[] = [];
  for (const [position, file] of sampleFiles(bench).slice(0, SAMPLE.searches).entries()) {
    // As typed so far: one to six letters of a name.
    const text = basename(file).slice(0, 1 + (position % 6));
    forget();
    times.push(await timed(() => engine.find({ target, text, limit: RESULTS })));
  }
  const logs = Array.from({ length: ROUNDS }, () => timeSvn('log', '-v', '--xml', bench.url));
  const baseline = { name: '`svn log -v --xml`', value: median(logs) };
  return [
    {
      work: 'A search for 50 results, 95th percentile',
      value: percentile(times, 0.95),
      unit: 'ms',
      baseline,
      target: 0.02,
    },
    { work: 'Listing all names, once, as the search opens', value: opening, unit: 'ms', baseline },
  ];
}
