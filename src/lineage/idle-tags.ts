import { remember } from '../common/collections';
import { selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { NONE } from '../history/columns';
import type { Arrival, History } from '../history/history';
import type { Lineages } from './lineages';

const known = new WeakMap<History, Arrival[]>();

function idleTagAt({ history, log, branches }: Lineages, row: number): Arrival | undefined {
  const { tree, copies } = history;
  const node = log.nodeOf(row);
  if (log.has(row, Flag.File | Flag.Properties) || [...tree.childNames(node)].length > 0) return undefined;
  const tag = history.arrivalOf(row);
  const branch = tag?.source && branches.of(tag);
  if (!tag || branch?.kind !== 'tag' || branch.path !== tag.path) return undefined;
  if (history.changedSpan(tag, history.lastRevisionOf(tag))?.last !== tag.first) return undefined;
  for (let above = node; above !== NONE; above = tree.parent(above)) {
    const last = copies.lastUpTo(above, history.changeCount);
    if (last !== NONE && log.revisionOf(last) >= tag.first) return undefined;
  }
  return tag;
}

/** The tags that one copy made, and that nobody has changed or copied since. Each is only a cut point on its line. */
export function idleTagsOf(lineages: Lineages): Arrival[] {
  const { history } = lineages;
  return remember(known, history, () =>
    Array.from(history.copyChanges()).flatMap((row) => idleTagAt(lineages, row) ?? []),
  );
}

/** The lines of descent: all but the idle tags, unless one holds some of the paths. */
export function linesOfDescent(lineages: Lineages, paths: readonly RepoPath[]): Lineages {
  const kept = new Set(paths.flatMap(selfAndAncestors));
  return lineages.without(idleTagsOf(lineages).filter(({ path }) => !kept.has(path)));
}
