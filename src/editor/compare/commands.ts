import * as vscode from 'vscode';
import { groupBy } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, relativeTo } from '../../common/paths';
import { branchLabel, pathLabel } from '../../common/wording';
import type { Place } from '../../results/identity';
import { isSamePath } from '../../system/local-paths';
import { historyTarget, localTarget, type HistoryTarget, type Target } from '../../targets/target';
import { chosenFile, chosenTarget } from '../chosen-target';
import { plainText, whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';

function describeDrift({ changedThere, changedHere }: Place): string {
  if (changedThere) return changedHere ? t('Changed on both sides since branching') : t('Changed only on that branch');
  return changedHere ? t('Changed only on your branch') : t('Unchanged on both sides');
}

/** Another branch or tag that holds the file. */
async function pickPlace({ engine, indexer }: Services, target: Target): Promise<HistoryTarget | undefined> {
  const here = await whileBusy(t('Reading the history'), () =>
    indexer.whenIndexed(target, () => engine.resolve({ target })),
  );
  const found = await whileBusy(t('Reading the history'), (signal) => engine.places({ target }, { signal }));
  const isUnsaved = vscode.workspace.textDocuments.some(
    ({ isDirty, uri }) => isDirty && target.kind === 'local' && isSamePath(uri.fsPath, target.path),
  );
  const places = found.map((place) => ({ ...place, changedHere: place.changedHere || isUnsaved }));
  if (places.length === 0)
    throw new LineageError(
      'not-found',
      t('No other branch or tag has {name}. To compare with an earlier revision, use Show File History.', {
        name: nameOf(here.path),
      }),
    );

  const headings = { trunk: t('trunk'), branch: t('branches'), tag: t('tags') };
  const items = [...groupBy(places, ({ branchKind }) => branchKind)].flatMap(
    ([kind, group]): (vscode.QuickPickItem & { place?: Place })[] => [
      { label: headings[kind], kind: vscode.QuickPickItemKind.Separator },
      ...group.map((place) => ({
        place,
        label: plainText(branchLabel(place.branch)),
        iconPath: new vscode.ThemeIcon(kind === 'tag' ? 'tag' : 'git-branch'),
        description: plainText(pathLabel(relativeTo(place.path, place.branch))),
        detail: describeDrift(place),
      })),
    ],
  );
  const chosen = await vscode.window.showQuickPick(items, {
    title: [t('Compare {name} with', { name: nameOf(here.path) }), indexer.asOf(here.repository)]
      .filter(Boolean)
      .join(' · '),
    placeHolder: t('Choose a branch or tag that has this file'),
    matchOnDescription: true,
  });
  return chosen?.place && historyTarget(here.repository, chosen.place);
}

export async function compareWithBranch(services: Services, argument: unknown): Promise<void> {
  const { indexer } = services;
  const target = chosenTarget(argument) ?? localTarget(chosenFile(argument));
  const other = await pickPlace(services, target);
  if (!other) return;
  const actions = new FileActions(services, indexer.ofRepository(other.repository)?.root);
  await (target.kind === 'local' ? actions.compareWithWorking(other, target.path) : actions.compare(other, target));
}
