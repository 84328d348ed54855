import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isLacking } from '../../src/words/unmerged';
import { isThorough, runs } from '../support/depth';
import { copy, put, remove, svn } from '../support/repository';
import { shop } from '../support/tickets';

const KINDS = [
  'fix',
  'fix',
  'work',
  'cut',
  'backport',
  'backport',
  'block',
  'back out',
  'back out',
  'port',
  'withdraw',
];
const TICKETS = ['APP-1', 'APP-2', 'APP-12'];
const steps = fc.array(
  fc.tuple(fc.constantFrom(...KINDS), fc.array(fc.noBias(fc.nat(999)), { minLength: 4, maxLength: 4 })),
  {
    minLength: 10,
    maxLength: 16,
  },
);

/** The model is told of each step, and keeps for each branch what it has of each change. */
function play(played) {
  const made = shop('1.x', '2.x');
  const { repo, edit, merge } = made;
  const changes = [];
  const lines = new Map(['trunk', '1.x', '2.x'].map((line) => [line, new Map()]));
  const trunk = lines.get('trunk')!;
  for (const [kind, [first, second, third, fourth]] of [['fix', [0, 0, 0, 0]], ...played]) {
    const line = [...lines.keys()].slice(1)[first % (lines.size - 1)];
    const own = lines.get(line)!;
    const pick = (test) => changes.filter(test)[second % changes.filter(test).length];
    const lacked = pick((one) => !own.has(one) && !one.isWithdrawn);
    const said = (one, words) => (third % 2 ? `${one.ticket}: ${words}` : words);
    const fresh = { ticket: TICKETS[first % 3], file: 'abc'[second % 3], slot: changes.length };
    if (kind === 'fix') {
      const revision = edit('trunk', fresh.file, fresh.slot, `${fresh.ticket}: fix`);
      trunk.set(changes[changes.push({ ...fresh, revision, onTrunk: revision }) - 1], { state: 'has' });
    } else if (kind === 'work') {
      const branch = `work-on-${'abcdefghijklmnopqrstuvwxyz'[fresh.slot]}`;
      repo.commit(copy('trunk', `branches/${branch}`), { message: `${fresh.ticket}: branch` });
      const revision = edit(branch, fresh.file, fresh.slot, third % 3 ? `${fresh.ticket}: work` : 'Work');
      const onTrunk = merge(branch, 'trunk', [], third % 3 === 1 ? 'Merge home' : `Merge home (${fresh.ticket})`);
      if (fourth % 2) repo.commit(remove(`branches/${branch}`));
      trunk.set(changes[changes.push({ ...fresh, revision, onTrunk }) - 1], { state: 'has' });
    } else if (kind === 'cut') {
      const name = `${lines.size}.x`;
      repo.commit(copy('trunk', `branches/${name}`));
      lines.set(name, new Map([...trunk].map(([change, { state }]) => [change, { state, isInherited: true }])));
    } else if (kind === 'backport' && lacked) {
      merge('trunk', line, [`-c${lacked.onTrunk}`], said(lacked, `Merge r${lacked.onTrunk}`));
      own.set(lacked, { state: 'has', isMerged: true });
    } else if (kind === 'block' && lacked) {
      merge('trunk', line, [`-c${lacked.onTrunk}`, '--record-only'], said(lacked, 'Not for this release'));
      own.set(lacked, { state: 'blocked' });
    } else if (kind === 'port' && lacked) {
      const text = `work at ${lacked.slot}${third % 2 ? ', in the old way' : ''}`;
      edit(line, lacked.file, lacked.slot, `${lacked.ticket}: by hand`, text);
      if (fourth % 2) merge('trunk', line, [`-c${lacked.onTrunk}`, '--record-only'], said(lacked, 'Record it'));
      own.set(lacked, { state: 'has' });
    } else if (kind === 'back out') {
      const had = pick((one) => own.get(one)?.state === 'has' && (own.get(one).isMerged || own.get(one).isInherited));
      if (!had) continue;
      const { isMerged } = own.get(had);
      const path = `branches/${line}/${had.file}`;
      const message = said(had, `Revert r${had.revision}`);
      if (isMerged) merge('trunk', line, [`-c-${had.onTrunk}`], message);
      else repo.commit(put(path, repo.cat(path).replace(`work at ${had.slot}\n`, '')), { message });
      own.set(had, { state: 'backed-out', isOffered: isMerged });
    } else if (kind === 'withdraw') {
      const change = pick((one) => !one.isWithdrawn && one.revision === one.onTrunk);
      if (!change) continue;
      change.backOut = merge('trunk', 'trunk', [`-c-${change.revision}`], said(change, `Revert r${change.revision}`));
      change.isWithdrawn = true;
      trunk.set(change, { state: 'backed-out' });
    }
  }
  lines.delete('trunk');
  return { made, changes, lines };
}

function stateOf(states) {
  if (states.every((state) => state === 'has')) return 'has';
  if (states.includes('has')) return 'partial';
  return ['missing', 'backed-out', 'blocked'].find((state) => states.includes(state));
}

test('the grid equals a naive model, and agrees with contains, unmerged and a preview of the merge', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(steps, async (played) => {
      const { made, changes, lines } = play(played);
      const story = svn(undefined, 'log', '-v', '-r2:HEAD', made.repo.url)
        .replace(/^-+\n| \| .*|Changed paths:\n|\n(?!r\d|-)/gm, ' ')
        .replace(/ +/g, ' ');
      const { rows } = await made.grid();
      expect(new Set(rows.map(({ ticket }) => ticket))).toEqual(new Set(changes.map(({ ticket }) => ticket)));
      for (const [position, { ticket, revisions, branches }] of rows.entries()) {
        const all = changes.filter((one) => one.ticket === ticket);
        const inForce = all.filter(({ isWithdrawn }) => !isWithdrawn);
        const originals = inForce.length > 0 ? inForce : all;
        expect(revisions, `${story}\n${ticket}`).toEqual(originals.map(({ revision }) => revision));
        const contained = (await made.ask('contains', 'trunk', { search: ticket })).rows;
        for (const [column, [line, own]] of [...lines].entries()) {
          const [path, what] = [`branches/${line}`, `${story}\n${ticket} in ${line}`];
          const state = stateOf(
            originals.map((one) => own.get(one)?.state ?? (one.isWithdrawn ? 'backed-out' : 'missing')),
          );
          seen.add(state);
          expect(branches.find(({ branch }) => branch === path).state, what).toBe(state);
          expect(
            contained.find(({ branch }) => branch === path),
            what,
          ).toMatchObject({ has: state === 'has', partial: state === 'partial' });

          const due = [
            ...inForce.flatMap((one) => (!own.has(one) || own.get(one).isOffered ? one.onTrunk : [])),
            ...all.flatMap((one) =>
              one.isWithdrawn && own.get(one)?.state === 'has' && (own.get(one).isMerged || own.get(one).isInherited)
                ? one.backOut
                : [],
            ),
          ].sort((a, b) => a - b);
          const lacked = await made.ask('unmergedRevisions', 'trunk', { other: made.at(line), search: ticket });
          expect(
            lacked.revisions.filter(isLacking).map(({ revision }) => revision),
            what,
          ).toEqual(due);
          // A preview takes long, so each ticket gets one.
          if (column === position % lines.size)
            expect((await made.preview('trunk', line, ticket)).revisions, what).toEqual(due);
        }
      }
    }),
    runs(3, 2, 40),
  );
  if (isThorough) expect([...seen].sort()).toEqual(['backed-out', 'blocked', 'has', 'missing', 'partial']);
});

test('a merge home that a release has backed out is offered to it again', async () => {
  const { repo, edit, merge, ask, at, preview } = shop('1.x', 'feature');
  edit('feature', 'a', 1, 'APP-1: work');
  const home = merge('feature', 'trunk', [], 'Merge home');
  merge('trunk', '1.x', [`-c${home}`], 'Backport');
  merge('trunk', '1.x', [`-c-${home}`], 'Not yet');
  expect(svn(undefined, 'propget', 'svn:mergeinfo', repo.urlOf('branches/1.x'))).toContain('/branches/feature');
  const { revisions } = await ask('unmergedRevisions', 'trunk', { other: at('1.x') });
  expect(revisions.map(({ revision }) => revision)).toEqual([home]);
  for (const search of ['APP-1', undefined])
    expect(await preview('trunk', '1.x', search)).toMatchObject({
      revisions: [home],
      files: [{ path: 'branches/1.x/a' }],
    });
});
