import { spawn } from 'node:child_process';
import { setPriority } from 'node:os';
import { cancellation } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { Spool } from './spool';

export type OutputHandler = (chunk: Buffer) => 'stop' | undefined;

export interface Launch {
  readonly program: LocalPath;
  readonly args: readonly string[];
  readonly cwd: LocalPath;
  readonly env: NodeJS.ProcessEnv;
  readonly input: string | undefined;
  /** Answers each prompt on standard error, or gives nothing to end the input. */
  readonly answer: ((prompt: Buffer) => Buffer | undefined) | undefined;
  readonly signal: AbortSignal | undefined;
  /** Without output for this long, it is stopped. */
  readonly patienceSeconds: number | undefined;
  /** svn looks for a polite signal only between reads, so it would go on waiting for a server that hangs. */
  readonly stopWith: 'SIGTERM' | 'SIGKILL';
  /** Output waits in a file until this settles. */
  readonly bulk: Promise<void> | undefined;
  readonly behind: number | undefined;
  /** It must not reach a terminal or a console, where it would ask the user. */
  readonly isDetached: boolean;
  readonly onSpawn: ((pid: number) => void) | undefined;
}

export type Ending =
  | { readonly kind: 'done' | 'failed'; readonly stderr: Buffer; readonly hasOutput: boolean }
  | { readonly kind: 'stopped' }
  | { readonly kind: 'silent' }
  | { readonly kind: 'not started'; readonly error: Error };

const NICENESS_STEP = 6;
const NEWLINE = 0x0a;
const STDERR_KEPT = 20_000;
/** For svn to put a working copy in order, after a polite signal. */
const GRACE_MS = 5000;

function lowerPriority(pid: number, steps: number): void {
  try {
    setPriority(pid, steps * NICENESS_STEP);
  } catch {
    // It has ended already, or has a still lower priority from us.
  }
}

/** Runs a program without a shell or a console window. It rejects only if cancelled, or if `onOutput` throws. */
export function runProcess(launch: Launch, onOutput: OutputHandler): Promise<Ending> {
  const { program, args, cwd, env, signal, patienceSeconds, bulk, behind, answer } = launch;
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw cancellation();
    const spool = bulk ? Spool.open() : undefined;
    const child = spawn(program, args, {
      cwd,
      env,
      windowsHide: true,
      detached: launch.isDetached,
      stdio: ['pipe', spool?.descriptor ?? 'pipe', 'pipe'],
    });
    if (child.pid !== undefined) launch.onSpawn?.(child.pid);
    if (behind && child.pid !== undefined) lowerPriority(child.pid, behind);
    const silence = patienceSeconds === undefined ? undefined : setTimeout(onSilence, patienceSeconds * 1000);
    const following = spool && bulk?.then(() => spool.follow(receive)).catch(stop);
    const abort = (): void => stop(cancellation());
    let stderr = Buffer.alloc(0);
    let unanswered = Buffer.alloc(0);
    let hasOutput = false;
    let spooled = 0;

    function settle(outcome: Ending | Error): void {
      spool?.close();
      clearTimeout(silence);
      signal?.removeEventListener('abort', abort);
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    }
    function stop(outcome: Ending | Error): void {
      child.removeAllListeners('close');
      child.kill(launch.stopWith);
      child.stdout?.destroy();
      child.stderr?.destroy();
      const isOver = child.pid === undefined || child.exitCode !== null || child.signalCode !== null;
      if (isOver || launch.stopWith === 'SIGKILL') return settle(outcome);
      // What comes next may write to the same working copy.
      const impatience = setTimeout(() => child.kill('SIGKILL'), GRACE_MS);
      child.once('exit', () => {
        clearTimeout(impatience);
        settle(outcome);
      });
    }

    function onSilence(): void {
      if (!spool || spool.size === spooled) return stop({ kind: 'silent' });
      spooled = spool.size;
      silence?.refresh();
    }

    function receive(chunk: Buffer): void {
      hasOutput = true;
      if (!spool) silence?.refresh();
      try {
        if (onOutput(chunk) === 'stop') stop({ kind: 'stopped' });
      } catch (error) {
        stop(error instanceof Error ? error : new Error(String(error)));
      }
    }

    function receiveError(chunk: Buffer): void {
      stderr = Buffer.concat([stderr.subarray(-STDERR_KEPT), chunk]);
      if (!answer || child.stdin?.writableEnded) return;
      unanswered = Buffer.concat([unanswered, chunk]);
      // Only a prompt leaves its line open.
      if (chunk.at(-1) === NEWLINE) return;
      const reply = answer(unanswered);
      unanswered = Buffer.alloc(0);
      if (reply) child.stdin?.write(reply);
      else child.stdin?.end();
    }

    signal?.addEventListener('abort', abort);
    // The program may exit before it reads its input; its exit status then tells why.
    child.stdin?.on('error', () => undefined);
    if (!answer) child.stdin?.end(launch.input);
    child.stderr?.on('data', receiveError);
    child.stdout?.on('data', receive);
    child.on('error', (error) => stop({ kind: 'not started', error }));
    child.on('close', (status) => {
      clearTimeout(silence);
      spool?.complete();
      void Promise.resolve(following).then(() => settle({ kind: status === 0 ? 'done' : 'failed', stderr, hasOutput }));
    });
  });
}
