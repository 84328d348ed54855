import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { type Location, nameBeside, relativeTo, type RepoPath } from '../common/paths';
import { clauses, listed, pathLabel } from '../common/wording';
import type { ComparedFile, Comparison } from '../results/project';

/** Two revisions of one branch would otherwise have the same name. */
export function namesOfSides(one: Location, other: Location, label: (path: RepoPath) => string): [string, string] {
  const nameOfSide = ({ path, revision }: Location): string =>
    one.path === other.path ? `${label(path)}@${revision}` : label(path);
  return [nameOfSide(one), nameOfSide(other)];
}

/** Its path inside the right side or, if that lacks it, the left. */
export function placeOfCompared({ left, right }: ComparedFile, sides: Pick<Comparison, 'left' | 'right'>): string {
  return (right === null ? relativeTo(left ?? '', sides.left.path) : relativeTo(right, sides.right.path)) || '.';
}

/** What the status and the path leave unsaid. A tree shows the folder already. */
export function describeCompared(file: ComparedFile, comparison: Comparison, isInTree = false): string {
  const { left, right, status, twin, kind, differs, properties } = file;
  if (twin !== null) return t('{twin} is a different file with the same path', { twin });
  if (left === null || right === null) return kind === 'dir' ? t('an empty folder') : '';
  const isElsewhere = status === 'renamed' || status === 'moved';
  const [hasText, before] = [differs?.includes('text'), relativeTo(left, comparison.left.path)];
  const origin = isInTree ? nameBeside(before, placeOfCompared(file, comparison)) : before;
  return clauses([
    kind === 'dir' && t('a folder'),
    isElsewhere && (hasText ? t('from {origin}, and changed', { origin }) : t('from {origin}', { origin })),
    properties.length > 0 &&
      (hasText
        ? t('properties changed too: {properties}', { properties: listed(properties) })
        : t('only properties changed: {properties}', { properties: listed(properties) })),
    !differs && t('not checked'),
  ]);
}

const COMPARED_COUNTS: Record<string, (count: number) => string> = {
  changed: (count) => t('{count, number} changed', { count }),
  unchecked: (count) => t('{count, number} possibly changed', { count }),
  properties: (count) => t('{count, plural, one {# path} other {# paths}} with changed properties', { count }),
  renamed: (count) => t('{count, number} renamed', { count }),
  moved: (count) => t('{count, number} moved', { count }),
  added: (count) => t('{count, number} added', { count }),
  deleted: (count) => t('{count, number} deleted', { count }),
};

export function summariseComparison({ left, right, files }: Comparison, label = pathLabel): string {
  function kindOf({ status, differs }: ComparedFile): string {
    if (status !== 'changed') return status;
    return !differs ? 'unchecked' : differs.includes('text') ? status : 'properties';
  }
  const groups = groupBy(files, kindOf);
  const counts = Object.entries(COMPARED_COUNTS).flatMap(([kind, describe]) => {
    const count = groups.get(kind)?.length ?? 0;
    return count > 0 ? describe(count) : [];
  });
  const [from, to] = namesOfSides(left, right, label);
  return counts.length > 0
    ? t('From {from} to {to}: {counts}.', { from, to, counts: listed(counts, 7) })
    : t('There are no differences between {from} and {to}.', { from, to });
}
