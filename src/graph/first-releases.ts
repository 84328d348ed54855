import { remember } from '../common/collections';
import type { LineageStay } from '../results/identity';
import type { LineageModel, Selection } from './lineage-model';
import type { MergeLinks } from './merge-links';

interface Release {
  readonly tag: LineageStay;
  /** The revision in which it was first made, however it was moved since. */
  readonly madeIn: number;
}

/** The oldest tag that has each change by ancestry, or by the merges that are known. No text is looked at. */
export class FirstReleases {
  /** For each stay, the tags that reach further into it than all older ones. */
  private readonly steps = new Map<LineageStay, (Release & { through: number })[]>();
  /** When the tags were made whose files came from elsewhere than their directory did. */
  private readonly pieced: readonly number[];

  constructor(
    private readonly model: LineageModel,
    private readonly merges: MergeLinks,
  ) {
    const releases = model.lineage.releases && new Set(model.lineage.releases);
    const tags = model.stays.filter(
      ({ branch, branchKind, lastRevision, relation }) =>
        branchKind === 'tag' && releases?.has(branch) !== false && lastRevision === null && relation === 'same',
    );
    this.pieced = tags.filter(({ isPieced }) => isPieced).map((tag) => this.madeIn(tag));
    for (const release of tags.map((tag) => ({ tag, madeIn: this.madeIn(tag) })).sort((a, b) => a.madeIn - b.madeIn)) {
      let [stay, through]: [LineageStay | undefined, number] = [release.tag, model.head];
      while (stay) {
        const steps = remember(this.steps, stay, () => []);
        if ((steps.at(-1)?.through ?? -1) >= through) break;
        steps.push({ ...release, through });
        [stay, through] = [model.sourceOf(stay), stay.source?.revision ?? 0];
      }
    }
  }

  of(change: Selection): LineageStay | undefined {
    const release = this.releaseOf(change, new Set());
    const isInDoubt = this.pieced.some((madeIn) => madeIn > change.revision && madeIn <= (release?.madeIn ?? 0));
    return isInDoubt ? undefined : release?.tag;
  }

  private releaseOf(change: Selection, seen: Set<Selection>): Release | undefined {
    let oldest: Release | undefined = this.steps.get(change.stay)?.find(({ through }) => through >= change.revision);
    for (const { to } of this.merges.carrying(change)) {
      const there = seen.has(to) ? undefined : this.releaseOf(to, seen.add(to));
      if (there && there.madeIn < (oldest?.madeIn ?? Infinity)) oldest = there;
    }
    return oldest;
  }

  private madeIn(tag: LineageStay): number {
    const source = this.model.sourceOf(tag);
    return source?.branchKind === 'tag' && (tag.began === 'moved' || source.branch === tag.branch)
      ? this.madeIn(source)
      : tag.firstRevision;
  }
}
