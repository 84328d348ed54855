import { required } from '../../common/errors';
import { isWithin, joinPath, type Location, parentOf, relativeTo } from '../../common/paths';
import { type Arrival, type History, originOf } from '../../history/history';
import { linesOfDescent } from '../../lineage/idle-tags';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { type BranchPair, pairOf } from '../../verdicts/lacking/branch-pair';
import { areUntouched, childrenOf, placeOfVersion, type Version, versionAt } from '../plan/versions';
import type { Leg } from './legs';

/** Two drops that were imported each by itself. Their files have no history in common, and correspond by path. */
export class ImportedDrops {
  private constructor(
    private readonly history: History,
    private readonly before: Version,
    private readonly after: Version,
  ) {}

  /** Nothing where one descends from the other, or both from a third. */
  static of({ lineages: { history }, left }: BranchPair, since: Location | undefined): ImportedDrops | undefined {
    const before = since && versionAt(history, since);
    if (!before || originOf(before.arrival).change === originOf(left.stay).change) return undefined;
    return new ImportedDrops(history, before, { arrival: left.stay, revision: left.revision });
  }

  areOne(one: Arrival, other: Arrival): boolean {
    const [own, others] = [this.below(one), this.below(other)];
    return own !== undefined && own === others && this.history.isDirectory(one) === this.history.isDirectory(other);
  }

  /** The same path in each drop that lies beside these. The target may have been copied from any. */
  namesakesOf(arrival: Arrival): Arrival[] {
    const { history, before } = this;
    const [below, folder] = [
      this.below(arrival),
      versionAt(history, { path: parentOf(before.arrival.path), revision: history.head }),
    ];
    if (below === undefined || !folder) return [];
    return [...childrenOf(history, folder).values()].flatMap(
      (drop) => history.trace(joinPath(drop.arrival.path, below), drop.revision) ?? [],
    );
  }

  private below({ path }: Arrival): string | undefined {
    const top = [this.before, this.after].find(({ arrival }) => isWithin(path, arrival.path));
    return top && relativeTo(path, top.arrival.path);
  }
}

/** The source and the target of a merge. A drop need not be related to the target, nor to the drop before it. */
export function pairFor(source: ResolvedTarget, target: ResolvedTarget, since: Location | undefined): BranchPair {
  if (!since) return pairOf(source, target);
  const { lineages } = source.snapshot;
  const drops = versionAt(lineages.history, { path: parentOf(since.path), revision: since.revision });
  const beside = drops ? [...childrenOf(lineages.history, drops).values()].map(({ arrival }) => arrival.path) : [];
  return pairOf(source, target, linesOfDescent(lineages, [source.path, target.path, ...beside]), true);
}

/** The whole difference between two drops. It goes by the revision that made the later one. */
export function legsOfDrop(pair: BranchPair, since: Location): Leg[] {
  const { history } = pair.lineages;
  const [before, after] = [
    required(versionAt(history, since), 'earlier drop'),
    required(versionAt(history, pair.places[0]), 'later drop'),
  ];
  const revisions = [history.changedSpan(after.arrival, after.revision)?.last ?? after.arrival.first];
  const leg = {
    revisions,
    before,
    after,
    asked: { since: placeOfVersion(before) },
    isUnrelated: ImportedDrops.of(pair, since) !== undefined,
  };
  return areUntouched(history, before, after) ? [] : [leg];
}
