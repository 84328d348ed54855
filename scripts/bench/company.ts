import { execFile } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { dumpNode, dumpOf, dumpRevision } from '../lib/dump';
import { LocalRepository, put, svn, tool } from '../lib/history-builder';
import { behindSlowLink, Runner, Samples } from './company-runner';
import { firstMinute } from './company-editor';
import { type Figure, timeLater, timeNode, timeSvn } from './measure';

const ROUNDS = 3;
const COMMITS = 40;
const FILE = 'trunk/src/services/account/policy/ClaimRefund305.java';
const BUSY_FILE = 'trunk/src/foundation/account/account/AccountAccount0.java';

/** What is asked, the most that it may take, and the most that asking again may. `^` is the project's URL. */
type Row = readonly [work: string, args: string, target?: number, again?: number];

const TICKET = 'contains ^ --search ACME-5704';
const LOCAL: readonly Row[] = [
  ['`contains` of a ticket', TICKET, 1.5, 0.5],
  ['`contains` of a reintegration', 'contains ^ -c 13902', 8],
  ['`contains` of the reformat', 'contains ^ -c 9009', 10],
  ['`contains` of 100 revisions', 'contains ^ -c 13400-13500', 10],
  ['`unmerged` to release 8.0', 'unmerged ^/trunk ^/branches/release-8.0', 1.2, 0.5],
  ['`unmerged` to release 4.0', 'unmerged ^/trunk ^/branches/release-4.0', 3],
  ['`ls` of the trunk', 'ls ^/trunk', 8],
  ['`tickets` of the trunk', 'tickets ^/trunk', 3, 3],
];
const WITHOUT_INDEX: readonly Row[] = [
  ['`log -l 100`, no index', `log ^/${FILE} -l 100`, 4],
  ['`blame --no-merges`, no index', `blame ^/${FILE} --no-merges`, 6],
];
const DISTANT: readonly Row[] = [
  ['`ls` of 500 files', 'ls ^/trunk/src/services/cart', 5],
  ['`find`', 'find ^ CacheRefund', 4],
  ['`find --json`', 'find ^ CacheRefund --json', 4],
  ['`unmerged` to release 8.0', 'unmerged ^/trunk ^/branches/release-8.0', 6],
  ['`blame` of the busy file', `blame ^/${BUSY_FILE}`, 20],
  ['`contains` of a ticket', TICKET, 12],
];

async function local(repository: LocalRepository, scratch: string): Promise<Figure[]> {
  const [runner, samples, unit] = [
    new Runner(repository.url, join(scratch, 'local')),
    new Samples(),
    '`svn log -v --xml`',
  ];
  const peaks = new Map<string, number>();
  for (let round = 0; round < ROUNDS; round++) {
    for (const [work, args, , again] of LOCAL) {
      samples.add(unit, timeSvn('log', '-v', '--xml', repository.url));
      await runner.reset();
      const first = timeNode(...runner.command(args));
      samples.add(work, first.ms);
      peaks.set(args, Math.max(peaks.get(args) ?? 0, first.megabytes));
      if (again) samples.add(`${work}, again`, timeNode(...runner.command(args)).ms);
    }
  }
  return [
    ...LOCAL.flatMap(([work, , target, again]) => [
      samples.figure(work, unit, target),
      ...(again ? [samples.figure(`${work}, again`, unit, again)] : []),
    ]),
    { work: 'Peak memory of the ticket', value: peaks.get(TICKET) ?? NaN, unit: 'MB', target: 250 },
    { work: 'Peak memory of any of them', value: Math.max(...peaks.values()), unit: 'MB', target: 400 },
  ];
}

/** The process is stopped then, as it goes on to build the index. */
function timeUntilPrinted(args: readonly string[]): Promise<number> {
  const started = performance.now();
  return new Promise((resolve, reject) => {
    let ms: number | undefined;
    const child = execFile(process.execPath, args, (error) =>
      ms ? resolve(ms) : reject(error ?? new Error('Nothing was printed.')),
    );
    child.stdout?.once('data', () => {
      ms = performance.now() - started;
      child.kill();
    });
  });
}

async function distant(url: string, scratch: string): Promise<Figure[]> {
  const [runner, samples, unit] = [new Runner(url, join(scratch, 'distant')), new Samples(), '`svn info`'];
  for (let round = 0; round < ROUNDS; round++) {
    samples.add(unit, await timeLater('svn', 'info', '--non-interactive', url));
    for (const [work, args] of WITHOUT_INDEX) {
      runner.clear();
      samples.add(work, await timeUntilPrinted(runner.command(args)));
    }
    for (const [work, args] of DISTANT) {
      await runner.reset();
      samples.add(work, await timeLater(process.execPath, ...runner.command(args)));
    }
  }
  return [...WITHOUT_INDEX, ...DISTANT].map(([work, , target]) => samples.figure(work, unit, target));
}

async function pastAMillion(url: string, scratch: string): Promise<Figure[]> {
  const [runner, samples, work] = [
    new Runner(url, join(scratch, 'big')),
    new Samples(),
    '`identity`, no index, past a million',
  ];
  for (let round = 0; round < ROUNDS; round++) {
    runner.clear();
    samples.add('`svn info`', await timeLater('svn', 'info', '--non-interactive', url));
    samples.add(work, await timeLater(process.execPath, ...runner.command(`identity ^/${FILE}`)));
  }
  return [samples.figure(work, '`svn info`', 15)];
}

/** A file of an index is only ever written whole, so this is the size of each that is new. */
async function writtenPerCommit(repository: LocalRepository, scratch: string): Promise<Figure> {
  const runner = new Runner(repository.url, join(scratch, 'commits'));
  await runner.reset();
  const stamps = (): Map<string, number> =>
    new Map(
      readdirSync(runner.cache, { recursive: true, encoding: 'utf8' }).flatMap((name) => {
        const found = statSync(join(runner.cache, name));
        return found.isFile() ? [[`${name}:${found.mtimeMs}`, found.size]] : [];
      }),
    );
  let bytes = 0;
  for (let commit = 0; commit < COMMITS; commit++) {
    const before = stamps();
    repository.commit(put('erp/trunk/notes.txt'));
    timeNode(...runner.command('identity ^/trunk/notes.txt'));
    for (const [stamp, size] of stamps()) if (!before.has(stamp)) bytes += size;
  }
  return { work: 'Written for one new commit', value: bytes / COMMITS / 1e6, unit: 'MB', target: 1 };
}

/** Nine more tags beside each, cut from the revisions before it, a hundred to a commit. */
function multiplyTags(repository: LocalRepository): void {
  const log = svn(undefined, 'log', '-qv', repository.urlOf('erp/tags'));
  const tags = [...log.matchAll(/A \/(erp\/tags\/\S+) \(from \/(\S+):(\d+)\)/g)].flatMap(([, tag, path = '', cut]) =>
    Array.from({ length: 9 }, (_, step) => {
      const revision = Number(cut) - (path === 'erp/trunk' && Number(cut) > 20 ? step : 0);
      return dumpNode(`${tag}-${step}`, 'add', { kind: 'dir', from: { path, revision } });
    }),
  );
  const { head } = repository;
  const commits = Array.from({ length: Math.ceil(tags.length / 100) }, (_, at) =>
    dumpRevision(head + 1 + at, tags.slice(100 * at, 100 * (at + 1))),
  );
  tool('svnadmin', ['load', '--quiet', '--no-flush-to-disk', repository.folder], { input: dumpOf(commits) });
}

async function withMoreTags(original: LocalRepository, copy: LocalRepository, scratch: string): Promise<Figure[]> {
  multiplyTags(copy);
  const samples = new Samples();
  const rows = LOCAL.filter(([, args]) => args === TICKET || args.startsWith('ls'));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [{ url }, folder, suffix] of [
      [original, 'local', ''],
      [copy, 'tags', ', ten times the tags'],
    ] as const) {
      const runner = new Runner(url, join(scratch, folder));
      for (const [work, args] of rows) {
        await runner.reset();
        samples.add(work + suffix, timeNode(...runner.command(args)).ms);
      }
    }
  }
  return rows.map(([work]) => samples.figure(`${work}, ten times the tags`, work, 3));
}

/** Whole command-line processes on a generated company's history, which is only read. */
export async function company({ scratch }: { scratch: string }): Promise<Figure[]> {
  const { SVN_LINEAGE_COMPANY_HISTORY: folder, SVN_LINEAGE_BIG_HEAD: bigHead } = process.env;
  if (!folder) {
    console.error('The company history is skipped: set SVN_LINEAGE_COMPANY_HISTORY to its repository.');
    return [];
  }
  const [repository, copy] = [new LocalRepository(folder), new LocalRepository(join(scratch, 'company'))];
  tool('svnadmin', ['hotcopy', folder, copy.folder]);
  return [
    ...(await local(repository, scratch)),
    await writtenPerCommit(copy, scratch),
    ...(await withMoreTags(repository, copy, scratch)),
    ...(await behindSlowLink(folder, (url) => distant(url, scratch))),
    ...(await behindSlowLink(folder, (url) => firstMinute(repository, url, FILE.replace('trunk/', ''), scratch))),
    ...(bigHead ? await behindSlowLink(bigHead, (url) => pastAMillion(url, scratch)) : []),
  ];
}
