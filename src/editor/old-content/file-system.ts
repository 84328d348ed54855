import * as v from 'valibot';
import * as vscode from 'vscode';
import { hasCode, problemOf } from '../../common/errors';
import type { LocalPath } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { Keywords } from '../../files/old-content';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import type { Indexer } from '../indexing/indexer';
import { editorMessage, whileBusy } from '../messages';

export const OLD_CONTENT_SCHEME = 'svn-lineage';

const querySchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    revision: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
    repository: v.object({ rootUrl: v.string(), uuid: v.string(), scope: v.string() }),
    keywords: v.union([v.picklist(['expanded', 'bare']), v.object({ like: v.string() })]),
  }),
);

function contentUri({ repository, path, revision }: HistoryTarget, keywords: Keywords): vscode.Uri {
  return vscode.Uri.from({
    scheme: OLD_CONTENT_SCHEME,
    path: `/${path}`,
    query: JSON.stringify({ revision, repository, keywords }),
  });
}

type Pair<Side> = readonly [Side | undefined, Side | undefined];

/** The place in history that a URI of this scheme shows. */
export function readContentUri(uri: vscode.Uri): { target: HistoryTarget; keywords: Keywords } {
  const { repository, revision, keywords } = v.parse(querySchema, uri.query);
  return { target: historyTarget(repository, { path: uri.path.slice(1), revision }), keywords };
}

function refuseWrite(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** Old revisions as a read-only file system. It hands over bytes, so the editor decodes them as it does any file. */
export class OldContent implements vscode.FileSystemProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.FileChangeEvent[]>();
  private readonly registration: vscode.Disposable;
  readonly onDidChangeFile = this.changed.event;
  readonly writeFile = refuseWrite;
  readonly delete = refuseWrite;
  readonly rename = refuseWrite;
  readonly createDirectory = refuseWrite;

  constructor(
    private readonly engine: Engine,
    private readonly indexer: Indexer,
  ) {
    this.registration = vscode.workspace.registerFileSystemProvider(OLD_CONTENT_SCHEME, this, {
      isReadonly: true,
      isCaseSensitive: true,
    });
  }

  /** Fetches first, so that a failure is a plain message and not an empty editor. `near` decides the encoding. */
  async prepare(target: HistoryTarget, keywords: Keywords, near: LocalPath | undefined): Promise<vscode.Uri> {
    const { path, revision } = target;
    const uri = contentUri(target, keywords);

    const content = await whileBusy(`Fetching ${path}@${revision}`, (signal) => this.fetch(uri, signal));

    // A folder's own `files.encoding` does not reach a URI of another scheme.
    const encodingAt = (place: vscode.Uri): string | undefined =>
      vscode.workspace.getConfiguration('files', place).get('encoding');
    const encoding = near === undefined ? undefined : encodingAt(vscode.Uri.file(near));
    const hasMark = /^(efbbbf|fffe|feff)/.test(Buffer.from(content.subarray(0, 3)).toString('hex'));
    if (encoding && encoding !== encodingAt(uri) && !hasMark)
      await vscode.workspace.openTextDocument(uri, { encoding });
    return uri;
  }

  /** Fetches both sides of many files. Those that cannot be shown as text are named instead. */
  async preparePairs(
    title: string,
    pairs: readonly Pair<HistoryTarget>[],
  ): Promise<{ sides: Pair<vscode.Uri>[]; skipped: string[] }> {
    const skipped: string[] = [];
    const sides = await whileBusy(`Fetching the files of ${title}`, (signal) =>
      Promise.all(
        pairs.map(async ([before, after]): Promise<Pair<vscode.Uri>[]> => {
          const uris = [before && contentUri(before, 'bare'), after && contentUri(after, 'bare')] as const;
          try {
            await Promise.all(uris.flatMap((uri) => (uri ? this.fetch(uri, signal) : [])));
            return [uris];
          } catch (error) {
            if (!hasCode(error, 'binary', 'too-large', 'forbidden')) throw error;
            skipped.push((after ?? before)?.path ?? '');
            return [];
          }
        }),
      ),
    );
    return { sides: sides.flat(), skipped: skipped.sort() };
  }

  async stat(uri: vscode.Uri): Promise<vscode.FileStat> {
    return { type: vscode.FileType.File, ctime: 0, mtime: 0, size: (await this.readFile(uri)).length };
  }

  async readFile(uri: vscode.Uri): Promise<Uint8Array> {
    try {
      return await this.fetch(uri);
    } catch (error) {
      throw vscode.FileSystemError.Unavailable(editorMessage(problemOf(error)));
    }
  }

  readDirectory(uri: vscode.Uri): never {
    throw vscode.FileSystemError.FileNotADirectory(uri);
  }

  /** A revision never changes. */
  watch(): vscode.Disposable {
    return vscode.Disposable.from();
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }

  private fetch(uri: vscode.Uri, signal?: AbortSignal): Promise<Uint8Array> {
    const request = readContentUri(uri);
    return this.indexer.whenIndexed(request.target, () => this.engine.content(request, { signal }));
  }
}
