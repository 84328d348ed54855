import { batch, signal } from '@preact/signals-core';
import { messageOf } from '../../src/common/errors';
import { withoutFlags } from '../../src/common/wording';

/** Lets work that takes several steps show what it has so far. */
export interface Asking<Value> {
  readonly show: (value: Value) => void;
  readonly isLatest: () => boolean;
}

/** Something that is asked of the host: its value, whether more is coming, and what went wrong. The last request wins. */
export class Answer<Value> {
  readonly value = signal<Value | undefined>(undefined);
  readonly isLoading = signal(false);
  readonly problem = signal<string | undefined>(undefined);
  private asked = 0;
  /** Asks the same again. */
  retry = (): void => undefined;

  /** With `keep`, the last value stays until there is a new one. Work that ends with nothing leaves what it has shown. */
  load(work: (asking: Asking<Value>) => Promise<Value | undefined>, { keep = false } = {}): void {
    this.retry = () => this.load(work, { keep: true });
    const own = this.start(true, keep);
    const isLatest = (): boolean => own === this.asked;
    const show = (value: Value): void => void (isLatest() && (this.value.value = value));
    const end = (value: Value | undefined, problem?: string): void =>
      batch(() => {
        if (!isLatest()) return;
        if (value !== undefined) show(value);
        [this.isLoading.value, this.problem.value] = [false, problem];
      });
    work({ show, isLatest }).then(end, (error: unknown) => end(undefined, withoutFlags(messageOf(error))));
  }

  clear(): void {
    this.start(false, false);
  }

  private start(isLoading: boolean, keep: boolean): number {
    const own = ++this.asked;
    batch(() => {
      [this.isLoading.value, this.problem.value] = [isLoading, undefined];
      if (!keep) this.value.value = undefined;
    });
    return own;
  }
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
