import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openDatabase, select } from '../../src/index/sqlite';
import { LocalRepository, tool } from './history-builder';
import { projectRoot } from './project';

export const SAMPLES = join(projectRoot, 'test', 'formats', 'releases');

/** What programs can rely on in one release. */
export interface ReleaseSample {
  readonly commands: readonly string[];
  readonly settings: Record<string, { types: string[]; default: unknown; values: unknown[] }>;
  /** By command, each with `<>` after it if it takes a value. */
  readonly flags: Record<string, string[]>;
  /** By command line, in the order of running. */
  readonly answers: Record<string, { status: number | null; json: unknown }>;
  readonly tables: Record<string, Record<string, unknown>[]>;
}

interface Manifest {
  readonly contributes: {
    readonly commands: readonly { command: string }[];
    readonly configuration: {
      properties: Record<string, { type: string | string[]; default: unknown; enum?: unknown[] }>;
    };
  };
}

/** Runs a built checkout of some release on the saved history. Each command line is run in a working copy of its trunk. */
export async function sampleOf(
  checkout: string,
  commandLines: readonly string[],
  scratch: string,
): Promise<ReleaseSample> {
  const repository = LocalRepository.create(join(scratch, 'repository'));
  tool('svnadmin', ['load', '--quiet', '--force-uuid', repository.folder], {
    input: readFileSync(join(SAMPLES, 'history.dump')),
  });
  const cwd = repository.checkout('trunk', join(scratch, 'work'));
  // Not spawnSync: some sixty runs in a row would block a test's worker for longer than the runner waits for it.
  const run = (...args: string[]): Promise<{ status: number | null; stdout: string }> =>
    new Promise((resolve) => {
      const child = execFile(process.execPath, [join(checkout, 'dist', 'cli.js'), ...args], { cwd }, (_, stdout) =>
        resolve({ status: child.exitCode, stdout }),
      );
    });
  const anywhere = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replace(repository.url, 'URL').replace(cwd, 'WORK').replaceAll('\\', '/') : value;

  async function answerTo(line: string): Promise<ReleaseSample['answers'][string]> {
    const args = line.split(' ').map((word) => word.replace(/^URL/, repository.url));
    if (args[0] === 'commit-shares') writeFileSync(join(cwd, 'docs', 'NOTICE.txt'), 'Edited\n');
    const { status, stdout } = await run(...args, '--json', '--cache-dir', join(scratch, 'cache'));
    return { status, json: status === 0 ? JSON.parse(stdout, anywhere) : null };
  }
  const common = (await run('--help')).stdout.split('Options for every command')[1] ?? '';
  async function flagsOf(command: string): Promise<string[]> {
    const options = ((await run(command, '--help')).stdout + common).matchAll(/^ {2}(?:(-\w), )?(--[\w-]+)( <)?/gm);
    return [...options].flatMap(([, short, long, value]) =>
      [short, long].flatMap((flag) => (flag ? `${flag}${value ? '<>' : ''}` : [])),
    );
  }

  const { contributes } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')) as Manifest;
  const settings = Object.entries(contributes.configuration.properties).map(
    ([name, setting]) =>
      [name, { types: [setting.type].flat(), default: setting.default, values: setting.enum ?? [] }] as const,
  );
  const commands = (await run('--help')).stdout.match(/(?<=^ {2})(?!help)[a-z][a-z-]*/gm) ?? [];
  const [flags, answers]: [ReleaseSample['flags'], ReleaseSample['answers']] = [{}, {}];
  for (const command of commands) flags[command] = await flagsOf(command);
  for (const line of commandLines) answers[line] = await answerTo(line);
  return {
    commands: contributes.commands.map(({ command }) => command),
    settings: Object.fromEntries(settings),
    flags,
    answers,
    tables: await tablesIn(join(cwd, 'export.sqlite')),
  };
}

async function tablesIn(file: string): Promise<ReleaseSample['tables']> {
  const database = await openDatabase(readFileSync(file));
  const names = select<[string]>(database, `SELECT name FROM sqlite_master WHERE type = 'table'`).flat();
  function rowsOf(table: string): Record<string, unknown>[] {
    const { columns = [], values = [] } = database.exec(`SELECT * FROM "${table}"`)[0] ?? {};
    return values.map((row) => Object.fromEntries(columns.map((column, position) => [column, row[position]])));
  }
  return Object.fromEntries(names.map((name) => [name, rowsOf(name)]));
}
