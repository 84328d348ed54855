import { remember } from '../../common/collections';
import { foldName, isWithin, joinPath, type Location, relativeTo, type RepoPath } from '../../common/paths';
import type { History } from '../../history/history';
import { linesOfDescent } from '../../lineage/idle-tags';
import { Guesser } from '../../renames/guesses';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { Counterparts } from '../plan/counterparts';
import { Kinship } from '../plan/kinship';
import { TargetTree } from '../plan/target-tree';
import { childrenOf, haveOneContent, type Version, versionAt, versionBelow, wholeOf } from '../plan/versions';

/** Pairs what some work was made on with what it is carried to. All paths lead from the working copy's root. */
export interface Pairing {
  /** Null if it is gone, or cannot be reached from this working copy. */
  readonly placeOf: (path: string) => Promise<string | null>;
  readonly originOf: (path: string) => Location | undefined;
  readonly isGuess: (path: string) => boolean;
  /** Whether nothing at or below it has changed but its place. What `isRescued` does not count. */
  readonly isUnchanged: (path: string, isRescued: (below: string) => boolean) => Promise<boolean>;
  /** Whether it is a folder whose files have all gone on elsewhere. */
  readonly isDissolved: (path: string) => Promise<boolean>;
  /** What a folder holds afterwards under a name, in any letter case. */
  readonly occupant: (folder: string, name: string) => string | undefined;
}

export interface Sources {
  readonly branch: RepoPath;
  /** What was checked out at a path, the likeliest first. */
  readonly originsOf: (path: string) => readonly Location[];
  /** Whether work may be put at a path. */
  readonly isInReach: (path: string) => boolean;
}

/** By the identities that a merge goes by. */
export class IndexPairing implements Pairing {
  private readonly history: History;
  private readonly kinship: Kinship;
  private readonly after: Version;
  private readonly byRevision = new Map<number, Counterparts | null>();

  constructor(
    private readonly sources: Sources,
    target: ResolvedTarget,
    question: Question,
    guessRenames = false,
  ) {
    const lineages = linesOfDescent(target.snapshot.lineages, [sources.branch, target.path]);
    const branches = [target.stay.branch.path, lineages.branches.at(sources.branch, target.revision).path];
    this.history = lineages.history;
    this.kinship = new Kinship(
      lineages,
      guessRenames ? { guesser: new Guesser(target, question), branches } : undefined,
    );
    this.after = { arrival: target.stay, revision: target.revision };
  }

  async placeOf(path: string): Promise<string | null> {
    const later = path === '' ? this.after : await this.later(this.versionOf(path));
    const place = later && relativeTo(later.arrival.path, this.after.arrival.path);
    return place !== undefined && this.sources.isInReach(place) ? place : null;
  }

  originOf(path: string): Location | undefined {
    return this.sources
      .originsOf(path)
      .find((place) => place.revision <= this.history.head && versionAt(this.history, place));
  }

  isGuess(path: string): boolean {
    const own = joinPath(this.sources.branch, path);
    return [...this.byRevision.values()].some((pairs) => pairs?.guessed.has(own));
  }

  async isUnchanged(path: string, isRescued: (below: string) => boolean): Promise<boolean> {
    const { history } = this;
    const old = this.versionOf(path);
    const now = await this.later(old);
    if (!old || !now) return false;
    const paired = new Set<RepoPath | undefined>();
    for (const version of wholeOf(history, old)) {
      const later = await this.later(version);
      paired.add(later?.arrival.path);
      if (!later || isRescued(relativeTo(version.arrival.path, this.sources.branch))) continue;
      if (!isWithin(later.arrival.path, now.arrival.path) || !haveOneContent(history, version, later)) return false;
    }
    return wholeOf(history, now).every(({ arrival }) => paired.has(arrival.path));
  }

  async isDissolved(path: string): Promise<boolean> {
    const { history } = this;
    const old = this.versionOf(path);
    const files = old ? wholeOf(history, old).filter(({ arrival }) => !history.isDirectory(arrival)) : [];
    for (const file of files) if (!(await this.later(file))) return false;
    return files.length > 0;
  }

  occupant(folder: string, name: string): string | undefined {
    const version = versionBelow(this.history, this.after, folder);
    const names = version ? [...childrenOf(this.history, version).keys()] : [];
    const found = names.find((own) => own === name) ?? names.find((own) => foldName(own) === foldName(name));
    return found === undefined ? undefined : joinPath(folder, found);
  }

  private versionOf(path: string): Version | undefined {
    const origin = this.originOf(path);
    return origin && versionAt(this.history, origin);
  }

  /** A working copy has its paths in several revisions. */
  private async later(version: Version | undefined): Promise<Version | undefined> {
    if (!version) return undefined;
    const { history, after } = this;
    const pairs = remember(this.byRevision, version.revision, () => {
      const before = versionAt(history, { path: this.sources.branch, revision: version.revision });
      return before ? new Counterparts(this.kinship, new TargetTree(history, after), before, after) : null;
    });
    return pairs?.later(version);
  }
}
