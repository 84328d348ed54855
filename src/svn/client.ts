import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { setPriority, tmpdir } from 'node:os';
import { cancellation, LineageError } from '../errors';
import type { LocalPath, Url } from '../paths';
import { findSvn } from './executable';
import { failureFrom } from './failures';
import { svnEnvironment } from './locale';
import { Spool } from './spool';
import { decodePath, serverOf } from './urls';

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
const NICENESS_STEP = 6;
const CERTIFICATE_FAILURES = 'unknown-ca,cn-mismatch,expired,not-yet-valid,other';

/** The one place that starts `svn`. It never uses a shell and never lets the client prompt. */
export class Svn {
  private program?: LocalPath;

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

  /** A chunk may be overwritten once `onOutput` has returned, if the call is `bulk`. */
  async stream(args: readonly string[], call: Call, onOutput: (chunk: Buffer) => 'stop' | undefined): Promise<void> {
    const { url, signal } = call;
    const { log, serverTimeout } = this.options;
    if (signal?.aborted) throw cancellation();
    if (url?.startsWith('svn+') && !this.options.allowTunnels) {
      throw new LineageError(
        'untrusted',
        `${serverOf(url)} is reached by running a program. Trust the workspace to use it.`,
        url,
      );
    }
    const program = (this.program ??= findSvn(this.options.svnPath));
    const access = url ? this.options.accessFor(serverOf(url)) : undefined;
    const fullArgs = [...args.slice(0, 1), ...accessArguments(access), ...args.slice(1)];
    log(`svn ${fullArgs.join(' ').slice(0, 600)}`);

    await new Promise<void>((resolve, reject) => {
      const spool = call.bulk ? Spool.open() : undefined;
      const child = spawn(program, fullArgs, {
        cwd: call.cwd ?? tmpdir(),
        env: svnEnvironment(),
        windowsHide: true,
        stdio: ['pipe', spool?.descriptor ?? 'pipe', 'pipe'],
      });
      if (call.behind && child.pid !== undefined) lowerPriority(child.pid, call.behind);
      const seconds = call.probe ? serverTimeout : serverTimeout * PATIENCE_FACTOR;
      const silence = url && setTimeout(() => onSilence(url), seconds * 1000);
      const following = spool && call.bulk?.then(() => spool.follow(receive)).catch(stop);
      const abort = (): void => stop(cancellation());
      let stderr = '';
      let produced = false;
      let spooled = 0;

      function settle(error?: Error): void {
        spool?.close();
        if (silence) clearTimeout(silence);
        signal?.removeEventListener('abort', abort);
        if (error) reject(error);
        else resolve();
      }
      function stop(error?: Error): void {
        child.removeAllListeners('close');
        // svn only looks for a polite signal between reads, so it would go on waiting for a server that hangs.
        child.kill(call.cwd ? 'SIGTERM' : 'SIGKILL');
        child.stdout?.destroy();
        child.stderr?.destroy();
        settle(error);
      }

      function onSilence(server: Url): void {
        if (!spool || spool.size === spooled) return stop(silentServer(server, seconds));
        spooled = spool.size;
        if (silence) silence.refresh();
      }

      function receive(chunk: Buffer): void {
        produced = true;
        if (silence && !spool) silence.refresh();
        try {
          if (onOutput(chunk) === 'stop') stop();
        } catch (error) {
          stop(error instanceof Error ? error : new Error(String(error)));
        }
      }

      signal?.addEventListener('abort', abort);
      // The client may exit before it reads its input; its exit status then tells why.
      child.stdin?.on('error', () => undefined);
      child.stdin?.end(access?.password === undefined ? undefined : `${access.password}\n`);
      child.stderr?.on('data', (chunk: Buffer) => (stderr = stderr.slice(-20_000) + chunk.toString()));
      child.stdout?.on('data', receive);
      child.on('error', (error) => stop(this.startFailure(program, error, call)));
      child.on('close', (status) => {
        if (silence) clearTimeout(silence);
        spool?.complete();
        if (stderr !== '') log(stderr.trimEnd());
        const failure = status === 0 ? undefined : failureFrom(stderr, url);
        const isPartial = call.partialResults && produced && ['not-found', 'unversioned'].includes(failure?.code ?? '');
        void Promise.resolve(following).then(() => settle(isPartial ? undefined : failure));
      });
    });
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

function lowerPriority(pid: number, steps: number): void {
  try {
    setPriority(pid, steps * NICENESS_STEP);
  } catch {
    // It has ended already, or has a still lower priority from us.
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
