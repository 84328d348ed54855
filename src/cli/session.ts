import { isUtf8 } from 'node:buffer';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { hasCode, LineageError } from '../common/errors';
import type { LocalPath, Url } from '../common/paths';
import { withoutQuotes } from '../common/search-text';
import type { Engine } from '../engine/api';
import { createEngine } from '../engine/engine';
import type { SyncResult } from '../results/repository';
import { isUrl } from '../svn/urls';
import { exists } from '../system/disk';
import { decodeSystemText, legacyEncoding } from '../system/encoding';
import { currentDirectory } from '../system/local-paths';
import type { CallContext } from '../targets/environment';
import { parseTarget, type LocalTarget, type Peg, type Target, type UrlTarget } from '../targets/target';
import { workingCopyRootOf } from '../targets/working-copies';
import { type Interrupter, Interruption } from './interruption';
import { type CommonOptions, configurationOf, UsageError } from './options';
import { inLocale, jsonText, printable, Reporter, type Voice } from './terminal';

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
  readonly context: CallContext;
  private rootUrl?: Url;

  constructor(
    readonly engine: Engine,
    readonly reporter: Voice,
    readonly interruption: Interrupter,
    private readonly isJson: boolean,
  ) {
    const { onProgress, onWarning } = reporter;
    this.context = { signal: interruption.signal, onProgress, onWarning, onNote: (message) => reporter.say(message) };
  }

  /** As in `svn`, `^/` goes by the other arguments: by a working copy among them, or by a URL where we are in none. */
  async takeRepositoryFrom(texts: readonly string[]): Promise<void> {
    const directory = currentDirectory();
    const others = texts.filter((text) => !text.startsWith('^'));
    if (others.length === texts.length) return;
    const targets = await Promise.all(others.map((text) => this.parseTarget(text)));
    const local = targets.find((target) => target.kind === 'local' && workingCopyRootOf(target.path) !== undefined);
    const remote = targets.find((target) => target.kind === 'url');
    const workingCopy = local?.kind === 'local' ? local.path : directory;
    this.rootUrl = workingCopyRootOf(workingCopy) && (await this.engine.rootUrl({ workingCopy }));
    if (!this.rootUrl && remote) this.rootUrl = (await this.sync({ target: remote, forOffline: false })).rootUrl;
  }

  /** Otherwise `^/` is the root of the repository that the current directory is checked out from. */
  async parseTarget(typed: string): Promise<LocalTarget | UrlTarget> {
    const workingCopy = currentDirectory();
    const text = asMeant(typed, workingCopy);
    const [, below] = /^\^(?:[\\/](.*))?$/s.exec(text) ?? [text, null];
    if (below === null) return parseTarget(text, workingCopy);
    const rootUrl =
      this.rootUrl ??
      (await this.engine.rootUrl({ workingCopy }).catch((error: unknown) => {
        if (!hasCode(error, 'not-working-copy')) throw error;
        const message = `${workingCopy} is not in a Subversion working copy, so the repository is not known. Run this in one, or give a URL.`;
        throw new LineageError(error.code, message);
      }));
    return parseTarget(`${rootUrl}/${(below ?? '').replaceAll('\\', '/')}`, workingCopy);
  }

  /** Brings the index up to date, or says which revision the answers are as of. */
  async target(text: string, operative?: Peg): Promise<Target> {
    const target = { ...(await this.parseTarget(text)), operative };
    const { problem, verified, revision } = await this.sync({ target, forOffline: false });
    if (problem) this.reporter.onWarning(problem.message);
    if (!verified) this.reporter.say(`Using the saved index, as of r${revision}.`);
    return target;
  }

  /** Like `target`, for work that is pointless unless the index is brought up to date. */
  async syncOrFail(target: Target, rebuild: boolean): Promise<SyncResult> {
    const result = await this.sync({ target, rebuild });
    const { problem, verified, revision } = result;
    if (problem)
      throw new LineageError(
        problem.code,
        problem.message + (verified ? '' : ` The saved index can still be used, as of r${revision}.`),
      );
    return result;
  }

  /** Work that the answer does not need. A command has to wait for it all the same. */
  afterwards(work: Promise<unknown>): Promise<unknown> {
    return work;
  }

  /** The summary is for agents, where the text does not begin with one. */
  print(...[json, text]: [json: unknown, text: () => readonly string[], summary?: () => string]): void {
    this.reporter.clear();
    const output = this.isJson ? jsonText(json) : printable(text().join('\n'));
    if (output !== '') process.stdout.write(this.isJson ? `${output}\n` : inLocale(`${output}\n`));
  }

  private async sync(request: Parameters<Engine['sync']>[0]): Promise<SyncResult> {
    try {
      return await this.interruption.unlessInterrupted(() => this.engine.sync(request, this.context));
    } finally {
      this.reporter.clear();
    }
  }
}

export type StartSession = (options: CommonOptions) => Promise<Session>;

export const startInTerminal: StartSession = async (options) => {
  const [reporter, interruption] = [new Reporter(), new Interruption()];
  const engine = createEngine(configurationOf(options, options.passwordFromStdin ? await readPassword() : undefined), {
    onLog: options.verbose ? (line) => reporter.say(line) : undefined,
    supervise: interruption.unlessInterrupted,
  });
  (await engine.interruptions({})).forEach(reporter.onWarning);
  return new Session(engine, reporter, interruption, options.json ?? false);
};
