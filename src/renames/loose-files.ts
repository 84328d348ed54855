import { readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { groupBy, once, unique } from '../common/collections';
import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { joinPath, nameOf, parentOf, selfAndAncestors, type LocalPath } from '../common/paths';
import { KEYWORDS } from '../history/property-names';
import { readLocalValues } from '../svn/checked-out-properties';
import type { Svn } from '../svn/client';
import { baseCopyOf, baseFilesAt, readBase } from '../svn/local-files';
import { digestOfFile, namesOnDisk, onDisk, ownStatOf, readBytes } from '../system/disk';
import { keywordsNamedBy, mayHaveKeywords, withBareKeywords } from '../texts/keywords';
import { BYSTANDERS } from './candidates';
import { fingerprintsOf, MOST_COMPARED_BYTES, ofBytes, type Fingerprint } from './fingerprint';
import { ignoreRulesOf } from './ignore-rules';
import { similarityOf, type PrintedFile } from './likeness';
import { extensionOf } from './names';
import type { WorkingState } from '../working-copy/moves/working-state';

const MOST = { files: 20_000, folders: 200, bytes: 300 * 1024 * 1024 };
const OF_OTHER_TOOLS = ['.git', '.hg', 'node_modules'];
/** A modified file that is less like its old self may be another file under its name. */
const REWRITTEN = 0.5;

export interface LooseFiles {
  /** Missing or deleted, as they were checked out. A rewritten file is here with its old text, and among the new too. */
  readonly gone: readonly PrintedFile[];
  readonly added: readonly PrintedFile[];
  /** Some unchanged files beside those, which show what is only boilerplate. */
  readonly bystanders: readonly PrintedFile[];
  /** The unversioned and added folders. */
  readonly newFolders: ReadonlySet<string>;
}

function tooMany(): LineageError {
  return new LineageError(
    'too-large',
    t(
      'The working copy has more than {count, plural, one {# changed or unversioned file} other {# changed or unversioned files}}, or more than {bytes} MB of them, which is the limit for finding moves. Ignore build output with svn:ignore.',
      { count: MOST.files, bytes: MOST.bytes / 2 ** 20 },
    ),
  );
}

async function newPathsIn(
  svn: Svn,
  state: WorkingState,
  gone: readonly string[],
): Promise<{ files: string[]; folders: Set<string> }> {
  const [files, folders] = [new Array<string>(), new Set<string>()];
  const ignoreRules = once(() => ignoreRulesOf(svn, state, gone));
  async function visit(path: string, goesDown: boolean): Promise<void> {
    const stat = ownStatOf(join(state.root, path));
    if (stat?.isFile() || stat?.isSymbolicLink()) files.push(path);
    if (files.length > MOST.files) throw tooMany();
    if (!stat?.isDirectory() || state.itemOf(path) === 'ignored' || OF_OTHER_TOOLS.includes(nameOf(path))) return;
    const names = goesDown ? await namesOnDisk(join(state.root, path)).catch(() => []) : [];
    if (names.includes('.svn')) return;
    folders.add(path);
    for (const child of names.map((name) => joinPath(path, name)))
      if (!(await ignoreRules())(child)) await visit(child, true);
  }
  for (const [path, { item, copied, movedAway }] of state.byPath) {
    // A move that svn made may have been taken back without it.
    if (movedAway && item === 'deleted') await visit(path, true);
    if (item === 'unversioned' || item === 'ignored' || (item === 'added' && !copied))
      await visit(path, item === 'unversioned');
  }
  return { files, folders };
}

/** A few unchanged files of each type in each folder that has a loose end. */
async function bystandersOf(state: WorkingState, loose: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const [folder, own] of [...groupBy(loose, parentOf)].slice(0, MOST.folders)) {
    const isNew = selfAndAncestors(folder).some((above) =>
      ['unversioned', 'ignored'].includes(state.byPath.get(above)?.item ?? ''),
    );
    const names = isNew ? [] : await namesOnDisk(join(state.root, folder)).catch(() => []);
    const types = new Set(own.map(extensionOf));
    const stayed = names
      .sort()
      .map((name) => joinPath(folder, name))
      .filter((path) => types.has(extensionOf(path)) && !state.byPath.has(path));
    for (const paths of groupBy(stayed, extensionOf).values())
      found.push(...paths.slice(0, BYSTANDERS).filter((path) => ownStatOf(join(state.root, path))?.isFile()));
  }
  return found;
}

/** Reads the files of a working copy that may be the two ends of a move. */
export async function looseFilesIn(
  svn: Svn,
  state: WorkingState,
  warn: (message: string) => void,
): Promise<LooseFiles> {
  const { root } = state;
  const isGone = (path: string): boolean =>
    ['missing', 'deleted'].includes(state.byPath.get(path)?.item ?? '') ||
    (state.byPath.has(path) && !ownStatOf(join(root, path)));
  const tops: string[] = [];
  for (const [path, { item }] of state.byPath) {
    if (item !== 'modified' && (!isGone(path) || isGone(parentOf(path)) || state.isMovedAway(path))) continue;
    if (await svn.canTake(path)) tops.push(path);
    else if (item !== 'modified')
      warn(
        t('{path} was skipped, because its name has characters that cannot be passed to svn on this system.', { path }),
      );
  }
  const bases = (await baseFilesAt(svn, root, tops)).filter(({ path }) => !state.isMovedAway(path));
  if (bases.length > MOST.files) throw tooMany();
  const modified = bases.map(({ path }) => path).filter((path) => state.itemOf(path) === 'modified');
  const { files, folders } =
    bases.length > 0
      ? await newPathsIn(
          svn,
          state,
          bases.map(({ path }) => path),
        )
      : { files: [], folders: new Set<string>() };

  const sizeOf = (file: LocalPath): number => ownStatOf(file)?.size ?? 0;
  const largeSizes = new Set(bases.map((base) => sizeOf(baseCopyOf(root, base))));
  const readings: (Buffer | Fingerprint)[] = [];
  let bytes = 0;
  async function take(file: LocalPath, read: () => Promise<Buffer>, digest: () => Promise<string>): Promise<void> {
    const size = sizeOf(file);
    if (size <= MOST_COMPARED_BYTES && (bytes += size) > MOST.bytes) throw tooMany();
    // A file that cannot be read is like no other.
    const unlike = ofBytes(file, size);
    if (size <= MOST_COMPARED_BYTES) readings.push(await read().catch(() => unlike));
    else readings.push(largeSizes.has(size) ? ofBytes(await digest().catch(() => file), size) : unlike);
  }
  for (const base of bases)
    await take(
      baseCopyOf(root, base),
      () => readBase(svn, root, base),
      () => Promise.resolve(base.checksum),
    );
  const beside =
    files.length === 0
      ? []
      : await bystandersOf(state, [
          ...bases.map(({ path }) => path).filter((path) => state.itemOf(path) !== 'modified'),
          ...files,
        ]);
  for (const file of [...modified, ...files, ...beside].map((path) => join(root, path))) {
    const read = async (): Promise<Buffer> =>
      ownStatOf(file)?.isSymbolicLink() ? Buffer.from(`link ${await readlink(onDisk(file))}`) : readBytes(file);
    await take(file, read, () => digestOfFile(file, 'sha1'));
  }

  // A file that was renamed without `svn` has no svn:keywords yet, so those of the files that are gone count for it.
  const isExpanded = readings.some((reading) => Buffer.isBuffer(reading) && mayHaveKeywords(reading, 'expanded'));
  const values = isExpanded
    ? await readLocalValues(svn, root, KEYWORDS, { depth: 'infinity', peg: 'BASE' })
    : undefined;
  const names = unique(bases.flatMap(({ path }) => keywordsNamedBy(values?.get(join(path)))));
  const prints = fingerprintsOf(
    readings.map((reading) => (Buffer.isBuffer(reading) ? withBareKeywords(reading, names) : reading)),
  );
  const printed = [...bases.map(({ path }) => path), ...modified, ...files, ...beside].map((path, at) => ({
    path,
    print: required(prints[at], 'print'),
  }));
  const bystanders = printed.splice(printed.length - beside.length);
  const [gone, added] = [printed.slice(0, bases.length), printed.slice(bases.length)];
  const before = new Map(gone.map(({ path, print }) => [path, print]));
  const edited = new Set(
    added.flatMap(({ path, print }) => {
      const old = before.get(path);
      return old && similarityOf(old, print) >= REWRITTEN ? path : [];
    }),
  );
  const isLoose = ({ path }: PrintedFile): boolean => !edited.has(path);
  return { gone: gone.filter(isLoose), added: added.filter(isLoose), bystanders, newFolders: folders };
}
