import { groupBy, once } from '../common/collections';
import { isWithin } from '../common/paths';
import { ancestry, type Arrival, originOf } from '../history/history';
import { type Branch, NO_BRANCH } from './branches';
import { idleTagsOf } from './idle-tags';
import type { Lineages } from './lineages';

/**
 * For each path of a tree, lineages that give its GUID, and the trunk that decides an override of it. They hold only the
 * branches from which something came to that tree or to a trunk, so a file costs the same however often it was branched.
 */
export function linesLeadingTo(whole: Lineages, tree: Arrival, revision: number): (below: Arrival) => Lineages {
  const { history, branches } = whole;
  const isApart = ({ path }: Arrival): boolean => !isWithin(path, tree.path) && !isWithin(tree.path, path);
  const idle = new Set(idleTagsOf(whole).flatMap((tag) => (isApart(tag) ? tag.change : [])));
  const tags = [...idle].map((change) => ({ change }));
  const lines = once(() => whole.without(tags, 'forgetting'));
  if (branches.of(tree) === NO_BRANCH || branches.mayHoldRoots(tree, revision)) return lines;
  const copies = Array.from(history.copyChanges()).flatMap((row) =>
    idle.has(row) ? [] : (history.arrivalOf(row) ?? []),
  );
  const byBranch = groupBy(copies, (copy) => branches.of(copy));
  const kept = new Set<Branch>([NO_BRANCH, ...[...byBranch.keys()].filter(({ kind }) => kind === 'trunk')]);
  const keepPastOf = (arrival: Arrival): void => {
    for (const { arrival: earlier } of ancestry(arrival, arrival.first)) kept.add(branches.of(earlier));
  };
  keepPastOf(tree);
  /** The files that came by themselves from another branch, whichever that was. */
  const travellers = new Set<number>();
  for (const branch of kept) {
    for (const copy of byBranch.get(branch) ?? []) {
      const { source } = copy;
      if (!source) continue;
      // A copy of a whole project may bring any of its branches.
      if (history.isDirectory(source) && branches.mayHoldRoots(source, copy.sourceRevision)) return lines;
      if (history.isDirectory(copy)) keepPastOf(source);
      else if (branches.of(source) !== branch) travellers.add(originOf(copy).change);
    }
  }
  const others = copies.filter((copy) => !kept.has(branches.of(copy)));
  const few = whole.without([...others, ...tags], 'forgetting');
  return (below) => (travellers.has(originOf(below).change) ? lines() : few);
}
