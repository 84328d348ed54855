import { setTimeout as pause } from 'node:timers/promises';
import * as vscode from 'vscode';
import { ascending } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { historyTarget } from '../../targets/target';
import { newerSideUri } from '../active-file';
import { targetOfUri } from '../chosen-target';
import { whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';
import { FileHistories } from './file-history';

const SETTLING_MS = 1000;

function setStepping(isStepping: boolean): void {
  void vscode.commands.executeCommand('setContext', 'svnLineage.isStepping', isStepping);
}

/** The extension may hear of the new tab only after the command that opened it has ended. */
async function awayFrom(uri: vscode.Uri): Promise<void> {
  const isThere = (): boolean => [undefined, uri.toString()].includes(newerSideUri()?.toString());
  for (const end = Date.now() + SETTLING_MS; isThere() && Date.now() < end;) await pause(20);
}

function shownNow(): { uri: vscode.Uri; editor: vscode.TextEditor | undefined } | undefined {
  const { visibleTextEditors, activeTextEditor } = vscode.window;
  const uri = newerSideUri();
  const editor = [activeTextEditor, ...visibleTextEditors].find(
    (one) => one?.document.uri.toString() === uri?.toString(),
  );
  return uri && { uri, editor };
}

/** Steps through a file's changes, one key at a time. */
export class Stepping {
  /** Keys that are pressed in a row each take a step from where the last one arrived. */
  private walking = Promise.resolve();
  private resting?: NodeJS.Timeout;

  constructor(
    private readonly services: Services,
    private readonly histories: FileHistories,
  ) {}

  step(way: 'previous' | 'next'): Promise<void> {
    // While one diff replaces another, the editor may say that no file has the focus. The keys must still count.
    clearTimeout(this.resting);
    setStepping(true);
    const stepped = this.walking.then(() => this.stepNow(way));
    const walking = (this.walking = stepped.catch(() => undefined));
    void walking.then(() => {
      if (walking === this.walking) this.resting = setTimeout(() => setStepping(false), SETTLING_MS);
    });
    return stepped;
  }

  private async stepNow(way: 'previous' | 'next'): Promise<void> {
    const shown = shownNow();
    const target = targetOfUri(shown?.uri);
    if (!shown || !target) throw new LineageError('invalid-input', t('Open a file of your working copy first.'));
    const history = await whileBusy(t('Reading the history'), (signal) => this.histories.of(target, signal));
    const { repository, workingFile, own } = history;
    const edits = history.changes.filter(({ isEdit }) => isEdit);
    // The working file lies just after the last change that it has.
    const home = own ? own.info.revision + 0.5 : undefined;
    // So does an old text that is shown by itself, or a rename: that change has not been seen yet.
    const isSeen = (revision: number): boolean =>
      vscode.window.tabGroups.activeTabGroup.activeTab?.input instanceof vscode.TabInputTextDiff ||
      revision === edits.at(-1)?.info.revision;
    const here = target.kind === 'local' ? (home ?? Infinity) : target.revision + (isSeen(target.revision) ? 0 : 0.25);
    const stops = [...edits.map(({ info }) => info.revision), ...(home === undefined ? [] : [home])].sort(ascending);
    const stop = way === 'previous' ? stops.findLast((one) => one < here) : stops.find((one) => one > here);
    const change = edits.find(({ info }) => info.revision === stop);
    const actions = new FileActions(this.services, this.services.indexer.ofRepository(repository)?.root, {
      near: shown.editor,
    });
    if (change) await actions.compareWithPrevious(historyTarget(repository, change.place));
    else if (stop !== undefined && workingFile !== undefined) await actions.openWorkingFile(workingFile);
    else
      vscode.window.setStatusBarMessage(
        way === 'previous'
          ? t('This is the first revision of the file.')
          : t('This is the latest revision of the file.'),
        4000,
      );
    if (stop !== undefined) await awayFrom(shown.uri);
  }
}
