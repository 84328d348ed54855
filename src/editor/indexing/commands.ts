import { basename } from 'node:path';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { REMEDY_LABELS } from '../../protocol';
import { inform, plainText, remediesFor } from '../messages';
import type { Services } from '../services';
import { describeIndex } from './status-bar';
import type { WorkingCopyIndex } from './working-copy-index';

const FEATURES = [
  [`$(history) ${t('Show File History')}`, 'showFileHistory'],
  [`$(account) ${t('Toggle Blame')}`, 'toggleBlame'],
  [`$(arrow-down) ${t('Show Incoming Commits')}`, 'incoming.focus'],
  [`$(tag) ${t('Who Has This Change…')}`, 'whoHasChange'],
  [`$(git-branch) ${t('Show Project: Branches, Log and Merges')}`, 'showProject'],
  [`$(git-merge) ${t('Merge…')}`, 'merge'],
  [`$(play) ${t('Show Time-lapse')}`, 'showTimeLapse'],
  [`$(search-fuzzy) ${t('Find in History')}`, 'findInHistory'],
  [`$(search) ${t('Find File in History…')}`, 'findFile'],
] as const;

export async function updateIndex(index: WorkingCopyIndex, rebuild: boolean): Promise<void> {
  await (rebuild ? index.sync(true) : index.syncAfresh());
  const { problem } = index;
  if (problem) throw new LineageError(problem.code, problem.message, problem.url);
  inform(describeIndex(index));
}

export async function signIn({ indexer }: Services, { problem, result }: WorkingCopyIndex): Promise<void> {
  const url = problem?.url ?? result?.rootUrl;
  if (url === undefined || url.startsWith('file:')) return inform(t('This working copy does not need a login.'));
  await indexer.apply('signIn', { code: 'login', message: '', url });
}

/** The menu of the status bar item. */
export async function showStatus({ indexer, log }: Services): Promise<void> {
  type Item = vscode.QuickPickItem & { run?: () => unknown };
  const itemsOf = (index: WorkingCopyIndex): Item[] => {
    const { problem, isSyncing } = index;
    const remedies = problem ? remediesFor(problem).filter((remedy) => remedy !== 'retry' && remedy !== 'log') : [];
    const actions: Item[] = isSyncing
      ? [{ label: t('Cancel Indexing'), run: () => index.cancel() }]
      : [
          ...remedies.map((remedy) => ({ label: REMEDY_LABELS[remedy], run: () => indexer.apply(remedy, problem) })),
          { label: t('Update Index'), run: () => updateIndex(index, false) },
          {
            label: t('Rebuild Index'),
            description: t('picks up edited log messages'),
            run: () => updateIndex(index, true),
          },
        ];
    const heading = { label: plainText(basename(index.root)), kind: vscode.QuickPickItemKind.Separator };
    return [
      heading,
      ...actions.map((action, position) =>
        position === 0 ? { ...action, detail: plainText(describeIndex(index)) } : action,
      ),
    ];
  };
  const items: Item[] = [
    ...FEATURES.map(([label, name]) => ({ label, run: () => vscode.commands.executeCommand(`svnLineage.${name}`) })),
    ...indexer.all.flatMap(itemsOf),
    { label: '', kind: vscode.QuickPickItemKind.Separator },
    { label: REMEDY_LABELS.log, run: () => log.show() },
  ];
  await (await vscode.window.showQuickPick(items, { title: 'SVN Lineage' }))?.run?.();
}
