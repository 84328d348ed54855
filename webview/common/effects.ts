import { effect } from '@preact/signals-core';

/** The effects of one view, which end with it. */
export class Effects {
  private readonly endings: (() => void)[] = [];

  add(work: () => void): void {
    this.endings.push(effect(work));
  }

  onEnd(ending: () => void): void {
    this.endings.push(ending);
  }

  end(): void {
    for (const ending of this.endings.splice(0)) ending();
  }
}
