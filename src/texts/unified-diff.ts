import { differencesOf } from './alignment';

const CONTEXT = 3;

interface Hunk {
  readonly oldStart: number;
  readonly start: number;
  readonly lines: string[][];
}

function hunkText({ oldStart, start, lines }: Hunk): string {
  const all = lines.flat();
  const range = (first: number, otherSide: string): string => {
    const count = all.filter((line) => !line.startsWith(otherSide)).length;
    return `${count === 0 ? first : first + 1},${count}`;
  };
  return `@@ -${range(oldStart, '+')} +${range(start, '-')} @@\n${all.join('\n')}\n`;
}

export function unifiedDiff(old: readonly string[], now: readonly string[]): string {
  const marked = (mark: string, lines: readonly string[]): string[] => lines.map((line) => mark + line);
  const hunks: Hunk[] = [];
  let [end, growth] = [0, 0];
  const close = (): unknown => hunks.at(-1)?.lines.push(marked(' ', now.slice(end, end + CONTEXT)));
  for (const { start, removed, added } of differencesOf(old, now)) {
    if (hunks.length === 0 || start - end > 2 * CONTEXT) {
      close();
      end = Math.max(0, start - CONTEXT);
      hunks.push({ oldStart: end - growth, start: end, lines: [] });
    }
    hunks.at(-1)?.lines.push(marked(' ', now.slice(end, start)), marked('-', removed), marked('+', added));
    [end, growth] = [start + added.length, growth + added.length - removed.length];
  }
  close();
  return hunks.map(hunkText).join('');
}
