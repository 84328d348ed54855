import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isThorough } from './depth';
import { Team } from './team';
import { STEPS, tidyUp } from './team-steps';

const KINDS = Object.entries(STEPS).flatMap(([kind, [weight]]) => new Array(weight).fill(kind));

/** More of what makes conflicts, and of what resolves them. */
const RESOLVING_KINDS = [
  ...KINDS,
  ...new Array(8).fill(['svn resolve', 'a colleague refactors', 'edit', 'rename', 'update', 'merge']).flat(),
];

/** What is there before the first step. */
const OPENING = ['a colleague edits', 'a colleague edits', 'a colleague refactors', 'a colleague edits'];

const dice = fc.array(fc.noBias(fc.nat(9999)), { minLength: 7, maxLength: 7 });

/** In so many lives, people resolve conflicts with svn. In the later ones they take our proposals and choices. */
const WITH_SVN = 500;
const LIVES = isThorough ? Array.from({ length: WITH_SVN + 60 }, (_, life) => life + 1) : [1, 2, 3, WITH_SVN + 2];

async function live(throws: number[][], tally, resolvesWithUs: boolean) {
  const team = new Team(tally, resolvesWithUs);
  try {
    for (const [position, [who, what, ...rest]] of throws.entries()) {
      // The first user does most, so that one merge meets many steps.
      const member = team.members[[0, 0, 0, 0, 0, 1, 1, 2][who % 8]];
      const kinds = resolvesWithUs ? RESOLVING_KINDS : KINDS;
      const kind = OPENING[position] ?? (position === OPENING.length ? 'merge' : kinds[what % kinds.length]);
      // The opening is mostly on the trunk, and the first merge finds the branch up to date.
      const choices = position < OPENING.length && position !== 1 ? rest.with(2, 1) : rest;
      if (position === OPENING.length) member.svn('update');
      team.story.push(`${member.name} (${member.branch}): ${kind} ${choices}`);
      await STEPS[kind][1](team, member, choices);
      if (!kind.startsWith('a colleague')) await team.checkWaiting(member);
    }
    for (const member of team.members) await tidyUp(team, member);
  } catch (error) {
    const states = team.members.map((member) => `${member.name}:\n${member.svn('status').stdout}`);
    const log = team.members[0]
      .svn('log', '-qv', '-r4:HEAD', '^/')
      .stdout.replace(/^-+\n| \| .*|Changed paths:\n/gm, '');
    error.message = [error.message, ...team.story, ...states, log].join('\n');
    throw error;
  }
}

/** A life has its number for a seed. `LIVES=17,230 npm test lives` plays those alone. */
export function testLives(part: number, parts: number) {
  const all = process.env.LIVES?.split(',').map(Number) ?? LIVES;
  const offset = Number(process.env.SEED ?? 0) * 1000;
  const [own, tally] = [all.filter((life) => life % parts === part), {}];
  test.each(own.map((life) => life + offset))('a team loses nothing and commits only what it saw: life %i', (seed) =>
    live(fc.sample(dice, { seed, numRuns: 21 }), tally, seed % 1000 > WITH_SVN),
  );
  test.skipIf(own.length < 4)('those lives came to commits, undoings and waiting merges', () => {
    if (own.length > 20) console.info(tally);
    expect(Object.keys(tally)).toEqual(
      expect.arrayContaining(['committed', 'found waiting', expect.stringMatching(/^undone/)]),
    );
  });
}
