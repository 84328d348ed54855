import { groupBy } from '../common/collections';
import { hasCode, isServerFailure, required } from '../common/errors';
import { isWithin, selfAndAncestors, sharedEnding, type Location } from '../common/paths';
import { inParallel } from '../svn/client';
import { pathsWithOtherText } from '../svn/content';
import { MOST_TEXTS, TextAllowance } from '../texts/allowance';
import type { Texts } from '../texts/texts';
import { Findings } from './findings';

export type PlacePair = readonly [Location, Location];

interface Open {
  readonly position: number;
  /** Where the two texts were written. */
  readonly written: PlacePair;
  /** Where they can be had from the server. */
  readonly places: PlacePair;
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
  pairs: readonly PlacePair[],
  limit: { readonly texts: number; readonly calls: number },
): Promise<(boolean | null)[]> {
  const { located, question } = texts;
  const { snapshot, repository } = located;
  const findings = new Findings(located);
  const all = pairs.map(([left, right], position): Open => {
    const written = [texts.writtenAt(left), texts.writtenAt(right)] as const;
    return {
      position,
      written,
      places: [snapshot.committedPlace(left) ?? written[0], snapshot.committedPlace(right) ?? written[1]],
    };
  });
  const answers = all.map(({ written }) => {
    const finding = findings.get('same text', ...written);
    return finding ? finding === 'yes' : null;
  });
  const open = all.filter(({ position }) => answers[position] === null);
  if (open.length > limit.texts) return answers;
  const isEdited = ({ written }: Open): boolean => written.some(({ revision }) => revision > snapshot.revision);
  const edited = open.filter(isEdited);
  const groups = groupBy(
    open.filter((one) => !isEdited(one)),
    ({ places: [left, right] }) =>
      JSON.stringify([left, right].map((place) => above(place, sharedEnding(left.path, right.path)))),
  );

  const allowance = new TextAllowance(texts, Math.min(limit.calls, MOST_TEXTS));
  async function checkEdited({ position }: Open): Promise<void> {
    const [left, right] = await Promise.all(required(pairs[position], 'pair').map((place) => allowance.read(place)));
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
