import type { Question } from '../../targets/question';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { type Lacking, lackingOf, type Weighed } from '../../verdicts/lacking/lacking';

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

/** Those that `svn` would merge, whether or not that is wise. */
export function unrecorded({ listed, takenBack, carriedBack }: Lacking): Set<number> {
  return new Set([
    ...[...listed, ...carriedBack].map(({ change }) => change.revision),
    ...takenBack.map(({ revision }) => revision),
  ]);
}

/** What the branch lacks of some revisions, or of all, and of those that go with them. The others are not judged. */
export async function chooseRevisions(
  pair: BranchPair,
  question: Question,
  revisions?: readonly number[],
): Promise<Chosen> {
  for (let only = revisions && new Set(revisions); ;) {
    const lacking = await lackingOf(pair, question, 'merge', only);
    const offered = lacking.listed.filter(({ hasItBy }) => hasItBy === null);
    const asked = new Set(revisions ?? offered.map(({ change }) => change.revision));
    const wanted = withCompanions(offered, asked);
    // The revision that took one back may have more than the branch has of it.
    const undoers = lacking.takenBack.flatMap(({ revision, undoneIn }) => (wanted.has(revision) ? undoneIn : []));
    const [judged, needed] = [only, [...wanted, ...undoers]];
    if (!judged || needed.every((revision) => judged.has(revision))) return { lacking, offered, asked, wanted };
    only = new Set([...judged, ...needed]);
  }
}
