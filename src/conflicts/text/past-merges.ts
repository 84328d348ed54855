import { groupBy } from '../../common/collections';
import { t } from '../../common/language';
import { isSamePlace, type Location } from '../../common/paths';
import { revisionLabel } from '../../common/wording';
import { placeOf } from '../../lineage/moment';
import { mergesOf } from '../../record/merge-edges';
import type { MergeEdge } from '../../results/merging';
import type { Question } from '../../targets/question';
import { type LocatedTarget, resolveAt } from '../../targets/resolved-target';
import { Texts } from '../../texts/texts';
import { runsOf, textVersions } from '../../texts/versions';
import { ConflictedText } from './conflicted-text';
import { keyOf, type Lessons, lessonsIn } from './proposing';

/** The newest are replayed. Each costs up to four texts. */
const MOST_REPLAYED = 12;

/** A file before a merge and after it, and the source's file before and after each change that was merged. */
export interface PastMerge {
  readonly mine: Buffer;
  readonly committed: Buffer;
  readonly changes: readonly (readonly [Buffer, Buffer])[];
}

/** Replays a merge up to its first conflict, and reads what was committed in its place. */
export function lessonsOf({ mine: first, committed, changes }: PastMerge, reason: string): Lessons {
  let mine = first;
  for (const [at, [base, theirs]] of changes.entries()) {
    const text = ConflictedText.of({ base, mine, theirs });
    if (!text) break;
    if (text.conflicts.length > 0) {
      // A line from a later change of that merge is no part of this resolution.
      const own = new Set([mine, theirs].flatMap((content) => text.read(content)));
      const later = changes.slice(at + 1).flatMap((sides) => sides.flatMap((content) => text.read(content)));
      const foreign = new Set(later.filter((line) => !own.has(line)));
      const lessons = [...lessonsIn(text, committed, reason)];
      return new Map(lessons.filter(([, { lines }]) => !lines.some((line) => foreign.has(line))));
    }
    mine = text.filledWith(() => []);
  }
  return new Map();
}

async function replayed(texts: Texts, edges: readonly MergeEdge[], to: Location): Promise<Lessons> {
  const { lineages, index } = texts.located.snapshot;
  const changes = edges.flatMap(({ from, revisions }) =>
    revisions.flatMap((revision) => {
      const stay = lineages.stayAt(from.path, revision);
      return stay ? { stay, revision } : [];
    }),
  );
  const [stay, runs] = [lineages.stayAt(to.path, to.revision), runsOf(lineages.history, changes)];
  const earlier =
    stay &&
    (stay.first < to.revision
      ? { ...to, revision: to.revision - 1 }
      : stay.source && { path: stay.source.path, revision: stay.sourceRevision });
  const spans = runs.flatMap(([before, after]) =>
    before && after ? [[placeOf(before), placeOf(after)] as const] : [],
  );
  if (!earlier || spans.length < runs.length) return new Map();
  const read = (one: Location, other: Location): Promise<[Buffer, Buffer]> =>
    Promise.all([texts.read(one), texts.read(other)]);
  const [[mine, committed], ...versions] = await Promise.all([
    read(earlier, to),
    ...spans.map((span) => read(...span)),
  ]);
  const facts = { revision: revisionLabel(index.revision(to.revision)), path: to.path };
  return lessonsOf(
    { mine, committed, changes: versions },
    t('The same conflict was resolved this way in {revision}, in {path}.', facts),
  );
}

/** What the merges of the same change into other branches came to. `sources` are the two ends of that change. */
export async function inPastMerges(
  located: LocatedTarget,
  question: Question,
  [before, after]: readonly [Location, Location],
  text: ConflictedText,
): Promise<Lessons> {
  const source = resolveAt({ ...located, path: after.path, local: undefined }, after.revision);
  const incoming = textVersions(source.snapshot.lineages.history, source)
    .map(({ revision }) => revision)
    .filter((revision) => revision > before.revision);
  const edges = incoming.length > 0 ? (await mergesOf(source, question)).filter(({ kind }) => kind === 'merge') : [];
  const commits = groupBy(
    edges.filter(({ revisions }) => revisions.some((one) => incoming.includes(one))),
    ({ to }) => JSON.stringify(to),
  );
  const places = [...commits.values()].flatMap(([edge]) => edge?.to ?? []).sort((a, b) => b.revision - a.revision);
  const texts = new Texts(located, question);
  const lessons: Lessons = new Map();
  for (const place of places.slice(0, MOST_REPLAYED)) {
    if (text.conflicts.every((conflict) => lessons.has(keyOf(conflict)))) break;
    const own = edges.filter(({ to }) => isSamePlace(to, place));
    for (const [key, lesson] of await replayed(texts, own, place)) if (!lessons.has(key)) lessons.set(key, lesson);
  }
  return lessons;
}
