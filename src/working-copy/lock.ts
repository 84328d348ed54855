import { randomUUID } from 'node:crypto';
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import * as v from 'valibot';
import { cancellation, LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { refusal } from '../words/refusals';
import type { Permit } from '../svn/working-copy-writes';
import { onDisk } from '../system/disk';
import { systemCode } from '../system/private-files';
import { isRunning } from '../system/processes';
import type { CallContext } from '../targets/environment';

export const BEAT_MS = 1000;
/** A holder that seems alive may be suspended, on another computer, or a stranger with its process ID. */
const SILENT_HOLDER_MS = 120_000;
/** A holder names itself at once, unless it is killed just then. */
const NAMELESS_HOLDER_MS = 5000;
const PATIENCE_MS = 30_000;
const POLL_MS = 50;

const holderSchema = v.object({
  token: v.string(),
  operation: v.string(),
  host: v.string(),
  pid: v.number(),
  /** Its latest `svn`, which goes on writing if the holder is killed. */
  child: v.optional(v.number()),
});
type Holder = v.InferOutput<typeof holderSchema>;

export type Operation = 'merge' | 'undo' | 'resolve' | 'moves' | 'restore' | 'shares' | 'update' | 'commit' | 'changes';

function holderOf(lock: LocalPath): Holder | undefined {
  try {
    return v.parse(holderSchema, JSON.parse(readFileSync(onDisk(`${lock}.json`), 'utf8')));
  } catch {
    return undefined;
  }
}

function isDead({ host, pid, child = 0 }: Holder): boolean {
  return host === hostname() && !isRunning(pid) && !isRunning(child);
}

function lastBeatOf(lock: LocalPath): number | undefined {
  return statSync(onDisk(lock), { throwIfNoEntry: false })?.mtimeMs;
}

/** The library removes the lock as its process exits, also in the middle of the work. The holder's file then stays. */
function lastSignOf(lock: LocalPath): number | undefined {
  return lastBeatOf(lock) ?? lastBeatOf(`${lock}.json`);
}

export function isHeld(lock: LocalPath): boolean {
  const [beat, holder] = [lastSignOf(lock), holderOf(lock)];
  if (beat === undefined || (holder && isDead(holder))) return false;
  return Date.now() - beat < (holder ? SILENT_HOLDER_MS : NAMELESS_HOLDER_MS);
}

export function heldBy(lock: LocalPath, folder: LocalPath): LineageError {
  const { pid = '?', host = hostname(), operation = 'merge' } = holderOf(lock) ?? {};
  const works: Record<string, string> = {
    merge: t('a merge'),
    undo: t('undoing a merge'),
    resolve: t('resolving a conflict'),
    moves: t('recording moves'),
    restore: t('restoring a file'),
    shares: t('a change to shared files'),
    update: t('an update'),
    commit: t('a commit'),
    changes: t('another operation'),
  } satisfies Record<Operation, string>;
  const message = t('Another SVN Lineage process ({pid} on {host}) is busy with {work} in {folder}.', {
    folder,
    work: works[operation] ?? operation,
    pid: String(pid),
    host,
  });
  return new LineageError('locked', message, undefined, { reason: 'busy', folder });
}

/** Says once who is in the way, and gives up after a while. */
export async function waitFor<Result>(
  attempt: () => Promise<Result | undefined>,
  obstacle: () => LineageError,
  { signal, onNote }: CallContext,
  patienceMs = PATIENCE_MS,
): Promise<Result> {
  for (let polls = 0, start = Date.now(); ; polls++) {
    const result = await attempt();
    if (result !== undefined) return result;
    if (signal?.aborted) throw cancellation();
    if (polls === 10) onNote?.(t('{obstacle} Waiting for it to finish.', { obstacle: obstacle().message }));
    if (Date.now() - start > patienceMs) {
      const { code, message, facts } = obstacle();
      throw new LineageError(
        code,
        t('{obstacle} Try again when it has finished.', { obstacle: message }),
        undefined,
        facts,
      );
    }
    await pause(POLL_MS);
  }
}

/** Gives the function that releases it, or nothing if it is taken. */
async function tryLock(lock: LocalPath, stale: number): Promise<(() => Promise<void>) | undefined> {
  // Loading it sets handlers for signals, which would make Ctrl+C wait in commands that write nothing.
  const { default: lockfile } = await import('proper-lockfile');
  // A lock that is lost shows in its holder's file.
  const options = { lockfilePath: lock, realpath: false, stale, update: BEAT_MS, onCompromised: () => undefined };
  return lockfile.lock(lock, options).catch((error: unknown) => {
    // Windows denies access to a folder that is being removed.
    if (systemCode(error) === 'ELOCKED' || (systemCode(error) === 'EPERM' && lastBeatOf(lock))) return undefined;
    throw new LineageError(
      'write-failed',
      t('Could not lock the working copy ({reason}). Free some space there, or make it writable.', {
        reason: messageOf(error),
      }),
    );
  });
}

/** The one right to write to a working copy, across processes. */
export class Lock implements Permit {
  private constructor(
    private readonly path: LocalPath,
    private readonly folder: LocalPath,
    private readonly holder: Holder,
    private readonly unlock: () => Promise<void>,
    /** When an earlier holder, which never released it, was last alive. */
    readonly abandonedAt: number | undefined,
  ) {}

  static take(path: LocalPath, folder: LocalPath, operation: Operation, context: CallContext): Promise<Lock> {
    const attempt = async (): Promise<Lock | undefined> => {
      if (isHeld(path)) return undefined;
      // Two that find the holder dead must not clear its lock one after the other.
      const leave = await tryLock(`${path}-door`, NAMELESS_HOLDER_MS);
      try {
        if (!leave || isHeld(path)) return undefined;
        const abandonedAt = lastSignOf(path);
        for (const left of [`${path}.json`, path]) rmSync(left, { recursive: true, force: true });
        const unlock = await tryLock(path, SILENT_HOLDER_MS);
        const holder = { token: randomUUID(), operation, host: hostname(), pid: process.pid };
        const lock = unlock && new Lock(path, folder, holder, unlock, abandonedAt);
        lock?.sign();
        return lock;
      } finally {
        await leave?.();
      }
    };
    return waitFor(attempt, () => heldBy(path, folder), context);
  }

  readonly check = (): void => {
    if (this.isLost) throw refusal('lock lost', this.folder);
  };

  readonly onSpawn = (child: number): void => this.sign(child);

  async release(): Promise<void> {
    if (this.isLost) return;
    rmSync(`${this.path}.json`, { force: true });
    await this.unlock().catch(() => undefined);
  }

  private get isLost(): boolean {
    return (holderOf(this.path) ?? this.holder).token !== this.holder.token || lastBeatOf(this.path) === undefined;
  }

  private sign(child?: number): void {
    try {
      writeFileSync(`${this.path}.new`, JSON.stringify({ ...this.holder, child }));
      renameSync(`${this.path}.new`, `${this.path}.json`);
    } catch {
      // On a full disk the heartbeat alone keeps the lock, and what was begun can still be taken back.
    }
  }
}
