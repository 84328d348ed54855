import { extname } from 'node:path';
import * as vscode from 'vscode';
import type { Chore } from '../../changes/housekeeping';
import { unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, nameOf } from '../../common/paths';
import { withoutFlags } from '../../common/wording';
import { isRefusal } from '../../words/refusals';
import { ownStatOf } from '../../system/disk';
import { given, inform, plainText, warn } from '../messages';
import { askingToForce, type Choice, confirm, fileInFront, offerNext, saveFirst, working } from './choice';
import { hasWork, NEVER_COMMITTED } from './rows';

/** From the palette, a command means the file in front. */
function filesOf({ files }: Choice): readonly LocalPath[] {
  const own = files.length > 0 ? files : [fileInFront()?.fsPath].filter((file) => file !== undefined);
  if (own.length > 0) return own;
  throw new LineageError(
    'invalid-input',
    t('Open a file of your working copy first, or right-click one in the explorer.'),
  );
}

export function runChore(choice: Choice, chore: Chore, paths = filesOf(choice)): Promise<void> {
  return working(choice, t('Running svn'), (context) => choice.services.engine.doChore({ ...chore, paths }, context));
}

export async function undoRevert(choice: Choice): Promise<void> {
  const { services, root: path } = choice;
  await saveFirst([path]);
  const { warnings } = await askingToForce((force) =>
    working(choice, t('Running svn'), (context) => services.engine.undoRevert({ path, force }, context)),
  );
  for (const warning of warnings) warn(withoutFlags(warning));
}

/** Only the last revert can be undone, so a second one asks first. */
export async function revert(choice: Choice): Promise<void> {
  const { services, provider } = choice;
  // An unsaved edit is saved, so that Undo has it too.
  await saveFirst(choice.rows ? choice.files : [choice.root], false);
  await provider?.copy.refresh();
  const rows = (choice.rows ?? provider?.rows ?? []).filter(
    ({ change }) => hasWork(change) && change.state !== 'unversioned',
  );
  const [first] = rows;
  if (!first) return inform(t('There is nothing to revert.'));
  const question =
    rows.length === 1
      ? t('Revert the changes of {name}?', { name: nameOf(first.resourceUri.path) })
      : t('Revert the changes of {count, number} paths?', { count: rows.length });
  await confirm(question, t('You can get them back with Undo Revert, until you revert something else.'), t('Revert'));
  const request = { paths: rows.map(({ file }) => file), areRows: true };
  const { paths, warnings } = await working(choice, t('Running svn'), (context) =>
    services.engine.revert(request, context),
  );
  for (const warning of warnings) warn(warning);
  offerNext(
    choice,
    t('Reverted {count, plural, one {# path} other {# paths}}.', { count: paths.length }),
    t('Undo'),
    () => undoRevert(choice),
  );
}

export async function ignore(choice: Choice): Promise<void> {
  const extensions = unique(filesOf(choice).map((file) => extname(file)));
  const items = [
    { label: t('Only these names'), byExtension: false },
    {
      label: plainText(t('All {patterns} in that folder', { patterns: extensions.map((one) => `*${one}`).join(', ') })),
      byExtension: true,
    },
  ];
  const picked = extensions.includes('') ? items[0] : await vscode.window.showQuickPick(items, { title: t('Ignore') });
  await runChore(choice, { action: 'ignore', byExtension: given(picked).byExtension });
}

export async function setChangelist(choice: Choice): Promise<void> {
  const names = unique([
    ...(choice.provider?.rows ?? []).flatMap(({ change }) => change.changelist ?? []),
    NEVER_COMMITTED,
  ]);
  const [fresh, none] = [
    { label: `$(plus) ${t('New Changelist…')}`, name: undefined },
    { label: `$(close) ${t('No Changelist')}`, name: undefined },
  ];
  const items = names.map((name) => ({
    label: plainText(name),
    name,
    description: name === NEVER_COMMITTED ? t('not included when you commit all changes') : '',
  }));
  const picked = given(await vscode.window.showQuickPick([fresh, ...items, none], { title: t('Move to Changelist') }));
  const name =
    picked === fresh
      ? given(await vscode.window.showInputBox({ title: t('Move to Changelist'), prompt: t('Type its name.') }))
      : picked.name;
  await runChore(choice, { action: 'changelist', name });
}

export async function lock(choice: Choice): Promise<void> {
  const paths = filesOf(choice);
  await runChore(choice, { action: 'lock' }, paths).catch(async (error: unknown) => {
    if (!isRefusal(error, 'locked by another')) throw error;
    await choice.provider?.copy.lookForLocks();
    const owners = unique(
      choice.provider?.rows.flatMap(({ file, change }) =>
        paths.includes(file) && change.lock && !change.lock.isHere ? change.lock.owner : [],
      ) ?? [],
    );
    if (owners.length === 0) throw error;
    await confirm(
      t('It is locked by {owner}.', { owner: owners.join(', ') }),
      t('If you steal the lock, they will not be able to commit their edits.'),
      t('Steal the Lock'),
    );
    await runChore(choice, { action: 'lock', force: true }, paths);
    await choice.provider?.copy.lookForLocks();
  });
}

/** `svn` makes a file with `svn:needs-lock` read-only until it is locked, so no other file costs a call. */
export async function offerLock(choice: Choice, file: LocalPath): Promise<void> {
  if (((ownStatOf(file)?.mode ?? 0o200) & 0o200) !== 0) return;
  await choice.services.access.restore();
  const { isNeeded, lock: held } = await choice.services.engine.lockNeeded({ path: file });
  const name = nameOf(file.replaceAll('\\', '/'));
  const message = held
    ? t('{name} is locked by {owner}, so you cannot commit it.', { name, owner: held.owner })
    : t('{name} must be locked before you edit it.', { name });
  if (isNeeded) offerNext(choice, message, t('Lock…'), () => lock({ ...choice, files: [file] }));
}

export function cleanUp(choice: Choice): Promise<void> {
  return askingToForce((force) => runChore(choice, { action: 'clean up', force }, [choice.root]));
}
