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

/** Replays one commit's merge of a file up to its first conflict, and reads what was committed in its place. */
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
  if (!earlier || runs.some(([before]) => !before)) return new Map();
  const [old, committed, ...versions] = await Promise.all(
    [earlier, to, ...runs.flat().flatMap((moment) => (moment ? placeOf(moment) : []))].map((place) =>
      texts.read(place),
    ),
  );
  for (let [mine, at] = [old, 0]; at < versions.length; at += 2) {
    const [base, theirs, ...later] = versions.slice(at);
    const text = base && mine && theirs && ConflictedText.of({ base, mine, theirs });
    if (!text || !committed || !mine || !theirs) break;
    if (text.conflicts.length > 0) {
      const facts = { revision: revisionLabel(index.revision(to.revision)), path: to.path };
      const lessons = lessonsIn(
        text,
        committed,
        t('The same conflict was resolved this way in {revision}, in {path}.', facts),
      );
      // A line from a later change of that merge is no part of this resolution.
      const own = new Set([mine, theirs].flatMap((content) => text.read(content)));
      const foreign = new Set(later.flatMap((content) => text.read(content)).filter((line) => !own.has(line)));
      return new Map([...lessons].filter(([, { lines }]) => !lines.some((line) => foreign.has(line))));
    }
    mine = text.filledWith(() => []);
  }
  return new Map();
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
