import { join } from 'node:path';
import { expect } from 'vitest';
import { treeOf } from './renames';
import { read } from './repository';
import { type Member, pick, type Step, type Team, workIn } from './team';

const lacking = (member: Member, work: string[]) => work.filter((one) => !member.work.includes(one));

async function unshelve(team: Team, member: Member, name: string) {
  const { outcome } = await team.daily(member, 'unshelve', { name });
  if (!outcome) return;
  expect(lacking(member, member.shelves.get(name)!), 'shelved work has not come back').toEqual([]);
  member.shelves.delete(name);
}

export const DAILY_STEPS: Record<string, [weight: number, step: Step]> = {
  update: [
    6,
    async (team, member, [isUndone]) => {
      const [before, wasKilled] = [treeOf(member.folder), member.wasKilled];
      const { outcome } = await team.daily(member, 'update');
      if (!outcome?.files.length || isUndone % 3 > 0 || wasKilled) return;
      if ((await team.daily(member, 'undoUpdate')).outcome) expect(treeOf(member.folder)).toEqual(before);
    },
  ],
  'undo an update': [1, (team, member) => team.daily(member, 'undoUpdate')],
  'switch and come back': [
    1,
    async (team, member) => {
      const before = treeOf(member.folder);
      if (member.wasKilled || !(await team.daily(member, 'update', { branch: member.other })).outcome) return;
      expect((await team.daily(member, 'undoUpdate')).outcome).toBeDefined();
      expect(treeOf(member.folder)).toEqual(before);
    },
  ],
  commit: [
    3,
    async (team, member) => {
      if (!member.wasKilled && (await team.daily(member, 'commit', { message: 'Work' })).outcome) member.merged = [];
    },
  ],
  'commit a line': [
    1,
    async (team, member, [which]) => {
      const committed = team.commits.flatMap(({ work }) => work);
      const work = pick(
        [...member.written].filter((one) => !committed.includes(one)),
        which,
      );
      const path = member.files.find((one) => workIn(read(member.folder, one)).includes(work));
      if (path === undefined || member.wasKilled) return;
      const line = read(member.folder, path).split('\n').indexOf(work) + 1;
      const request = { paths: [join(member.folder, path)], lines: [[line, line]], message: 'One line' };
      if ((await team.daily(member, 'commit', request)).outcome) expect(team.commits.at(-1)!.work).toEqual([work]);
    },
  ],
  'revert and undo that': [
    1,
    async (team, member) => {
      if (member.wasKilled || /^(C|.C|.{6}C)/m.test(member.svn('status').stdout)) return;
      const before = treeOf(member.folder);
      if (!(await team.daily(member, 'revert', {}, true)).outcome?.paths.length) return;
      await team.daily(member, 'undoRevert');
      expect(treeOf(member.folder)).toEqual(before);
    },
  ],
  'shelve or unshelve': [
    3,
    async (team, member) => {
      const [waiting] = member.shelves.keys();
      if (waiting !== undefined) return unshelve(team, member, waiting);
      if (member.wasKilled) return;
      const name = team.newName();
      const { outcome, taken } = await team.daily(member, 'shelve', { name }, true);
      if (outcome) member.shelves.set(name, taken);
    },
  ],
  tag: [
    1,
    (team, member) => {
      const target = { kind: 'local', path: member.folder };
      return member.wasKilled || team.daily(member, 'makeBranch', { kind: 'tag', name: team.newName(), target });
    },
  ],
};
