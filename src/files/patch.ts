import pLimit from 'p-limit';
import { groupBy } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { Location, RepoPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import type { FileDiff, FilePatch } from '../results/log';
import type { Properties } from '../svn/properties';
import type { Question } from '../targets/question';
import { checkRevisionExists, type LocatedTarget, type ResolvedTarget } from '../targets/resolved-target';
import { isBinary, splitLines } from '../texts/decoding';
import { Texts } from '../texts/texts';
import { unifiedDiff } from '../texts/unified-diff';
import { namesIn, propertiesAt } from './property-text';
import { diffsIn } from './range-diff';

const AT_ONCE = 6;
const MOST_PATCHED = 1000;

interface PatchRequest {
  readonly revision: number;
  /** With it, all from `revision` up to this one count together. */
  readonly last?: number;
  readonly encoding?: string;
}

async function hunksOf(
  texts: Texts,
  { before, after }: FileDiff,
  given?: string,
): Promise<Pick<FilePatch, 'diff' | 'note'>> {
  async function linesAt(place: Location | null): Promise<string[]> {
    if (!place) return [];
    const content = await texts.read(place);
    if (isBinary(content)) throw new LineageError('binary', t('It is a binary file.'));
    const { text, encoding, isGuess } = await texts.decoded(place, content, { given });
    if (isGuess)
      texts.question.context.onWarning?.(
        t('The encoding of {path} was guessed to be {encoding}.', { path: place.path, encoding }),
      );
    return splitLines(text);
  }
  try {
    const diff = unifiedDiff(...(await Promise.all([linesAt(before), linesAt(after)])));
    return { diff, note: diff === '' ? t('Only line endings or the encoding may have changed.') : null };
  } catch (error) {
    if (!hasCode(error, 'binary', 'too-large', 'forbidden')) throw error;
    return { diff: '', note: error.message };
  }
}

async function propertiesOf(
  located: LocatedTarget,
  question: Question,
  { before, after }: FileDiff,
): Promise<FilePatch['properties']> {
  const at = (place: Location | null): Promise<Properties> =>
    place ? propertiesAt(located, question, place) : Promise.resolve(new Map());
  return propertyPatches(...(await Promise.all([at(before), at(after)])));
}

export function propertyPatches(old: Properties, now: Properties): FilePatch['properties'] {
  return namesIn(old, now)
    .filter((name) => old.get(name) !== now.get(name))
    .map((name) => ({
      name,
      change: !old.has(name) ? 'added' : now.has(name) ? 'modified' : 'deleted',
      diff: unifiedDiff(splitLines(old.get(name) ?? ''), splitLines(now.get(name) ?? '')),
    }));
}

/** One for each path, with its text and its properties. */
export async function patchesOf(
  located: LocatedTarget,
  question: Question,
  diffs: readonly FileDiff[],
  encoding: string | undefined,
): Promise<FilePatch[]> {
  if (diffs.length > MOST_PATCHED)
    question.context.onWarning?.(
      t('Only the first {most} files are shown. To see the others, choose a subfolder or a file.', {
        most: MOST_PATCHED,
      }),
    );
  const [texts, limit] = [new Texts(located, question), pLimit(AT_ONCE)];
  const pathOf = ({ before, after }: FileDiff): RepoPath => (after ?? before)?.path ?? '';
  async function patch([path, own]: [RepoPath, FileDiff[]]): Promise<FilePatch[]> {
    const [ofTexts, ofProperties] = [own.filter((one) => !one.isProperties), own.find((one) => one.isProperties)];
    const properties = !ofProperties
      ? []
      : await propertiesOf(located, question, ofProperties).catch((error: unknown) => {
          if (!hasCode(error, 'forbidden')) throw error;
          question.context.onWarning?.(error.message);
          return [];
        });
    const shown = ofTexts.length > 0 || properties.length === 0 ? ofTexts : own;
    return Promise.all(
      shown.map(async (diff): Promise<FilePatch> => {
        const { before, after, isReplaced, isProperties } = diff;
        return {
          path,
          from: before && after && before.path !== after.path ? before.path : null,
          change: !before ? 'added' : !after ? 'deleted' : isReplaced ? 'replaced' : 'modified',
          ...(isProperties ? { diff: '', note: null } : await hunksOf(texts, diff, encoding)),
          properties: after ? properties : [],
        };
      }),
    );
  }
  return (await Promise.all([...groupBy(diffs.slice(0, MOST_PATCHED), pathOf)].map((one) => limit(patch, one)))).flat();
}

/** What some revisions in a row did at or below the target, under the name that it had then. */
export async function patchOf(
  resolved: ResolvedTarget,
  question: Question,
  { revision, last = revision, encoding }: PatchRequest,
): Promise<FilePatch[]> {
  checkRevisionExists(resolved, last);
  const files = await patchesOf(resolved, question, diffsIn(resolved, [revision, last], MOST_PATCHED), encoding);
  const facts = {
    revisions: revision === last ? `r${revision}` : `r${revision}-${last}`,
    path: pathLabel(resolved.path),
  };
  if (files.length === 0)
    question.context.onNote?.(t('{revisions} did not change any file or property in {path}.', facts));
  return files;
}
