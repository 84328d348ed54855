import { remember } from '../../common/collections';
import { nameOf, parentOf, relativeTo, type RepoPath } from '../../common/paths';
import { type Kinship, lookupIn } from './kinship';
import type { TargetNode, TargetTree } from './target-tree';
import { type Version, versionAt, versionBelow } from './versions';

/** Pairs the files of the source before some changes with those after them, and with the target's. The target must not change meanwhile. */
export class Counterparts {
  /** The paths before the changes whose pairing rests on a guess. */
  readonly guessed = new Set<RepoPath>();
  private readonly nodes = new Map<RepoPath, Promise<TargetNode | undefined>>();

  constructor(
    private readonly kinship: Kinship,
    private readonly tree: TargetTree,
    private readonly before: Version,
    private readonly after: Version,
  ) {}

  /** The target's file for one from before the changes. */
  inTarget(version: Version): Promise<TargetNode | undefined> {
    return remember(this.nodes, version.arrival.path, () => this.findInTarget(version));
  }

  /** The target's folder for the one that held a file before the changes. */
  async parentInTarget({ arrival, revision }: Version): Promise<TargetNode | undefined> {
    const parent = versionAt(this.tree.history, { path: parentOf(arrival.path), revision });
    return parent && this.inTarget(parent);
  }

  /** The target's file for one that the changes add, if it has that already. */
  alreadyInTarget({ arrival }: Version): TargetNode | undefined {
    return this.kinship.same(arrival, this.tree.nodeOf);
  }

  /** Whether a file of the target is one that the source had before the changes, under any name. */
  isKnownToSource({ version }: TargetNode): boolean {
    return this.kinship.same(version.arrival, lookupIn(this.before)) !== undefined;
  }

  /** What a file became with the changes. */
  later(version: Version): Promise<Version | undefined> {
    return this.across(version, this.before, this.after);
  }

  /** What a file was before the changes. */
  async earlier(version: Version): Promise<Version | undefined> {
    const found = await this.across(version, this.after, this.before);
    const back = found && (await this.later(found));
    return back?.arrival.path === version.arrival.path ? found : undefined;
  }

  private async across({ arrival }: Version, own: Version, other: Version): Promise<Version | undefined> {
    const { kinship, tree } = this;
    const inPlace = versionBelow(tree.history, other, relativeTo(arrival.path, own.arrival.path));
    if (inPlace && kinship.areOne(arrival, inPlace.arrival)) return inPlace;
    const same = kinship.same(arrival, lookupIn(other));
    if (same) return same;
    const akin = await kinship.akin(arrival, lookupIn(other));
    if (!akin || kinship.same(akin.found.arrival, lookupIn(own))) return undefined;
    if (akin.isGuess && own === this.before) this.guessed.add(arrival.path);
    return akin.found;
  }

  private async findInTarget(version: Version): Promise<TargetNode | undefined> {
    const { kinship, tree } = this;
    const { arrival } = version;
    if (arrival.path === this.before.arrival.path) return tree.root;
    const inPlace = (await this.parentInTarget(version))?.child(nameOf(arrival.path));
    if (inPlace && kinship.areOne(arrival, inPlace.version.arrival)) return inPlace;
    const same = kinship.same(arrival, tree.nodeOf);
    if (same) return same;
    const akin = await kinship.akin(arrival, tree.nodeOf);
    if (akin && !this.isKnownToSource(akin.found)) {
      if (akin.isGuess) this.guessed.add(arrival.path);
      return akin.found;
    }
    // Like svn, we take a stranger in the file's place for the file: it was added by hand, or imported.
    const isStandIn = inPlace?.isDirectory === tree.history.isDirectory(arrival) && !this.isKnownToSource(inPlace);
    return isStandIn ? inPlace : undefined;
  }
}
