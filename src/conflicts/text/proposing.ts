import { createHash } from 'node:crypto';
import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { sentences } from '../../common/wording';
import { BASES, type Proposal } from '../../results/conflicts';
import type { Region } from '../../texts/regions';
import { type ConflictedText, withPlainEnd } from './conflicted-text';
import { deletedToo, mergedButForSpace, mergedByWords, mergedNeighbours } from './finer-merges';

/** How a conflict was resolved before, and where. */
export interface Lesson {
  readonly lines: readonly string[];
  readonly reason: string;
}

/** By the keys of their conflicts. */
export type Lessons = Map<string, Lesson>;

type Answer = Lesson & Pick<Proposal, 'basis'>;

export interface Proposed extends Pick<Proposal, 'basis' | 'reason'> {
  readonly text: Buffer;
}

/** Two conflicts are the same if the lines of both sides are, whichever of them is mine. */
export function keyOf({ mine, theirs }: Region): string {
  const sides = [mine, theirs].map((lines) => lines.map(withPlainEnd).join('')).sort();
  return createHash('sha256').update(JSON.stringify(sides)).digest('hex');
}

export function lessonsIn(text: ConflictedText, resolved: Buffer, reason: string): Lessons {
  return new Map([...text.resolutionsIn(resolved)].map(([region, lines]) => [keyOf(region), { lines, reason }]));
}

const REASONS = {
  whitespace: (): string =>
    t('The two sides conflict only in whitespace or line endings. The proposed resolution keeps both edits.'),
  'neighbouring lines': (): string =>
    t('The two sides changed lines next to each other. This is a guess that keeps both edits.'),
  words: (): string =>
    t('The two sides changed different words on the same lines. This is a guess that keeps both edits.'),
  deletion: (): string =>
    t('The incoming change deletes lines that are different in your version. This is a guess that deletes them too.'),
};

const MERGES = [
  ['whitespace', mergedButForSpace],
  ['neighbouring lines', mergedNeighbours],
  ['words', mergedByWords],
  ['deletion', deletedToo],
] as const;

function answerTo(conflict: Region, lessons: Lessons, isCommitted: boolean): Answer | undefined {
  const lesson = lessons.get(keyOf(conflict));
  if (lesson) return { ...lesson, basis: 'resolved before' };
  for (const [basis, merge] of MERGES) {
    const lines = basis === 'deletion' && !isCommitted ? undefined : merge(conflict);
    if (lines) return { basis, lines, reason: REASONS[basis]() };
  }
  return undefined;
}

/** Nothing unless each conflict of the file has an answer. No guess drops lines of mine unless my side `isCommitted`. */
export function proposedFor(text: ConflictedText, lessons: Lessons, isCommitted = false): Proposed | undefined {
  const answers = new Map<Region, Answer>();
  for (const conflict of text.conflicts) {
    const answer = answerTo(conflict, lessons, isCommitted);
    if (!answer) return undefined;
    answers.set(conflict, answer);
  }
  const all = [...answers.values()];
  // With no conflict left, svn has compared the line ends too, or has paired repeated lines in another way.
  const plain = text.hasOtherLineEnds ? 'whitespace' : 'neighbouring lines';
  return {
    text: text.filledWith((conflict) => answers.get(conflict)?.lines ?? []),
    basis: BASES.findLast((one) => all.some(({ basis }) => basis === one)) ?? plain,
    reason: sentences(unique(all.map(({ reason }) => reason))) || REASONS[plain](),
  };
}
