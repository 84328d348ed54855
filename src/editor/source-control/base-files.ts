import * as vscode from 'vscode';
import type { Engine } from '../../engine/api';
import { ReadOnlyFiles } from '../read-only-files';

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

/** What files were checked out with. */
export class BaseFiles extends ReadOnlyFiles {
  private readonly known = new Map<string, Promise<Uint8Array | null>>();

  constructor(private readonly engine: Engine) {
    super(BASE_SCHEME);
  }

  /** `svn` has changed something. */
  override refresh(): void {
    const asked = [...this.known.keys()].map((text) => vscode.Uri.parse(text));
    this.known.clear();
    super.refresh(asked);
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
}
