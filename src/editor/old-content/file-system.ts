import * as v from 'valibot';
import * as vscode from 'vscode';
import { remember } from '../../common/collections';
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
    keywords: v.union([v.picklist(['expanded', 'bare', 'properties']), v.object({ like: v.string() })]),
    encoding: v.optional(v.string()),
  }),
);

/** A file's text with its keywords in some form, or else the properties of a file or folder. */
type Form = Keywords | 'properties';

/** So that the editor neither colours them as code, nor takes them for the file. */
const PROPERTIES_SUFFIX = ' (properties)';

function contentUri({ repository, path, revision }: HistoryTarget, keywords: Form, encoding?: string): vscode.Uri {
  return vscode.Uri.from({
    scheme: OLD_CONTENT_SCHEME,
    path: `/${path}${keywords === 'properties' ? PROPERTIES_SUFFIX : ''}`,
    query: JSON.stringify({ revision, repository, keywords, encoding }),
  });
}

type Pair<Side> = readonly [Side | undefined, Side | undefined];

/** The place in history that a URI of this scheme shows. */
export function readContentUri(uri: vscode.Uri): {
  target: HistoryTarget;
  keywords: Form;
  likelyEncoding?: string;
} {
  const { repository, revision, keywords, encoding } = v.parse(querySchema, uri.query);
  return {
    target: historyTarget(repository, {
      path: uri.path.slice(1, keywords === 'properties' ? -PROPERTIES_SUFFIX.length : undefined),
      revision,
    }),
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
  private readonly properties = new Map<string, Promise<string>>();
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
    keywords: Form,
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
        'The encoding of {name}@{revision} was guessed to be {guessedEncoding}. To choose another, set files.encoding.',
        { name: nameOf(path), revision, guessedEncoding },
      );
      vscode.window.setStatusBarMessage(plainText(note), GUESS_SHOWN_MS);
    }
    return uri;
  }

  /** Fetches both sides of many files. Those that cannot be shown as text are named instead. */
  async preparePairs(
    title: string,
    pairs: readonly (readonly [...Pair<HistoryTarget>, form: Form])[],
  ): Promise<{ sides: Pair<vscode.Uri>[]; skipped: string[] }> {
    const skipped: string[] = [];
    const encoding = encodingNear(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath);
    const sides = await whileBusy(t('Fetching the files of {title}', { title }), (signal) =>
      Promise.all(
        pairs.map(async ([before, after, form]): Promise<Pair<vscode.Uri>[]> => {
          const uris = [
            before && contentUri(before, form, encoding),
            after && contentUri(after, form, encoding),
          ] as const;
          try {
            const [old, now] = await Promise.all(uris.flatMap((uri) => (uri ? this.fetch(uri, signal) : [])));
            const isIdle = form === 'properties' && old && now && Buffer.compare(old.content, now.content) === 0;
            return isIdle ? [] : [uris];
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
    const { keywords, ...request } = readContentUri(uri);
    if (keywords === 'properties') {
      // The editor asks for a file's size and then for its bytes, and each would be a call to the server.
      const reading = remember(this.properties, uri.toString(), () =>
        this.indexer.whenIndexed(request.target, () => this.engine.properties(request, { signal })),
      );
      reading.catch(() => this.properties.delete(uri.toString()));
      return reading.then((text) => ({ content: Buffer.from(`\ufeff${text}`), guessedEncoding: null }));
    }
    return this.indexer.atOnce(request.target, (direct) =>
      this.engine.shownContent({ ...request, keywords, direct }, { signal }),
    );
  }
}
