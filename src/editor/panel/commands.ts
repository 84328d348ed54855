import * as v from 'valibot';
import * as vscode from 'vscode';
import { t } from '../../common/language';
import { firstLine, revisionLabel } from '../../common/wording';
import type { RevisionInfo } from '../../results/repository';
import { isSamePath } from '../../system/local-paths';
import { historyTarget, localTarget, type Target } from '../../targets/target';
import { bareNumberIn } from '../../verdicts/changes/change-query';
import { chosenIndex, chosenTarget } from '../chosen-target';
import { plainText, whileBusy } from '../messages';
import type { Services } from '../services';
import type { Panel } from './panel';

/** From the side bar's branches. */
const pairSchema = v.object({
  root: v.string(),
  pair: v.object({ page: v.picklist(['Unmerged', 'Compare']), from: v.string(), to: v.string() }),
});

export async function showPanel(
  services: Services,
  panel: Panel,
  argument: unknown,
  focus: 'identity' | 'graph',
): Promise<void> {
  const { indexer } = services;
  const [first] = indexer.all;
  const target = chosenTarget(argument) ?? localTarget((first ?? (await chosenIndex(services))).root);
  const isRoot = target.kind === 'local' && indexer.all.some(({ root }) => isSamePath(root, target.path));
  await panel.show({ target, isProject: isRoot && focus === 'graph' }, focus);
}

/** Given a folder, it is the project of that, which matters where one working copy holds several. */
export async function showProject(services: Services, panel: Panel, argument: unknown): Promise<void> {
  const asked = v.safeParse(pairSchema, argument);
  if (asked.success)
    return panel.show({ target: localTarget(asked.output.root), isProject: true, pair: asked.output.pair }, 'graph');
  const chosen = argument instanceof vscode.Uri ? chosenTarget(argument) : undefined;
  await panel.show({ target: chosen ?? localTarget((await chosenIndex(services)).root), isProject: true }, 'graph');
}

/** From a context menu it is about that file or folder, and otherwise about all that is indexed. */
export async function whoHasChange(services: Services, panel: Panel, argument: unknown): Promise<void> {
  const { engine, indexer } = services;
  const chosen = argument instanceof vscode.Uri ? chosenTarget(argument) : undefined;
  const { root } = await chosenIndex(services, argument);
  const typed = ['string', 'number'].includes(typeof argument)
    ? String(argument)
    : await vscode.window.showInputBox({
        // A ticket's number is often fetched from another window.
        ignoreFocusOut: true,
        title: t('Who Has This Change'),
        prompt: t('Type one or more revisions, or words from the log message, such as a ticket.'),
        placeHolder: 'r4711, 4720-4725 or PROJ-123',
      });
  if (!typed?.trim()) return;
  const home = localTarget(root);
  const { repository } = await whileBusy(t('Reading the history'), () =>
    indexer.whenIndexed(home, () => engine.identity({ target: home, fetch: false })),
  );
  const target = chosen ?? historyTarget(repository, { path: repository.scope, revision: repository.revision });
  // A program that passes a number means the revision.
  const change = typeof argument === 'number' ? `r${argument}` : await unambiguous(services, target, typed.trim());
  if (change !== undefined) await panel.show({ target, workingCopy: root, change }, 'identity');
}

/** Where a bare number is both a revision and a ticket, the user chooses. */
async function unambiguous({ engine }: Services, target: Target, typed: string): Promise<string | undefined> {
  const number = bareNumberIn(typed);
  if (number === undefined) return typed;
  const { revision, ticket } = await whileBusy(t('Reading the history'), () => engine.meanings({ target, number }));
  if (!revision || ticket.length === 0) return ticket.length > 0 ? `"${number}"` : `r${number}`;
  const subjectOf = (info: RevisionInfo): string => plainText(`${revisionLabel(info)}: ${firstLine(info.message)}`);
  const picked = await vscode.window.showQuickPick(
    [
      { label: t('Revision r{number}', { number }), detail: subjectOf(revision), change: `r${number}` },
      {
        label: t('Ticket {number}', { number }),
        description: t('mentioned in {count, plural, one {# revision} other {# revisions}}', { count: ticket.length }),
        detail: ticket.slice(-3).map(subjectOf).join(' · '),
        change: `"${number}"`,
      },
    ],
    {
      title: t('Who Has This Change'),
      placeHolder: t('{number} is both a revision and a ticket. Which do you mean?', { number }),
    },
  );
  return picked?.change;
}
