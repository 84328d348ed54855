import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { LocalRepository, mkdir, tool, type Step } from '../../scripts/lib/history-builder';
import { cliPath } from '../../scripts/lib/project';
import { runUnderWine, WINE_PROGRAMS } from '../../scripts/lib/wine';
import { createEngine } from '../../src/engine/engine';
import { LIMITS } from '../../src/index/fetch';
import { parseSettings } from '../../src/settings/settings';
import { Svn } from '../../src/svn/client';
import { parseTarget } from '../../src/targets/target';

export * from '../../scripts/lib/history-builder';

export const layout = mkdir('trunk', 'branches', 'tags');

/** A folder that lasts until the run ends. */
export function lastingScratch() {
  return mkdtempSync(join(process.env.TEST_SCRATCH!, 't'));
}

export function scratch() {
  const folder = lastingScratch();
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** An engine that records what it says and runs. A new client on the same cache is a new start of the program. */
export class Client {
  warnings: string[] = [];
  calls: string[] = [];
  log: string[] = [];
  changes = 0;
  heads = [];
  context = { onWarning: (message) => void this.warnings.push(message) };
  engine;

  constructor(
    readonly cache = scratch(),
    options = {},
  ) {
    const { offline = false, trusted = true, isLongLived, access, limits, uncHosts, ...settings } = options;
    const events = {
      onHead: (result) => this.heads.push(result),
      onLog: (line) => this.log.push(line) && line.startsWith('svn ') && this.calls.push(line),
      onChange: () => this.changes++,
    };
    this.engine = createEngine(
      {
        settings: parseSettings({ cacheDirectory: cache, ...settings }),
        offline,
        trusted,
        isLongLived,
        access,
        uncHosts,
      },
      events,
      limits,
    );
  }

  /** One call to a local repository may read several. */
  get textsFetched() {
    return this.calls.flatMap((call) => (call.startsWith('svn cat') ? call.match(/ \w+:\/\//g) : [])).length;
  }

  sync(target, extra = {}) {
    return this.ask('sync', target, extra);
  }

  /** Asks without a sync. */
  ask(operation, target, extra = {}) {
    return this.engine[operation]({ target: parseTarget(target, '/'), ...extra }, this.context);
  }

  async fresh(operation, target, extra = {}) {
    await this.sync(target);
    return this.ask(operation, target, extra);
  }
}

/** For the parts below the engine. */
export function environmentOf(onCall = undefined) {
  const settings = parseSettings({ cacheDirectory: scratch() });
  const client = new Svn({
    ...settings,
    allowTunnels: false,
    accessFor: () => undefined,
    log: (line) => onCall?.(line),
  });
  return { svn: client, configuration: { settings, offline: false, trusted: true }, limits: LIMITS };
}

export class TestRepository extends LocalRepository {
  client = new Client(`${this.folder}-cache`);

  ask(operation, path, extra = {}) {
    return this.client.fresh(operation, this.urlOf(path), extra);
  }

  identity(path) {
    return this.ask('identity', path);
  }

  async guidOf(path) {
    return (await this.identity(path)).guid;
  }

  workingCopy(path = 'trunk', ...options) {
    return this.checkout(path, mkdtempSync(`${this.folder}-wc`), ...options);
  }

  cat(path) {
    return tool('svn', ['cat', this.urlOf(path)]);
  }

  hook(name, script) {
    const isWindows = process.platform === 'win32';
    writeFileSync(
      join(this.folder, 'hooks', isWindows ? `${name}.bat` : name),
      isWindows ? script : `#!/bin/sh\n${script}\n`,
      { mode: 0o755 },
    );
  }

  /** The same UUID and history, in a folder of its own. */
  hotCopy(folder = join(scratch(), 'copy')) {
    tool('svnadmin', ['hotcopy', this.folder, folder]);
    return new TestRepository(folder);
  }
}

export function repositoryAt(folder, ...commits: (Step | Step[])[]) {
  LocalRepository.create(folder);
  const made = new TestRepository(folder);
  for (const steps of commits) made.commit(steps);
  return made;
}

/** Each argument is one revision, from r1 on. */
export function repository(...commits: (Step | Step[])[]) {
  return repositoryAt(join(scratch(), 'repo'), ...commits);
}

export function loaded(dump: Buffer | string, made = repository()) {
  tool('svnadmin', ['load', '--quiet', '--bypass-prop-validation', '--no-flush-to-disk', made.folder], { input: dump });
  return made;
}

export function read(...path) {
  return readFileSync(join(...path), 'utf8');
}

/** Set by `npm run test:windows` on Linux. The tests stay here, and the command line runs there. */
export const isUnderWine = process.env.TEST_WINE_LOCALE !== undefined;

/** Drive Z shows Linux's root. svn runs in the temporary folder, and takes its drive for a file: URL that names none. */
const WINE_CLI = ['--import', `data:text/javascript,process.env.TEMP='Z:${tmpdir()}'`, `Z:${cliPath}`];

function runHere(program, args, { input = '', onStart = undefined, ...options } = {}) {
  return new Promise<{ status; stdout; stderr }>((resolve) => {
    const child = execFile(program, args, { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    // A command that reads nothing may have ended by now.
    child.stdin!.on('error', () => undefined).end(input);
    onStart?.(child);
  });
}

/** Runs a program on the system that is being tested. */
export function runThere(program: 'node' | 'svn', args, options = {}) {
  if (isUnderWine) return runUnderWine(WINE_PROGRAMS[program], args, options);
  return runHere(program === 'node' ? process.execPath : program, args, options);
}

export async function cli(args, options = {}) {
  const outcome = await runThere('node', [...(isUnderWine ? WINE_CLI : [cliPath]), ...args], options);
  return { ...outcome, json: outcome.status === 0 && args.includes('--json') ? JSON.parse(outcome.stdout) : undefined };
}
