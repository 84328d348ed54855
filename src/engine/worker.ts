import './worker-language';
import { parentPort, workerData } from 'node:worker_threads';
import { LineageError, problemOf, required } from '../common/errors';
import type { CallContext } from '../targets/environment';
import { createEngine } from './engine';
import type { FromWorker, ToWorker, WorkerStart } from './worker-messages';

const PROGRESS_INTERVAL_MS = 100;

const port = required(parentPort, 'parent thread');
const send = (message: FromWorker): void => port.postMessage(message);
const engine = createEngine((workerData as WorkerStart).configuration, {
  onLog: (line) => send({ type: 'log', line }),
  onChange: () => send({ type: 'change' }),
  onHead: (result) => send({ type: 'head', result }),
});
const running = new Map<number, AbortController>();

async function answer({ id, operation, request, cancelled }: Extract<ToWorker, { type: 'call' }>): Promise<void> {
  const controller = new AbortController();
  running.set(id, controller);
  let [reportedAt, hadStandIn] = [-Infinity, false];
  const context: CallContext = {
    signal: controller.signal,
    isCancelled: () => cancelled !== undefined && Atomics.load(cancelled, 0) === 1,
    onWarning: (message) => send({ type: 'warning', id, message }),
    onNote: (message) => send({ type: 'note', id, message }),
    onRecordAnswer: (containment) => send({ type: 'record answer', id, containment }),
    onFound: (search) => send({ type: 'found', id, search }),
    onProgress: (progress) => {
      const hasStandIn = progress.standIn !== undefined;
      if (performance.now() - reportedAt < PROGRESS_INTERVAL_MS && hasStandIn === hadStandIn) return;
      [reportedAt, hadStandIn] = [performance.now(), hasStandIn];
      send({ type: 'progress', id, progress });
    },
  };
  try {
    // The caller's side of the channel is typed by the same Engine interface.
    send({ type: 'result', id, result: await engine[operation](request as never, context) });
  } catch (error) {
    if (error instanceof Error && !(error instanceof LineageError))
      send({ type: 'log', line: error.stack ?? error.message });
    send({ type: 'failure', id, problem: problemOf(error) });
  } finally {
    running.delete(id);
  }
}

port.on('message', (message: ToWorker) => {
  if (message.type === 'cancel') running.get(message.id)?.abort();
  else void answer(message);
});
