import { firstAbove } from '../history/columns';
import type { TimeLapse } from '../results/blame';

type Lines = Pick<TimeLapse, 'lines' | 'born' | 'gone'>;

/** The lines of one step, by their numbers in the weave. */
export function linesAt({ born, gone }: Lines, step: number): number[] {
  const own: number[] = [];
  for (let line = 0; line < born.length; line++)
    if ((born[line] ?? 0) <= step && step < (gone[line] ?? 0)) own.push(line);
  return own;
}

export function textOfLines({ lines }: Lines, own: readonly number[]): string {
  return own.map((line) => `${lines[line] ?? ''}\n`).join('');
}

/** Where a line of the weave stands among those of a step or, if it is not there, the one that took its place. */
export function positionOf({ born, gone }: Lines, own: readonly number[], line: number): number {
  const after = firstAbove(0, own.length, line - 1, (at) => own[at] ?? 0);
  // What a line replaced stands before it.
  const isReplacement = own[after] !== line && (gone[own[after - 1] ?? -1] ?? Infinity) <= (born[line] ?? 0);
  return Math.max(0, Math.min(isReplacement ? after - 1 : after, own.length - 1));
}

/** How many lines each step added and removed. */
export function churnOf({ born, gone, steps }: TimeLapse): { added: number; removed: number }[] {
  const churn = steps.map(() => ({ added: 0, removed: 0 }));
  born.forEach((step, line) => {
    const [first, last] = [churn[step], churn[gone[line] ?? -1]];
    if (first) first.added++;
    if (last) last.removed++;
  });
  return churn;
}

/** The steps that touched a stretch of the weave, oldest first. A rewritten edge takes in all that stood in its place. */
export function stepsTouching({ born, gone, steps }: TimeLapse, first: number, last: number): number[] {
  // What a step adds stands straight after what it removes there.
  let start = first;
  for (let line = first - 1, birth = born[first]; line >= 0; line--) {
    if (gone[line] === birth) start = line;
    else if (start < first && gone[line] === born[start]) [start, birth] = [line, born[start]];
    else if (born[line] !== birth) break;
  }
  let end = last;
  while (end + 1 < born.length && [gone[last], gone[end]].includes(born[end + 1])) end++;
  const touching = new Set<number>();
  for (let line = start; line <= end; line++) touching.add(born[line] ?? 0).add(gone[line] ?? 0);
  return [...touching].filter((step) => step < steps.length).sort((a, b) => a - b);
}
