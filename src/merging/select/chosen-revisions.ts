import type { Question } from '../../targets/question';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import type { Span } from '../../verdicts/changes/change-query';
import { type Lacking, lackingOf, type Weighed } from '../../verdicts/lacking/lacking';

export interface RevisionChoice {
  /** Without them, all that are unmerged. */
  readonly revisions?: readonly number[];
  /** The unmerged ones in these are merged too. */
  readonly ranges?: readonly Span[];
  readonly checkTexts?: boolean;
}

export interface Chosen {
  readonly lacking: Lacking;
  readonly offered: readonly Weighed[];
  readonly asked: ReadonlySet<number>;
  /** Those that were asked for, and those that go with them. */
  readonly wanted: ReadonlySet<number>;
}

/** A revision and the one that took it back are only merged together. */
function withCompanions(offered: readonly Weighed[], asked: ReadonlySet<number>): Set<number> {
  const chosen = new Set(asked);
  for (let size = -1; size !== chosen.size;) {
    size = chosen.size;
    for (const {
      change: { revision },
      undoneIn,
    } of offered)
      if (undoneIn !== null && (chosen.has(revision) || chosen.has(undoneIn))) chosen.add(revision).add(undoneIn);
  }
  return chosen;
}

/** What the branch lacks of the chosen revisions and of those that go with them. The others are not judged. */
export async function chooseRevisions(
  pair: BranchPair,
  question: Question,
  { revisions, ranges = [], checkTexts }: RevisionChoice,
): Promise<Chosen> {
  const inRanges = ranges.flatMap(([first, last]) =>
    Array.from({ length: Math.min(last, pair.lineages.head) - first + 1 }, (_, offset) => first + offset),
  );
  const named = revisions && new Set([...revisions, ...inRanges]);
  for (let only = named; ;) {
    const lacking = await lackingOf(pair, question, checkTexts ? 'all' : 'none', [...(named ?? [])], only);
    const offered = lacking.listed.filter(({ hasItBy }) => hasItBy === null);
    const numbers = offered.map(({ change }) => change.revision);
    const asked = new Set([...(revisions ?? []), ...numbers.filter((revision) => named?.has(revision) ?? true)]);
    const wanted = withCompanions(offered, asked);
    const judged = only;
    if (!judged || [...wanted].every((revision) => judged.has(revision))) return { lacking, offered, asked, wanted };
    only = new Set([...judged, ...wanted]);
  }
}
