import { nameOf, parentOf, relativeTo, type RepoPath } from './common/paths';
import { branchLabel, counted, listed, pathLabel, revisionLabel } from './common/wording';
import type { FoundFile } from './results/identity';
import type { ForeseenConflict, MergePlan } from './results/merging';
import type { ComparedFile, Comparison } from './results/project';
import type { RenameGuess } from './results/renames';
import type { SecondaryShare } from './results/shares';
import type { ContainmentRow, UnmergedRevision, UnmergedRevisions } from './results/verdicts';

export function describeFound({ status, matchedPath, deleted, liveCount }: FoundFile): string {
  if (status === 'moved') return `formerly ${matchedPath}`;
  const holders = counted(liveCount, 'branch or tag', 'branches and tags');
  if (!deleted) return `in ${holders}`;
  return `deleted in ${revisionLabel(deleted)}${liveCount > 0 ? `, still in ${holders}` : ''}`;
}

/** A file outside every branch goes by its own path. */
export function rowLabel({ branch, path, otherPath }: ContainmentRow): string {
  return branch || (path ?? otherPath) || branchLabel(branch);
}

/** The many tags from before a file was added would bury the rest. */
export function isWorthListing({ branchKind, file, has, partial, likelyFile }: ContainmentRow): boolean {
  return (
    branchKind !== 'tag' || (file !== 'none' && file !== 'deleted') || has === true || partial || likelyFile !== null
  );
}

function describeRecord({ status, mergedIn, blocked }: ContainmentRow): string {
  if (blocked) return 'blocked with svnmerge';
  if (!mergedIn) return status === 'unchecked' ? 'not checked' : status;
  return mergedIn.touchedFile
    ? `merged in r${mergedIn.revision}`
    : `recorded as merged in r${mergedIn.revision}, which did not touch the file`;
}

function describeLack({ file, moot }: ContainmentRow): string {
  if (!moot) return 'missing, and so is the file';
  return file === 'none' ? 'never had the file' : 'had it, until the file was deleted';
}

function describeVerdict(row: ContainmentRow): string {
  const { status, text, has, partial, lacking, file, mergedIn } = row;
  const isRecorded = status === 'inherited' || status === 'merged';
  if (partial) {
    const parts = listed(lacking.map(({ path, revision }) => `r${revision} of ${nameOf(path)}`));
    return `${isRecorded ? `${describeRecord(row)}, but ` : ''}only in part: lacks all or some of ${parts}`;
  }
  if (!has && (file === 'none' || file === 'deleted')) return describeLack(row);
  if (has && !isRecorded) return status === 'missing' ? 'applied by hand' : 'in the text';
  if (text !== 'absent' || !isRecorded) return describeRecord(row);
  return mergedIn?.touchedFile === false
    ? `blocked: ${describeRecord(row)}`
    : `${describeRecord(row)}, but undone: the text lacks it`;
}

function describeExternal({ pinnedRevision, frozen }: NonNullable<ContainmentRow['external']>): string {
  if (pinnedRevision !== null) return `through an external pinned to r${pinnedRevision}`;
  return frozen ? 'through an external to a tag' : 'through an external that follows the head';
}

export function describeSimilarity(similarity: number): string {
  return `${Math.round(100 * similarity)}% alike`;
}

export function describeLikely({ path, similarity }: Pick<RenameGuess, 'path' | 'similarity'>): string {
  return `${path} (${describeSimilarity(similarity)})`;
}

/** "Probably renamed from util.c in r812 (94% alike)". A file of the same folder goes by its name. */
export function describeGuess(way: 'from' | 'to', { path, renamedIn, similarity }: RenameGuess, own: string): string {
  const facts = `in r${renamedIn} (${describeSimilarity(similarity)})`;
  if (path === own) return `Probably the same file, added anew ${facts}`;
  return `Probably renamed ${way} ${parentOf(path) === parentOf(own) ? nameOf(path) : path} ${facts}`;
}

export function describeRow(row: ContainmentRow): string {
  const { file, otherPath, external, secondCopy, firstRelease, likelyFile } = row;
  return [
    describeVerdict(row),
    firstRelease && 'first release',
    file === 'twin' && `holds a twin, ${otherPath}`,
    file === 'related' && `holds the related ${otherPath}`,
    likelyFile && `the file is probably ${describeLikely(likelyFile)}`,
    external && describeExternal(external),
    secondCopy !== null && `its second copy ${secondCopy} has it`,
  ]
    .filter(Boolean)
    .join('; ');
}

export function describeShare({ path, pinnedRevision }: SecondaryShare): string {
  return pinnedRevision === null ? path : `${path}, pinned to r${pinnedRevision}`;
}

export function summariseUnmerged({ from, to, revisions }: UnmergedRevisions): string {
  const recorded = revisions.filter(({ hasItBy }) => hasItBy !== null).length;
  const lack =
    revisions.length === recorded ? 'has every revision' : `lacks ${counted(revisions.length - recorded, 'revision')}`;
  const more = recorded > 0 ? ` svn would also merge ${counted(recorded, 'revision')} that it has in another way.` : '';
  return `By the record, ${pathLabel(to.path)} ${lack} of ${pathLabel(from.path)}.${more}`;
}

/** Nothing for a revision that is plainly lacking. */
export function describeUnmerged({ partial, text, checked, hasItBy }: UnmergedRevision): string | undefined {
  if (hasItBy) return hasItBy === 'svnmerge' ? 'merged by svnmerge.py' : 'came with a copied part';
  if (text === 'present') return 'already in the text';
  return !checked ? 'not checked' : partial ? 'merged in part' : undefined;
}

export function describeConflict({ kind, reason, revisions, commands }: ForeseenConflict): string {
  const remedy = commands.length > 0 ? '. The commands get past it' : '';
  return `${kind === 'tree' ? 'tree conflict' : 'may conflict'}, ${reason} (${listed(revisions.map((revision) => `r${revision}`))})${remedy}`;
}

export function introducePlan({ script }: MergePlan, target: RepoPath): string {
  const where = `in the root of an up-to-date working copy of ${pathLabel(target)}`;
  return script.length === 1 ? `Run this ${where}:` : `Run these in turn ${where}, and stop if one fails:`;
}

export function summarisePlan({ conflicts }: MergePlan): string {
  const count = (kind: ForeseenConflict['kind']): number =>
    new Set(conflicts.filter((conflict) => conflict.kind === kind).map(({ path }) => path)).size;
  const [trees, texts] = [count('tree'), count('text')];
  const text = texts > 0 ? ` The text of ${counted(texts, 'file')} may conflict.` : '';
  return `${trees > 0 ? `Expect a tree conflict on ${counted(trees, 'path')}.` : 'No tree conflict is foreseen.'}${text}`;
}

/** Its path inside the right side or, if that lacks it, the left. */
export function placeOfCompared({ left, right }: ComparedFile, sides: Pick<Comparison, 'left' | 'right'>): string {
  return right === null ? relativeTo(left ?? '', sides.left.path) : relativeTo(right, sides.right.path);
}

/** What the status and the path leave unsaid. */
export function describeCompared({ left, status, changed, twin }: ComparedFile, comparison: Comparison): string {
  if (twin !== null) return `a twin: ${twin} is another file`;
  if (status === 'unchanged') return 'copied anew';
  const isElsewhere = status === 'renamed' || status === 'moved';
  return isElsewhere ? `from ${relativeTo(left ?? '', comparison.left.path)}${changed ? ', and changed' : ''}` : '';
}

export function summariseComparison({ left, right, files }: Comparison): string {
  const counts = (['changed', 'renamed', 'moved', 'added', 'deleted', 'unchanged'] as const).flatMap((status) => {
    const count = files.filter((file) => file.status === status).length;
    return count > 0 ? counted(count, status, status) : [];
  });
  return `From ${pathLabel(left.path)} to ${pathLabel(right.path)}: ${listed(counts, 6) || 'no file differs'}.`;
}
