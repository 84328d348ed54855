import { basename } from 'node:path';
import * as vscode from 'vscode';
import { hasCode, LineageError } from '../../common/errors';
import { nameOf, type LocalPath, type Location } from '../../common/paths';
import { listed } from '../../common/wording';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { uriOf } from '../indexing/discovery';
import { inform, plainText, whileBusy } from '../messages';
import type { Services } from '../services';

function focusCommandFor(column: vscode.ViewColumn): string {
  const ordinal = ['First', 'Second', 'Third', 'Fourth'][column - 1];
  return ordinal ? `workbench.action.focus${ordinal}EditorGroup` : 'workbench.action.newGroupRight';
}

/** What can be done with a file at some place in its history. */
export class FileActions {
  constructor(
    private readonly services: Services,
    private readonly workingCopy: LocalPath | undefined,
    private readonly viewColumn?: vscode.ViewColumn,
  ) {}

  async open(target: HistoryTarget): Promise<void> {
    await this.show('vscode.open', await this.services.oldContent.prepare(target, 'expanded', this.workingCopy));
  }

  async compare(left: HistoryTarget, right: HistoryTarget): Promise<void> {
    const uris = await Promise.all(
      [left, right].map((side) => this.services.oldContent.prepare(side, 'bare', this.workingCopy)),
    );
    const isSamePath = left.path === right.path;
    const title = [left, right]
      .map(({ path, revision }) => `${isSamePath ? nameOf(path) : path}@${revision}`)
      .join(' ↔ ');
    await this.show('vscode.diff', ...uris, title);
  }

  async compareWithPrevious(target: HistoryTarget): Promise<void> {
    const { engine, indexer } = this.services;
    const previous = await indexer.atOnce(target, (direct) => engine.previous({ target, direct }));
    if (previous) await this.compare(historyTarget(target.repository, previous), target);
    else await this.open(target);
  }

  /** All files of a revision in one diff. `within` gives the repository. */
  async openCommit(within: HistoryTarget, revision: number): Promise<void> {
    const { engine, oldContent } = this.services;
    const { files, isCut } = await engine.commitDiff({ target: within, revision });
    const at = (place: Location | null): HistoryTarget | undefined =>
      place ? historyTarget(within.repository, place) : undefined;
    const { sides, skipped } = await oldContent.preparePairs(
      `r${revision}`,
      files.map(({ before, after }) => [at(before), at(after)]),
    );
    const notes = [
      isCut && `Only the first ${files.length} files of r${revision} are shown. "svn diff -c ${revision}" has all.`,
      skipped.length > 0 && `Binary, too large or unreadable, and so left out: ${listed(skipped)}.`,
      files.length === 0 && `r${revision} changed no file's text or name, only directories or properties.`,
    ].filter((note) => note !== false);
    if (notes.length > 0) inform(notes.join(' '));
    if (sides.length === 0) return;
    // The command takes no column, and opens in the active group.
    if (this.viewColumn !== undefined) await vscode.commands.executeCommand(focusCommandFor(this.viewColumn));
    await vscode.commands.executeCommand(
      'vscode.changes',
      `r${revision}`,
      sides.map(([left, right]) => [right ?? left, left, right]),
    );
  }

  async compareWithWorking(target: HistoryTarget, known?: LocalPath): Promise<void> {
    const file = known ?? (await this.services.engine.workingFile({ target, workingCopy: this.requireWorkingCopy() }));
    if (file === null)
      throw new LineageError(
        'not-found',
        `Your working copy does not hold ${nameOf(target.path)} under any name. Restore it, or open this revision instead.`,
      );
    const old = await this.services.oldContent.prepare(target, { like: file }, file);
    await this.show(
      'vscode.diff',
      old,
      uriOf(file),
      `${target.path}@${target.revision} ↔ ${basename(file)} (working file)`,
    );
  }

  async restore(target: HistoryTarget, name?: string): Promise<void> {
    const workingCopy = this.requireWorkingCopy();
    let file: LocalPath;
    try {
      file = await whileBusy(`Restoring ${target.path}`, () =>
        this.services.engine.restore({ target, workingCopy, name }),
      );
    } catch (error) {
      if (!hasCode(error, 'occupied', 'bad-name')) throw error;
      const other = await vscode.window.showInputBox({
        title: 'Restore under another name',
        prompt: plainText(error.message),
        value: name ?? nameOf(target.path),
      });
      return other === undefined ? undefined : this.restore(target, other);
    }
    const uri = uriOf(file);
    inform(`Restored ${vscode.workspace.asRelativePath(uri)} with its history and its GUID. Commit it to keep it.`);
    const { type } = await vscode.workspace.fs.stat(uri);
    await (type & vscode.FileType.Directory
      ? vscode.commands.executeCommand('revealInExplorer', uri)
      : this.show('vscode.open', uri));
  }

  private requireWorkingCopy(): LocalPath {
    if (this.workingCopy !== undefined) return this.workingCopy;
    throw new LineageError('not-working-copy', 'No working copy of this repository is open. Open one first.');
  }

  private async show(command: 'vscode.open' | 'vscode.diff', ...args: unknown[]): Promise<void> {
    await vscode.commands.executeCommand(command, ...args, { viewColumn: this.viewColumn });
  }
}
