import { groupBy, remember } from '../common/collections';
import type { MergeEdge } from '../results/merging';
import type { LineageModel, Selection } from './lineage-model';

export interface MergeLink {
  /** The changes that were merged from one stay, oldest first. */
  readonly from: readonly Selection[];
  readonly to: Selection;
  readonly kind: MergeEdge['kind'];
}

const keyOf = ({ stay, revision }: Selection): string => `${stay.id}:${revision}`;

/** The merges of a lineage, by the revision that made them and by the change that they carried. */
export class MergeLinks {
  /** Those that brought something, for each pair of branches, oldest first. */
  readonly bundles: readonly (readonly MergeLink[])[];
  private readonly byMerge: Map<string, MergeLink[]>;
  private readonly byChange = new Map<string, MergeLink[]>();

  constructor(model: LineageModel, merges: readonly MergeEdge[] = []) {
    const links = merges
      .flatMap((merge): MergeLink[] => {
        const [source, stay] = [model.stayAt(merge.from), model.stayAt(merge.to)];
        if (!source || !stay) return [];
        return [
          {
            from: merge.revisions.map((revision) => ({ stay: source, revision })),
            to: { stay, revision: merge.to.revision },
            kind: merge.kind,
          },
        ];
      })
      .sort((a, b) => a.to.revision - b.to.revision);
    this.byMerge = groupBy(links, ({ to }) => keyOf(to));
    for (const link of links)
      for (const change of link.from) remember(this.byChange, keyOf(change), () => []).push(link);
    this.bundles = [
      ...groupBy(
        links.filter(({ kind }) => kind === 'merge'),
        ({ from, to }) => `${from[0]?.stay.branch}\0${to.stay.branch}`,
      ).values(),
    ];
  }

  madeBy(merge: Selection): readonly MergeLink[] {
    return (this.byMerge.size > 0 && this.byMerge.get(keyOf(merge))) || [];
  }

  carrying(change: Selection): readonly MergeLink[] {
    return this.byChange.get(keyOf(change)) ?? [];
  }
}
