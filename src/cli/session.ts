import { isUtf8 } from 'node:buffer';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Option, type Command } from 'commander';
import { hasCode, LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import type { Engine } from '../engine/api';
import { createEngine } from '../engine/engine';
import type { SyncResult } from '../results/repository';
import { parseSettings, type SettingName } from '../settings';
import { isUrl } from '../svn/urls';
import { exists } from '../system/disk';
import { decodeSystemText, legacyEncoding } from '../system/encoding';
import { currentDirectory } from '../system/local-paths';
import { expandTypedPath } from '../system/typed-path';
import type { CallContext } from '../targets/environment';
import { parseTarget, type LocalTarget, type Peg, type Target, type UrlTarget } from '../targets/target';
import { workingCopyRootOf } from '../targets/working-copies';
import { Interruption } from './interruption';
import { inLocale, jsonText, printable, Reporter } from './terminal';

export interface CommonOptions extends Partial<Record<SettingName, unknown>> {
  readonly json?: boolean;
  readonly offline?: boolean;
  readonly verbose?: boolean;
  readonly cacheDir?: string;
  readonly branchRoot?: string[];
  readonly releaseTag?: string[];
  readonly username?: string;
  readonly passwordFromStdin?: boolean;
  readonly trustServerCert?: boolean;
}

/** A mistake in the command line, as opposed to a failure of the work. */
export class UsageError extends Error {}

/** As in `svn`, a trailing @ only says that the name has no peg. */
export function localPath(text: string): string {
  if (isUrl(text) || text.startsWith('^/')) throw new UsageError(`${text} is a URL. Give a path in a working copy.`);
  return resolve(currentDirectory(), text.replace(/(@.*)@$/, '$1'));
}

/** Without quotes that the shell left on, and with `/trunk/a`, as `svn log -v` prints it, taken from the repository's root. */
export function asMeant(typed: string, directory: LocalPath): string {
  const text = exists(resolve(directory, typed)) ? typed : withoutQuotes(typed);
  const [top] = /^\/[^/@]+/.exec(text) ?? [];
  return top !== undefined && !exists(resolve(top)) && workingCopyRootOf(directory) !== undefined ? `^${text}` : text;
}

/** For an option that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function addCommonOptions(command: Command): Command {
  return command
    .option('--json', 'print JSON')
    .option('--offline', 'answer from the saved index, without asking the server')
    .option('--cache-dir <dir>', 'where indexes are kept')
    .addOption(
      new Option('--scope <scope>', 'how much of the repository to index').choices(['auto', 'repository', 'project']),
    )
    .option('--trunk-name <names>', 'the names of a trunk, with commas between (default: trunk)', collect)
    .option('--branches-name <names>', 'more names for a directory of branches', collect)
    .option('--tags-name <names>', 'more names for a directory of tags', collect)
    .option('--branch-root <glob>', 'a branch root, as "builds/*", or none, as "!tags/old"; may be repeated', collect)
    .option('--release-tag <glob>', 'tags that are releases, as "v*", or none, as "!build-*"; may be repeated', collect)
    .option('--guid-entity <entity>', 'make GUIDs tag: URIs of this entity, such as example.com,2006')
    .option('--guid-property <name>', 'the property that overrides a GUID (default: daizu:guid)')
    .option('--username <name>', 'log in as this user')
    .option('--password-from-stdin', 'read the password from standard input')
    .option('--trust-server-cert', "accept the server's certificate although it cannot be verified")
    .option('--server-timeout <seconds>', 'how long to wait for a first answer (default: 15)', Number)
    .option('--svn-path <path>', 'the svn program, or its folder')
    .option('--verbose', 'show each svn call on standard error');
}

function flagOf(setting: string): string {
  const flags: Record<string, string> = {
    cacheDirectory: '--cache-dir',
    branchRoots: '--branch-root',
    releaseTags: '--release-tag',
  };
  return flags[setting] ?? `--${setting.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** PowerShell may put a byte-order mark in front, or send UTF-16. */
async function readPassword(): Promise<string> {
  const bytes = await buffer(process.stdin);
  const isWide = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  // A pipe from cmd is in one code page and a file in another. A wrong guess would count towards a lockout.
  const isLegacy = !isWide && legacyEncoding() !== undefined;
  if (!isWide && !isLegacy && !isUtf8(bytes))
    throw new UsageError(
      'The password on standard input is not UTF-8. In cmd, run "chcp 65001" first; save a file as UTF-8.',
    );
  const text = isLegacy ? decodeSystemText(bytes) : new TextDecoder(isWide ? 'utf-16le' : 'utf-8').decode(bytes);
  return text.split(/\r?\n/, 1)[0] ?? '';
}

/** One run of one command. */
export class Session {
  readonly reporter = new Reporter();
  readonly interruption = new Interruption();
  readonly context: CallContext;
  readonly engine: Engine;

  private constructor(
    private readonly options: CommonOptions,
    password: string | undefined,
  ) {
    const { onProgress, onWarning } = this.reporter;
    this.context = {
      signal: this.interruption.signal,
      onProgress,
      onWarning,
      onNote: (message) => this.reporter.say(message),
    };

    const { cacheDir, branchRoot, svnPath, username, trustServerCert, verbose } = options;
    const here = (path: string): string => resolve(expandTypedPath(path));
    const settings = parseSettings(
      {
        ...options,
        branchRoots: branchRoot,
        releaseTags: options.releaseTag,
        cacheDirectory: cacheDir === undefined ? undefined : here(cacheDir),
        svnPath: typeof svnPath === 'string' && /[\\/]/.test(svnPath) ? here(svnPath) : svnPath,
      },
      flagOf,
    );
    const access = { username, password, trustCertificate: trustServerCert };
    this.engine = createEngine(
      { settings, offline: options.offline ?? false, trusted: true, access },
      {
        onLog: verbose ? (line) => this.reporter.say(line) : undefined,
        supervise: this.interruption.unlessInterrupted,
      },
    );
  }

  static async start(options: CommonOptions): Promise<Session> {
    try {
      const session = new Session(options, options.passwordFromStdin ? await readPassword() : undefined);
      (await session.engine.interruptions({})).forEach(session.reporter.onWarning);
      return session;
    } catch (error) {
      throw hasCode(error, 'invalid-setting') ? new UsageError(error.message) : error;
    }
  }

  /** As in `svn`, `^/` is the root of the repository that the current directory is checked out from. */
  async parseTarget(typed: string): Promise<LocalTarget | UrlTarget> {
    const workingCopy = currentDirectory();
    const text = asMeant(typed, workingCopy);
    const [, below] = /^\^(?:[\\/](.*))?$/s.exec(text) ?? [text, null];
    if (below === null) return parseTarget(text, workingCopy);
    const rootUrl = await this.engine.rootUrl({ workingCopy }).catch((error: unknown) => {
      if (!hasCode(error, 'not-working-copy')) throw error;
      const message = `${workingCopy} is not in a Subversion working copy, so the repository is not known. Run this in one, or give a URL.`;
      throw new LineageError(error.code, message);
    });
    return parseTarget(`${rootUrl}/${(below ?? '').replaceAll('\\', '/')}`, workingCopy);
  }

  /** Brings the index up to date, or says which revision the answers are as of. */
  async target(text: string, operative?: Peg): Promise<Target> {
    const target = { ...(await this.parseTarget(text)), operative };
    const { problem, verified, revision } = await this.sync({ target, forOffline: false });
    if (problem) this.reporter.onWarning(problem.message);
    if (!verified) this.reporter.say(`Answering from the saved index, as of r${revision}.`);
    return target;
  }

  /** Like `target`, for work that is pointless unless the index is brought up to date. */
  async syncOrFail(target: Target, rebuild: boolean): Promise<SyncResult> {
    const result = await this.sync({ target, rebuild });
    const { problem, verified, revision } = result;
    if (problem)
      throw new LineageError(
        problem.code,
        problem.message + (verified ? '' : ` The saved index still answers, as of r${revision}.`),
      );
    return result;
  }

  print(json: unknown, text: () => readonly string[]): void {
    this.reporter.clear();
    const output = this.options.json ? jsonText(json) : printable(text().join('\n'));
    if (output !== '') process.stdout.write(this.options.json ? `${output}\n` : inLocale(`${output}\n`));
  }

  private async sync(request: Parameters<Engine['sync']>[0]): Promise<SyncResult> {
    try {
      return await this.interruption.unlessInterrupted(() => this.engine.sync(request, this.context));
    } finally {
      this.reporter.clear();
    }
  }
}
