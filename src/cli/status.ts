import { relative } from 'node:path';
import type { Command } from 'commander';
import { describeChange, letterOf } from '../words/changes';
import type { LocalPath } from '../common/paths';
import { counted } from '../common/wording';
import type { LocalChange } from '../results/changes';
import { type CommonOptions, UsageError } from './options';
import type { Session, StartSession } from './session';
import { columns } from './terminal';

/** It goes through the session, which keeps an agent within its reach. */
export async function workingPath(session: Session, typed: string): Promise<LocalPath> {
  const target = await session.parseTarget(typed);
  if (target.kind === 'local' && target.peg === undefined) return target.path;
  throw new UsageError(`${typed} is a URL or has a revision. Give a path in a working copy.`);
}

async function changesBelow(
  session: Session,
  path: LocalPath,
  incoming?: boolean,
  top?: LocalPath,
): Promise<LocalChange[]> {
  const { root, changes, externals, needsCleanUp } = await session.engine.status({ path, incoming }, session.context);
  if (needsCleanUp)
    session.reporter.onWarning(
      `An operation in ${root} was interrupted. The next update, commit or revert will finish it.`,
    );
  const prefix = relative(top ?? root, root).replaceAll('\\', '/');
  const placed = (own: string): string => (prefix === '' ? own : own === '.' ? prefix : `${prefix}/${own}`);
  const rows = changes.map((row) => ({
    ...row,
    path: placed(row.path),
    movedFrom: row.movedFrom && placed(row.movedFrom),
  }));
  for (const external of externals) {
    const isInReach = await session.parseTarget(`${external}@`).then(Boolean, () => false);
    if (isInReach) rows.push(...(await changesBelow(session, external, incoming, top ?? root)));
  }
  return rows;
}

export function addStatus(program: Command, start: StartSession): void {
  program
    .command('status')
    .description('list the uncommitted changes in a working copy and its externals')
    .argument('[path]', 'a path in a working copy', '.')
    .option('--incoming', 'also show incoming changes and locks from the server')
    .action(async (typed: string, options: CommonOptions & { readonly incoming?: boolean }) => {
      const session = await start(options);
      const rows = await changesBelow(session, await workingPath(session, typed), options.incoming);
      const cells = rows.map((row) => [
        letterOf(row) + (row.incoming === null ? '' : '*'),
        row.path,
        [...describeChange(row), ...(row.changelist === null ? [] : [`in changelist ${row.changelist}`])].join(', '),
      ]);
      session.print(
        rows,
        () => (rows.length > 0 ? columns(cells) : ['No changes.']),
        () => `${counted(rows.length, 'path')} listed.`,
      );
    });
}
