import fc from 'fast-check';
import { type Kind, refactoring, stepsOf, stepsToMake } from '../../scripts/lib/refactoring';
import { playIn } from '../../scripts/lib/uncommitted-work';
import { copy, layout, repository, svn } from './repository';

export { KINDS } from '../../scripts/lib/refactoring';

export const throws = fc.array(fc.array(fc.noBias(fc.nat(999)), { minLength: 4, maxLength: 4 }), {
  minLength: 24,
  maxLength: 30,
});

const started = (first) => repository([layout, ...stepsToMake('trunk', first)], copy('trunk', 'branches/b'));

/** With both sides committed, and what their merge must give. */
export function refactoredProject(kind: Kind, played: number[][]) {
  const { first, turns, expected } = refactoring(kind, played);
  const repo = started(first);
  const fixes = turns.flatMap((turn) => {
    const revision = repo.commit(stepsOf(turn.side === 0 ? 'trunk' : 'branches/b', turn));
    return turn.isFix ? revision : [];
  });
  return { repo, fixes, expected };
}

/** With one side uncommitted in a working copy of `branch`, and the other committed to the trunk since. */
export function workInRefactoredProject(kind: Kind, played: number[][], branch = 'trunk') {
  const { first, turns, expected, sides } = refactoring(kind, played);
  const repo = started(first);
  const folder = repo.workingCopy(branch);
  for (const turn of turns)
    if (turn.side === 0) repo.commit(stepsOf('trunk', turn));
    else playIn(folder, turn, (...args) => svn(folder, ...args));
  return { repo, folder, expected, trunk: sides[0] };
}

export const logOf = (repo) =>
  svn(undefined, 'log', '-qv', '-r2:HEAD', repo.url).replace(/^-+\n| \| .*|Changed paths:\n/gm, '');
