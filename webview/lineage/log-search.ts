import { type Signal, signal } from '@preact/signals-core';
import { Answer } from '../common/answer';
import { ask } from '../host';

/** A search box whose text the engine looks for in a directory's log, which is not all here. */
export class LogSearch {
  readonly text: Signal<string>;
  /** For the text that was last answered. Without `found`, it is matched here. */
  readonly result = new Answer<{ readonly text: string; readonly found?: ReadonlySet<number> }>();

  constructor(first = '') {
    this.text = signal(first);
  }

  run(needsEngine: boolean): void {
    const text = this.text.value;
    const search = async (): Promise<Set<number> | undefined> =>
      needsEngine && text.trim() !== '' ? new Set(await ask({ type: 'search', text })) : undefined;
    this.result.load(async () => ({ text, found: await search() }), { keep: true });
  }
}
