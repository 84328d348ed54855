import { groupBy } from '../../common/collections';
import { hasCode, isServerFailure, required } from '../../common/errors';
import { isWithin, selfAndAncestors, sharedEnding, type Location } from '../../common/paths';
import { inParallel } from '../../svn/client';
import { pathsWithOtherText } from '../../svn/content';
import { MOST_TEXTS, TextAllowance } from '../../texts/allowance';
import type { Texts } from '../../texts/texts';
import { Findings } from './findings';

export type PlacePair = readonly [Location, Location];

export interface TextPair {
  readonly places: PlacePair;
  /** Where the two texts were written. */
  readonly written: PlacePair;
}

/** Its places are those at which the server has the two. */
interface Open extends TextPair {
  readonly position: number;
}

/** Without its last names. */
function above({ path, revision }: Location, names: number): Location {
  return { path: selfAndAncestors(path)[names] ?? '', revision };
}

/** The two nearest folders that hold all of some pairs, each pair under one name. */
function topsOf(group: readonly Open[]): PlacePair {
  const [left, right] = required(group[0], 'pair').places;
  const names = selfAndAncestors(left.path).findIndex((top) =>
    group.every(({ places }) => isWithin(places[0].path, top)),
  );
  return [above(left, names), above(right, names)];
}

/**
 * Whether the two files of each pair have the same text. Null where that could not be told within the limit. The server
 * compares all that lie alike in two folders in one call, and sends no text.
 */
export async function areSameTexts(
  texts: Texts,
  pairs: readonly TextPair[],
  limit: { readonly texts: number; readonly calls: number },
): Promise<(boolean | null)[]> {
  const { located, question } = texts;
  const { snapshot, repository } = located;
  const findings = new Findings(located);
  const answers = pairs.map(({ written }) => {
    const finding = findings.get('same text', ...written);
    return finding ? finding === 'yes' : null;
  });
  if (answers.filter((answer) => answer === null).length > limit.texts) return answers;
  const open = pairs.flatMap(({ places: [left, right], written }, position): Open[] =>
    answers[position] === null
      ? [
          {
            position,
            written,
            places: [snapshot.committedPlace(left) ?? written[0], snapshot.committedPlace(right) ?? written[1]],
          },
        ]
      : [],
  );
  const isEdited = ({ written }: Open): boolean => written.some(({ revision }) => revision > snapshot.revision);
  const edited = open.filter(isEdited);
  const groups = groupBy(
    open.filter((one) => !isEdited(one)),
    ({ places: [left, right] }) =>
      JSON.stringify([left, right].map((place) => above(place, sharedEnding(left.path, right.path)))),
  );

  const allowance = new TextAllowance(texts, Math.min(limit.calls, MOST_TEXTS));
  async function checkEdited({ position }: Open): Promise<void> {
    const [left, right] = await Promise.all(
      required(pairs[position], 'pair').places.map((place) => allowance.read(place)),
    );
    if (left && right) answers[position] = left.bytes.equals(right.bytes);
  }
  async function checkGroup(group: readonly Open[]): Promise<void> {
    if (!question.fetcher.mayFetch || !repository.verified) return;
    try {
      const differing = await pathsWithOtherText(
        question.svn,
        repository.key.rootUrl,
        topsOf(group),
        question.context.signal,
      );
      for (const { position, written, places } of group) {
        answers[position] = !differing.has(places[0].path);
        findings.keep('same text', ...written, answers[position] ? 'yes' : 'no');
      }
    } catch (error) {
      if (hasCode(error, 'forbidden', 'not-found', 'svn-failed')) return question.context.onWarning?.(error.message);
      if (!isServerFailure(error)) throw error;
      repository.lose(error, question.context.onWarning);
    }
  }
  const largestFirst = [...groups.values()].sort((a, b) => b.length - a.length);
  await Promise.all([inParallel(largestFirst.slice(0, limit.calls), checkGroup), inParallel(edited, checkEdited)]);
  return answers;
}
