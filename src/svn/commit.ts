import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unique } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { nameOf, parentOf, type LocalPath, type Location, type RepoPath, type Url } from '../common/paths';
import { decodeSystemText } from '../system/encoding';
import { readLocalProperty } from './checked-out-properties';
import type { Svn } from './client';
import { literal } from './local-target';
import { remarksAfter } from './reports';
import { inStage } from './stage';
import { pegged } from './urls';
import { elementsNamed, numberIn } from './xml';

export interface PropertyEdit {
  readonly directory: RepoPath;
  readonly name: string;
  /** The value that the new one was made from. */
  readonly before: string;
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

/** A copy that keeps its name needs none on the command line. */
function nameToGive({ path, copyOf }: FileEdit): string | undefined {
  return copyOf && nameOf(copyOf.path) === nameOf(path) ? undefined : nameOf(path);
}

/** Refuses what `commit` could not do on this system, so that a plan is not offered in vain. */
export async function checkCommittable(svn: Svn, { files }: Transaction): Promise<void> {
  if (process.platform !== 'win32') return;
  for (const file of files.filter(({ copyOf }) => copyOf)) await svn.checkCanTake(nameToGive(file) ?? '');
}

/** The new value was made from a reading of the old. If that was not exact, lines of others would be damaged. */
async function checkReadExactly(
  svn: Svn,
  checkout: LocalPath,
  { directory, name, before }: PropertyEdit,
): Promise<void> {
  const { value = '', isIntact } = await readLocalProperty(svn, checkout, name);
  if (isIntact && value === before) return;
  throw new LineageError(
    'invalid-input',
    isIntact
      ? t(
          'Nothing was committed, because the {name} property of /{directory} on the server does not match the index. Rebuild the index, then try again.',
          { name, directory },
        )
      : t(
          'The {name} property of /{directory} is not UTF-8, so nothing was committed. Correct it with "svn propedit" first.',
          { name, directory },
        ),
  );
}

/**
 * Commits from empty checkouts of the directories concerned, so nothing else of the user's can go along. Unlike
 * `svnmucc`, that needs no second program, and `svn` translates keywords and line ends itself.
 */
export async function commit(
  svn: Svn,
  transaction: Transaction,
  message: string,
  { signal, onWarning }: { readonly signal?: AbortSignal; readonly onWarning?: (message: string) => void },
): Promise<number> {
  const { rootUrl, base, properties, files } = transaction;
  const directories = unique([
    ...properties.map(({ directory }) => directory),
    ...files.map(({ path }) => parentOf(path)),
  ]);
  const checkoutOf = (directory: RepoPath): string => `d${directories.indexOf(directory)}`;

  return inStage(async (stage) => {
    const runIn = (folder: string, ...args: string[]): Promise<Buffer> =>
      svn.run(args, { stage: join(stage, folder), url: rootUrl, signal });
    for (const directory of directories) {
      await runIn(
        '',
        'checkout',
        '--depth=empty',
        '--ignore-externals',
        pegged(rootUrl, directory, base),
        checkoutOf(directory),
      );
    }
    for (const edit of properties) {
      const { directory, name, value } = edit;
      await checkReadExactly(svn, join(stage, checkoutOf(directory)), edit);
      await writeFile(join(stage, 'value'), value ?? '');
      const change = value === null ? ['propdel', name] : ['propset', '--file=value', '--encoding=UTF-8', name];
      await runIn('', ...change, checkoutOf(directory));
    }
    // Fetching a directory's files would meet the copies that were made in it, so those come last.
    for (const file of files.toSorted((a, b) => Number(Boolean(a.copyOf)) - Number(Boolean(b.copyOf)))) {
      const { path, copyOf, content } = file;
      const [folder, name] = [checkoutOf(parentOf(path)), nameToGive(file)];
      if (copyOf)
        await runIn(folder, 'copy', pegged(rootUrl, copyOf.path, copyOf.revision), name ? literal(name) : '.');
      else if (await svn.canTake(nameOf(path))) await runIn(folder, 'update', `-r${base}`, literal(nameOf(path)));
      else await runIn(folder, 'update', `-r${base}`, '--set-depth=files', '--ignore-externals', '.');
      if (content) await replaceFile(join(stage, folder, nameOf(path)), content);
    }

    await writeFile(join(stage, 'message'), message.replace(/\r\n?/g, '\n'));
    const checkouts = directories.map(checkoutOf);
    // Not cancellable: stopping it half-way would leave the outcome unknown.
    const output = await svn
      .run(['commit', '--file=message', '--encoding=UTF-8', '--force-log', ...checkouts], { stage, url: rootUrl })
      .catch(asUncertain);

    // The client names the revision in the user's language only, but it also records it in the checkouts.
    const entries = elementsNamed(
      await svn.run(['info', '--xml', '--depth=immediates', ...checkouts], { stage }),
      'entry',
    );
    const revision = Math.max(...entries.map(({ attributes }) => numberIn(attributes.revision) ?? 0));
    const remarks = revision > base ? remarksAfter(revision, decodeSystemText(output)) : '';
    if (remarks !== '') onWarning?.(remarks);
    if (revision > base) return revision;
    throw new LineageError(
      'invalid-input',
      t('Nothing was committed, because the edits change only keywords or line endings, which Subversion sets itself.'),
    );
  });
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
    t('{message} The commit may or may not have reached the repository. Check "svn log" before you try again.', {
      message: error.message,
    }),
    error.url,
  );
}
