import { lineageOf, type LineageRequest } from '../files/lineage';
import type { Stay } from '../lineage/family';
import type { Lineage, LineageStay } from '../results/identity';
import type { RenameGuess } from '../results/renames';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { Guesser } from './guesses';

/** In each direction. */
export const MOST_GUESSES = 5;

/** One lineage after another. The first stay of the later gets the earlier's current one for its source. */
function joined(earlier: Lineage, later: Lineage, from: LineageStay | undefined, similarity: number): Lineage {
  const offset = earlier.stays.length;
  const stays = later.stays.map((stay): LineageStay => {
    const id = stay.id + offset;
    if (stay.source) return { ...stay, id, source: { ...stay.source, stay: stay.source.stay + offset } };
    const revision = Math.min(from?.lastRevision ?? Infinity, stay.firstRevision - 1);
    return { ...stay, id, source: from ? { stay: from.id, revision } : null, guessedSimilarity: similarity };
  });
  const revisions = new Map([...earlier.revisions, ...later.revisions].map((info) => [info.revision, info]));
  return {
    ...later,
    currentStay: later.currentStay + offset,
    stays: [...earlier.stays, ...stays],
    copyIds: [...new Map([...earlier.copyIds, ...later.copyIds].map((copyId) => [copyId.id, copyId])).values()],
    revisions: [...revisions.values()].sort((a, b) => a.revision - b.revision),
  };
}

/** A lineage that goes on across guessed renames. The other files keep their own GUIDs, and stay out of the path table. */
export async function guessedLineageOf(
  resolved: ResolvedTarget,
  question: Question,
  request: LineageRequest & { readonly fetch?: boolean },
): Promise<Lineage> {
  const guesser = new Guesser(resolved, question, request.fetch);
  const seen = new Set([resolved.stay.guid.family.origin.change]);
  async function otherFile(
    guess: RenameGuess | null,
    relation: LineageStay['relation'],
  ): Promise<[Stay, Lineage] | undefined> {
    const stay = guess && guesser.stayOf(guess);
    if (!stay || seen.has(stay.guid.family.origin.change)) return undefined;
    seen.add(stay.guid.family.origin.change);
    const other = await lineageOf({ ...resolved, ...guess, stay }, question, request);
    return [
      stay,
      { ...other, stays: other.stays.map((one) => (one.relation === 'same' ? { ...one, relation } : one)) },
    ];
  }

  let lineage = await lineageOf(resolved, question, request);
  for (let [count, stay] = [0, resolved.stay]; count < MOST_GUESSES; count++) {
    const guess = await guesser.before(stay.guid.family.origin);
    const [older, earlier] = (await otherFile(guess, 'ancestor')) ?? [];
    if (!guess || !older || !earlier) break;
    [stay, lineage] = [older, joined(earlier, lineage, earlier.stays[earlier.currentStay], guess.similarity)];
  }
  for (let [count, stay] = [0, resolved.stay]; count < MOST_GUESSES; count++) {
    const guess = await guesser.after(stay);
    const [newer, later] = (await otherFile(guess, 'copy')) ?? [];
    if (!guess || !newer || !later) break;
    const last = guesser.lastOf(stay);
    const from = lineage.stays.find(({ path, firstRevision }) => path === last.path && firstRevision === last.first);
    const { identity, currentStay } = lineage;
    [stay, lineage] = [newer, { ...joined(lineage, later, from, guess.similarity), identity, currentStay }];
  }
  return lineage;
}
