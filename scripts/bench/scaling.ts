import { closeSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { svn } from '../lib/history-builder';
import { bundled, median, timeNode, type Bench, type Figure } from './measure';

const COPIES = 10;
const ROUNDS = 3;

/** Writes the log once for each project name, and where in the file each revision starts. Gives one copy's length. */
function writeReplay(url: string, file: string): number {
  const entries = svn(undefined, 'log', '-v', '--xml', '-r1:HEAD', url).match(/<logentry\s.*?<\/logentry>\n/gs) ?? [];
  const output = openSync(file, 'w');
  const offsets = [0, 0];
  for (let copy = 0; copy < COPIES; copy++) {
    for (const [position, entry] of entries.entries()) {
      const project = `<path kind="dir" action="A" prop-mods="false" text-mods="false">/p${copy}</path>`;
      const text = entry
        .replace(
          /(\s(?:revision|copyfrom-rev)=")(\d+)/g,
          (_, name: string, number: string) => name + (Number(number) + copy * entries.length),
        )
        .replace(/(copyfrom-path="|">)\//g, `$1/p${copy}/`)
        .replace('<paths>', position === 0 ? `<paths>${project}` : '$&');
      offsets.push((offsets.at(-1) ?? 0) + writeSync(output, text));
    }
  }
  closeSync(output);
  writeFileSync(`${file}.offsets`, Float64Array.from(offsets));
  return entries.length;
}

export function scaling({ url, scratch }: Bench): Figure[] {
  const [log, cache] = [join(scratch, 'replay.xml'), join(scratch, 'replayed')];
  const length = writeReplay(url, log);
  const program = bundled('scripts/bench/replay.ts', scratch);
  function index(copies: number): { ms: number; megabytes: number } {
    rmSync(cache, { recursive: true, force: true });
    return timeNode(program, log, String(copies * length), cache);
  }
  const rounds = Array.from({ length: ROUNDS }, () => ({ once: index(1), tenfold: index(COPIES) }));
  const figure = (work: string, key: 'ms' | 'megabytes'): Figure => ({
    work: `Ten times the history, ${work}`,
    value: median(rounds.map(({ tenfold }) => tenfold[key])),
    unit: key === 'ms' ? 'ms' : 'MB',
    baseline: { name: 'the history once', value: median(rounds.map(({ once }) => once[key])) },
    target: 12,
  });
  return [figure('time', 'ms'), figure('memory', 'megabytes')];
}
