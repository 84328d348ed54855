import * as vscode from 'vscode';
import { describeArrivals } from '../../words/changes';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { ageOf, firstLine, listed, pathLabel, sentences, series } from '../../common/wording';
import type { ShelfRow } from '../../results/changes';
import { given, inform, plainText, warn } from '../messages';
import { type Choice, confirm, saveFirst, working } from './choice';
import { showOutcome } from './updating';

export async function shelve(choice: Choice): Promise<void> {
  const { services, provider, root, rows, files } = choice;
  await saveFirst(rows ? files : [root]);
  const value = firstLine(provider?.control.inputBox.value);
  const prompt = t('Type a name for the shelf. The changes are removed from the working copy until you unshelve them.');
  const name = given(await vscode.window.showInputBox({ title: t('Shelve'), prompt, value, ignoreFocusOut: true }));
  const request = rows ? { name, paths: rows.map(({ file }) => file), areRows: true } : { name, paths: [root] };
  if (request.paths.length === 0) throw new LineageError('not-found', t('There are no changes to shelve.'));
  const shelf = await working(choice, t('Shelving'), (context) => services.engine.shelve(request, context));
  inform(
    t('Shelved {count, plural, one {# path} other {# paths}} as "{name}".', {
      count: shelf.paths.length,
      name: shelf.name,
    }),
  );
}

function pickShelf(shelves: readonly ShelfRow[]): Promise<{ shelf: ShelfRow; drops: boolean } | undefined> {
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { shelf: ShelfRow }>();
  picker.title = t('Unshelve');
  picker.placeholder = t('Choose the shelf to restore');
  picker.items = shelves.map((shelf) => ({
    shelf,
    label: plainText(shelf.name),
    description: plainText(series([pathLabel(shelf.branch), ageOf(shelf.date)])),
    detail: plainText(shelf.problem ?? listed(shelf.paths, 6)),
    buttons: [{ iconPath: new vscode.ThemeIcon('trash'), tooltip: t('Delete the Shelf') }],
  }));
  return new Promise<{ shelf: ShelfRow; drops: boolean } | undefined>((resolve) => {
    picker.onDidAccept(() =>
      resolve(picker.selectedItems[0] && { shelf: picker.selectedItems[0].shelf, drops: false }),
    );
    picker.onDidTriggerItemButton(({ item }) => resolve({ shelf: item.shelf, drops: true }));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => picker.dispose());
}

export async function unshelve(choice: Choice): Promise<void> {
  const { services, root: path } = choice;
  const shelves = await services.engine.shelves({ path });
  if (shelves.length === 0) return inform(t('There are no shelves for this repository.'));
  const {
    shelf: { name, paths },
    drops,
  } = given(await pickShelf(shelves));
  if (drops) {
    await confirm(
      t('Delete the shelf "{name}"?', { name }),
      t('Its changes to {paths} will be lost permanently.', { paths: listed(paths, 6) }),
      t('Delete the Shelf'),
    );
    return services.engine.dropShelf({ path, name });
  }
  await saveFirst([path]);
  const outcome = await working(choice, t('Unshelving'), (context) =>
    services.engine.unshelve({ path, name }, context),
  );
  inform(sentences([t('Unshelved "{name}".', { name }), describeArrivals(outcome)]));
  // svn does not know of these, so no row shows them.
  for (const { kind, path: own, reason } of outcome.conflicts) if (kind === 'tree') warn(`${own}: ${reason}`);
  await showOutcome(choice, outcome);
}
