import { LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { isBinary } from '../texts/decoding';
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
      `${pathLabel(path)} is a directory, so it has no text to show. Pick a file.`,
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
      `${path} in r${revision} is a binary file, which cannot be shown as text. Save it with "svn export".`,
    );
  }
  return content;
}
