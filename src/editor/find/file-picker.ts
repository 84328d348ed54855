import * as vscode from 'vscode';
import { groupBy } from '../../common/collections';
import type { FoundFile, Place } from '../../results';
import { historyTarget, localTarget, type HistoryTarget, type Target } from '../../targets/target';
import { LineageError, problemOf } from '../../common/errors';
import { nameOf, relativeTo, type LocalPath } from '../../common/paths';
import { branchLabel, describeFound, pathLabel } from '../../common/wording';
import { editorMessage, plainText, whileBusy } from '../messages';
import type { Workbench } from '../services';

const MOST_RESULTS = 50;

export interface FoundChoice {
  readonly file: FoundFile;
  readonly target: HistoryTarget;
  readonly action: 'accept' | 'open' | 'restore';
}

const BUTTONS = {
  open: { iconPath: new vscode.ThemeIcon('go-to-file'), tooltip: 'Open' },
  restore: { iconPath: new vscode.ThemeIcon('discard'), tooltip: 'Restore into the working copy' },
};

/** The working copy's own place in the index, which says which repository and branch a search is for. */
export function resolveRoot({ engine, indexer }: Workbench, root: LocalPath): Promise<HistoryTarget> {
  const target = localTarget(root);
  return indexer.whenIndexed(target, () => engine.resolve({ target }));
}

function foundItem(file: FoundFile): vscode.QuickPickItem & { file: FoundFile } {
  const icon =
    file.status === 'deleted'
      ? 'trash'
      : file.status === 'moved'
        ? 'arrow-right'
        : file.kind === 'dir'
          ? 'folder'
          : 'file';
  return {
    file,
    label: plainText(nameOf(file.matchedPath)),
    iconPath: new vscode.ThemeIcon(icon),
    description: plainText(file.status === 'moved' ? `moved to ${file.path}` : file.path),
    detail: plainText(describeFound(file)),
    alwaysShow: true,
    buttons: [...(file.kind === 'file' ? [BUTTONS.open] : []), ...(file.status === 'deleted' ? [BUTTONS.restore] : [])],
  };
}

/** Searches as the user types. */
export function pickFile(
  workbench: Workbench,
  root: LocalPath,
  options: { title: string; deletedOnly: boolean },
): Promise<FoundChoice | undefined> {
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { file?: FoundFile }>();
  // `sortByLabel` is missing from the API's types. Without it the editor would reorder our ranking.
  Object.assign(picker, {
    title: options.title,
    placeholder: 'Any part of a name that a file ever had',
    busy: true,
    sortByLabel: false,
  });
  const home = resolveRoot(workbench, root);
  let isSearching = false;

  async function search(): Promise<void> {
    if (isSearching) return;
    picker.busy = isSearching = true;
    const text = picker.value;
    try {
      const files = await workbench.engine.find({
        target: await home,
        text,
        limit: MOST_RESULTS,
        deletedOnly: options.deletedOnly,
        fetch: false,
      });
      const nothing = {
        label: `No ${options.deletedOnly ? 'deleted ' : ''}file ever had that in its path.`,
        alwaysShow: true,
      };
      picker.items = files.length === 0 && text.trim() !== '' ? [nothing] : files.map(foundItem);
    } catch (error) {
      picker.items = [{ label: plainText(editorMessage(problemOf(error))), alwaysShow: true }];
    }
    picker.busy = isSearching = false;
    if (picker.value !== text) await search();
  }

  return new Promise<FoundChoice | undefined>((resolve) => {
    async function choose(file: FoundFile | undefined, action: FoundChoice['action']): Promise<void> {
      if (file) resolve({ file, action, target: historyTarget((await home).repository, file) });
    }
    picker.onDidChangeValue(search);
    picker.onDidAccept(() => choose(picker.activeItems[0]?.file, 'accept'));
    picker.onDidTriggerItemButton(({ item, button }) =>
      choose(item.file, button.tooltip === BUTTONS.open.tooltip ? 'open' : 'restore'),
    );
    picker.onDidHide(() => resolve(undefined));
    picker.show();
    void search();
  }).finally(() => picker.dispose());
}

function describeDrift({ changedThere, changedHere }: Place): string {
  if (changedThere) return changedHere ? 'Changed on both sides since they parted' : 'Changed there since they parted';
  return changedHere ? 'Unchanged there, changed here' : 'Unchanged on both sides';
}

/** Another branch or tag that holds the file. */
export async function pickPlace({ engine, indexer }: Workbench, target: Target): Promise<HistoryTarget | undefined> {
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
