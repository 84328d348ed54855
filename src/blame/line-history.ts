import { ascending, remember, unique } from '../common/collections';
import { required } from '../common/errors';
import type { LineHistory } from '../results/blame';
import { PARALLEL_CALLS } from '../svn/client';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { alignLines, UNMATCHED } from '../texts/alignment';
import { MOST_TEXTS } from '../texts/allowance';
import { keysOf } from '../texts/line-keys';
import { textOf, type Text } from '../texts/readings';
import { textVersions } from '../texts/versions';
import { startBlaming } from './blame';

/** Lines of the committed text, counted from 0, without `end`. */
export interface LineRange {
  readonly start: number;
  readonly end: number;
}

/** Where a range was in an older text. A rewritten edge takes in all that stood in its place. */
function rangeIn(old: readonly string[], now: readonly string[], { start, end }: LineRange): LineRange {
  const positions = alignLines(old, now);
  const isMatched = (position: number): boolean => position !== UNMATCHED;
  const [first = UNMATCHED, last = UNMATCHED] = [positions[start], positions[end - 1]];
  return {
    start: isMatched(first) ? first : (positions.slice(0, start).findLast(isMatched) ?? -1) + 1,
    end: isMatched(last) ? last + 1 : (positions.slice(end).find(isMatched) ?? old.length),
  };
}

/**
 * The changes that touched some lines, newest first. Only where the lines differ between two versions are the versions
 * between them read, so a change that was undone without a trace may be passed over.
 */
export async function lineHistoryOf(
  resolved: ResolvedTarget,
  question: Question,
  selected: LineRange,
): Promise<LineHistory> {
  const { version, plain } = startBlaming(resolved, question, false);
  const versions = textVersions(resolved.snapshot.lineages.history, version);
  const blamed = await plain.whole(version);
  const newest = versions.length - 1;
  const texts = new Map([[newest, Promise.resolve(textOf(blamed.content))]]);
  const textAt = (position: number): Promise<Text> =>
    remember(texts, position, async () =>
      textOf(position < 0 ? Buffer.alloc(0) : await plain.textOrNone(required(versions[position], 'version'))),
    );
  const writers = new Set(blamed.revisions.slice(selected.start, selected.end));
  const found = new Set(writers);
  let isCut = false;

  /** Walks back over the cuts, newest first, and gives the range as it was at the last. */
  async function walk(cuts: readonly number[], atFirst: LineRange): Promise<LineRange> {
    for (const cut of cuts.slice(0, PARALLEL_CALLS + 1)) textAt(cut).catch(() => undefined);
    let range = atFirst;
    for (let step = 1; step < cuts.length && range.start < range.end && !isCut; step++) {
      const [newer = 0, older = 0, ahead = older] = [cuts[step - 1], cuts[step], cuts[step + PARALLEL_CALLS]];
      textAt(ahead).catch(() => undefined);
      const [now = [], old = []] = keysOf(await Promise.all([textAt(newer), textAt(older)]), false);
      const before = rangeIn(old, now, range);
      const isSame =
        old.slice(before.start, before.end).join('\n') === now.slice(range.start, range.end).join('\n') &&
        before.start < before.end;
      if (!isSame && newer - older === 1) found.add(required(versions[newer], 'version').revision);
      if (isSame || newer - older === 1) range = before;
      else if (texts.size > MOST_TEXTS) isCut = true;
      else {
        const between = Array.from(
          { length: PARALLEL_CALLS + 1 },
          (_, part) => newer - Math.round((part * (newer - older)) / PARALLEL_CALLS),
        );
        range = await walk(unique(between), range);
      }
    }
    return range;
  }

  const around = versions.flatMap(({ revision }, position) => (writers.has(revision) ? [position, position - 1] : []));
  await walk(
    unique([newest, ...around, -1])
      .sort(ascending)
      .reverse(),
    selected,
  );
  return { revisions: [...found].sort(ascending).reverse(), isCut };
}
