import pLimit from 'p-limit';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, type Location } from '../common/paths';
import { pathLabel } from '../common/wording';
import { MOST_OPENED_FILES } from '../protocol';
import type { FileDiff, FilePatch } from '../results/log';
import type { Question } from '../targets/question';
import { checkRevisionExists, type ResolvedTarget } from '../targets/resolved-target';
import { isBinary, splitLines } from '../texts/decoding';
import { Texts } from '../texts/texts';
import { unifiedDiff } from '../texts/unified-diff';
import { diffsOf } from './commit-diff';
import { logOf } from './log';

const AT_ONCE = 6;

interface PatchRequest {
  readonly revision: number;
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
        t('{path} is shown as {encoding}, which is a guess.', { path: place.path, encoding }),
      );
    return splitLines(text);
  }
  try {
    const diff = unifiedDiff(...(await Promise.all([linesAt(before), linesAt(after)])));
    return { diff, note: diff === '' ? t('No line changed, except perhaps in its end or its encoding.') : null };
  } catch (error) {
    if (!hasCode(error, 'binary', 'too-large', 'forbidden')) throw error;
    return { diff: '', note: error.message };
  }
}

/** What one revision did to the texts at or below the target, under the name that it had then. */
export async function patchOf(
  resolved: ResolvedTarget,
  question: Question,
  { revision, encoding }: PatchRequest,
): Promise<FilePatch[]> {
  const { snapshot } = resolved;
  checkRevisionExists(resolved, revision);
  const rows = await logOf(resolved, question, { ranges: [[revision, revision]] });
  const tops = [resolved.path, ...rows.map(({ path }) => path)];
  const files: FileDiff[] = [];
  for (const file of diffsOf(snapshot.lineages.history, revision)) {
    const path = (file.after ?? file.before)?.path ?? '';
    if (tops.some((top) => isWithin(path, top))) files.push(file);
    if (files.length <= MOST_OPENED_FILES) continue;
    question.context.onWarning?.(
      t('Only the first {most} files are shown. Give a folder or a file for the others.', { most: MOST_OPENED_FILES }),
    );
    files.pop();
    break;
  }
  if (files.length === 0)
    question.context.onNote?.(
      t("r{revision} changed no file's text or name at or below {path}.", { revision, path: pathLabel(resolved.path) }),
    );
  const [texts, limit] = [new Texts(resolved, question), pLimit(AT_ONCE)];
  const patch = async ({ before, after }: FileDiff): Promise<FilePatch> => ({
    path: (after ?? before)?.path ?? '',
    from: before && after && before.path !== after.path ? before.path : null,
    change: !before ? 'added' : !after ? 'deleted' : 'modified',
    ...(await hunksOf(texts, { before, after }, encoding)),
  });
  return Promise.all(files.map((file) => limit(patch, file)));
}
