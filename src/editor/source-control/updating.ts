import * as vscode from 'vscode';
import { describeArrivals, filesToShow, summariseUpdate } from '../../words/changes';
import type { UpdateRequest } from '../../changes/update/goal';
import { t } from '../../common/language';
import { relativeTo, type RepoPath } from '../../common/paths';
import { newestReleaseFirst } from '../../common/versions';
import { dayText, pathLabel, withoutFlags } from '../../common/wording';
import { ACTION_WORDS } from '../../words/files';
import type { UpdateOutcome } from '../../results/changes';
import { isSamePath, realPath } from '../../system/local-paths';
import { parsePeg } from '../../targets/target';
import { resolveRoot } from '../chosen-target';
import { uriOf } from '../indexing/discovery';
import { fileOf } from '../merging/merged-files';
import { given, inform, plainText, warn, whileBusy } from '../messages';
import { askingToForce, type Choice, offerNext, saveFirst, working } from './choice';

const MOST_LISTED = 300;
const ICONS = { modified: 'diff-modified', added: 'diff-added', deleted: 'diff-removed', moved: 'diff-renamed' };

type Goal = Pick<UpdateRequest, 'revision' | 'branch' | 'guessRenames'>;

/** A tab goes along with the work that followed a rename. */
async function followInTabs(outcome: UpdateOutcome): Promise<void> {
  for (const tab of vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs)) {
    const shown = tab.input instanceof vscode.TabInputText && !tab.isDirty ? realPath(tab.input.uri.fsPath) : undefined;
    const moved = outcome.files.find(
      ({ movedFrom }) => shown !== undefined && movedFrom !== null && isSamePath(fileOf(outcome, movedFrom), shown),
    );
    if (!moved) continue;
    const options = {
      viewColumn: tab.group.viewColumn,
      preview: false,
      preserveFocus: true,
      background: !tab.isActive,
    };
    await vscode.commands.executeCommand('vscode.open', uriOf(fileOf(outcome, moved.path)), options);
    await vscode.window.tabGroups.close(tab, true).then(undefined, () => undefined);
  }
}

export async function showOutcome(choice: Choice, outcome: UpdateOutcome): Promise<void> {
  for (const warning of outcome.warnings) warn(withoutFlags(warning));
  await followInTabs(outcome);
  if (outcome.conflicts.length > 0 && choice.provider) await vscode.commands.executeCommand('workbench.view.scm');
}

export async function undoUpdate(choice: Choice): Promise<void> {
  const { services, root: path } = choice;
  await saveFirst([path]);
  const { target, revision, warnings } = await askingToForce((force) =>
    working(choice, t('Undoing the update'), (context) => services.engine.undoUpdate({ path, force }, context)),
  );
  for (const warning of warnings) warn(withoutFlags(warning));
  inform(t('The working copy is back at {target}, r{revision}.', { target: pathLabel(target), revision }));
}

export async function runUpdate(choice: Choice, goal: Goal): Promise<UpdateOutcome> {
  const { services, root: path, provider } = choice;
  await saveFirst([path]);
  const outcome = await askingToForce((force) =>
    working(choice, goal.branch === undefined ? t('Updating') : t('Switching'), (context) =>
      services.engine.update({ ...goal, path, force }, context),
    ),
  );
  const summary = summariseUpdate(outcome, goal.branch === undefined ? 'update' : 'switch');
  if (outcome.files.length > 0 || goal.branch !== undefined)
    offerNext(choice, summary, t('Undo'), () => undoUpdate(choice));
  else inform(summary);
  await showOutcome(choice, outcome);
  void provider?.copy.count();
  return outcome;
}

async function askForRevision(): Promise<Goal['revision']> {
  const typed = await vscode.window.showInputBox({
    title: t('Update'),
    prompt: t('Type a revision, or a date such as {2020-06-30}.'),
    validateInput: (text) =>
      parsePeg(text.trim()) === undefined ? t('Type a revision, or a date such as {2020-06-30}.') : undefined,
  });
  return parsePeg(given(typed).trim());
}

/** Shows what is coming and what would conflict. Enter then goes to just that revision. */
export async function previewThenUpdate(choice: Choice, goal: Goal = {}): Promise<void> {
  const { services, root: path, provider } = choice;
  await saveFirst([path]);
  // svn would bring the old name back, and the edits would stay behind in an unversioned file.
  if (provider?.copy.moves.length) await vscode.commands.executeCommand('svnLineage.repairMoves', provider.control);
  const foreseen = await working(choice, t('Checking the incoming changes'), (context) =>
    services.engine.previewUpdate({ ...goal, path }, context),
  );
  const [{ revision, target, conflicts }, files] = [foreseen, filesToShow(foreseen)];
  const below = (one: RepoPath): string => plainText(relativeTo(one, target) || '.');
  type Item = vscode.QuickPickItem & { readonly next?: () => Promise<unknown> };
  const heading = (label: string): Item => ({ label, kind: vscode.QuickPickItemKind.Separator });
  const items: (Item | false)[] = [
    {
      label: `$(arrow-down) ${plainText(goal.branch === undefined ? t('Update to r{revision}', { revision }) : t('Switch to {target}', { target: pathLabel(target) }))}`,
      detail: describeArrivals(foreseen) || t('No files will change.'),
      next: () => runUpdate(choice, { ...goal, revision }),
    },
    goal.branch === undefined && {
      label: `$(history) ${t('Update to Another Revision…')}`,
      next: async () => previewThenUpdate(choice, { revision: await askForRevision() }),
    },
    !goal.guessRenames &&
      conflicts.some(({ kind }) => kind === 'tree') && {
        label: `$(search) ${t('Guess at Renames Made without svn')}`,
        next: () => previewThenUpdate(choice, { ...goal, guessRenames: true }),
      },
    heading(t('Conflicts')),
    ...conflicts.map((one) => ({ label: `$(warning) ${below(one.path)}`, description: plainText(one.reason) })),
    heading(t('Files')),
    ...files.slice(0, MOST_LISTED).map(({ path: own, action, movedFrom, reason }) => ({
      label: `$(${ICONS[action]}) ${below(own)}`,
      description:
        movedFrom === null
          ? ACTION_WORDS[action]
          : t('was {movedFrom}: {reason}', { movedFrom: below(movedFrom), reason: reason ?? '' }),
    })),
    files.length > MOST_LISTED && { label: t('{count} more', { count: files.length - MOST_LISTED }) },
  ];
  foreseen.warnings.forEach(warn);
  const options = {
    title: goal.branch === undefined ? t('Update') : t('Switch'),
    placeHolder: t('This is a preview. Press Enter to go ahead. You can undo it afterwards.'),
    ignoreFocusOut: true,
  };
  for (;;) {
    const { next } = given(
      await vscode.window.showQuickPick(
        items.filter((item) => item !== false),
        options,
      ),
    );
    if (next) return void (await next());
  }
}

export async function switchBranch(choice: Choice): Promise<void> {
  const { services, root } = choice;
  const home = await whileBusy(t('Reading the history'), () => resolveRoot(services, root));
  const all = await whileBusy(t('Reading the history'), (signal) =>
    services.engine.branches({ target: { ...home, isLatest: true } }, { signal }),
  );
  const rank = { trunk: 0, branch: 1, tag: 2 };
  const items = all
    .filter(({ path, lastRevision }) => lastRevision === null && !`${home.path}/`.startsWith(`${path}/`))
    .sort(
      (a, b) =>
        rank[a.kind] - rank[b.kind] ||
        (a.kind === 'tag' ? newestReleaseFirst(a.path, b.path) : 0) ||
        b.lastChange.revision - a.lastChange.revision,
    )
    .map(({ path, kind, lastChange }) => ({
      label: `$(${kind === 'tag' ? 'tag' : 'git-branch'}) ${plainText(path)}`,
      description: t('last changed {date}', { date: dayText(lastChange.date) }),
      path,
    }));
  const create = { label: `$(plus) ${t('Create Branch…')}`, description: '', path: undefined };
  const { path } = given(
    await vscode.window.showQuickPick([...items, create], {
      title: t('Switch'),
      placeHolder: t('Choose the branch to switch to. You keep your uncommitted changes'),
    }),
  );
  if (path === undefined) await vscode.commands.executeCommand('svnLineage.createBranch', vscode.Uri.file(root));
  else await previewThenUpdate(choice, { branch: `^/${path}` });
}
