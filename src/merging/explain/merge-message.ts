import { unique } from '../../common/collections';
import type { RepoPath } from '../../common/paths';
import { pathLabel } from '../../common/wording';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { mentionsIn } from '../../tickets/names';

const ACTIONS = { merge: 'Merge', 'back out': 'Back out', block: 'Block', unblock: 'Unblock' };

/** r5-7 only where all of them are meant. */
function spelled(revisions: readonly number[]): string {
  const starts = revisions.filter((revision, position) => revisions[position - 1] !== revision - 1);
  const ends = revisions.filter((revision, position) => revisions[position + 1] !== revision + 1);
  return starts.map((start, run) => (start === ends[run] ? `r${start}` : `r${start}-${ends[run]}`)).join(', ');
}

/** The log message of a merge, by the template in the settings. */
export async function mergeMessageOf(
  source: ResolvedTarget,
  question: Question,
  {
    mode,
    target,
    revisions,
  }: { readonly mode: MergeChoice['mode']; readonly target: RepoPath; readonly revisions: readonly number[] },
): Promise<string> {
  const { index, settings } = source.snapshot;
  const numbers = revisions.map(Math.abs).sort((a, b) => a - b);
  const infos = index.revisions(numbers).toSorted((a, b) => a.revision - b.revision);
  const { byRevision } = await mentionsIn(source, question, infos);
  const tickets = infos.flatMap(({ revision, message }) =>
    // A bare number stays as the project's own pattern has it.
    (byRevision.get(revision) ?? []).map(({ name, start, end, url }) => (url ? message?.slice(start, end) : name)),
  );
  const values: Partial<Record<string, string>> = {
    action: ACTIONS[mode],
    revisions: spelled(numbers),
    source: pathLabel(source.path),
    target: pathLabel(target),
    tickets: unique(tickets).join(', '),
    messages: infos
      .map(({ revision, message }) =>
        `r${revision}: ${(message ?? '').trim().replace(/\r\n?|\n/g, '\n  ')}`.replace(/ +$/gm, ''),
      )
      .join('\n'),
  };
  const template = values.tickets
    ? settings.mergeMessage
    : settings.mergeMessage.replace(/ ?[([]\{tickets\}[)\]]/g, '');
  return template.replace(/\{(\w+)\}/g, (placeholder, name: string) => values[name] ?? placeholder).trim();
}
