import { groupBy, remember, unique } from '../common/collections';
import { required } from '../common/errors';
import { compareUtf8, parentOf, segmentsOf, type RepoPath } from '../common/paths';
import { firstAbove } from '../history/columns';
import { keyOf, type Arrival, type History } from '../history/history';
import type { Lineages } from '../lineage/lineages';

/** The rows that changed anything called like one of the paths or a folder above them. Twins are among those. */
function rowsNamedLike({ tree, log, changeCount }: History, paths: readonly RepoPath[]): number[] {
  const names = new Set(unique(paths).flatMap(segmentsOf));
  const isNamed = Array.from({ length: tree.size }, (_, node) => names.has(tree.names.at(node)));
  const rows: number[] = [];
  for (let row = 0; row < changeCount; row++) if (isNamed[log.nodeOf(row)]) rows.push(row);
  return rows;
}

/**
 * Groups the live ones of some idle tags, the oldest of each group first. Between the cut points of one group, nothing
 * happened on their line to any of the paths or to a record above them. So one verdict holds for all.
 */
export function alikeTags(
  { history, branches, head }: Lineages,
  tags: readonly Arrival[],
  paths: readonly RepoPath[],
): Arrival[][] {
  const { log, tree } = history;
  const live = tags.filter((tag) => history.lastRevisionOf(tag) === head);
  if (live.length === 0) return [];
  const rows = rowsNamedLike(history, [...paths, ...live.map(({ source }) => source?.path ?? '')]);
  const events = new Map<number, number[]>();

  function signatureOf(tag: Arrival): string {
    const line = required(tag.source, 'source of a tag');
    const revisions = remember(events, line.node, () =>
      rows
        .filter((row) => log.nodeOf(row) === line.node || tree.isBelow(log.nodeOf(row), line.node))
        .map(log.revisionOf),
    );
    const passed = firstAbove(0, revisions.length, tag.sourceRevision, (at) => revisions[at] ?? 0);
    return [keyOf(line), passed, parentOf(tag.path)].join('\0');
  }
  const ageOf = (tag: Arrival): number => branches.madeIn(branches.of(tag));
  return [
    ...groupBy(
      live.sort((a, b) => ageOf(a) - ageOf(b) || compareUtf8(a.path, b.path)),
      signatureOf,
    ).values(),
  ];
}
