import { join, relative } from 'node:path';
import { expect } from 'vitest';
import { treeOf, write } from './renames';
import { read } from './repository';
import { type Member, pick, type Team, workIn } from './team';

/** These promise to keep the work of both sides. */
const KEEPING = ['proposal', 'combine', 'my-name', 'their-name', 'apply'];

export function keepBothSides(member: Member, path: string) {
  const lines = read(member.folder, path).split('\n');
  const both = lines.filter(
    (line, at) => !/^[<|=>]{7}/.test(line) && (workIn(line).length === 0 || lines.indexOf(line) === at),
  );
  write(member.folder, path, both.join('\n'));
}

const workNow = (member: Member) => member.files.flatMap((path) => workIn(read(member.folder, path)));

/** Resolves each conflict with our own command: by its proposal if it has one, and else by any of its choices. */
export async function resolveWithUs(team: Team, member: Member, [how, other = 0]: number[]) {
  if (member.wasKilled) return;
  const list = () => team.repo.client.engine.conflicts({ paths: [member.folder] });
  for (
    let [conflicts, round] = [await list(), 0];
    conflicts.length > 0 && round < 6;
    conflicts = await list(), round++
  ) {
    const { file, kind, choices, proposal } = pick(conflicts, round);
    const path = relative(member.folder, file);
    const choice = proposal ? 'proposal' : kind === 'text' && how % 3 > 0 ? 'working' : pick(choices, how + round);
    if (kind === 'text' && choice === 'working') keepBothSides(member, path);
    const to = join(member.folder, pick(member.files, other) ?? '');
    const before = workNow(member);
    const { outcome } = await team.daily(
      member,
      'resolveConflict',
      { path: file, kind, choice, to, force: true },
      true,
    );
    if (!outcome) continue;
    team.note(`resolved by ${choice}`);
    team.story.push(`      ${kind} ${path}: ${choice}`);
    if (!outcome.isResolved) keepBothSides(member, path);
    const after = workNow(member);
    const gone = before.filter((work) => !after.includes(work) && !team.waived.has(work));
    const copies = outcome.warnings.flatMap((warning) =>
      Object.values(treeOf(/discarded changes is in (.*)\.$/.exec(warning)![1])),
    );
    const committed = team.commits.flatMap(({ work }) => work);
    expect(
      gone.filter((work) => !committed.includes(work) && !workIn(copies.join('\n')).includes(work)),
      'uncommitted work is lost',
    ).toEqual([]);
    // A proposal repeats an earlier resolution, which may have dropped a side.
    if (KEEPING.includes(choice) && !proposal) expect(gone, 'a side is lost').toEqual([]);
    for (const work of [...gone, ...after.filter((one, at) => after.indexOf(one) !== at)]) team.waived.add(work);
    if (!KEEPING.includes(choice) || proposal || choice === 'apply') team.waiveReversed(member, '.');
  }
}
