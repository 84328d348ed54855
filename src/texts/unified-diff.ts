import { structuredPatch } from 'diff';

const CONTEXT = 3;
/** The library's time grows with the square of the edits. With more, the file is shown as rewritten. */
const MOST_EDITS = 5000;

const textOf = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');

/** An empty range is named by the line before it. */
const range = (first: number, count: number): string => `${count === 0 ? first - 1 : first},${count}`;

/** The hunks, without the names of the files. */
export function unifiedDiff(old: readonly string[], now: readonly string[]): string {
  const options = { context: CONTEXT, maxEditLength: MOST_EDITS };
  const hunks = structuredPatch('', '', textOf(old), textOf(now), '', '', options)?.hunks ?? [
    {
      ...{ oldStart: 1, oldLines: old.length, newStart: 1, newLines: now.length },
      lines: [...old.map((line) => `-${line}`), ...now.map((line) => `+${line}`)],
    },
  ];
  return hunks
    .map(({ oldStart, oldLines, newStart, newLines, lines }) =>
      textOf([`@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`, ...lines]),
    )
    .join('');
}
