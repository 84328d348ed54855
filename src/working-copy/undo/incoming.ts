import { collide, type Hunk, hunksOf } from '../../texts/hunks';

/** The three texts of a conflict. */
export interface Sides {
  readonly base: Buffer;
  readonly mine: Buffer;
  readonly theirs: Buffer;
}

const linesOf = (text: Buffer): string[] => text.toString('latin1').split(/\r\n|\r|\n/);

/**
 * Whether a resolved text has dropped the incoming change: it reads as my side wherever the other changed something,
 * or as the base where both did. A merge editor that is closed untouched leaves the base.
 */
export function lacksIncoming(sides: Sides, resolved: Buffer): boolean {
  const base = linesOf(sides.base);
  function readerOf(text: Buffer): (hunk: Hunk) => string {
    const lines = linesOf(text);
    const hunks = hunksOf(base, lines);
    return ({ old }) =>
      hunks
        .filter((own) => collide(own.old, old))
        .map((own) => JSON.stringify([own.old, lines.slice(...own.now)]))
        .join();
  }
  const [mine, theirs, now] = [readerOf(sides.mine), readerOf(sides.theirs), readerOf(resolved)];
  const incoming = hunksOf(base, linesOf(sides.theirs)).filter((hunk) => mine(hunk) !== theirs(hunk));
  if (incoming.some((hunk) => now(hunk) === '' && mine(hunk) !== '')) return true;
  return incoming.length > 0 && incoming.every((hunk) => now(hunk) === mine(hunk));
}
