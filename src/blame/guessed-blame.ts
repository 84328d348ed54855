import { remember } from '../common/collections';
import { MOST_GUESSES } from '../renames/guessed-lineage';
import { Guesser, NOT_GUESSED } from '../renames/guesses';
import type { Blame, LineOrigin } from '../results/blame';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { alignLines } from '../texts/alignment';
import { keysOf } from '../texts/line-keys';
import { textOf } from '../texts/readings';
import { blameOf, type BlameRequest } from './blame';
import { tabulate } from './blame-store';

/** With `guessRenames`, the lines that a file was added with are sought in the file that it probably was before. */
export async function blameAcrossGuesses(
  resolved: ResolvedTarget,
  question: Question,
  request: BlameRequest & { readonly guessRenames?: boolean },
  guessesLeft = MOST_GUESSES,
): Promise<Blame> {
  const blame = await blameOf(resolved, question, request);
  if (!request.guessRenames || guessesLeft === 0) return blame;
  const { origin: birth } = resolved.stay.guid.family;
  const origins = blame.lines.flatMap((position) => blame.origins[position] ?? []);
  const first = origins.flatMap(({ path, revision }, line) =>
    path === birth.path && revision === birth.first ? line : [],
  );
  const guesser = new Guesser(resolved, question);
  const guess = first.length > 0 && (await guesser.before(birth));
  if (!guess) return guesser.isComplete ? blame : { ...blame, warnings: [...blame.warnings, NOT_GUESSED] };

  const older = { ...resolved, ...guess, stay: guesser.stayOf(guess), local: undefined, warnings: [] };
  const earlier = await blameAcrossGuesses(older, question, request, guessesLeft - 1);
  const [old = [], now = []] = keysOf(
    [earlier, blame].map(({ content }) => textOf(Buffer.from(content))),
    request.whitespace ?? false,
  );
  const carried = new Map<LineOrigin, LineOrigin>();
  alignLines(
    old,
    first.map((line) => now[line] ?? ''),
  ).forEach((position, at) => {
    const [line = 0, origin] = [first[at], earlier.origins[earlier.lines[position] ?? -1]];
    const later = origins[line]?.merges ?? [];
    if (origin)
      origins[line] = remember(carried, origin, () => ({
        ...origin,
        merges: [...origin.merges, ...later],
        caveat: 'guessed',
      }));
  });
  const { distinct, positions } = tabulate(origins);
  return {
    ...blame,
    origins: distinct,
    lines: positions,
    revisions: [...earlier.revisions, ...blame.revisions],
    warnings: [...blame.warnings, ...earlier.warnings],
  };
}
