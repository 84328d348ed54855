import * as vscode from 'vscode';
import { t } from '../../common/language';
import { nameOf, type RepoPath } from '../../common/paths';
import type { MergePreview } from '../../results/merging';
import { openDiff } from '../open-diff';

const SCHEME = 'svn-lineage-merge';

function refuse(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** The files of a merge that is only foreseen. They are bytes, so the editor decodes them as it does any file. */
export class PreviewFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  /** The editor reads a file again only if it seems newer. */
  private version = 0;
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

  /** A tab outlasts a reload and a new preview, so its address only says which file of which target it shows. */
  constructor(private readonly find: (target: number, path: RepoPath) => Promise<MergePreview | undefined>) {}

  async show(target: number, path: RepoPath): Promise<void> {
    const uriFor = (side: string): vscode.Uri =>
      vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query: `${target} ${side}` });
    const title = t('{name} (before ↔ after the merge)', { name: nameOf(path) });
    await openDiff(uriFor('before'), uriFor('after'), title, { preserveFocus: true });
  }

  /** The preview has changed, or ended. */
  refresh(): void {
    this.version++;
    const open = vscode.workspace.textDocuments.filter(({ uri }) => uri.scheme === SCHEME);
    this.changed.fire(open.map(({ uri }) => ({ type: vscode.FileChangeType.Changed, uri })));
  }

  async stat(uri: vscode.Uri): Promise<vscode.FileStat> {
    const { length } = await this.readFile(uri);
    return { type: vscode.FileType.File, ctime: 0, mtime: this.version, size: length };
  }

  async readFile({ path, query }: vscode.Uri): Promise<Uint8Array> {
    const [target, side] = query.split(' ');
    const preview = await this.find(Number(target), path.slice(1));
    if (!preview) return Buffer.from(`${t('This preview has ended.')}\n`);
    return (side === 'before' ? preview.before : preview.after) ?? new Uint8Array();
  }

  watch(): vscode.Disposable {
    return vscode.Disposable.from();
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }
}
