import type { AnswerTo, Envelope, HostMessage, PanelState, Request } from '../src/protocol';

const api = acquireVsCodeApi();
const waiting = new Map<
  number,
  { resolve: (answer: unknown) => void; reject: (error: Error) => void; onSoFar: (answer: unknown) => void }
>();
let nextId = 0;

export function ask<Asked extends Request>(
  request: Asked,
  onSoFar?: (answer: AnswerTo<Asked['type']>) => void,
): Promise<AnswerTo<Asked['type']>> {
  const id = nextId++;
  api.postMessage({ id, request } satisfies Envelope);
  // The host answers each kind of request with its own type.
  type Receiver = (answer: unknown) => void;
  return new Promise((resolve, reject) =>
    waiting.set(id, { resolve: resolve as Receiver, reject, onSoFar: (onSoFar ?? (() => undefined)) as Receiver }),
  );
}

/** For actions, whose failures the host reports itself. */
export function tell(request: Request): void {
  ask(request).catch(() => undefined);
}

export function connect(onState: (state: PanelState) => void): void {
  window.addEventListener('message', ({ data: message }: MessageEvent<HostMessage>) => {
    if (message.type === 'state') return onState(message.state);
    const call = waiting.get(message.id);
    if (message.type === 'answer so far') return call?.onSoFar(message.answer);
    waiting.delete(message.id);
    if (message.type === 'answer') call?.resolve(message.answer);
    else call?.reject(new Error(message.problem.message));
  });
  // The editor brings a panel back after a reload only if it has saved a state.
  api.setState({});
  tell({ type: 'ready' });
}
