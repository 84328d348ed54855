import { isAscii } from 'node:buffer';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { isBinary, markedEncoding } from '../texts/decoding';
import { Texts } from '../texts/texts';

/** How `$Id$` and the like are shown: as a checkout would, bare, or with the values they have in a working file. */
export type Keywords = 'expanded' | 'bare' | { readonly like: LocalPath };

export async function contentOf(
  resolved: ResolvedTarget,
  question: Question,
  { keywords }: { readonly keywords: Keywords },
): Promise<Uint8Array> {
  const { snapshot, path, revision } = resolved;
  if (snapshot.lineages.history.isDirectory(resolved.stay)) {
    throw new LineageError(
      'invalid-input',
      t('{path} is a folder, so it has no contents to show. Choose a file.', { path: pathLabel(path) }),
    );
  }
  const [texts, place] = [new Texts(resolved, question), { path, revision }];
  const content = await (typeof keywords === 'object'
    ? texts.like(place, keywords.like)
    : keywords === 'bare'
      ? texts.read(place)
      : texts.expanded(place));
  if (isBinary(content)) {
    throw new LineageError(
      'binary',
      t('{path} in r{revision} is a binary file, which cannot be shown as text. Save it with "svn export".', {
        path,
        revision,
      }),
    );
  }
  return content;
}

/** The same for an editor: in UTF-8 with a mark, which it cannot misread, unless it is ASCII or has a mark that editors know. */
export async function shownContentOf(
  resolved: ResolvedTarget,
  question: Question,
  request: { readonly keywords: Keywords; readonly likelyEncoding?: string },
): Promise<{ content: Uint8Array; guessedEncoding: string | null }> {
  const content = Buffer.from(await contentOf(resolved, question, request));
  const isPlain = isAscii(content) && !content.includes(0);
  if (isPlain || /^utf-(8|16)/.test(markedEncoding(content) ?? '')) return { content, guessedEncoding: null };
  const { text, encoding, isGuess } = await new Texts(resolved, question).decoded(resolved, content, {
    likely: request.likelyEncoding,
  });
  return { content: Buffer.from(`\ufeff${text}`), guessedEncoding: isGuess ? encoding : null };
}

export function mimeTypeOf(resolved: ResolvedTarget, question: Question): Promise<string | null> {
  return new Texts(resolved, question).mimeTypeAt(resolved);
}
