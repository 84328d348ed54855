import { t } from '../common/language';
import { nameBeside } from '../common/paths';
import { revisionLabel } from '../common/wording';
import type { FoundFile } from '../results/identity';
import type { RenameGuess } from '../results/renames';
import type { SecondaryShare } from '../results/shares';

/** What a revision or a merge did to a path. */
export const ACTION_WORDS = {
  added: t('added'),
  modified: t('modified'),
  deleted: t('deleted'),
  replaced: t('replaced'),
  moved: t('moved'),
  renamed: t('renamed'),
  changed: t('changed'),
};

export function describeFound({ status, matchedPath, deleted, liveCount }: FoundFile): string {
  if (status === 'moved') return t('formerly {matchedPath}', { matchedPath });
  const holders = t('{count, plural, one {# branch or tag} other {# branches and tags}}', { count: liveCount });
  if (!deleted) return t('in {places}', { places: holders });
  return liveCount > 0
    ? t('deleted in {revision}, still in {places}', { revision: revisionLabel(deleted), places: holders })
    : t('deleted in {revision}', { revision: revisionLabel(deleted) });
}

export function describeSimilarity(similarity: number): string {
  return t('{percent}% similar', { percent: Math.round(100 * similarity) });
}

export function describeLikely({ path, similarity }: Pick<RenameGuess, 'path' | 'similarity'>): string {
  return `${path} (${describeSimilarity(similarity)})`;
}

/** "Probably renamed from util.c in r812 (94% alike)". A file of the same folder goes by its name. */
export function describeGuess(way: 'from' | 'to', { path, renamedIn, similarity }: RenameGuess, own: string): string {
  const [alike, name] = [describeSimilarity(similarity), nameBeside(path, own)];
  if (path === own)
    return t('Probably the same file, deleted and added again in r{renamedIn} ({alike})', { renamedIn, alike });
  return way === 'from'
    ? t('Probably renamed from {name} in r{renamedIn} ({alike})', { name, renamedIn, alike })
    : t('Probably renamed to {name} in r{renamedIn} ({alike})', { name, renamedIn, alike });
}

export function describeShare({ path, pinnedRevision }: SecondaryShare): string {
  return pinnedRevision === null ? path : t('{path}, pinned to r{pinnedRevision}', { path, pinnedRevision });
}
