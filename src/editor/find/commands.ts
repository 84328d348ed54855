import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { historyTarget } from '../../targets/target';
import { chosenIndex, chosenTarget, resolveRoot } from '../chosen-target';
import { uriOf } from '../indexing/discovery';
import { whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import { pickFile } from './file-picker';

export async function find(services: Services, panel: Panel, title: string, deletedOnly: boolean): Promise<void> {
  const { root } = await chosenIndex(services);
  const choice = await pickFile(services, root, { title, deletedOnly });
  if (!choice) return;
  const { action, target } = choice;
  if (action === 'open') await new FileActions(services, root).open(target);
  else if (action === 'restore' || deletedOnly) await new FileActions(services, root).restore(target);
  else await panel.show({ target, workingCopy: root }, 'graph');
}

export async function goToGuid(services: Services, panel: Panel, argument: unknown): Promise<void> {
  const { engine, indexer } = services;
  const uri =
    typeof argument === 'string'
      ? argument
      : await vscode.window.showInputBox({
          ignoreFocusOut: true,
          title: t('Go to GUID'),
          prompt: t("Paste a file's GUID"),
          placeHolder: 'urn:uuid:…',
        });
  if (!uri?.trim()) return;
  if (indexer.all.length === 0) await chosenIndex(services);
  const active = chosenTarget(undefined);
  const preferred = active?.kind === 'local' ? indexer.of(active.path) : undefined;

  for (const { root } of new Set([
    ...(preferred ? [preferred] : []),
    ...indexer.all.filter(({ result, problem }) => result ?? !problem),
  ])) {
    const home = await resolveRoot(services, root);
    const found = await whileBusy(t('Looking for the GUID'), (signal) =>
      engine.findGuid({ target: home, uri }, { signal }),
    );
    if (!found) continue;
    const target = historyTarget(home.repository, found);
    const file = await engine.workingFile({ target, workingCopy: root });
    if (file === null) return panel.show({ target, workingCopy: root }, 'identity');
    return vscode.commands.executeCommand(found.kind === 'dir' ? 'revealInExplorer' : 'vscode.open', uriOf(file));
  }
  throw new LineageError(
    'not-found',
    t('No file in the open repositories has that GUID. Run Update Index, or check which repository the GUID is from.'),
  );
}
