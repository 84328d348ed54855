import { remember } from '../common/collections';
import { joinPath, relativeTo, selfAndAncestors, type RepoPath } from '../common/paths';
import { Flag } from '../history/change-log';
import type { History } from '../history/history';
import type { MergeRecord } from './merge-record';
import type { Memo } from './rounds';
import { changeBelow, changesOnlyIn, type TreeChange } from './tree-changes';

/** How one revision changed the record of a tree, its subtrees included. */
export interface TreeMerge {
  readonly gained: readonly TreeChange[];
  readonly lost: readonly TreeChange[];
}

/** A revision that came by a merge. */
export interface MergedChange {
  readonly change: TreeChange;
  /** The merges that brought it, the first one first. */
  readonly via: readonly number[];
}

const known = new WeakMap<MergeRecord, Memo<string, TreeMerge | undefined>>();

/** The paths whose record a revision may have changed. None for most. */
export function mergeTargetsOf(history: History, { top, revision, rows }: TreeChange): RepoPath[] {
  const { log } = history;
  const isAtTop = selfAndAncestors(top).some((path) => history.propertyRevisions(path, revision, revision).length > 0);
  const targets = isAtTop
    ? [top]
    : rows.filter((row) => log.has(row, Flag.Properties) && !log.has(row, Flag.Added)).map((row) => log.pathOf(row));
  return targets.filter((path) => history.trace(path, revision - 1));
}

/** Nothing while a value that matters is not known. */
export function mergeIn(record: MergeRecord, merge: TreeChange): TreeMerge | undefined {
  const { history } = record;
  const { top, revision, folder = '' } = merge;
  const memo = remember(known, record, () => record.rounds.memo());
  return memo(`${revision}:${top}\0${folder}`, () => {
    const records = mergeTargetsOf(history, merge).map((path) => ({
      inner: joinPath(folder, relativeTo(path, top)),
      before: record.atPlace({ path, revision: revision - 1 }),
      after: record.atPlace({ path, revision }),
    }));
    const [gained, lost]: [TreeChange[], TreeChange[]] = [[], []];
    for (const { inner, before, after } of records) {
      if (!before || !after) return undefined;
      for (const change of changesOnlyIn(history, before, after)) lost.push({ ...change, folder: inner });
      for (const change of changesOnlyIn(history, after, before))
        if (change.revision < revision) gained.push({ ...change, folder: inner });
    }
    return { gained, lost };
  });
}

/** All of a revision on its branch, where only a subtree's record names it. */
export function widened(history: History, change: TreeChange): TreeChange {
  const { top, revision, folder = '' } = change;
  const root = folder !== '' && top.endsWith(`/${folder}`) && history.trace(top.slice(0, -folder.length - 1), revision);
  return root ? changeBelow(history, root, revision) : change;
}

/**
 * The revisions that some merges brought, each under the first that did. `isOwn` names those that the tree has without a
 * merge, which a branch brings back when it is reintegrated.
 */
export function mergedThrough(
  record: MergeRecord,
  merges: readonly TreeChange[],
  isOwn: (path: RepoPath, revision: number) => boolean,
): MergedChange[] {
  const found = new Map<number, MergedChange>();
  for (const merge of merges.toSorted((a, b) => a.revision - b.revision)) {
    const gained = (mergeIn(record, merge)?.gained ?? [])
      .filter(({ top, revision }) => !isOwn(top, revision) && !found.has(revision))
      .sort((a, b) => b.revision - a.revision);
    const routes = new Map(gained.map(({ revision }) => [revision, [merge.revision]]));
    for (const change of gained) {
      const via = routes.get(change.revision) ?? [];
      remember(found, change.revision, () => ({ change, via }));
      for (const { revision } of mergeIn(record, change)?.gained ?? [])
        if (routes.has(revision)) routes.set(revision, [change.revision, ...via]);
    }
  }
  return [...found.values()];
}
