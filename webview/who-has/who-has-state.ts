import { signal } from '@preact/signals-core';
import type { Location } from '../../src/common/paths';
import type { View } from '../../src/protocol';
import type { Containment } from '../../src/results/verdicts';
import { Answer } from '../common/answer';
import { ask } from '../host';
import { askWhoHas } from './containment';

export type ChangeView = Extract<View, { kind: 'change' }>;

/** More revisions than this get no column of their own, as each is a question. */
export const MOST_COLUMNS = 8;

/** Who has the revisions or the ticket that the user typed: all of them together, and each by itself. */
export class WhoHasState {
  readonly whole = new Answer<Containment>();
  readonly parts = new Answer<ReadonlyMap<number, Containment>>();
  readonly isWhole = { revisions: signal(false), rows: signal(false) };
  private shown = '';

  refresh({ repository, place }: ChangeView): void {
    const shown = JSON.stringify([repository.revision, repository.verified]);
    if (shown === this.shown) return;
    this.shown = shown;
    this.parts.clear();
    this.whole.load(
      async (asking) => {
        const whole = await askWhoHas(undefined, asking);
        if (asking.isLatest() && whole.revisions.length > 1 && whole.revisions.length <= MOST_COLUMNS)
          this.askEach(whole, place);
        return whole;
      },
      { keep: true },
    );
  }

  dispose(): void {
    this.whole.clear();
    this.parts.clear();
  }

  private askEach({ revisions }: Containment, place: Location): void {
    this.parts.load(async ({ show, isLatest }) => {
      const parts = new Map<number, Containment>();
      for (const { revision } of revisions) {
        if (!isLatest()) break;
        show(new Map(parts.set(revision, await ask({ type: 'contains', change: { place, revision }, fetch: true }))));
      }
      return parts;
    });
  }
}
