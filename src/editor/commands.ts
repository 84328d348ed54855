import * as vscode from 'vscode';
import { t } from '../common/language';
import type { ShareRequest } from '../shares/share-operations';
import { localTarget } from '../targets/target';
import type { Blames } from './blame/blames';
import { actOnLine, showLineCommit, toggleBlame } from './blame/commands';
import { chosenFile, chosenIndex } from './chosen-target';
import { compareWithBranch } from './compare/commands';
import { reviewBranch } from './compare/review';
import { find, goToGuid } from './find/commands';
import { showStatus, signIn, updateIndex } from './indexing/commands';
import { inform } from './messages';
import { showPanel, showProject, whoHasChange } from './panel/commands';
import type { Panel } from './panel/panel';
import { repairMoves } from './renames/commands';
import type { Services } from './services';
import { changeShares, shareFile } from './shares/commands';
import { SideBar } from './side-bar/side-bar';
import { dailyCommands } from './source-control/commands';
import type { SourceControls } from './source-control/source-controls';
import { unwrapped } from './svn-scm';

export function registerCommands(
  services: Services,
  panel: Panel,
  blames: Blames,
  sideBar: SideBar,
  controls: SourceControls,
): vscode.Disposable[] {
  const { indexer, access, log } = services;

  const onShare = (action: ShareRequest['action']) => (argument: unknown) =>
    changeShares(services, { action, target: localTarget(chosenFile(argument)) });

  const commands: Record<string, (argument: unknown) => unknown> = {
    ...sideBar.commands,
    showIdentity: (argument) => showPanel(services, panel, argument, 'identity'),
    showGraph: (argument) => showPanel(services, panel, argument, 'graph'),
    showProject: (argument) => showProject(services, panel, argument),
    whoHasChange: (argument) => whoHasChange(services, panel, argument),
    toggleBlame: () => toggleBlame(blames),
    closeBlame: () => toggleBlame(blames, false),
    showLineCommit: () => showLineCommit(services, blames),
    blamedLine: (argument) => actOnLine(services, panel, blames, argument),
    compareWithBranch: (argument) => compareWithBranch(services, argument),
    reviewBranch: (argument) => reviewBranch(services, argument),
    findFile: () => find(services, panel, t('Find File in History'), false),
    restoreFile: () => find(services, panel, t('Restore Deleted File'), true),
    repairMoves: (argument) => repairMoves(services, argument),
    goToGuid: (argument) => goToGuid(services, panel, argument),
    share: (argument) => shareFile(services, chosenFile(argument)),
    unshare: onShare('unshare'),
    pin: onShare('pin'),
    repoint: onShare('repoint'),
    // From the palette it means every share of the working copy.
    commitShares: async (argument) =>
      onShare('commit')(
        argument instanceof vscode.Uri ? argument : vscode.Uri.file((await chosenIndex(services)).root),
      ),
    updateIndex: async (argument) => updateIndex(await chosenIndex(services, argument), false),
    rebuildIndex: async (argument) => updateIndex(await chosenIndex(services, argument), true),
    signIn: async () =>
      signIn(services, indexer.all.find(({ problem }) => problem?.code === 'login') ?? (await chosenIndex(services))),
    signOut: () =>
      access.forgetAll().then(() => inform(t('SVN Lineage has forgotten its logins and trusted certificates.'))),
    showLog: () => log.show(),
    showStatus: () => showStatus(services),
  };

  const register = (name: string, run: (...args: unknown[]) => unknown): vscode.Disposable =>
    vscode.commands.registerCommand(`svnLineage.${name}`, async (...args: unknown[]) => {
      try {
        await run(...args);
      } catch (error) {
        void indexer.report(error);
      }
    });
  return [
    ...Object.entries(commands).map(([name, run]) => register(name, (argument) => run(unwrapped(argument)))),
    ...Object.entries(dailyCommands(services, controls)).map(([name, run]) => register(name, run)),
  ];
}
