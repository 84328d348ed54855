import * as vscode from 'vscode';
import type { Engine } from '../../engine/api';

export const BASE_SCHEME = 'svn-lineage-base';
const PROPERTIES_SUFFIX = ' (properties)';

/** A gutter's file is not found where there is nothing to hold the working file against. A diff's is then empty. */
type Side = 'gutter' | 'text' | 'old properties' | 'properties' | 'nothing';

export function baseUri(file: vscode.Uri, side: Side): vscode.Uri {
  return file.with({
    scheme: BASE_SCHEME,
    path: file.path + (side.endsWith('properties') ? PROPERTIES_SUFFIX : ''),
    query: side,
  });
}

export function workingUri({ path, query, authority }: vscode.Uri): vscode.Uri {
  return vscode.Uri.from({
    scheme: 'file',
    authority,
    path: query.endsWith('properties') ? path.slice(0, -PROPERTIES_SUFFIX.length) : path,
  });
}

function refuse(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** What files were checked out with. They are bytes, so the editor decodes them as it does the working files. */
export class BaseFiles implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  private readonly known = new Map<string, Promise<Uint8Array | null>>();
  /** The editor reads a file again only if it seems newer. */
  private version = Date.now();
  readonly onDidChangeFile = this.changed.event;
  readonly writeFile = refuse;
  readonly delete = refuse;
  readonly rename = refuse;
  readonly createDirectory = refuse;
  readonly readDirectory = refuse;
  private readonly registration = vscode.workspace.registerFileSystemProvider(BASE_SCHEME, this, {
    isReadonly: true,
    isCaseSensitive: true,
  });

  constructor(private readonly engine: Engine) {}

  /** `svn` has changed something. */
  refresh(): void {
    const asked = [...this.known.keys()].map((text) => vscode.Uri.parse(text));
    const open = vscode.workspace.textDocuments.flatMap(({ uri }) => (uri.scheme === BASE_SCHEME ? uri : []));
    this.version++;
    this.known.clear();
    this.changed.fire([...asked, ...open].map((uri) => ({ type: vscode.FileChangeType.Changed, uri })));
  }

  async stat(uri: vscode.Uri): Promise<vscode.FileStat> {
    return { type: vscode.FileType.File, ctime: 0, mtime: this.version, size: (await this.readFile(uri)).length };
  }

  async readFile(uri: vscode.Uri): Promise<Uint8Array> {
    const side = (['old properties', 'properties'] as const).find((one) => one === uri.query) ?? 'text';
    const read = (): Promise<Uint8Array | null> =>
      this.engine.sideOfDiff({ path: workingUri(uri).fsPath, side }).catch(() => null);
    const reading = uri.query === 'nothing' ? Promise.resolve(null) : (this.known.get(uri.toString()) ?? read());
    this.known.set(uri.toString(), reading);
    const content = await reading;
    if (!content && uri.query === 'gutter') throw vscode.FileSystemError.FileNotFound(uri);
    return content ?? new Uint8Array();
  }

  watch(): vscode.Disposable {
    return vscode.Disposable.from();
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }
}
