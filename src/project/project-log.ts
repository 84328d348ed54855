import { remember } from '../common/collections';
import { filterLog } from '../files/log-search';
import type { Stay } from '../lineage/family';
import { relatedStays } from '../lineage/stay-events';
import type { RevisionInfo } from '../results/repository';
import type { Question } from '../targets/question';
import type { LocatedTarget, ResolvedTarget } from '../targets/resolved-target';
import type { Snapshot } from '../targets/snapshot';
import { projectLines } from './project-lineage';

export interface SearchRequest {
  readonly text: string;
  /** Otherwise the target is searched, on every branch. */
  readonly wholeProject?: boolean;
  readonly timeZone?: string;
}

/** Each key that is typed searches the same revisions again. */
const candidates = new WeakMap<Snapshot, Map<string, number[]>>();

function revisionsOf({ lineages: { history, head } }: Snapshot, stays: readonly Stay[]): number[] {
  const isNamed = new Uint8Array(head + 2);
  for (const stay of stays) {
    for (const revision of history.changedRevisions(stay, stay.through)) isNamed[revision] = 1;
    isNamed[stay.first] = isNamed[stay.through + 1] = 1;
  }
  return Array.from({ length: head }, (_, offset) => offset + 1).filter((revision) => isNamed[revision]);
}

/** The target on every branch, or the branches of its project. */
export function searchedStays(resolved: ResolvedTarget, wholeProject = false): readonly Stay[] {
  const lines = wholeProject ? [...projectLines(resolved).values()] : [];
  return lines.length > 0 ? lines : relatedStays(resolved.stay);
}

/** The revisions that match what was typed, oldest first. */
export function searchLog(
  resolved: ResolvedTarget,
  _: Question,
  { text, wholeProject, timeZone }: SearchRequest,
): number[] {
  const { snapshot, stay } = resolved;
  const known = remember(candidates, snapshot, () => new Map());
  const revisions = remember(known, JSON.stringify([stay.path, stay.first, wholeProject]), () =>
    revisionsOf(snapshot, searchedStays(resolved, wholeProject)),
  );
  return filterLog(snapshot, revisions, { search: [text], timeZone });
}

export function revisionsNamed(
  { snapshot }: LocatedTarget,
  _: Question,
  { revisions }: { readonly revisions: readonly number[] },
): RevisionInfo[] {
  return snapshot.index.revisions(revisions);
}
