import { t } from '../common/language';
import { compareUtf8, isSamePlace, joinPath, nameOf, relativeTo } from '../common/paths';
import { sentences } from '../common/wording';
import { placeOfCompared } from '../words/comparison';
import type { Arrival } from '../history/history';
import { OTHER_PROPERTIES } from '../history/property-names';
import { PlainDescent } from '../lineage/plain-descent';
import type { ComparedFile, Comparison } from '../results/project';
import type { NodeKind } from '../results/repository';
import { PARALLEL_CALLS } from '../svn/client';
import { digestsIn, namesThatDiffer } from '../svn/properties';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { Texts } from '../texts/texts';
import { textPlace } from '../texts/versions';
import { pairOf } from '../verdicts/lacking/branch-pair';
import { areSameTexts, type TextPair } from '../verdicts/by-text/same-texts';
import { contentsOf, pairBy, pairByGuid, type ArrivalPair } from './tree-pairs';

/** Up to here the candidates are checked unasked. That takes about as long as a few calls to a server. */
const CHEAP = { texts: 500, calls: 3 * PARALLEL_CALLS };

export interface CompareRequest {
  /** Checks every candidate, even if that is costly. */
  readonly checkTexts?: boolean;
}

/** The files and folders in which two trees differ, paired by GUID. The log gives the candidates, and the server checks them. */
export async function compareTrees(
  sides: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { checkTexts = false }: CompareRequest,
): Promise<Comparison> {
  // It needs few families, so finding the idle tags would cost more than it saves.
  const pair = pairOf(...sides, sides[0].snapshot.lineages);
  const { left, right, lineages, places } = pair;
  const { history } = lineages;
  const moments = [left, right];
  const placeIn = (file: Arrival, side: number): string => relativeTo(file.path, moments[side]?.stay.path ?? '');
  const contents = moments.map((side) => contentsOf(history, side));
  const descent = new PlainDescent(lineages);
  const files = pairByGuid(
    pair,
    descent,
    contents.map((side) => side.files),
  );
  const folders = pairByGuid(
    pair,
    descent,
    contents.map((side) => side.folders),
  );
  // Folders have no content of their own, so two in one place are as good as one.
  const [oldFolders = [], newFolders = []] = pairBy(folders.alone, placeIn, folders.pairs);
  if (history.isDirectory(left.stay)) folders.pairs.push([left.stay, right.stay]);

  const rewritten = new Map<ArrivalPair, TextPair>();
  for (const one of files.pairs) {
    const [was, is] = one;
    const written = [textPlace(history, was, left.revision), textPlace(history, is, right.revision)] as const;
    if (isSamePlace(...written)) continue;
    rewritten.set(one, {
      written,
      places: [
        { path: was.path, revision: left.revision },
        { path: is.path, revision: right.revision },
      ],
    });
  }
  const repropertied = [...files.pairs, ...folders.pairs].filter(
    ([was, is]) => history.propertyOrigin(was, left.revision) !== history.propertyOrigin(is, right.revision),
  );
  const limit = checkTexts ? { texts: Infinity, calls: Infinity } : CHEAP;
  const [sameTexts, { result: differingNames }] = await Promise.all([
    areSameTexts(new Texts(pair.located, question), [...rewritten.values()], limit),
    question.fetcher.read(
      OTHER_PROPERTIES,
      (reader) =>
        repropertied.map(([was, is]) => {
          const [before, after] = [reader.valueOf(was, left.revision), reader.valueOf(is, right.revision)];
          return before === undefined || after === undefined
            ? null
            : namesThatDiffer(digestsIn(before), digestsIn(after));
        }),
      rewritten.size > limit.texts ? 0 : limit.calls,
    ),
  ]);
  await question.fetcher.keepFetched();
  const isSameText = new Map([...rewritten.keys()].map((one, at) => [one, sameTexts[at] ?? null]));
  const namesOf = new Map(repropertied.map((one, at) => [one, differingNames[at] ?? null]));

  const isEmpty = (folder: Arrival, side: number): boolean =>
    history.children(folder, moments[side]?.revision ?? 0).length === 0;
  const paths = contents.map((side) => new Set(side.files.map(({ path }) => path)));
  function alone(kind: NodeKind, { path }: Arrival, side: number): ComparedFile {
    const there = joinPath(moments[1 - side]?.stay.path ?? '', relativeTo(path, moments[side]?.stay.path ?? ''));
    const rest = {
      twin: kind === 'file' && paths[1 - side]?.has(there) ? there : null,
      kind,
      differs: kind === 'file' ? ['text' as const] : [],
      properties: [],
    };
    return side === 0
      ? { left: path, right: null, changed: true, status: 'deleted', ...rest }
      : { left: null, right: path, changed: true, status: 'added', ...rest };
  }

  function paired(kind: NodeKind, one: ArrivalPair): ComparedFile[] {
    const [was, is] = one;
    const [before, after] = [placeIn(was, 0), placeIn(is, 1)];
    const [isSame = true, names = []] = [isSameText.get(one), namesOf.get(one)];
    const differs =
      isSame === null || names === null
        ? null
        : [...(isSame ? [] : ['text' as const]), ...(names.length > 0 ? ['properties' as const] : [])];
    const changed = differs?.length !== 0;
    // The files of a folder that has moved show that by themselves.
    if (!changed && (before === after || (kind === 'dir' && !isEmpty(is, 1)))) return [];
    const status = before === after ? 'changed' : nameOf(before) === nameOf(after) ? 'moved' : 'renamed';
    return [{ left: was.path, right: is.path, changed, status, twin: null, kind, differs, properties: names ?? [] }];
  }

  const tops = { left: places[0], right: places[1] };
  const rows = [
    ...files.alone.flatMap((own, side) => own.map((file) => alone('file', file, side))),
    ...[oldFolders, newFolders].flatMap((own, side) =>
      own.filter((one) => isEmpty(one, side)).map((one) => alone('dir', one, side)),
    ),
    ...files.pairs.flatMap((one) => paired('file', one)),
    ...folders.pairs.flatMap((one) => paired('dir', one)),
  ].sort((a, b) => compareUtf8(placeOfCompared(a, tops), placeOfCompared(b, tops)));

  const unchecked = rows.filter(({ differs }) => differs === null).length;
  const advice = !pair.located.repository.verified
    ? t('Try again when the server can be reached.')
    : checkTexts
      ? t('The server did not send their contents.')
      : t('Compare their contents to be sure (--check-texts).');
  const caveat = sentences([
    t(
      'It is not yet known whether {count, plural, one {# path} other {# paths}} in this list really {count, plural, one {differs} other {differ}}, because only the log was read.',
      {
        count: unchecked,
      },
    ),
    advice,
  ]);
  return { ...tops, files: rows, warnings: unchecked > 0 ? [...pair.warnings, caveat] : pair.warnings };
}
