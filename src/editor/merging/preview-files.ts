import * as vscode from 'vscode';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import type { MergePreview } from '../../results/merging';
import { openDiff } from '../open-diff';

const SCHEME = 'svn-lineage-merge';

function refuse(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** The files of a merge that is only foreseen. They are bytes, so the editor decodes them as it does any file. */
export class PreviewFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly contents = new Map<string, Uint8Array>();
  private readonly changed = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  private count = 0;
  readonly onDidChangeFile = this.changed.event;
  readonly writeFile = refuse;
  readonly delete = refuse;
  readonly rename = refuse;
  readonly createDirectory = refuse;
  readonly readDirectory = refuse;
  private readonly registration = vscode.workspace.registerFileSystemProvider(SCHEME, this, {
    isReadonly: true,
    isCaseSensitive: true,
  });

  async show({ path, before, after }: MergePreview): Promise<void> {
    const uriFor = (content: MergePreview['before']): vscode.Uri => {
      const query = String(++this.count);
      this.contents.set(query, content ?? new Uint8Array());
      return vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query });
    };
    const title = t('{name} (before ↔ after the merge)', { name: nameOf(path) });
    await openDiff(uriFor(before), uriFor(after), title, { preserveFocus: true });
  }

  clear(): void {
    this.contents.clear();
  }

  stat(uri: vscode.Uri): vscode.FileStat {
    return { type: vscode.FileType.File, ctime: 0, mtime: 0, size: this.readFile(uri).length };
  }

  readFile(uri: vscode.Uri): Uint8Array {
    const content = this.contents.get(uri.query);
    if (content) return content;
    throw vscode.FileSystemError.FileNotFound(uri);
  }

  watch(): vscode.Disposable {
    return vscode.Disposable.from();
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }
}
