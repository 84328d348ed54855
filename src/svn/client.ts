import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { remember, unique } from '../collections';
import { LineageError } from '../errors';
import type { LocalPath, Url } from '../paths';
import { findSvn } from './executable';
import { failureFrom } from './failures';
import { svnEnvironment } from './locale';
import { runProcess, type OutputHandler } from './process';
import { decodeSystemText } from './system-encoding';
import { decodePath, serverOf, uncHostOf } from './urls';
import { elementsNamed } from './xml';

/** What the user has granted for one server, beyond what `svn` has cached. */
export interface ServerAccess {
  readonly username?: string;
  readonly password?: string;
  readonly trustCertificate?: boolean;
}

export interface ClientOptions {
  readonly svnPath: string;
  readonly serverTimeout: number;
  /** A tunnel runs a program with arguments from the URL, which an untrusted working copy could have chosen. */
  readonly allowTunnels: boolean;
  /** The hosts that a `file://host/share` URL may name, since Windows logs in to them unasked. Absent for any. */
  readonly uncHosts?: readonly string[];
  readonly accessFor: (server: string) => ServerAccess | undefined;
  readonly log: (line: string) => void;
}

export interface Call {
  /** Set when the call talks to a server. */
  readonly url?: Url;
  readonly cwd?: LocalPath;
  readonly signal?: AbortSignal;
  /** A first contact, which a live server answers at once. */
  readonly probe?: boolean;
  /** For long output that comes in many small writes. It is not needed before this settles. */
  readonly bulk?: Promise<void>;
  /** How many calls' output is needed before this one's. They get the processor first. */
  readonly behind?: number;
  /** For calls that report a bad target and still describe the others. */
  readonly partialResults?: boolean;
}

/** A server may think for a long while before it sends the first entry of a log. */
const PATIENCE_FACTOR = 8;
const CERTIFICATE_FAILURES = 'unknown-ca,cn-mismatch,expired,not-yet-valid,other';

/** The one place that starts `svn`. It never uses a shell and never lets the client prompt. */
export class Svn {
  private program?: LocalPath;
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

  /** Whether a login for the server was given to us, as opposed to cached by `svn`. */
  hasPassword(url: Url): boolean {
    return this.options.accessFor(serverOf(url))?.password !== undefined;
  }

  /**
   * Whether text reaches `svn` unharmed as an argument. On Windows it passes through the system's code page, where "é"
   * may become "e", and a letter that is lacking becomes the wildcard "?". So `svn` is asked to say such letters back.
   */
  async canTake(text: string): Promise<boolean> {
    const letters = process.platform === 'win32' ? unique(text.match(/\P{ASCII}/gu) ?? []) : [];
    if (letters.length === 0) return true;
    // Kept apart, letters that look like ASCII cannot turn into an option.
    const sample = `x${letters.sort().join('x')}x`;
    return remember(this.takes, sample, async () => {
      const chunks: Buffer[] = [];
      const args = ['status', '--xml', '--depth=empty', '--', sample];
      await this.start(args, {}, (chunk) => void chunks.push(chunk)).catch(() => undefined);
      return elementsNamed(Buffer.concat(chunks), 'target')[0]?.attributes.path === sample;
    });
  }

  async checkCanTake(text: string, advice: string): Promise<void> {
    if (await this.canTake(text)) return;
    throw new LineageError(
      'bad-name',
      `svn cannot be given "${text}", as the system's code page lacks some of its letters. ${advice}`,
    );
  }

  /** A chunk may be overwritten once `onOutput` has returned, if the call is `bulk`. */
  async stream(args: readonly string[], call: Call, onOutput: OutputHandler): Promise<void> {
    if (call.url) this.checkAllowed(call.url);
    const username = call.url && this.options.accessFor(serverOf(call.url))?.username;
    for (const argument of [...args, username ?? ''])
      await this.checkCanTake(argument, `Use other letters, or turn on UTF-8 under "Change system locale" in Windows.`);
    await this.start(args, call, onOutput);
  }

  private checkAllowed(url: Url): void {
    const { allowTunnels, uncHosts } = this.options;
    if (url.startsWith('svn+') && !allowTunnels)
      throw new LineageError(
        'untrusted',
        `${serverOf(url)} is reached by running a program. Trust the workspace to use it.`,
        url,
      );
    const host = uncHostOf(url);
    if (host === undefined || !uncHosts || uncHosts.some((allowed) => allowed.toLowerCase() === host)) return;
    throw new LineageError(
      'host-not-allowed',
      `The repository is a folder on the computer ${host}. If you trust that, add it to the setting security.allowedUNCHosts.`,
      url,
    );
  }

  private async start(args: readonly string[], call: Call, onOutput: OutputHandler): Promise<void> {
    const { url, cwd, signal, bulk, behind } = call;
    const { log, serverTimeout, svnPath } = this.options;
    const program = (this.program ??= findSvn(svnPath));
    const access = url ? this.options.accessFor(serverOf(url)) : undefined;
    const fullArgs = [...args.slice(0, 1), ...accessArguments(access), ...args.slice(1)];
    const seconds = call.probe ? serverTimeout : serverTimeout * PATIENCE_FACTOR;
    log(`svn ${fullArgs.join(' ').slice(0, 600)}`);

    const ending = await runProcess(
      {
        program,
        args: fullArgs,
        cwd: cwd ?? tmpdir(),
        env: svnEnvironment(),
        // With no line end: svn reads up to its own system's, and takes any other for part of the password.
        input: access?.password,
        signal,
        patienceSeconds: url ? seconds : undefined,
        stopWith: cwd ? 'SIGTERM' : 'SIGKILL',
        bulk,
        behind,
      },
      onOutput,
    );
    if (ending.kind === 'stopped') return;
    if (ending.kind === 'silent') throw silentServer(url ?? '', seconds);
    if (ending.kind === 'not started') throw this.startFailure(program, ending.error, call);

    const stderr = decodeSystemText(ending.stderr).replaceAll('\r\n', '\n');
    if (stderr !== '') log(stderr.trimEnd());
    if (ending.kind === 'done') return;
    const failure = failureFrom(stderr, url);
    if (!call.partialResults || !ending.hasOutput || !['not-found', 'unversioned'].includes(failure.code))
      throw failure;
  }

  private startFailure(program: LocalPath, error: Error, { cwd }: Call): LineageError {
    if (cwd && !existsSync(cwd)) return new LineageError('not-found', `${cwd} does not exist. Check the path.`);
    this.program = undefined;
    return new LineageError(
      'svn-missing',
      `Could not run ${program} (${error.message}). Check svnLineage.svnPath (--svn-path).`,
    );
  }
}

function accessArguments(access: ServerAccess | undefined): string[] {
  return [
    '--non-interactive',
    ...(access?.username === undefined ? [] : [`--username=${access.username}`]),
    ...(access?.password === undefined ? [] : ['--password-from-stdin', '--no-auth-cache']),
    ...(access?.trustCertificate ? [`--trust-server-cert-failures=${CERTIFICATE_FAILURES}`] : []),
  ];
}

function silentServer(url: Url, seconds: number): LineageError {
  const message = `${decodePath(url)} did not answer for ${seconds} s. Check your connection, or raise svnLineage.serverTimeout (--server-timeout).`;
  return new LineageError('unreachable', message, url);
}
