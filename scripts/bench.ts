import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { isUrl, urlOf } from '../src/svn/urls';
import { parseTarget } from '../src/targets/target';
import { agents } from './bench/agents';
import { backports } from './bench/backports';
import { blame } from './bench/blame';
import { company } from './bench/company';
import { containment } from './bench/containment';
import { daily } from './bench/daily';
import { distant } from './bench/distant';
import { indexing } from './bench/indexing';
import { describeFigure, engineMaker, type Bench, type Figure } from './bench/measure';
import { panel } from './bench/panel';
import { project } from './bench/project';
import { proposals } from './bench/proposals';
import { questions, search } from './bench/questions';
import { merging } from './bench/merging';
import { renamedMerges } from './bench/renamed-merges';
import { renames } from './bench/renames';
import { texts } from './bench/text-search';
import { scaling } from './bench/scaling';
import { updates } from './bench/updates';
import { bundle } from './lib/bundle';
import { svn } from './lib/history-builder';
import { script } from './lib/project';
import { ensureTools, subversion } from './lib/system-packages';

const PARTS: Record<string, (bench: Bench) => Figure[] | Promise<Figure[]>> = {
  indexing,
  questions,
  search,
  scaling,
  containment,
  project,
  blame,
  renames,
  panel,
  agents,
};

const WITHOUT_URL = { distant, company, merging, renamed: renamedMerges, backports, proposals, texts, daily, updates };

/** The parts that hold us against `svn`, which `speed` names all at once. */
const SPEED = ['indexing', 'questions', 'scaling', 'blame', 'panel', 'company', 'merging', 'renamed', 'texts', 'daily'];

async function prepare(url: string, scratch: string): Promise<Bench> {
  const [cache, workingCopy] = [join(scratch, 'cache'), join(scratch, 'work')];
  const engineOn = engineMaker(scratch);
  const engine = engineOn(cache);
  const target = parseTarget(url, scratch);
  const { rootUrl } = await engine.sync({ target });
  const { snapshot, path } = await engine.locate(target);
  const trunk = path === '' ? 'trunk' : `${path}/trunk`;
  svn(
    undefined,
    'checkout',
    '--quiet',
    '--ignore-externals',
    urlOf(rootUrl, snapshot.lineages.history.trace(trunk, snapshot.revision) ? trunk : path),
    workingCopy,
  );
  return { url: rootUrl, scratch, cache, workingCopy, engineOn };
}

script(async () => {
  const words = process.argv.slice(2);
  const url = words.find(isUrl);
  const names = [...Object.keys(PARTS), ...Object.keys(WITHOUT_URL)];
  const given = words.filter((word) => word !== url).flatMap((word) => (word === 'speed' ? SPEED : word));
  const chosen = given.length > 0 ? given : names;
  if (chosen.some((name) => !names.includes(name) || (url === undefined && !(name in WITHOUT_URL))))
    throw new Error(
      `Usage: npm run bench -- URL [PART…]\nThe parts are ${names.join(', ')}. The last nine need no URL. "speed" stands for ${SPEED.join(', ')}.`,
    );
  await ensureTools(subversion);
  await bundle();
  const scratch = mkdtempSync(join(tmpdir(), 'bench-'));
  try {
    const bench = url === undefined ? undefined : await prepare(url, scratch);
    const client = svn(undefined, '--version', '--quiet').trim();
    console.log(`${cpus().length} × ${cpus()[0]?.model}, Node.js ${process.versions.node}, svn ${client}\n`);
    console.log('| Work | Result | Baseline | Ratio | Target |\n| --- | --- | --- | --- | --- |');
    for (const [name, measure] of Object.entries(PARTS)) {
      if (bench && chosen.includes(name))
        for (const figure of await measure(bench)) console.log(describeFigure(figure));
    }
    for (const [name, measure] of Object.entries(WITHOUT_URL))
      if (chosen.includes(name)) for (const figure of await measure({ scratch })) console.log(describeFigure(figure));
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
});
