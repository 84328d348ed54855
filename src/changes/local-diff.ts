import { t } from '../common/language';
import { joinPath, type LocalPath } from '../common/paths';
import { propertyPatches } from '../files/patch';
import { spellProperties } from '../files/property-text';
import type { FilePatch } from '../results/log';
import { type ExactProperties, readBase } from '../svn/local-files';
import type { Properties } from '../svn/properties';
import { isAdded, isChanged, pathsWhere, UNCHANGED } from '../svn/status';
import type { NodeInfo, WorkingCopyReader } from '../svn/working-copy-reader';
import { ownStatOf, readBytes } from '../system/disk';
import { decode, isBinary, splitLines } from '../texts/decoding';
import { unifiedDiff } from '../texts/unified-diff';
import { plainForm, workingForm } from '../texts/working-form';
import { decoded, NO_PROPERTIES, translationBy } from '../working-copy/state/properties';
import { checkKnown, isAmong, placeOf, type Tools } from './site';
import { changesIn } from './status';

const MOST_BYTES = 20 * 1024 * 1024;
const NOTHING = Buffer.alloc(0);

const readable = (properties: ExactProperties = NO_PROPERTIES): Properties =>
  new Map([...properties].map(([name, value]) => [name, decoded(value) ?? '']));

/** What a file was checked out with or, after a copy or a move, what its source was. */
export function checkedOutText(
  wc: WorkingCopyReader,
  path: string,
  info: NodeInfo | undefined,
): Promise<Buffer | undefined> {
  const checksum = info?.checksum;
  return checksum ? readBase(wc.svn, wc.top, { path, checksum }) : Promise.resolve(undefined);
}

const hasBase = (info: NodeInfo | undefined): boolean =>
  info !== undefined && (!['add', 'replace'].includes(info.schedule ?? '') || info.copiedFrom !== undefined);

/** One side of a diff in the editor. A text has the keywords and line ends of the working file. Null where there is none. */
export async function sideOfDiff(
  tools: Tools,
  { path: file, side }: { readonly path: LocalPath; readonly side: 'text' | 'old properties' | 'properties' },
): Promise<Uint8Array | null> {
  const { wc, paths } = await placeOf(tools, [file]);
  const [path = ''] = paths;
  const [infos, own] = await Promise.allSettled([wc.info(paths), wc.properties(paths)]);
  const info = infos.status === 'fulfilled' ? infos.value.get(path) : undefined;
  const properties = own.status === 'fulfilled' ? own.value.get(path) : undefined;
  if (!info) return null;
  if (side !== 'text') {
    const old =
      side === 'old properties' && hasBase(info) ? (await wc.properties(paths, '-rBASE')).get(path) : undefined;
    return Buffer.from(spellProperties(readable(side === 'properties' ? properties : old)));
  }
  const [text, translation] = [await checkedOutText(wc, path, info), translationBy(properties ?? NO_PROPERTIES)];
  if (!text || !ownStatOf(wc.fileAt(path))?.isFile()) return text ?? null;
  return workingForm(plainForm(text, translation), translation, await readBytes(wc.fileAt(path)));
}

/** The uncommitted changes. A moved file is held against its old self. It needs no index and no server. */
export async function localPatches(
  tools: Tools,
  { paths: given, encoding }: { readonly paths: readonly LocalPath[]; readonly encoding?: string },
): Promise<FilePatch[]> {
  const place = await placeOf(tools, given);
  const { wc, site, paths } = place;
  const statuses = await wc.status();
  checkKnown(place, statuses);
  const rows = (await changesIn(wc, statuses))
    .map((row) => ({ ...row, path: row.path === '.' ? '' : row.path }))
    .filter(
      ({ path, movedFrom }) =>
        (isChanged(statuses.get(path) ?? UNCHANGED) && isAmong(paths, path)) ||
        (isAmong(paths, movedFrom ?? '\0') && movedFrom !== null),
    );
  const pathsOf = (test: (state: string) => boolean): string[] =>
    rows.flatMap(({ path, state }) => (test(state) ? path : []));
  const [kept, deleted] = [pathsOf((state) => state !== 'deleted'), pathsOf((state) => state === 'deleted')];
  const [infos, gone, properties] = await Promise.all([
    wc.info(kept),
    wc.info(deleted, 'infinity'),
    wc.properties(kept),
  ]);
  const bases = await wc.properties(
    kept.filter((path) => hasBase(infos.get(path))),
    '-rBASE',
  );

  async function hunksOf(path: string, info: NodeInfo | undefined): Promise<Pick<FilePatch, 'diff' | 'note'>> {
    const stat = gone.has(path) ? undefined : ownStatOf(wc.fileAt(path));
    if (stat && !stat.isFile()) return { diff: '', note: null };
    if ((stat?.size ?? 0) > MOST_BYTES) return { diff: '', note: t('It is too large to be compared.') };
    const translation = translationBy(properties.get(path) ?? NO_PROPERTIES);
    const sides = [await checkedOutText(wc, path, info), stat && (await readBytes(wc.fileAt(path)))].map((text) =>
      plainForm(text ?? NOTHING, translation),
    );
    if (sides[0]?.equals(sides[1] ?? NOTHING)) return { diff: '', note: null };
    if (sides.some(isBinary)) return { diff: '', note: t('It is a binary file.') };
    const hints = { given: encoding, mimeType: readable(properties.get(path)).get('svn:mime-type') };
    const [old, now] = await Promise.all(sides.map((text) => decode(text, hints)));
    if (now?.isGuess)
      tools.context.onWarning?.(
        t('The encoding of {path} was guessed to be {encoding}.', { path, encoding: now.encoding }),
      );
    const diff = unifiedDiff(splitLines(old?.text ?? ''), splitLines(now?.text ?? ''));
    return { diff, note: diff === '' ? t('Only line endings or the encoding may have changed.') : null };
  }

  const patches: FilePatch[] = [];
  for (const path of kept) {
    const [info, status] = [infos.get(path), statuses.get(path) ?? UNCHANGED];
    patches.push({
      path: joinPath(site.branch, path),
      from: info?.copiedFrom?.path ?? null,
      change:
        status.item === 'replaced' && !status.movedFrom
          ? 'replaced'
          : isAdded(status) && !status.copied
            ? 'added'
            : 'modified',
      ...(await hunksOf(path, info)),
      properties: propertyPatches(readable(bases.get(path)), readable(properties.get(path))),
    });
  }
  const movedAway = pathsWhere(statuses, (status) => status.movedAway);
  for (const [path, info] of gone)
    if (!info.isDirectory && !isAmong(movedAway, path))
      patches.push({
        path: joinPath(site.branch, path),
        from: null,
        change: 'deleted',
        ...(await hunksOf(path, info)),
        properties: [],
      });
  return patches;
}
