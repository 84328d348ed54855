import type { TextSearch } from './results/log';
import { ascending, groupBy, unique } from './common/collections';
import { nameOf, parentOf, relativeTo, type RepoPath } from './common/paths';
import { branchLabel, counted, listed, pathLabel, revisionLabel, revisionList } from './common/wording';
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

/** "r3 later took out some of it, in b.c". */
export function describeTidying({ tidied }: ContainmentRow): string {
  const revisions = unique(tidied.flatMap(({ revision }) => revision ?? [])).sort(ascending);
  const files = listed(unique(tidied.map(({ path }) => nameOf(path))));
  return `${revisions.length > 0 ? `${revisionList(revisions)} later` : 'a later commit'} took out some of it, in ${files}`;
}

function describeVerdict(row: ContainmentRow): string {
  const { status, text, has, partial, lacking, file, mergedIn } = row;
  const isRecorded = status === 'inherited' || status === 'merged';
  if (partial && row.lacksOwnEdits) return 'has what it merged, but not the edits of its own';
  if (partial) {
    const parts = listed(lacking.map(({ path, revision }) => `r${revision} of ${nameOf(path)}`));
    return `${isRecorded ? `${describeRecord(row)}, but ` : ''}only in part: lacks all or some of ${parts}`;
  }
  if (!has && (file === 'none' || file === 'deleted')) return describeLack(row);
  if (has && !isRecorded) return status === 'missing' ? 'applied by hand' : 'in the text';
  if (text !== 'absent' || !isRecorded) return describeRecord(row);
  return mergedIn?.touchedFile === false
    ? `blocked: ${describeRecord(row)}`
    : `${describeRecord(row)}, but undone${row.undoneIn.length > 0 ? ` in ${revisionList(row.undoneIn)}` : ''}: the text lacks it`;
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
    row.firstLikelyRelease && 'first that looks like a release',
    row.has && row.tidied.length > 0 && describeTidying(row),
    file === 'twin' &&
      (row.replacedIn === null ? `holds a twin, ${otherPath}` : `the file was added anew in r${row.replacedIn}`),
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

export function summariseUnmerged({ from, to, revisions, isByRecord }: UnmergedRevisions): string {
  const others = revisions.filter(({ hasItBy, text }) => hasItBy !== null || text === 'present').length;
  const lack =
    revisions.length === others
      ? 'has nothing to merge from'
      : `lacks ${counted(revisions.length - others, 'revision')} of`;
  const more =
    others > 0
      ? ` svn would ${revisions.length > others ? 'also ' : ''}merge ${counted(others, 'revision')} that it has in another way.`
      : '';
  return `${isByRecord ? 'By the record, ' : ''}${pathLabel(to.path)} ${lack} ${pathLabel(from.path)}.${more}`;
}

/** A sentence for each way in which revisions are on record without being there. */
export function describeRefuted({ refuted }: UnmergedRevisions): string[] {
  const fates = { blocked: 'nothing came', partial: 'only a part came', undone: 'undone since' };
  return [...groupBy(refuted, ({ fate }) => fate)].map(
    ([fate, rows]) =>
      `On record as merged, but ${fates[fate]}: ${revisionList(
        rows.map(({ revision }) => revision),
        8,
      )}.`,
  );
}

export function describeTakenBack({ takenBack }: Pick<UnmergedRevisions, 'takenBack'>): string[] {
  const pairs = takenBack.map(({ revision, undoneIn }) => `r${revision} (taken back by r${undoneIn})`);
  return pairs.length === 0 ? [] : [`Left out, as the branch has the outcome already: ${listed(pairs, 5)}.`];
}

const WAYS = {
  svnmerge: 'merged by svnmerge.py',
  copy: 'came with a copied part',
  merge: 'merged in a way that svn does not see',
  'working copy': 'merged in your working copy',
};

/** Nothing for a revision that is plainly lacking. */
export function describeUnmerged({
  partial,
  text,
  checked,
  hasItBy,
  hasOwnEdits,
  undoneIn,
}: UnmergedRevision): string | undefined {
  if (hasItBy) return WAYS[hasItBy];
  if (text === 'present') return 'already in the text';
  if (undoneIn !== null) return `taken back by r${undoneIn}`;
  return !checked
    ? 'not checked'
    : hasOwnEdits
      ? 'a merge with edits of its own'
      : partial
        ? 'merged in part'
        : undefined;
}

export function describeConflict({ kind, reason, revisions, commands }: ForeseenConflict): string {
  const remedy = commands.length > 0 ? '. The commands get past it' : '';
  return `${kind === 'tree' ? 'tree conflict' : 'may conflict'}, ${reason} (${revisionList(revisions)})${remedy}`;
}

export function introducePlan({ script }: MergePlan, target: RepoPath): string {
  const where = `in the root of an up-to-date working copy of ${pathLabel(target)}`;
  return script.length === 1 ? `Run this ${where}:` : `Run these in turn ${where}, and stop if one fails:`;
}

export function summarisePlan({ conflicts }: MergePlan): string {
  const count = (kind: ForeseenConflict['kind']): number =>
    new Set(conflicts.filter((conflict) => conflict.kind === kind).map(({ path }) => path)).size;
  const [trees, texts, properties] = [count('tree'), count('text'), count('property')];
  const text = texts > 0 ? ` The text of ${counted(texts, 'file')} may conflict.` : '';
  const property = properties > 0 ? ` The properties of ${counted(properties, 'path')} may conflict.` : '';
  return `${trees > 0 ? `Expect a tree conflict on ${counted(trees, 'path')}.` : 'No tree conflict is foreseen.'}${text}${property}`;
}

/** Its path inside the right side or, if that lacks it, the left. */
export function placeOfCompared({ left, right }: ComparedFile, sides: Pick<Comparison, 'left' | 'right'>): string {
  return (right === null ? relativeTo(left ?? '', sides.left.path) : relativeTo(right, sides.right.path)) || '.';
}

/** What the status and the path leave unsaid. */
export function describeCompared(file: ComparedFile, comparison: Comparison): string {
  const { left, right, status, twin, kind, differs, properties } = file;
  if (twin !== null) return `a twin: ${twin} is another file`;
  if (left === null || right === null) return kind === 'dir' ? 'an empty folder' : '';
  const isElsewhere = status === 'renamed' || status === 'moved';
  const hasText = differs?.includes('text');
  return [
    kind === 'dir' && 'a folder',
    isElsewhere && `from ${relativeTo(left, comparison.left.path)}${hasText ? ', and changed' : ''}`,
    properties.length > 0 && `${hasText ? 'also its' : 'only its'} properties: ${listed(properties)}`,
    !differs && 'not checked',
  ]
    .filter(Boolean)
    .join('; ');
}

export function summariseComparison({ left, right, files }: Comparison): string {
  function wordFor({ status, differs }: ComparedFile): string {
    if (status !== 'changed') return status;
    return !differs ? 'perhaps changed' : differs.includes('text') ? status : 'with other properties';
  }
  const groups = groupBy(files, wordFor);
  const counts = [
    'changed',
    'perhaps changed',
    'with other properties',
    'renamed',
    'moved',
    'added',
    'deleted',
  ].flatMap((word) => {
    const count = groups.get(word)?.length ?? 0;
    return count > 0 ? counted(count, word, word) : [];
  });
  return `From ${pathLabel(left.path)} to ${pathLabel(right.path)}: ${listed(counts, 7) || 'no file differs'}.`;
}

export function isLacking({ text, hasItBy }: UnmergedRevision): boolean {
  return text !== 'present' && hasItBy === null;
}

const STOPS = {
  limit: '',
  cancelled: 'It was cancelled, and goes on from there next time.',
  offline: 'The rest needs the server.',
  'too many': 'Too many lines match. Search for more of the line.',
};

/** What a search of the text covered. */
export function describeCoverage({ searched, passedOver, stop }: TextSearch): string {
  const [first, last] = (searched ?? []).map((revision) => `r${revision.toLocaleString('en-US')}`);
  const kinds = Object.entries(passedOver).flatMap(([kind, count]) =>
    count > 0 ? `${counted(count, 'change')} of ${kind} files` : [],
  );
  return [
    searched ? `Searched ${first === last ? first : `${first} to ${last}`}.` : 'No revision was searched.',
    kinds.length > 0 && `Passed over ${listed(kinds)}.`,
    stop && STOPS[stop],
  ]
    .filter(Boolean)
    .join(' ');
}
