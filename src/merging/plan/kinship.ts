import { isWithin, type RepoPath } from '../../common/paths';
import { type Arrival, keyOf, originOf } from '../../history/history';
import type { Guid, Stay } from '../../lineage/family';
import { guidsOfOneFile } from '../../lineage/late-moves';
import type { Lineages } from '../../lineage/lineages';
import { PlainDescent } from '../../lineage/plain-descent';
import type { Guesser } from '../../renames/guesses';
import type { ImportedDrops } from '../select/vendor-drops';
import type { Version } from './versions';

/** So many guessed renames are followed, on both sides together. */
const MOST_GUESSES = 10;

/** What a tree has of a stay, if anything. */
export type Lookup<Found> = (stay: Stay) => Found | undefined;

export function lookupIn({ arrival, revision }: Version): Lookup<Version> {
  return (stay) =>
    stay.first <= revision && revision <= stay.through && isWithin(stay.path, arrival.path)
      ? { arrival: stay, revision }
      : undefined;
}

function firstOf<Found>(guids: readonly Guid[], lookup: Lookup<Found>): Found | undefined {
  for (const stay of guids.flatMap(({ stays }) => stays)) {
    const found = lookup(stay);
    if (found) return found;
  }
  return undefined;
}

/** Says which file is which. */
export class Kinship {
  private readonly descent: PlainDescent;

  constructor(
    private readonly lineages: Lineages,
    /** With it, renames that were committed without `svn move` count too, where they were made in these branches. */
    private readonly guessing?: { readonly guesser: Guesser; readonly branches: readonly RepoPath[] },
    private readonly drops?: ImportedDrops,
  ) {
    this.descent = new PlainDescent(lineages);
  }

  areOne(one: Arrival, other: Arrival): boolean {
    if (this.drops?.areOne(one, other)) return true;
    if (originOf(one).change !== originOf(other).change) return false;
    if (keyOf(this.descent.earliestOf(one)) === keyOf(this.descent.earliestOf(other))) return true;
    return this.guidOf(one) === this.guidOf(other);
  }

  /** The one with the same GUID. */
  same<Found>(arrival: Arrival, lookup: Lookup<Found>): Found | undefined {
    return firstOf(
      [arrival, ...(this.drops?.namesakesOf(arrival) ?? [])].map((one) => this.guidOf(one)),
      lookup,
    );
  }

  /** One with another GUID that people take for the same file. */
  async akin<Found>(arrival: Arrival, lookup: Lookup<Found>): Promise<{ found: Found; isGuess: boolean } | undefined> {
    const { history } = this.lineages;
    let reached = guidsOfOneFile(history, this.guidOf(arrival));
    const seen = new Set(reached);
    for (let guesses = 0; guesses <= MOST_GUESSES && reached.length > 0; guesses++) {
      const found = firstOf(reached, lookup);
      if (found) return { found, isGuess: guesses > 0 };
      if (history.isDirectory(arrival)) break;
      const guessed = await Promise.all(reached.map((guid) => this.guessedFor(guid)));
      reached = guessed.flat().filter((guid) => !seen.has(guid) && seen.add(guid));
    }
    return undefined;
  }

  private async guessedFor(guid: Guid): Promise<Guid[]> {
    if (!this.guessing) return [];
    const { guesser, branches } = this.guessing;
    const ended = guid.stays.filter(({ isLive, next, branch }) => !isLive && !next && branches.includes(branch.path));
    const guesses = await Promise.all([guesser.before(guid.birth), ...ended.map((stay) => guesser.after(stay))]);
    return guesses.flatMap((guess) => (guess && this.lineages.stayAt(guess.path, guess.revision)?.guid) ?? []);
  }

  private guidOf(arrival: Arrival): Guid {
    return this.lineages.stayOf(arrival).guid;
  }
}
