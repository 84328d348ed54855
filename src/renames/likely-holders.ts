import { t } from '../common/language';
import { listed, sentences } from '../common/wording';
import { describeLikely } from '../words/files';
import type { Stay } from '../lineage/family';
import type { RenameGuess } from '../results/renames';
import type { Containment, ContainmentRow } from '../results/verdicts';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { containmentOf, type ContainsRequest } from '../verdicts/containment/containment';
import { Guesser } from './guesses';

/** So many branches that deleted the file are searched for what it became. */
const MOST_DELETIONS = 4;

const lacksFile = ({ file }: ContainmentRow): boolean => file === 'none' || file === 'deleted';

/** Who has a change, with the likely file on the branches that lack the changed one. No verdict rests on a guess. */
export async function containmentWithGuesses(
  resolved: ResolvedTarget,
  question: Question,
  request: ContainsRequest,
): Promise<Containment> {
  const containment = await containmentOf(resolved, question, request);
  const { lineages } = resolved.snapshot;
  const file = lineages.stayAt(containment.change.path, containment.change.revision);
  const lacking = new Set(containment.rows.filter(lacksFile).map(({ branch }) => branch));
  if (!file || lacking.size === 0) return containment;

  const guesser = new Guesser(resolved, question, request.fetch);
  const isDeletedThere = ({ branch, isLive, next }: Stay): boolean => !isLive && !next && lacking.has(branch.path);
  const guesses = await Promise.all([
    guesser.before(file),
    ...file.guid.stays
      .filter(isDeletedThere)
      .slice(0, MOST_DELETIONS)
      .map((stay) => guesser.after(stay)),
  ]);
  const likely = new Map<string, Pick<RenameGuess, 'path' | 'similarity'>>();
  for (const guess of guesses.filter((found) => found !== null)) {
    for (const { branch, path, isLive } of guesser.stayOf(guess).guid.stays)
      if (isLive) likely.set(branch.path, { path, similarity: guess.similarity });
  }
  const rows = containment.rows.map((row) => ({
    ...row,
    likelyFile: (lacksFile(row) && likely.get(row.branch)) || null,
  }));
  const named = rows.flatMap(({ likelyFile, branchKind }) =>
    likelyFile && branchKind !== 'tag' ? describeLikely(likelyFile) : [],
  );
  return {
    ...containment,
    rows,
    summary: sentences([
      containment.summary,
      named.length > 0 && t('It was probably renamed without svn move: see {places}.', { places: listed(named) }),
    ]),
    isComplete: containment.isComplete && guesser.isComplete,
  };
}
