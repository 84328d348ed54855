import { groupBy } from '../common/collections';
import { nameOf, type RepoPath } from '../common/paths';
import { familyOfTag } from '../common/versions';
import { counted } from '../common/wording';

/** Fewer tags than this fit on a screen, and a smaller run is not worth a fold. */
const LEAST = { tags: 25, run: 4 };

export const FOLDED = 'Similar tags are grouped. Add --all to list each one.';

/** Groups the tags of one family of which the same is to be said, each group in the place of its first. Other rows stay alone. */
export function foldTags<Row>(
  rows: readonly Row[],
  tagOf: (row: Row) => RepoPath | undefined,
  sayingOf: (row: Row) => string,
): Row[][] {
  const keyOf = (row: Row): string | Row => {
    const tag = tagOf(row);
    return tag === undefined ? row : `${familyOfTag(tag)}\0${sayingOf(row)}`;
  };
  if (rows.filter((row) => tagOf(row) !== undefined).length < LEAST.tags) return rows.map((row) => [row]);
  const groups = groupBy(rows, keyOf);
  return rows.flatMap((row) => {
    const group = groups.get(keyOf(row)) ?? [];
    if (group.length < LEAST.run) return [[row]];
    return group[0] === row ? [group] : [];
  });
}

/** "tags/build-1 to build-1927 (1,204 tags)". Others may lie between them. */
export function runLabel(tags: readonly RepoPath[]): string {
  const [first = '', last = ''] = [tags[0], tags.at(-1)];
  return `${first} to ${nameOf(last)} (${counted(tags.length, 'tag')})`;
}
