import * as vscode from 'vscode';
import { problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, type LocalPath } from '../../common/paths';
import { describeFound } from '../../words/files';
import type { FoundFile } from '../../results/identity';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { resolveRoot } from '../chosen-target';
import { editorMessage, plainText } from '../messages';
import type { Services } from '../services';

const MOST_RESULTS = 50;

export interface FoundChoice {
  readonly file: FoundFile;
  readonly target: HistoryTarget;
  readonly action: 'accept' | 'open' | 'restore';
}

const BUTTONS = {
  open: { iconPath: new vscode.ThemeIcon('go-to-file'), tooltip: t('Open') },
  restore: { iconPath: new vscode.ThemeIcon('discard'), tooltip: t('Restore into the working copy') },
};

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
    description: plainText(file.status === 'moved' ? t('moved to {path}', { path: file.path }) : file.path),
    detail: plainText(describeFound(file)),
    alwaysShow: true,
    buttons: [...(file.kind === 'file' ? [BUTTONS.open] : []), ...(file.status === 'deleted' ? [BUTTONS.restore] : [])],
  };
}

/** Searches as the user types. */
export function pickFile(
  services: Services,
  root: LocalPath,
  options: { title: string; deletedOnly: boolean },
): Promise<FoundChoice | undefined> {
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { file?: FoundFile }>();
  // `sortByLabel` is missing from the API's types. Without it the editor would reorder our ranking.
  Object.assign(picker, {
    title: options.title,
    placeholder: t("Type any part of a file's present or former name"),
    busy: true,
    sortByLabel: false,
  });
  const home = resolveRoot(services, root);
  let searching: Promise<void> | undefined;
  let isOutdated = false;
  // The saved index answers at each key, and the list is corrected when the server has more.
  const following = services.indexer.onDidChange(() => {
    isOutdated = true;
    return search();
  });

  function search(): Promise<void> {
    return (searching ??= searchUntilCurrent());
  }

  async function searchUntilCurrent(): Promise<void> {
    [picker.busy, isOutdated] = [true, false];
    const text = picker.value;
    try {
      const files = await services.engine.find({
        target: await home,
        text,
        limit: MOST_RESULTS,
        deletedOnly: options.deletedOnly,
        fetch: false,
      });
      picker.title = [options.title, services.indexer.asOf((await home).repository)].filter(Boolean).join(' · ');
      const nothing = {
        label: options.deletedOnly
          ? text.trim() === ''
            ? t('Nothing was deleted here. Type a name to search the other branches.')
            : t('No deleted file has ever had that text in its path.')
          : t('No file has ever had that text in its path.'),
        alwaysShow: true,
      };
      picker.items =
        files.length === 0 && (options.deletedOnly || text.trim() !== '') ? [nothing] : files.map(foundItem);
    } catch (error) {
      picker.items = [{ label: plainText(editorMessage(problemOf(error))), alwaysShow: true }];
    }
    if (picker.value !== text || isOutdated) return searchUntilCurrent();
    [picker.busy, searching] = [false, undefined];
  }

  return new Promise<FoundChoice | undefined>((resolve) => {
    async function choose(file: FoundFile | undefined, action: FoundChoice['action']): Promise<void> {
      if (file) resolve({ file, action, target: historyTarget((await home).repository, file) });
    }
    picker.onDidChangeValue(search);
    picker.onDidAccept(async () => {
      const [active] = picker.activeItems;
      if (active && picker.items.indexOf(active) > 0) return choose(active.file, 'accept');
      // An Enter that follows the last letter at once means the best match for all that was typed.
      await searching;
      return choose(picker.items[0]?.file, 'accept');
    });
    picker.onDidTriggerItemButton(({ item, button }) =>
      choose(item.file, button.tooltip === BUTTONS.open.tooltip ? 'open' : 'restore'),
    );
    picker.onDidHide(() => resolve(undefined));
    picker.show();
    void search();
  }).finally(() => void vscode.Disposable.from(following, picker).dispose());
}
