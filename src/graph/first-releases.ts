import { once, remember } from '../common/collections';
import { revisionsUndoneBy } from '../common/search-text';
import type { LineageStay } from '../results/identity';
import type { LineageModel, Selection } from './lineage-model';
import type { MergeLinks } from './merge-links';

interface Release {
  readonly tag: LineageStay;
  /** The revision in which it was first made, however it was moved since. */
  readonly madeIn: number;
}

/** The oldest tag that has each change by ancestry, or by the merges that are known. No text is looked at, so where that tag may have lost it again, none is named. */
export class FirstReleases {
  /** For each stay, the tags that reach further into it than all older ones. */
  private readonly steps = new Map<LineageStay, (Release & { through: number })[]>();
  /** When the tags were made whose files came from elsewhere than their directory did. */
  private readonly pieced: readonly number[];
  /** For each revision, the changes whose messages say that they undo it, or that undo and come straight after it. */
  private readonly reverts = once(() => {
    const found = new Map<number, Selection[]>();
    for (const stay of this.model.stays)
      for (const [position, revision] of stay.changes.entries()) {
        const named = revisionsUndoneBy(this.model.revision(revision)?.message);
        for (const undone of named?.length === 0
          ? stay.changes.slice(Math.max(0, position - 1), position)
          : (named ?? []))
          remember(found, undone, () => []).push({ stay, revision });
      }
    return found;
  });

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
    const release = this.releaseOf(change, new Set(), []);
    const isInDoubt = this.pieced.some((madeIn) => madeIn > change.revision && madeIn <= (release?.madeIn ?? 0));
    return isInDoubt ? undefined : release?.tag;
  }

  /** `undoings` are those of the changes that this one merged. */
  private releaseOf(change: Selection, seen: Set<Selection>, undoings: readonly Selection[]): Release | undefined {
    const links = this.merges.carrying(change);
    const all = [
      ...undoings,
      ...links.flatMap(({ kind, to }) => (kind === 'back-out' ? to : [])),
      ...(this.reverts().get(change.revision) ?? []),
    ];
    const own = this.steps.get(change.stay)?.find(({ through }) => through >= change.revision);
    const isUndone = own && all.some((undoing) => undoing.revision > change.revision && this.holds(own.tag, undoing));
    let oldest: Release | undefined = isUndone ? undefined : own;
    for (const { to, kind } of links) {
      const there = kind !== 'merge' || seen.has(to) ? undefined : this.releaseOf(to, seen.add(to), all);
      if (there && there.madeIn < (oldest?.madeIn ?? Infinity)) oldest = there;
    }
    return oldest;
  }

  /** By ancestry, or by a merge into its own past. */
  private holds(tag: LineageStay, change: Selection): boolean {
    const ways = [change, ...this.merges.carrying(change).flatMap(({ kind, to }) => (kind === 'merge' ? to : []))];
    let [stay, through]: [LineageStay | undefined, number] = [tag, this.model.head];
    for (; stay; [stay, through] = [this.model.sourceOf(stay), stay.source?.revision ?? 0])
      if (ways.some((way) => way.stay === stay && way.revision <= through)) return true;
    return false;
  }

  private madeIn(tag: LineageStay): number {
    const source = this.model.sourceOf(tag);
    return source?.branchKind === 'tag' && (tag.began === 'moved' || source.branch === tag.branch)
      ? this.madeIn(source)
      : tag.firstRevision;
  }
}
