import { remember } from '../common/collections';
import type { HistoryIndex } from '../index/history-index';
import { contentRowsOf } from '../record/tree-changes';
import { Touches } from '../verdicts/lacking/touches';
import type { LineChange, Lines } from './lines';

/** Which changes have files in common, under any name. */
export class Overlaps {
  private readonly touches = new Map<LineChange, Touches>();

  constructor(
    private readonly lines: Lines,
    private readonly index: HistoryIndex,
  ) {}

  share(one: LineChange, other: LineChange): boolean {
    return contentRowsOf(this.lines.history.log, other.rows).some((row) => this.touched(one, other, row));
  }

  /** Whether some changes together touched every file of another. */
  cover(some: readonly LineChange[], other: LineChange): boolean {
    const rows = contentRowsOf(this.lines.history.log, other.rows);
    return rows.length > 0 && rows.every((row) => some.some((one) => this.touched(one, other, row)));
  }

  private touched(one: LineChange, other: LineChange, row: number): boolean {
    const { lines, index } = this;
    // Two projects may have files of the same name.
    if (one.top !== other.top && one.line?.top !== other.line?.top) return false;
    return remember(this.touches, one, () => new Touches(lines.history, index, [one])).has(other, row);
  }
}
