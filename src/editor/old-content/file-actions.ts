import { basename } from 'node:path';
import * as vscode from 'vscode';
import { hasCode, LineageError } from '../../common/errors';
import { nameOf, type LocalPath } from '../../common/paths';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { uriOf } from '../indexing/discovery';
import { inform, plainText, whileBusy } from '../messages';
import type { Services } from '../services';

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
    const previous = await this.services.engine.previous({ target });
    if (previous) await this.compare(historyTarget(target.repository, previous), target);
    else inform(`This is the first revision of ${target.path}, so there is nothing before it to compare with.`);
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
