import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { unique } from '../collections';
import { hasCode, LineageError } from '../errors';
import { nameOf, parentOf, type Location, type RepoPath, type Url } from '../paths';
import type { Svn } from './client';
import { directoryInfo } from './info';
import { pegged } from './urls';

export interface PropertyEdit {
  readonly directory: RepoPath;
  readonly name: string;
  /** Null deletes the property. */
  readonly value: string | null;
}

export interface FileEdit {
  readonly path: RepoPath;
  /** Set for a new file. */
  readonly copyOf?: Location;
  /** As a working file would hold it. */
  readonly content?: Buffer;
}

/** One revision, to be made on top of `base`. The server refuses it if a later one has changed any of its paths. */
export interface Transaction {
  readonly rootUrl: Url;
  readonly base: number;
  readonly properties: readonly PropertyEdit[];
  readonly files: readonly FileEdit[];
}

/** An argument that names a local file. A name with @ would be read as a peg revision. */
export function literal(name: string): string {
  return `./${name}${name.includes('@') ? '@' : ''}`;
}

/**
 * Commits from empty checkouts of the directories concerned, so nothing else of the user's can go along. Unlike
 * `svnmucc`, that needs no second program, and `svn` translates keywords and line ends itself.
 */
export async function commit(
  svn: Svn,
  transaction: Transaction,
  message: string,
  signal?: AbortSignal,
): Promise<number> {
  const { rootUrl, base, properties, files } = transaction;
  const stage = await mkdtemp(join(tmpdir(), 'svn-lineage-'));
  const directories = unique([
    ...properties.map(({ directory }) => directory),
    ...files.map(({ path }) => parentOf(path)),
  ]);
  const checkoutOf = (directory: RepoPath): string => `d${directories.indexOf(directory)}`;
  const inStage = (folder: string, ...args: string[]): Promise<Buffer> =>
    svn.run(args, { cwd: join(stage, folder), url: rootUrl, signal });

  try {
    for (const directory of directories) {
      await inStage(
        '',
        'checkout',
        '--depth=empty',
        '--ignore-externals',
        pegged(rootUrl, directory, base),
        checkoutOf(directory),
      );
    }
    for (const { directory, name, value } of properties) {
      await writeFile(join(stage, 'value'), value ?? '');
      const change = value === null ? ['propdel', name] : ['propset', '--file=value', '--encoding=UTF-8', name];
      await inStage('', ...change, checkoutOf(directory));
    }
    for (const { path, copyOf, content } of files) {
      const folder = checkoutOf(parentOf(path));
      if (copyOf) await inStage(folder, 'copy', pegged(rootUrl, copyOf.path, copyOf.revision), literal(nameOf(path)));
      else await inStage(folder, 'update', `-r${base}`, literal(nameOf(path)));
      if (content) await replaceFile(join(stage, folder, nameOf(path)), content);
    }

    await writeFile(join(stage, 'message'), message.replace(/\r\n?/g, '\n'));
    const checkouts = directories.map(checkoutOf);
    // Not cancellable: stopping it half-way would leave the outcome unknown.
    await svn
      .run(['commit', '--file=message', '--encoding=UTF-8', '--force-log', ...checkouts], { cwd: stage, url: rootUrl })
      .catch(asUncertain);

    // The client names the revision in the user's language only, but it also records it in the checkouts.
    const entries = await Promise.all(checkouts.map((folder) => directoryInfo(svn, join(stage, folder))));
    const revision = Math.max(...entries.flat().map((entry) => entry.revision ?? 0));
    if (revision > base) return revision;
    throw new LineageError(
      'invalid-input',
      'Nothing was committed: the edits change only keywords or line ends, which Subversion sets itself.',
    );
  } finally {
    await rm(stage, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** A file with svn:needs-lock is read-only, and a special one is a link that a write would follow. */
async function replaceFile(file: string, content: Buffer): Promise<void> {
  await rm(file, { force: true });
  await writeFile(file, content);
}

function asUncertain(error: unknown): never {
  if (!hasCode(error, 'unreachable')) throw error;
  throw new LineageError(
    error.code,
    `${error.message} The commit went through whole or not at all: see "svn log" before you try again.`,
    error.url,
  );
}
