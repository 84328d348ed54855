import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type LocalPath, segmentsOf } from '../common/paths';
import { dataDirectoryOf } from '../settings/folders';
import { startingIn } from '../svn/stage';
import { WorkingCopyReader } from '../svn/working-copy-reader';
import { statOf } from '../system/disk';
import type { CallContext, Environment } from '../targets/environment';
import { databaseOf } from '../targets/working-copies';
import { dropIfIdle, isOurCheckout, looksLikeCheckout } from './checkout';
import type { Site } from './journal/format';
import { Journal, OpenJournal } from './journal/journal';
import { heldBy, isHeld, Lock, type Operation, waitFor } from './lock';
import { recover, type Recovered, type RecoveryOptions } from './recovery';
import { Writer } from './writer';

const LOCK = 'svn-lineage-lock';
const MOST_READINGS = 4;

/** A working copy as far as it can be had without its lock. */
export class WorkingCopyView {
  constructor(
    protected readonly environment: Environment,
    readonly root: LocalPath,
  ) {}

  /** Whether it is one of ours, for merges into a URL. */
  get isCheckout(): boolean {
    return isOurCheckout(this.environment.configuration.settings, this.root);
  }

  /** Whether one of our writers is at work. */
  get isBusy(): boolean {
    return isHeld(this.lockBeside(join(this.root, '.svn')));
  }

  reader({ top = '', rootUrl = '' }: Partial<Site> = {}): WorkingCopyReader {
    return new WorkingCopyReader(this.environment.svn, join(this.root, ...segmentsOf(top)), rootUrl);
  }

  journal(): Promise<Journal> {
    return Journal.read(this.environment.svn, this.root);
  }

  /** Reads while none of our writers is at work, and again if one came in between. */
  async steadily<Result>(read: () => Promise<Result>, context: CallContext, patienceMs?: number): Promise<Result> {
    const lock = this.lockBeside(join(this.root, '.svn'));
    for (let reading = 1; ; reading++) {
      await waitFor(
        () => Promise.resolve(!isHeld(lock) || undefined),
        () => heldBy(lock, this.root),
        context,
        patienceMs,
      );
      const stamp = this.stamp;
      const [outcome] = await Promise.allSettled([read()]);
      if (reading < MOST_READINGS && (isHeld(lock) || stamp !== this.stamp)) continue;
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    }
  }

  /** It differs once any program has told `svn` of a change. */
  get stamp(): string {
    const { ino, size, mtimeNs } = statOf(databaseOf(this.root)) ?? {};
    return `${ino}:${size}:${mtimeNs}`;
  }

  /** A checkout of ours is made and removed under its lock, so that lies outside. */
  protected lockBeside(adminFolder: LocalPath): LocalPath {
    return looksLikeCheckout(this.root) ? `${this.root}.lock` : join(adminFolder, LOCK);
  }
}

/** The one way to change a working copy. */
export class WorkingCopy extends WorkingCopyView {
  /** Waits for its turn, and first finishes or takes back what a holder that died has left. */
  async withLock<Result>(
    operation: Operation,
    context: CallContext & Omit<RecoveryOptions, 'abandonedAt'>,
    work: (writer: Writer, recovered: Recovered) => Promise<Result>,
  ): Promise<Result> {
    const { root, environment, isCheckout } = this;
    if (isCheckout) await mkdir(dirname(root), { recursive: true, mode: 0o700 });
    return startingIn(join(root, '.svn'), async (adminFolder) => {
      const lock = await Lock.take(this.lockBeside(adminFolder), root, operation, context);
      try {
        const journal = new OpenJournal(await this.journal(), adminFolder, lock);
        const dataDirectory = dataDirectoryOf(environment.configuration.settings);
        const writer = new Writer(environment.svn, journal, dataDirectory, lock, context.signal);
        if (isCheckout) await dropIfIdle(writer, lock.abandonedAt !== undefined);
        try {
          const recovered = await recover(writer, { ...context, abandonedAt: lock.abandonedAt });
          for (const warning of recovered.warnings) context.onWarning?.(warning);
          return await work(writer, recovered);
        } finally {
          await journal.close().catch(() => undefined);
          if (isCheckout) await dropIfIdle(writer).catch(() => undefined);
        }
      } finally {
        await lock.release();
      }
    });
  }
}
