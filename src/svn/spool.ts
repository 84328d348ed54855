import { randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate, setTimeout as pause } from 'node:timers/promises';

const CHUNK_BYTES = 64 * 1024;
const POLL_MS = 20;

/**
 * A nameless temporary file that takes a process's output. `svn log` writes each entry by itself, and through a pipe
 * the wake-up for each costs more than parsing it. Output also waits here, and not in memory, until it is wanted.
 */
export class Spool {
  private state: 'filling' | 'complete' | 'closed' = 'filling';
  private wake?: () => void;

  private constructor(readonly descriptor: number) {}

  /** Nothing where no such file can be made. A pipe then does the job. */
  static open(): Spool | undefined {
    // On Windows, reading moves the file position that the writer shares.
    if (process.platform === 'win32') return undefined;
    try {
      const file = join(tmpdir(), `svn-lineage-${randomBytes(8).toString('hex')}`);
      const descriptor = openSync(file, 'wx+', 0o600);
      unlinkSync(file);
      return new Spool(descriptor);
    } catch {
      return undefined;
    }
  }

  get size(): number {
    return fstatSync(this.descriptor).size;
  }

  /** Passes on the output until it is complete. The chunks share one buffer. */
  async follow(onChunk: (chunk: Buffer) => void): Promise<void> {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (let position = 0; this.state !== 'closed';) {
      const length = readSync(this.descriptor, buffer, 0, CHUNK_BYTES, position);
      position += length;
      if (length > 0) onChunk(buffer.subarray(0, length));
      if (length === CHUNK_BYTES) await setImmediate();
      else if (this.state === 'complete') return;
      else await new Promise<void>((resolve) => void pause(POLL_MS).then((this.wake = resolve)));
    }
  }

  /** The writer has ended. */
  complete(): void {
    if (this.state === 'filling') this.state = 'complete';
    this.wake?.();
  }

  close(): void {
    if (this.state !== 'closed') closeSync(this.descriptor);
    this.state = 'closed';
  }
}
