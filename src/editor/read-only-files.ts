import * as vscode from 'vscode';

function refuse(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** Files that exist only to be shown. They are bytes, so the editor decodes them as it does any file. */
export abstract class ReadOnlyFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  /** The editor reads a file again only if it seems newer. */
  private version = Date.now();
  readonly onDidChangeFile = this.changed.event;
  readonly writeFile = refuse;
  readonly delete = refuse;
  readonly rename = refuse;
  readonly createDirectory = refuse;
  readonly readDirectory = refuse;
  private readonly registration: vscode.Disposable;

  constructor(private readonly scheme: string) {
    this.registration = vscode.workspace.registerFileSystemProvider(scheme, this, {
      isReadonly: true,
      isCaseSensitive: true,
    });
  }

  abstract readFile(uri: vscode.Uri): Promise<Uint8Array>;

  /** Has the editor read those again that are open, and some more. */
  refresh(more: readonly vscode.Uri[] = []): void {
    const open = vscode.workspace.textDocuments.flatMap(({ uri }) => (uri.scheme === this.scheme ? uri : []));
    this.version++;
    this.changed.fire([...more, ...open].map((uri) => ({ type: vscode.FileChangeType.Changed, uri })));
  }

  async stat(uri: vscode.Uri): Promise<vscode.FileStat> {
    return { type: vscode.FileType.File, ctime: 0, mtime: this.version, size: (await this.readFile(uri)).length };
  }

  watch(): vscode.Disposable {
    return vscode.Disposable.from();
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }
}
