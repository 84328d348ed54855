import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { connectAgent } from '../lib/agent';
import { cliPath } from '../lib/project';
import { type Bench, type Figure, median, seededSample, timed, timeLater } from './measure';

const FILES = 15;

/** Questions about working files, through a server that has answered before and as whole processes. */
export async function agents({ workingCopy, cache }: Bench): Promise<Figure[]> {
  const all = readdirSync(workingCopy, { recursive: true, encoding: 'utf8' })
    .filter((name) => !name.startsWith('.svn'))
    .map((name) => join(workingCopy, name))
    .filter((path) => statSync(path).isFile());
  const client = await connectAgent([workingCopy, '--cache-dir', cache]);
  const figures: Figure[] = [];
  try {
    for (const name of ['log', 'identity']) {
      const [served, alone]: [number[], number[]] = [[], []];
      for (const target of seededSample(all, FILES, 25)) {
        async function ask(): Promise<void> {
          const { isError, content } = await client.callTool({ name, arguments: { target } });
          if (isError) throw new Error(JSON.stringify(content));
        }
        await ask();
        served.push(await timed(ask));
        alone.push(await timeLater(process.execPath, cliPath, name, target, '--json', '--cache-dir', cache));
      }
      const baseline = { name: 'The command line', value: median(alone) };
      figures.push({
        work: `\`${name}\` again, for an agent`,
        value: median(served),
        unit: 'ms',
        baseline,
        target: 0.2,
      });
    }
  } finally {
    await client.close();
  }
  return figures;
}
