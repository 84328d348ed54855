import * as vscode from 'vscode';
import { groupBy } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { nameOf, relativeTo } from '../../common/paths';
import { branchLabel, pathLabel } from '../../common/wording';
import type { Place } from '../../results/identity';
import { historyTarget, localTarget, type HistoryTarget, type Target } from '../../targets/target';
import { chosenFile, chosenTarget } from '../chosen-target';
import { plainText, whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';

function describeDrift({ changedThere, changedHere }: Place): string {
  if (changedThere) return changedHere ? 'Changed on both sides since they parted' : 'Changed there since they parted';
  return changedHere ? 'Unchanged there, changed here' : 'Unchanged on both sides';
}

/** Another branch or tag that holds the file. */
async function pickPlace({ engine, indexer }: Services, target: Target): Promise<HistoryTarget | undefined> {
  const here = await whileBusy('Reading the history', () =>
    indexer.whenIndexed(target, () => engine.resolve({ target })),
  );
  const places = await engine.places({ target });
  if (places.length === 0)
    throw new LineageError(
      'not-found',
      `No other branch or tag holds ${nameOf(here.path)}. Its lineage shows its earlier revisions.`,
    );

  const headings = { trunk: 'trunk', branch: 'branches', tag: 'tags' };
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
    title: `Compare ${nameOf(here.path)} with`,
    placeHolder: 'A branch or tag that holds this file',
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
