import * as v from 'valibot';
import * as vscode from 'vscode';
import { hasCode, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, type LocalPath } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { Keywords } from '../../files/old-content';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import type { Indexer } from '../indexing/indexer';
import { editorMessage, plainText, whileBusy } from '../messages';
import { scmEncoding } from '../svn-scm';

export const OLD_CONTENT_SCHEME = 'svn-lineage';

const GUESS_SHOWN_MS = 15_000;

const querySchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.object({
    revision: v.pipe(v.number(), v.safeInteger(), v.minValue(0)),
    repository: v.object({ rootUrl: v.string(), uuid: v.string(), scope: v.string() }),
    keywords: v.union([v.picklist(['expanded', 'bare']), v.object({ like: v.string() })]),
    encoding: v.optional(v.string()),
  }),
);

function contentUri({ repository, path, revision }: HistoryTarget, keywords: Keywords, encoding?: string): vscode.Uri {
  return vscode.Uri.from({
    scheme: OLD_CONTENT_SCHEME,
    path: `/${path}`,
    query: JSON.stringify({ revision, repository, keywords, encoding }),
  });
}

type Pair<Side> = readonly [Side | undefined, Side | undefined];

/** The place in history that a URI of this scheme shows. */
export function readContentUri(uri: vscode.Uri): {
  target: HistoryTarget;
  keywords: Keywords;
  likelyEncoding?: string;
} {
  const { repository, revision, keywords, encoding } = v.parse(querySchema, uri.query);
  return {
    target: historyTarget(repository, { path: uri.path.slice(1), revision }),
    keywords,
    likelyEncoding: encoding,
  };
}

/** That of a working file's open document, or else the one that it would be opened in. UTF-8 is only the default. */
function encodingNear(near: LocalPath | undefined, own?: string): string | undefined {
  const file = near === undefined ? undefined : vscode.Uri.file(near);
  const open = vscode.workspace.textDocuments.find(({ uri }) => uri.toString() === file?.toString());
  const names = [
    own,
    open?.encoding,
    vscode.workspace.getConfiguration('files', file).get<string>('encoding'),
    scmEncoding(),
  ];
  return names.find((name) => name !== undefined && !name.startsWith('utf'));
}

function refuseWrite(uri: vscode.Uri): never {
  throw vscode.FileSystemError.NoPermissions(uri);
}

/** Old revisions as a read-only file system.  */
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
  async prepare(
    target: HistoryTarget,
    keywords: Keywords,
    near: LocalPath | undefined,
    encoding?: string,
  ): Promise<vscode.Uri> {
    const { path, revision } = target;
    const uri = contentUri(target, keywords, encodingNear(near, encoding));
    const { guessedEncoding } = await whileBusy(t('Fetching {path}@{revision}', { path, revision }), (signal) =>
      this.fetch(uri, signal),
    );
    if (guessedEncoding !== null) {
      const note = t(
        '{name}@{revision} is shown as {guessedEncoding}, which is a guess. Set files.encoding to choose.',
        { name: nameOf(path), revision, guessedEncoding },
      );
      vscode.window.setStatusBarMessage(plainText(note), GUESS_SHOWN_MS);
    }
    return uri;
  }

  /** Fetches both sides of many files. Those that cannot be shown as text are named instead. */
  async preparePairs(
    title: string,
    pairs: readonly Pair<HistoryTarget>[],
  ): Promise<{ sides: Pair<vscode.Uri>[]; skipped: string[] }> {
    const skipped: string[] = [];
    const encoding = encodingNear(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
    const sides = await whileBusy(t('Fetching the files of {title}', { title }), (signal) =>
      Promise.all(
        pairs.map(async ([before, after]): Promise<Pair<vscode.Uri>[]> => {
          const uris = [
            before && contentUri(before, 'bare', encoding),
            after && contentUri(after, 'bare', encoding),
          ] as const;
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
      return (await this.fetch(uri)).content;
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

  private fetch(uri: vscode.Uri, signal?: AbortSignal): ReturnType<Engine['shownContent']> {
    const request = readContentUri(uri);
    return this.indexer.atOnce(request.target, (direct) =>
      this.engine.shownContent({ ...request, direct }, { signal }),
    );
  }
}
