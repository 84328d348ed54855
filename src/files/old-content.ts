import { LineageError } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { pathLabel } from '../common/wording';
import { readContent } from '../svn/content';
import { withKeywordsOf } from '../svn/keywords';
import { isBinary } from '../svn/text';
import { readBytes } from '../system/disk';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';

/** How `$Id$` and the like are shown: as a checkout would, bare, or with the values they have in a working file. */
export type Keywords = 'expanded' | 'bare' | { readonly like: LocalPath };

export async function contentOf(
  resolved: ResolvedTarget,
  { svn, context: { signal } }: Question,
  { keywords }: { readonly keywords: Keywords },
): Promise<Uint8Array> {
  const { snapshot, repository, path, revision } = resolved;
  if (snapshot.lineages.history.isDirectory(resolved.stay)) {
    throw new LineageError(
      'invalid-input',
      `${pathLabel(path)} is a directory, so it has no text to show. Pick a file.`,
    );
  }
  const content = await readContent(svn, repository.key.rootUrl, { path, revision }, keywords === 'expanded', signal);
  if (isBinary(content)) {
    throw new LineageError(
      'binary',
      `${path} in r${revision} is a binary file, which cannot be shown as text. Save it with "svn export".`,
    );
  }
  return typeof keywords === 'object' ? withKeywordsOf(await readBytes(keywords.like), content) : content;
}
