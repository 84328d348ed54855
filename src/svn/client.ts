import { EOL, tmpdir } from 'node:os';
import pLimit, { type LimitFunction } from 'p-limit';
import { remember, unique } from '../common/collections';
import { cancellation, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Url } from '../common/paths';
import { exists } from '../system/disk';
import { decodeSystemText, encodeSystemText, legacyEncoding } from '../system/encoding';
import {
  accessArguments,
  anonymous,
  grantsAnything,
  promptAnswerer,
  promptingArguments,
  type ServerAccess,
} from './access';
import { findBeside, findSvn } from './executable';
import { failureFrom } from './failures';
import { svnEnvironment, workingCopyEnvironment } from './locale';
import { runProcess, type OutputHandler } from './process';
import { startingIn } from './stage';
import { decodePath, serverOf, uncHostOf } from './urls';
import { elementsNamed } from './xml';

export interface ClientOptions {
  readonly svnPath: string;
  readonly serverTimeout: number;
  /** A tunnel runs a program with arguments from the URL, which an untrusted working copy could have chosen. */
  readonly allowTunnels: boolean;
  /** The hosts that a `file://host/share` URL may name, since Windows logs in to them unasked. Absent for any. */
  readonly uncHosts?: readonly string[];
  readonly accessFor: (server: string) => ServerAccess | undefined;
  /** Told of each process while it runs. */
  readonly supervise?: <Result>(run: () => Promise<Result>) => Promise<Result>;
  readonly log: (line: string) => void;
}

export interface Call {
  /** Set when the call talks to a server. */
  readonly url?: Url;
  /** In a working copy of the user's, whose names are in the encoding of their locale. */
  readonly cwd?: LocalPath;
  /** In a checkout of our own. */
  readonly stage?: LocalPath;
  /** "none" sends no password, not even a cached one. "on request" is for a call that may meet other servers. */
  readonly login?: 'none' | 'on request';
  readonly signal?: AbortSignal;
  /** A first contact, which a live server answers at once. */
  readonly probe?: boolean;
  /** It says nothing until it has read a file's whole history. */
  readonly slow?: boolean;
  /** For long output that comes in many small writes. It is not needed before this settles. */
  readonly bulk?: Promise<void>;
  /** How many calls' output is needed before this one's. They get the processor first. */
  readonly behind?: number;
  /** Another of Subversion's programs, which lies beside `svn`. */
  readonly program?: 'svnrdump';
  /** For calls that report a bad target and still describe the others. */
  readonly partialResults?: boolean;
  /** The answers to the prompts of a call that asks no server. */
  readonly answers?: readonly string[];
  readonly onSpawn?: (pid: number) => void;
}

/** A server may think for a long while before it sends the first entry of a log. */
const PATIENCE_FACTOR = 8;
/** The most calls that talk to one server at once, besides the logs of a first index. */
export const PARALLEL_CALLS = 8;

/** Works through a long list a few at a time, so that another question's calls get in between. A failure ends it. */
export async function inParallel<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<unknown>,
  atOnce = PARALLEL_CALLS,
): Promise<void> {
  const limit = pLimit(atOnce);
  await Promise.all(items.map((item) => limit(work, item))).finally(() => limit.clearQueue());
}

/** The one place that starts `svn`. It never uses a shell and never lets the client prompt the user. */
export class Svn {
  private program?: LocalPath;
  private readonly limits = new Map<string, LimitFunction>();
  private readonly takes = new Map<string, Promise<boolean>>();

  constructor(private readonly options: ClientOptions) {}

  async run(args: readonly string[], call: Call): Promise<Buffer> {
    const chunks: Buffer[] = [];
    await this.stream(args, call, (chunk) => void chunks.push(chunk));
    return Buffer.concat(chunks);
  }

  /** The first `limit` bytes of the output and perhaps a few more. The client is stopped once they are in. */
  async runUpTo(args: readonly string[], call: Call, limit: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let size = 0;
    await this.stream(args, call, (chunk) => {
      chunks.push(chunk);
      return (size += chunk.length) > limit ? 'stop' : undefined;
    });
    return Buffer.concat(chunks);
  }

  /** Whether we would add anything to what `svn` has cached for the server. */
  hasAccess(url: Url): boolean {
    return grantsAnything(this.options.accessFor(serverOf(url)));
  }

  /** Whether a login for the server was given to us, as opposed to cached by `svn`. */
  hasPassword(url: Url): boolean {
    return this.options.accessFor(serverOf(url))?.password !== undefined;
  }

  /** The same, or one that `svn` has cached. */
  async hasLogin(url: Url, signal?: AbortSignal): Promise<boolean> {
    if (this.hasPassword(url)) return true;
    // It fails if nothing that is cached matches.
    return this.run(['auth', `<*//${new URL(url).hostname}:*>*`], { signal }).then(
      () => true,
      () => false,
    );
  }

  /**
   * Whether text reaches `svn` unharmed as an argument. On Windows it passes through the system's code page, where "é"
   * may become "e", and a letter that is lacking becomes the wildcard "?". So `svn` is asked to say such letters back.
   */
  async canTake(text: string): Promise<boolean> {
    const letters = unique(text.match(/\P{ASCII}/gu) ?? []);
    if (letters.length === 0) return true;
    // Elsewhere Node.js passes UTF-8, which svn reads by the user's locale.
    if (process.platform !== 'win32') return legacyEncoding() === undefined;
    // Kept apart, letters that look like ASCII cannot turn into an option.
    const sample = `x${letters.sort().join('x')}x`;
    return remember(this.takes, sample, async () => {
      const chunks: Buffer[] = [];
      const args = ['status', '--xml', '--depth=empty', '--', sample];
      await this.start(args, {}, (chunk) => void chunks.push(chunk)).catch(() => undefined);
      return elementsNamed(Buffer.concat(chunks), 'target')[0]?.attributes.path === sample;
    });
  }

  async checkCanTake(text: string): Promise<void> {
    if (await this.canTake(text)) return;
    const cause =
      process.platform === 'win32'
        ? t(
            'the system\'s code page does not have some of its characters. Nothing was changed. Use other characters, or turn on UTF-8 under "Change system locale" in Windows',
          )
        : t(
            'your locale uses {legacyEncoding} rather than UTF-8. Use only ASCII characters, or do this with svn itself',
            { legacyEncoding: legacyEncoding() ?? '' },
          );
    throw new LineageError('bad-name', t('"{text}" cannot be passed to svn, because {cause}.', { text, cause }));
  }

  /** A chunk may be overwritten once `onOutput` has returned, if the call is `bulk`. */
  async stream(args: readonly string[], call: Call, onOutput: OutputHandler): Promise<void> {
    if (call.url) this.checkAllowed(call.url);
    const username = call.url && this.options.accessFor(serverOf(call.url))?.username;
    const isInUtf8 = process.platform !== 'win32' && call.cwd === undefined;
    for (const argument of isInUtf8 ? [] : [...args, username ?? '']) await this.checkCanTake(argument);
    const { supervise = (run) => run() } = this.options;
    const start = (): Promise<void> => supervise(() => this.start(args, call, onOutput));
    // A log that waits for its turn must not hold a place that the one before it needs.
    if (!call.url || call.bulk) return start();
    return remember(this.limits, serverOf(call.url), () => pLimit(PARALLEL_CALLS))(start);
  }

  private checkAllowed(url: Url): void {
    const { allowTunnels, uncHosts } = this.options;
    if (url.startsWith('svn+') && !allowTunnels)
      throw new LineageError(
        'untrusted',
        t('Connecting to {url} runs a tunnel program, such as ssh. Trust the workspace to allow that.', {
          url: serverOf(url),
        }),
        url,
      );
    const host = uncHostOf(url);
    if (host === undefined || !uncHosts || uncHosts.some((allowed) => allowed.toLowerCase() === host)) return;
    throw new LineageError(
      'host-not-allowed',
      t(
        'The repository is in a network folder on {host}. If you trust that computer, add it to the setting security.allowedUNCHosts.',
        { host },
      ),
      url,
    );
  }

  private async start(args: readonly string[], call: Call, onOutput: OutputHandler): Promise<void> {
    const { url, cwd, stage, login, signal, bulk, behind, answers, onSpawn } = call;
    if (signal?.aborted) throw cancellation();
    const { log, serverTimeout, svnPath } = this.options;
    const client = (this.program ??= findSvn(svnPath));
    const program = call.program ? findBeside(client, call.program) : client;
    const granted = url ? this.options.accessFor(serverOf(url)) : undefined;
    const access = login === 'none' ? anonymous(granted) : granted;
    const prompted = login === 'on request' && url && grantsAnything(access) ? promptAnswerer(url, access) : undefined;
    const isPrompted = prompted !== undefined || answers !== undefined;
    const options = isPrompted ? promptingArguments(access ?? {}) : accessArguments(access);
    const fullArgs = [...args.slice(0, 1), ...options, ...args.slice(1)];
    const env = cwd === undefined ? svnEnvironment() : workingCopyEnvironment();
    function answer(prompt: Buffer): Buffer | undefined {
      const reply = prompted?.(decodeSystemText(prompt));
      return reply === undefined ? undefined : encodeSystemText(reply);
    }
    const seconds = call.probe ? serverTimeout : serverTimeout * PATIENCE_FACTOR ** (call.slow ? 2 : 1);
    log(`${call.program ?? 'svn'} ${fullArgs.join(' ').slice(0, 600)}`);

    const ending = await startingIn(cwd ?? stage ?? tmpdir(), (directory) =>
      runProcess(
        {
          program,
          args: fullArgs,
          cwd: directory,
          env,
          // With no line end: svn reads up to its own system's, and takes any other for part of the password.
          input: answers?.map((line) => line + EOL).join('') ?? access?.password,
          answer: prompted && answer,
          signal,
          patienceSeconds: url ? seconds : undefined,
          stopWith: cwd ? 'SIGTERM' : 'SIGKILL',
          bulk,
          behind,
          isDetached: isPrompted,
          onSpawn,
        },
        onOutput,
      ),
    );
    if (ending.kind === 'stopped') return;
    if (ending.kind === 'silent') throw silentServer(url ?? '', seconds);
    if (ending.kind === 'not started') throw this.startFailure(program, ending.error, call);

    const said = decodeSystemText(ending.stderr).replaceAll('\r\n', '\n');
    // Our dialogue with svn is of no use to the user.
    const stderr = isPrompted ? (said.match(/\bsvn: .*\n/g) ?? []).join('') : said;
    if (stderr !== '') log(stderr.trimEnd());
    if (ending.kind === 'done') return;
    const failure = failureFrom(stderr, url);
    if (!call.partialResults || !ending.hasOutput || !['not-found', 'unversioned'].includes(failure.code))
      throw failure;
  }

  private startFailure(program: LocalPath, error: Error, { cwd }: Call): LineageError {
    if (cwd && !exists(cwd)) return new LineageError('not-found', t('{cwd} does not exist. Check the path.', { cwd }));
    this.program = undefined;
    return new LineageError(
      'svn-missing',
      t('Could not run {program} ({message}). Check svnLineage.svnPath (--svn-path).', {
        program,
        message: error.message,
      }),
    );
  }
}

function silentServer(url: Url, seconds: number): LineageError {
  const message = t(
    '{url} did not answer for {seconds} s. Check your connection, or raise svnLineage.serverTimeout (--server-timeout).',
    { url: decodePath(url), seconds },
  );
  return new LineageError('unreachable', message, url);
}
