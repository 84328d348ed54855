import { groupBy, remember } from '../../common/collections';
import { parentOf, type RepoPath } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { originOf } from '../../history/history';
import type { Lineages } from '../../lineage/lineages';

/** A revision with more changed paths is a bulk commit: an import, a reformat, or the merge of one. */
export const BULK_PATHS = 1000;

const ALTERS_RECORD = Flag.Added | Flag.Deleted | Flag.Properties;

function originsOf({ history, log }: Lineages, row: number): number[] {
  const ended = log.has(row, Flag.Deleted) ? history.trace(log.pathOf(row), log.revisionOf(row) - 1) : undefined;
  return [ended, history.arrivalOf(row)].flatMap((arrival) => (arrival ? originOf(arrival).change : []));
}

/** What happened to each node, on any branch. Nodes that only ever shared bulk commits have the same story. */
function storiesOf(lineages: Lineages, withEdits: boolean, bulkPaths: number): Map<number, string> {
  const { history, log, branches } = lineages;
  const stories = new Map<number, string>();
  for (let start = 0, end = 0; start < history.changeCount; start = end) {
    const first = log.revisionOf(start);
    end = log.countThrough(first);
    const isBulk = end - start > bulkPaths;
    const homes = new Map<RepoPath, RepoPath>();
    const branchOf = (folder: RepoPath): RepoPath => remember(homes, folder, () => branches.at(folder, first).path);
    for (let row = start; row < end; row++) {
      if (!isBulk && !withEdits && !log.has(row, ALTERS_RECORD)) continue;
      const isCreation = log.has(row, Flag.Added) && !log.has(row, Flag.Deleted) && !log.sourceOf(row);
      if (isCreation) {
        if (!log.has(row, Flag.Directory)) stories.set(row, `+${first}`);
        continue;
      }
      const flags = log.columns.flags.at(row);
      const event =
        isBulk && !log.has(row, Flag.Directory) ? `${first}.${flags}.${branchOf(parentOf(log.pathOf(row)))}` : row;
      for (const origin of originsOf(lineages, row)) stories.set(origin, `${stories.get(origin) ?? ''} ${event}`);
    }
  }
  return stories;
}

/**
 * One row for each group of a revision's files that were made, moved, deleted and recorded alike, as were the folders
 * above them. The record says the same of all in a group. What a merge stands for depends on each file's edits too.
 */
export function oneOfEachKind(
  lineages: Lineages,
  rows: readonly number[],
  isMerge: boolean,
  bulkPaths: number,
): number[] {
  const { history, log } = lineages;
  const stories = storiesOf(lineages, isMerge, bulkPaths);
  const revision = log.revisionOf(rows[0] ?? 0);
  const kinds = new Map<string, number>();
  const kindOf = (story: string): number => remember(kinds, story, () => kinds.size);
  const folders = new Map<RepoPath, number>([['', -1]]);
  const kindOfFolder = (path: RepoPath): number =>
    remember(folders, path, () => {
      const folder = history.trace(path, revision);
      const [story, above] = [folder && stories.get(originOf(folder).change), kindOfFolder(parentOf(path))];
      return story ? kindOf(`${above}/${path}`) : above;
    });
  const groups = groupBy(rows, (row) => {
    const own = originsOf(lineages, row).map((origin) => stories.get(origin));
    return kindOf(`${kindOfFolder(parentOf(log.pathOf(row)))}:${log.columns.flags.at(row)}:${own.join()}`);
  });
  return [...groups.values()].flatMap((group) => group.slice(0, 1));
}
