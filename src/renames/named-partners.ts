import type { FolderMatch } from './folder-evidence';
import { ALIKE, bodiesOf, closest, isTiny, likenessByWords, overlap, type PrintedFile } from './likeness';
import type { Move } from '../working-copy/moves/move-order';
import type { NameSeries } from './name-series';

/** Files with so many characters cannot be the same if they have next to nothing in common, whatever their folders say. */
const SUBSTANTIAL = { size: 200, share: 0.2 };

/** In a line or two, one edited phrase is a large share of the words. */
const ALIKE_IF_TINY = 0.4;

/** The pairs of each group whose two files were read. */
function pairsOf<File extends PrintedFile>(
  gone: readonly File[],
  added: readonly File[],
  groups: readonly { readonly files: readonly Move[] }[],
): [File, File][][] {
  const [old, fresh] = [gone, added].map((files) => new Map(files.map((file) => [file.path, file])));
  return groups.map(({ files }) =>
    files.flatMap((move): [File, File][] => {
      const [from, to] = [old?.get(move.from), fresh?.get(move.to)];
      return from && to ? [[from, to]] : [];
    }),
  );
}

/** The partner that its folder gives each file. A folder whose larger files are mostly others is no evidence. */
export function partnersByFolder<File extends PrintedFile>(
  gone: readonly File[],
  added: readonly File[],
  folders: readonly FolderMatch[],
): [File, File][] {
  return pairsOf(gone, added, folders).flatMap((pairs) => {
    const large = pairs.filter((pair) =>
      pair.every(({ print }) => print.size >= SUBSTANTIAL.size && print.whole.size > 0),
    );
    const unlike = new Set(
      large.filter((pair) => overlap(...bodiesOf(closest(...pair).prints)).share < SUBSTANTIAL.share),
    );
    return unlike.size > 0 && 2 * unlike.size >= large.length ? [] : pairs.filter((pair) => !unlike.has(pair));
  });
}

/** As under one name, half in common will do. One pair with less shows the series to be chance. */
export function partnersBySeries<File extends PrintedFile>(
  gone: readonly File[],
  added: readonly File[],
  series: readonly NameSeries[],
): [File, File][] {
  const isAlike = (pair: [File, File]): boolean =>
    !pair.some(({ print }) => print.isGenerated) &&
    likenessByWords(...pair) >= (pair.every(isTiny) ? ALIKE_IF_TINY : ALIKE);
  return pairsOf(gone, added, series).flatMap((pairs) => (pairs.every(isAlike) ? pairs : []));
}
