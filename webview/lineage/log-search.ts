import { type Signal, signal } from '@preact/signals-core';
import type { Location } from '../../src/common/paths';
import { textTermOf } from '../../src/common/search-text';
import type { AnswerTo } from '../../src/protocol';
import { Answer, pause } from '../common/answer';
import { ask, tell } from '../host';

/** A search of the text may fetch much, so it waits for the typing to rest. */
const TEXT_DELAY_MS = 600;

interface Found {
  readonly text: string;
  readonly found?: ReadonlySet<number>;
  readonly note?: string;
}

/** A search box whose text the engine looks for in the log. */
export class LogSearch {
  readonly text: Signal<string>;
  /** For the text that was last answered. */
  readonly result = new Answer<Found>();
  private isInText = false;

  constructor(first = '') {
    this.text = signal(first);
  }

  /** With a `pair`, a ticket's name finds what would be merged for it. */
  run(pair?: [Location, Location]): void {
    const text = this.text.value;
    const [wasInText, isInText] = [this.isInText, textTermOf(text) !== undefined];
    this.isInText = isInText;
    const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
    const resultOf = ({ revisions, note }: AnswerTo<'search'>): Found => ({ text, note, found: new Set(revisions) });
    this.result.load(
      async ({ show, isLatest }) => {
        if (text.trim() === '') {
          // That ends the search of the text.
          if (wasInText) tell({ type: 'search', text: '' });
          return { text };
        }
        if (isInText) await pause(TEXT_DELAY_MS);
        return isLatest()
          ? resultOf(await ask({ type: 'search', text, pair, timeZone }, (soFar) => show(resultOf(soFar))))
          : undefined;
      },
      { keep: true },
    );
  }
}
