import { type Signal, signal } from '@preact/signals-core';
import type { TemplateResult } from 'lit-html';
import { remember } from '../../src/common/collections';
import type { MergeColumn, MergePageRequest, MergePageState } from '../../src/merge-protocol';
import { button } from '../common/controls';

const api = acquireVsCodeApi();

export const tell = (request: MergePageRequest): void => api.postMessage(request);

export const page = signal<MergePageState | undefined>(undefined);

/** What is typed here is ahead of what the host has saved. */
export const testCommand = signal<string | undefined>(undefined);
const typed = new Map<string, Signal<string | undefined>>();
const unfolded = new Map<string, Signal<boolean>>();

export const draftOf = (id: string): Signal<string | undefined> => remember(typed, id, () => signal(undefined));

export const isWhole = (key: string): Signal<boolean> => remember(unfolded, key, () => signal(false));

export const messageOf = ({ id, draft, outcome }: MergeColumn): string => draftOf(id).value ?? draft ?? outcome.message;

export const commandNow = (): string => (testCommand.value ?? page.value?.testCommand ?? '').trim();

export function commitRequest(columns: readonly MergeColumn[]): MergePageRequest {
  const seen = columns.map((one) => ({
    id: one.id,
    fingerprint: one.outcome.toCommit?.fingerprint ?? '',
    message: messageOf(one),
  }));
  return { type: 'commit', columns: seen, command: commandNow() };
}

/** The second click of a double-click would fall on the button that has taken its place. */
export function action(label: string, request: () => MergePageRequest, kind = 'action', name?: string): TemplateResult {
  return button(label, ({ detail }) => void (detail < 2 && tell(request())), { kind, name });
}

export function connect(): void {
  window.addEventListener('message', ({ data }: MessageEvent<MergePageState>) => {
    const waiting = new Set(
      data.groups.flatMap(({ columns }) => columns.flatMap(({ id, stage }) => (stage === 'waiting' ? id : []))),
    );
    for (const id of typed.keys()) if (!waiting.has(id)) typed.delete(id);
    page.value = data;
  });
  // The editor brings a page back after a reload only if it has saved a state.
  api.setState({});
  tell({ type: 'ready' });
}
