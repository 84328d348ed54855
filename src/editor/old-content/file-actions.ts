import { basename } from 'node:path';
import * as vscode from 'vscode';
import { hasCode, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, type LocalPath, type Location } from '../../common/paths';
import { shortNames } from '../../common/short-names';
import { listed } from '../../common/wording';
import { ACTION_WORDS } from '../../words/files';
import type { FileDiff } from '../../results/log';
import type { RepositoryKey } from '../../results/repository';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { uriOf } from '../indexing/discovery';
import { inform, plainText, warn, whileBusy } from '../messages';
import { openDiff } from '../open-diff';
import type { Services } from '../services';

function focusCommandFor(column: vscode.ViewColumn): string {
  const ordinal = ['First', 'Second', 'Third', 'Fourth'][column - 1];
  return ordinal ? `workbench.action.focus${ordinal}EditorGroup` : 'workbench.action.newGroupRight';
}

export interface Showing {
  readonly viewColumn?: vscode.ViewColumn;
  /** Leaves the focus in the list that was clicked. */
  readonly preserveFocus?: boolean;
  /** The editor whose place in the code is kept. */
  readonly near?: vscode.TextEditor;
  /** The line to show, from 1, and whether it is counted in the older side. */
  readonly at?: { readonly line: number; readonly column: number; readonly isOld: boolean };
}

/** What can be done with a file at some place in its history. */
export class FileActions {
  constructor(
    private readonly services: Services,
    private readonly workingCopy: LocalPath | undefined,
    private readonly showing: Showing = {},
  ) {}

  async open(target: HistoryTarget): Promise<void> {
    const { engine, oldContent } = this.services;
    const [uri, deletedIn] = await Promise.all([
      oldContent.prepare(target, 'expanded', this.workingCopy),
      // Without an index that is not known.
      engine.deletedIn({ target, saved: true }).catch(() => null),
    ]);
    const facts = { name: nameOf(target.path), revision: target.revision };
    await this.show(
      uri,
      deletedIn === null ? {} : { title: t('{name}@{revision} (deleted in r{deletedIn})', { ...facts, deletedIn }) },
    );
  }

  async compare(
    left: HistoryTarget,
    right: HistoryTarget,
    how: Omit<FileDiff, 'before' | 'after'> = {},
  ): Promise<void> {
    const prepare = (side: HistoryTarget): Promise<vscode.Uri> =>
      this.services.oldContent.prepare(side, how.isProperties ? 'properties' : 'bare', this.workingCopy);
    const [older, newer] = await Promise.all([prepare(left), prepare(right)]);
    const short = shortNames([left.path, right.path]);
    const before = `${short(left.path)} r${left.revision}`;
    const title =
      left.path === right.path
        ? `${before} ↔ r${right.revision}`
        : `${before} ↔ ${short(right.path)} r${right.revision}`;
    const remark = how.isProperties ? t('properties') : how.isReplaced && ACTION_WORDS.replaced;
    await this.show(newer, { older, title: remark ? `${title} (${remark})` : title });
  }

  async compareWithPrevious(target: HistoryTarget): Promise<void> {
    const { engine, indexer } = this.services;
    const previous = await indexer.atOnce(target, (direct) => engine.previous({ target, direct }));
    // The log says whether only properties changed, or another file was replaced. Without an index that is not known.
    const { files = [] } = await engine.commitDiff({ target, revision: target.revision }).catch(() => ({ files: [] }));
    const own = files.filter(({ after }) => after?.path === target.path);
    const [first] = own;
    if (first && (first.isReplaced || first.isProperties)) await this.showDiff(target.repository, first);
    else if (previous) await this.compare(historyTarget(target.repository, previous), target);
    else await this.open(target);
  }

  /** One file of a commit or a comparison. A file that only one side has is opened. */
  async showDiff(repository: RepositoryKey, { before, after, ...how }: FileDiff): Promise<void> {
    const [left, right] = [before, after].map((place) => place && historyTarget(repository, place));
    const only = right ?? left;
    if (left && right) await this.compare(left, right, how);
    else if (only) await this.open(only);
  }

  /** All files of a revision in one diff. `within` gives the repository. */
  async openCommit(within: HistoryTarget, revision: number): Promise<void> {
    const { engine, indexer } = this.services;
    const { files, isCut } = await whileBusy(t('Reading the history'), () =>
      indexer.whenIndexed(within, () => engine.commitDiff({ target: within, revision })),
    );
    if (isCut)
      inform(
        t('Only the first {count} files of r{revision} are shown. To see them all, run "svn diff -c {revision}".', {
          count: files.length,
          revision,
        }),
      );
    if (files.length === 0) inform(t('r{revision} changed only folders, so there is no diff to show.', { revision }));
    await this.openAll(within.repository, `r${revision}`, files);
  }

  async openAll(repository: RepositoryKey, title: string, files: readonly FileDiff[]): Promise<void> {
    const at = (place: Location | null): HistoryTarget | undefined =>
      place ? historyTarget(repository, place) : undefined;
    const { sides, skipped } = await this.services.oldContent.preparePairs(
      title,
      files.map(({ before, after, isProperties }) => [at(before), at(after), isProperties ? 'properties' : 'bare']),
    );
    if (skipped.length > 0)
      inform(
        t('These files are not shown, because they are binary, too large or unreadable: {skipped}.', {
          skipped: listed(skipped),
        }),
      );
    const replaced = files.flatMap(({ after, isReplaced }) => (isReplaced && after ? nameOf(after.path) : []));
    if (replaced.length > 0)
      inform(
        t('These files were each replaced by a different file at the same path: {replaced}.', {
          replaced: listed(replaced),
        }),
      );
    if (sides.length === 0) return;
    // The command takes no column, and opens in the active group.
    const { viewColumn } = this.showing;
    if (viewColumn !== undefined) await vscode.commands.executeCommand(focusCommandFor(viewColumn));
    await vscode.commands.executeCommand(
      'vscode.changes',
      title,
      sides.map(([left, right]) => [right ?? left, left, right]),
    );
  }

  openWorkingFile(file: LocalPath): Promise<void> {
    return this.show(uriOf(file));
  }

  /** An edit like any other: Undo takes it back. The file keeps its encoding, line ends and keywords. */
  async takeText(target: HistoryTarget): Promise<void> {
    const file = await this.workingFileOf(target);
    const old = await vscode.workspace.openTextDocument(
      await this.services.oldContent.prepare(target, { like: file }, file),
    );
    const editor = await vscode.window.showTextDocument(uriOf(file), {
      viewColumn: this.showing.viewColumn,
      preview: false,
    });
    const { document } = editor;
    const whole = document.validateRange(new vscode.Range(0, 0, document.lineCount, 0));
    if (!(await editor.edit((edit) => edit.replace(whole, old.getText()))))
      throw new LineageError(
        'invalid-input',
        t('{name} could not be edited. It may be read-only.', { name: basename(file) }),
      );
    inform(
      t('{name} now has its contents from r{revision}. Use Undo to get your version back.', {
        name: basename(file),
        revision: target.revision,
      }),
    );
  }

  async compareWithWorking(target: HistoryTarget, known?: LocalPath): Promise<void> {
    const file = known ?? (await this.workingFileOf(target));
    const old = await this.services.oldContent.prepare(target, { like: file }, file);
    const title = `${target.path}@${target.revision} ↔ ${t('{name} (working file)', { name: basename(file) })}`;
    await this.show(uriOf(file), { older: old, title });
  }

  async restore(target: HistoryTarget, name?: string): Promise<void> {
    const workingCopy = this.requireWorkingCopy();
    let file: LocalPath;
    try {
      file = await whileBusy(t('Restoring {target}', { target: target.path }), () =>
        this.services.engine.restore({ target, workingCopy, name }, { onWarning: warn }),
      );
    } catch (error) {
      if (!hasCode(error, 'occupied', 'bad-name')) throw error;
      const other = await vscode.window.showInputBox({
        title: t('Restore under another name'),
        prompt: plainText(error.message),
        value: name ?? nameOf(target.path),
      });
      return other === undefined ? undefined : this.restore(target, other);
    }
    const uri = uriOf(file);
    inform(
      t('Restored {workspace} with its history. Commit it to keep it.', {
        workspace: vscode.workspace.asRelativePath(uri),
      }),
    );
    const { type } = await vscode.workspace.fs.stat(uri);
    await (type & vscode.FileType.Directory
      ? vscode.commands.executeCommand('revealInExplorer', uri)
      : this.openWorkingFile(file));
  }

  private requireWorkingCopy(): LocalPath {
    if (this.workingCopy !== undefined) return this.workingCopy;
    throw new LineageError('not-working-copy', t('No working copy of this repository is open. Open one first.'));
  }

  private async workingFileOf(target: HistoryTarget): Promise<LocalPath> {
    const { engine, indexer } = this.services;
    const file = await whileBusy(t('Reading the history'), () =>
      indexer.whenIndexed(target, () => engine.workingFile({ target, workingCopy: this.requireWorkingCopy() })),
    );
    if (file !== null) return file;
    throw new LineageError(
      'not-found',
      t(
        '{name} is not in your working copy, even under another name. Restore the file from the repository, or just open this revision of it.',
        {
          name: nameOf(target.path),
        },
      ),
    );
  }

  /** With `older`, as a diff. */
  private async show(
    shown: vscode.Uri,
    { older, title }: { readonly older?: vscode.Uri; readonly title?: string } = {},
  ): Promise<void> {
    const { viewColumn, preserveFocus, near, at } = this.showing;
    const line =
      at &&
      (at.isOld && older
        ? await this.lineLike(await vscode.workspace.openTextDocument(older), at.line - 1, shown)
        : new vscode.Range(at.line - 1, at.column, at.line - 1, at.column));
    const options = { viewColumn, preserveFocus, selection: line ?? (near && (await this.placeLike(near, shown))) };
    if (older) await openDiff(older, shown, title ?? '', options);
    else await vscode.commands.executeCommand('vscode.open', shown, options, title);
  }

  /** The line of another text that stands where an editor's cursor does or, if that is out of sight, its middle. */
  private async placeLike(
    { document, selection, visibleRanges: [sight] }: vscode.TextEditor,
    other: vscode.Uri,
  ): Promise<vscode.Range> {
    const line =
      !sight || sight.contains(selection.active) ? selection.active.line : (sight.start.line + sight.end.line) >> 1;
    return this.lineLike(document, line, other);
  }

  private async lineLike(document: vscode.TextDocument, line: number, other: vscode.Uri): Promise<vscode.Range> {
    const committed = [(await vscode.workspace.openTextDocument(other)).getText()];
    const positions = await this.services.engine.alignTexts({ committed, edited: document.getText(), keywords: [] });
    const own = positions[line] ?? -1;
    const place = own >= 0 ? own : (positions.slice(0, line).findLast((position) => position >= 0) ?? -1) + 1;
    return new vscode.Range(place, 0, place, 0);
  }
}
