import { Worker } from 'node:worker_threads';
import { cancellation, errorOf, LineageError } from '../common/errors';
import { languageInUse, t } from '../common/language';
import type { LocalPath } from '../common/paths';
import type { CallContext, Configuration, EngineEvents } from '../targets/environment';
import type { Engine } from './api';
import type { FromWorker, ToWorker, WorkerStart } from './worker-messages';

interface PendingCall {
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: Error) => void;
  readonly context: CallContext;
  readonly done: Promise<unknown>;
  readonly cancel: () => void;
}

const SHUTDOWN_GRACE_MS = 3000;

/** Runs the engine in a worker thread, which starts at the first call and again after a crash. */
export class EngineThread {
  readonly engine: Engine;
  private worker?: Worker;
  private readonly pending = new Map<number, PendingCall>();
  private readonly accesses = new Map<string, unknown>();
  private nextId = 0;

  constructor(
    private readonly script: LocalPath,
    /** May throw, as it does for an invalid setting. Every call then fails with that error. */
    private readonly configuration: () => Configuration,
    private readonly events: EngineEvents,
  ) {
    this.engine = new Proxy({} as Engine, {
      get:
        (_, operation: keyof Engine) =>
        (request: unknown, context: CallContext = {}) =>
          this.call(operation, request, context),
    });
  }

  /** Cancels what is running first, so that `svn` processes end and a partial index is saved. */
  async stop(): Promise<void> {
    for (const { cancel } of this.pending.values()) cancel();
    const settled = Promise.allSettled([...this.pending.values()].map(({ done }) => done));
    await Promise.race([settled, new Promise((resolve) => setTimeout(resolve, SHUTDOWN_GRACE_MS).unref())]);
    await this.worker?.terminate();
  }

  private async call(operation: keyof Engine, request: unknown, context: CallContext): Promise<unknown> {
    if (context.signal?.aborted) throw cancellation();
    const configuration = this.configuration();
    const worker = (this.worker ??= this.start(configuration));
    if (operation === 'setAccess') this.accesses.set((request as Parameters<Engine['setAccess']>[0]).server, request);

    const id = this.nextId++;
    const cancelled = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    function cancel(): void {
      Atomics.store(cancelled, 0, 1);
      worker.postMessage({ type: 'cancel', id } satisfies ToWorker);
    }
    let settle!: Pick<PendingCall, 'resolve' | 'reject'>;
    const done = new Promise((resolve, reject) => (settle = { resolve, reject }));
    this.pending.set(id, { ...settle, context, done, cancel });
    context.signal?.addEventListener('abort', cancel);
    worker.postMessage({ type: 'call', id, operation, request, cancelled } satisfies ToWorker);
    try {
      return await done;
    } finally {
      this.pending.delete(id);
      context.signal?.removeEventListener('abort', cancel);
    }
  }

  private start(configuration: Configuration): Worker {
    const worker = new Worker(this.script, {
      workerData: { configuration, language: languageInUse() } satisfies WorkerStart,
    });
    worker.on('message', (message: FromWorker) => this.receive(message));
    worker.on('error', (error) => this.events.onLog?.(error.stack ?? error.message));
    worker.on('exit', () => {
      this.worker = undefined;
      const stopped = new LineageError(
        'internal',
        t('SVN Lineage stopped unexpectedly. Try again. If it happens again, run Show Debug Output for details.'),
      );
      for (const { reject } of this.pending.values()) reject(stopped);
    });
    for (const request of this.accesses.values()) {
      worker.postMessage({ type: 'call', id: this.nextId++, operation: 'setAccess', request } satisfies ToWorker);
    }
    return worker;
  }

  private receive(message: FromWorker): void {
    if (message.type === 'log') return this.events.onLog?.(message.line);
    if (message.type === 'change') return this.events.onChange?.();
    if (message.type === 'head') return this.events.onHead?.(message.result);
    const call = this.pending.get(message.id);
    if (message.type === 'result') call?.resolve(message.result);
    else if (message.type === 'progress') call?.context.onProgress?.(message.progress);
    else if (message.type === 'warning') call?.context.onWarning?.(message.message);
    else if (message.type === 'note') (call?.context.onNote ?? this.events.onLog)?.(message.message);
    else if (message.type === 'record answer') call?.context.onRecordAnswer?.(message.containment);
    else if (message.type === 'found') call?.context.onFound?.(message.search);
    else if (message.type === 'failure') call?.reject(errorOf(message.problem));
  }
}
