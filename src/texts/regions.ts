import { type Hunk, hunksOf, type Lines } from './hunks';

export interface ThreeWays<Value> {
  readonly base: Value;
  readonly mine: Value;
  readonly theirs: Value;
}

/** A stretch of three versions of a text, and which side changed it. A change that both made counts as mine. */
export interface Region extends ThreeWays<readonly string[]> {
  readonly changedBy: 'nobody' | 'mine' | 'theirs' | 'both';
}

export function eachSide<From, To>(sides: ThreeWays<From>, make: (side: From) => To): ThreeWays<To> {
  return { base: make(sides.base), mine: make(sides.mine), theirs: make(sides.theirs) };
}

export const areEqual = (one: readonly string[], other: readonly string[]): boolean =>
  one.length === other.length && one.every((item, position) => item === other[position]);

/**
 * Cuts three lists of lines or words into regions. `keyOf` gives what is compared of each, and `collide` says which
 * changes belong to one region.
 */
export function regionsOf(
  sides: ThreeWays<readonly string[]>,
  keyOf: (item: string) => string,
  collide: (one: Lines, other: Lines) => boolean,
): Region[] {
  const keys = eachSide(sides, (items) => items.map(keyOf));
  const hunks = (['mine', 'theirs'] as const)
    .flatMap((side) => hunksOf(keys.base, keys[side]).map((hunk) => ({ ...hunk, side })))
    .sort((a, b) => a.old[0] - b.old[0] || a.old[1] - b.old[1]);
  const regions: Region[] = [];
  const at = { base: 0, mine: 0, theirs: 0 };
  function advance(end: number, group: readonly (Hunk & { side: string })[]): void {
    const taken = eachSide({ base: 'base', mine: 'mine', theirs: 'theirs' } as const, (side): Lines => {
      const own = group.filter((hunk) => hunk.side === side);
      const growth = own.reduce((sum, { old, now }) => sum + (now[1] - now[0]) - (old[1] - old[0]), 0);
      return [at[side], at[side] + end - at.base + growth];
    });
    const [first] = group;
    const isAlike = areEqual(keys.mine.slice(...taken.mine), keys.theirs.slice(...taken.theirs));
    const isOneSided = group.every(({ side }) => side === first?.side);
    if (first || end > at.base)
      regions.push({
        changedBy: !first
          ? 'nobody'
          : !isOneSided && !isAlike
            ? 'both'
            : isOneSided && first.side === 'theirs'
              ? 'theirs'
              : 'mine',
        base: sides.base.slice(...taken.base),
        mine: sides.mine.slice(...taken.mine),
        theirs: sides.theirs.slice(...taken.theirs),
      });
    Object.assign(
      at,
      eachSide(taken, ([, last]) => last),
    );
  }
  let group: typeof hunks = [];
  let span: Lines = [0, 0];
  function close(): void {
    advance(span[0], []);
    advance(span[1], group);
  }
  for (const hunk of hunks) {
    const isJoined = group.length > 0 && collide(span, hunk.old);
    if (!isJoined) close();
    group = isJoined ? [...group, hunk] : [hunk];
    span = isJoined ? [span[0], Math.max(span[1], hunk.old[1])] : hunk.old;
  }
  close();
  advance(sides.base.length, []);
  return regions;
}

/** What a region comes to, unless both sides changed it. Where they differ only in what was not compared, a changed item wins. */
export function outcomeOf({ changedBy, base, mine, theirs }: Region): readonly string[] | undefined {
  if (changedBy === 'both') return undefined;
  if (changedBy !== 'nobody') return changedBy === 'mine' ? mine : theirs;
  return mine.map((item, position) => (item === base[position] ? (theirs[position] ?? item) : item));
}
