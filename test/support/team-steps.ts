import { dirname } from 'node:path/posix';
import { expect } from 'vitest';
import { svnKilledAfter, svnThat } from './faulty-svn';
import { spansOf } from './merging';
import { write } from './renames';
import { move, put, read } from './repository';
import { BRANCHES, type Member, pick, type Step, type Team, workIn } from './team';
import { DAILY_STEPS } from './team-daily-steps';
import { keepBothSides, resolveWithUs } from './team-resolving';

const filesOf = (team, branch) => Object.keys(team.heads[branch]).filter((path) => path.endsWith('.c'));

const conflictsOf = (member, pattern) => member.svn('status').stdout.match(pattern) ?? [];

const revisionsOf = (team, branch) =>
  team.commits.filter((commit) => commit.branch === branch).map(({ revision }) => revision);

/** One revision, two, or all that the branch lacks. */
function choiceOf(team: Team, member: Member, [one, other, how]: number[]) {
  const all = revisionsOf(team, member.other);
  const picked =
    all.length === 0 || how % 4 === 0 ? [] : how % 4 === 1 ? [pick(all, one), pick(all, other)] : [pick(all, one)];
  return [...new Set<number>(picked)].sort((a, b) => a - b);
}

function afterOurs(member: Member, { outcome, said, hasCommitted }) {
  if (/was interrupted, and|did reach|match the interrupted commit/.test(said) || outcome) member.wasKilled = false;
  if (hasCommitted) member.merged = [];
  else member.merged.push(...(outcome?.revisions ?? []));
}

async function merge(team: Team, member: Member, request, dice) {
  const ask = () => team.ours(member, 'merge', { mode: 'merge', allowLocalEdits: dice[3] % 4 > 0, ...request });
  const first = await ask();
  afterOurs(member, first);
  if (!first.said.includes('Run "svn update"')) return;
  await STEPS['svn update'][1](team, member, dice);
  afterOurs(member, await ask());
}

/** With no merge to act on, the user begins one. */
const onMerge =
  (step: Step): Step =>
  (team, member, dice) =>
    member.merged.length > 0 || member.wasKilled || dice[1] % 8 === 0
      ? step(team, member, dice)
      : STEPS.merge[1](team, member, dice);

async function undo(team: Team, member: Member, force) {
  const { outcome, said } = await team.ours(member, 'undoMerge', { force });
  if (outcome || /was interrupted, and/.test(said)) member.wasKilled = false;
  if (!outcome) return;
  team.note(force ? 'undone by force' : 'undone');
  member.merged = member.merged.filter((revision) => !outcome.revisions.includes(revision));
  const left = member.work;
  const taken = team.workOf(outcome.revisions.filter((revision) => revision > 0));
  const elsewise = [...member.written, ...member.checkedOutWork(), ...team.workOf(member.merged), ...team.waived];
  expect(
    taken.filter((work) => left.includes(work) && !elsewise.includes(work)),
    'the merge is not undone',
  ).toEqual([]);
}

/** Each kind with how often it comes. A new kind needs only a line here. */
export const STEPS: Record<string, [weight: number, step: Step]> = {
  edit: [
    5,
    (team, member, [file, slot]) => {
      const path = pick(member.files, file);
      if (path === undefined) return;
      const { work, text } = team.edited(read(member.folder, path), slot);
      member.written.add(work);
      write(member.folder, path, text);
    },
  ],
  add: [
    1,
    (team, member, [file, isTold]) => {
      const { name, work, text } = team.newFile();
      const path = `${dirname(pick(member.files, file) ?? '')}/${name}`;
      member.written.add(work);
      write(member.folder, path, text);
      if (isTold % 2) member.svn('add', path);
    },
  ],
  rename: [
    1,
    (team, member, [file, folder]) => {
      const to = `${dirname(pick(member.files, folder) ?? '')}/${team.newName()}`;
      team.plainly(member, () => member.svn('move', pick(member.files, file) ?? '', to));
    },
  ],
  'a colleague edits': [
    4,
    (team, member, [file, slot, side]) => {
      const branch = pick(BRANCHES, side);
      const path = pick(filesOf(team, branch), file);
      if (path)
        team.plainly(member, () =>
          team.repo.commit(put(`${branch}/${path}`, team.edited(team.heads[branch][path], slot).text)),
        );
    },
  ],
  'a colleague refactors': [
    2,
    (team, member, [file, how, side]) => {
      const branch = pick(BRANCHES, side);
      const path = pick(filesOf(team, branch), file) ?? '';
      const [folder, fresh] = [dirname(path), team.newFile()];
      const beside = `${branch}/${folder === '.' ? '' : `${folder}/`}${fresh.name}`;
      const steps = [
        put(beside, fresh.text),
        move(`${branch}/${path}`, beside),
        folder === '.'
          ? move(`${branch}/${path}`, beside)
          : move(`${branch}/${folder}`, `${branch}/${fresh.name.slice(0, -2)}`),
      ];
      team.plainly(member, () => team.repo.commit(path ? pick(steps, how) : steps[0]));
    },
  ],
  'svn update': [
    4,
    (team, member) => team.plainly(member, () => [member.wasKilled && member.svn('cleanup'), member.svn('update')]),
  ],
  'svn commit': [
    2,
    (team, member) => {
      const isUnfit = member.wasKilled || member.files.some((path) => read(member.folder, path).includes('<<<<<<<'));
      if (!isUnfit)
        team.plainly(member, () => member.svn('commit', '-m', 'By hand').status === 0 && (member.merged = []));
    },
  ],
  'svn merge': [
    1,
    (team, member, [one]) => {
      const revision = pick(revisionsOf(team, member.other), one);
      if (revision === undefined || member.wasKilled) return;
      for (const work of team.workOf([revision])) team.waived.add(work);
      team.plainly(member, () => member.svn('merge', `-c${revision}`, `^/${member.other}`));
    },
  ],
  'svn revert': [
    1,
    (team, member, [file]) => {
      // What it takes of a merge is not waived: the check before our commit has to find that.
      const path = pick(member.files, file) ?? '';
      const before = member.work;
      member.svn('revert', path);
      const after = member.work;
      for (const work of before) if (!after.includes(work) && member.written.has(work)) team.waived.add(work);
    },
  ],
  'svn resolve': [
    3,
    (team, member, dice) => {
      if (team.resolvesWithUs) return resolveWithUs(team, member, dice);
      const [how] = dice;
      for (const path of conflictsOf(member, /(?<=^C.{7}).*/gm)) {
        if (how % 6 > 1) keepBothSides(member, path);
        member.svn('resolve', `--accept=${how % 6 === 0 ? 'mine-full' : 'working'}`, path);
        // To take one's own side against an update is to drop what that brought.
        if (how % 6 === 0) team.waiveReversed(member, path);
      }
      const victims = conflictsOf(member, /(?<=^.{6}C ).*/gm);
      for (const path of victims)
        team.plainly(
          member,
          () =>
            member.svn('resolve', '--accept=mine-conflict', path).status &&
            member.svn('resolve', '--accept=working', path),
        );
      // To keep a deletion against a colleague's edit is to drop that edit.
      for (const path of conflictsOf(member, /(?<=^D.{7}).*/gm).filter((one) => victims.includes(one)))
        for (const work of workIn(member.svn('diff', path).stdout.replace(/^-/gm, ''))) team.waived.add(work);
      return undefined;
    },
  ],
  merge: [
    3,
    (team, member, dice) => {
      const picked = choiceOf(team, member, dice);
      return merge(
        team,
        member,
        { spans: picked.length > 0 ? spansOf(...picked) : undefined, commit: dice[4] % 5 === 0 },
        dice,
      );
    },
  ],
  'merge into the URL': [
    1,
    async (team, member, dice) => {
      const [picked, target] = [choiceOf(team, member, dice), team.repo.urlOf(member.branch)];
      const request = { mode: 'merge', spans: picked.length > 0 ? spansOf(...picked) : undefined, commit: true };
      const { outcome } = await team.ours(member, 'merge', request, { target });
      if (outcome?.workingCopy) await team.ours(member, 'undoMerge', { all: true }, { target });
    },
  ],
  block: [
    1,
    (team, member, dice) => {
      const revision = pick(revisionsOf(team, member.other), dice[0]);
      if (revision === undefined) return undefined;
      for (const work of team.workOf([revision])) team.blocked.get(member.branch)!.add(work);
      return merge(team, member, { mode: 'block', spans: spansOf(revision) }, dice);
    },
  ],
  'back out': [
    1,
    (team, member, dice) => {
      const { revision, branch, work } = pick(team.commits, dice[0]);
      for (const one of work) team.waived.add(one);
      return merge(team, member, { mode: 'back out', from: branch, spans: spansOf(revision) }, dice);
    },
  ],
  'go on and commit': [
    5,
    onMerge(async (team, member, dice) => {
      // As the messages advise, mostly.
      if (dice[2] % 4 > 0)
        for (const kind of ['svn resolve', 'svn update', 'svn resolve'])
          await STEPS[kind][1](team, member, dice.slice(3));
      afterOurs(member, await team.ours(member, 'resumeMerge', { commit: true, force: dice[0] % 2 === 0 }));
    }),
  ],
  undo: [3, onMerge((team, member, [isForced]) => undo(team, member, isForced % 3 === 0))],
  ...DAILY_STEPS,
  'get killed': [
    2,
    async (team, member, dice) => {
      if (process.platform === 'win32') return;
      const [, , , when, what] = dice;
      const call = [1, 1, 1, 2, 3][when % 5];
      const { options } = when % 2 ? svnThat('kill -9 $PPID', call) : svnKilledAfter(4 + (dice[0] % 20), call);
      const [seen] = (await team.repo.client.engine.waitingMerges({ roots: [member.folder] })).filter(
        ({ isCheckout }) => !isCheckout,
      );
      const picked = choiceOf(team, member, dice);
      const isReady = seen?.toCommit && seen.conflicts.length + seen.remaining.length === 0;
      const [request, args] = pick(
        [
          [
            {},
            [
              team.repo.urlOf(member.other),
              member.folder,
              '--allow-local-edits',
              ...(picked.length > 0 ? [`-c${picked}`] : []),
            ],
          ],
          ...(isReady ? [[{}, ['--undo', member.folder]]] : []),
          ...(isReady ? [[{ commit: true, seen: seen.toCommit }, ['--continue', '--commit', member.folder]]] : []),
        ],
        what,
      );
      const killer = request.commit ? svnThat('kill -9 $PPID', 1).options : options;
      const { outcome, hasCommitted } = await team.ours(member, 'merge', request, { args, options: killer });
      if (hasCommitted || args[0] === '--undo')
        member.merged = hasCommitted ? [] : member.merged.filter((one) => !(outcome?.revisions ?? []).includes(one));
      else member.merged.push(...(outcome?.revisions ?? []));
    },
  ],
};

/** Everybody undoes what waits, by force if need be, and nothing of ours may be left in the way. */
export async function tidyUp(team: Team, member: Member) {
  const waiting = async () =>
    (await team.repo.client.engine.waitingMerges({ roots: [member.folder] })).filter(({ isCheckout }) => !isCheckout);
  for (let tries = 0; tries < 12 && (await waiting()).length > 0; tries++) await undo(team, member, tries % 2 === 1);
  expect(await waiting()).toEqual([]);
  expect(member.svn('status').stdout).not.toMatch(/svn-lineage-moving|^..L/m);
}
