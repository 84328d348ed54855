import { t } from './common/language';
import type { TextSearch } from './results/log';
import { ascending, groupBy, unique } from './common/collections';
import { nameBeside, nameOf, relativeTo, type RepoPath } from './common/paths';
import { clauses, listed, pathLabel, revisionLabel, revisionList, sentences } from './common/wording';
import type { FoundFile } from './results/identity';
import type { ForeseenConflict, MergePlan } from './results/merging';
import type { ComparedFile, Comparison } from './results/project';
import type { RenameGuess } from './results/renames';
import type { SecondaryShare } from './results/shares';
import type { ContainmentRow, UnmergedRevision, UnmergedRevisions } from './results/verdicts';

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

/** The many tags from before a file was added would bury the rest. */
export function isWorthListing({ branchKind, file, has, partial, likelyFile }: ContainmentRow): boolean {
  return (
    branchKind !== 'tag' || (file !== 'none' && file !== 'deleted') || has === true || partial || likelyFile !== null
  );
}

function describeRecord({ status, mergedIn, blocked }: ContainmentRow): string {
  if (blocked) return t('blocked with svnmerge');
  if (!mergedIn)
    return { unchecked: t('not checked'), inherited: t('inherited'), merged: t('merged'), missing: t('missing') }[
      status
    ];
  return mergedIn.touchedFile
    ? t('merged in r{revision}', { revision: mergedIn.revision })
    : t('recorded as merged in r{revision}, which did not touch the file', { revision: mergedIn.revision });
}

function describeLack({ file, moot }: ContainmentRow): string {
  if (!moot) return t('missing, and so is the file');
  return file === 'none' ? t('never had the file') : t('had it, until the file was deleted');
}

/** "r3 later took out some of it, in b.c". */
export function describeTidying({ tidied }: ContainmentRow): string {
  const revisions = unique(tidied.flatMap(({ revision }) => revision ?? [])).sort(ascending);
  const files = listed(unique(tidied.map(({ path }) => nameOf(path))));
  return revisions.length > 0
    ? t('{revisions} later took out some of it, in {files}', { revisions: revisionList(revisions), files })
    : t('a later commit took out some of it, in {files}', { files });
}

/** A reverse merge took it off the record. */
export function isBackedOut({ status, undoneIn }: ContainmentRow): boolean {
  return status === 'missing' && undoneIn.length > 0;
}

function describeVerdict(row: ContainmentRow): string {
  const { status, text, has, partial, lacking, file, mergedIn } = row;
  const isRecorded = status === 'inherited' || status === 'merged';
  const record = describeRecord(row);
  if (partial && row.lacksOwnEdits) return t('has what it merged, but not the edits of its own');
  if (partial) {
    const parts = listed(
      lacking.map(({ path, revision }) => t('r{revision} of {name}', { revision, name: nameOf(path) })),
    );
    return isRecorded
      ? t('{record}, but only in part: lacks all or some of {parts}', { record, parts })
      : t('only in part: lacks all or some of {parts}', { parts });
  }
  if (isBackedOut(row)) return t('backed out in {revisions}', { revisions: revisionList(row.undoneIn) });
  if (has && row.portedIn.length > 0)
    return t('looks ported by hand in {revisions}', { revisions: revisionList(row.portedIn) });
  if (!has && (file === 'none' || file === 'deleted')) return describeLack(row);
  if (has && !isRecorded) return status === 'missing' ? t('applied by hand') : t('in the text');
  if (text !== 'absent' || !isRecorded) return record;
  return mergedIn?.touchedFile === false
    ? t('blocked: {record}', { record })
    : row.undoneIn.length > 0
      ? t('{record}, but undone in {revisions}: the text lacks it', { record, revisions: revisionList(row.undoneIn) })
      : t('{record}, but undone: the text lacks it', { record });
}

function describeExternal({ pinnedRevision, frozen }: NonNullable<ContainmentRow['external']>): string {
  if (pinnedRevision !== null) return t('through an external pinned to r{pinnedRevision}', { pinnedRevision });
  return frozen ? t('through an external to a tag') : t('through an external that follows the head');
}

export function describeSimilarity(similarity: number): string {
  return t('{percent}% alike', { percent: Math.round(100 * similarity) });
}

export function describeLikely({ path, similarity }: Pick<RenameGuess, 'path' | 'similarity'>): string {
  return `${path} (${describeSimilarity(similarity)})`;
}

/** "Probably renamed from util.c in r812 (94% alike)". A file of the same folder goes by its name. */
export function describeGuess(way: 'from' | 'to', { path, renamedIn, similarity }: RenameGuess, own: string): string {
  const [alike, name] = [describeSimilarity(similarity), nameBeside(path, own)];
  if (path === own) return t('Probably the same file, added anew in r{renamedIn} ({alike})', { renamedIn, alike });
  return way === 'from'
    ? t('Probably renamed from {name} in r{renamedIn} ({alike})', { name, renamedIn, alike })
    : t('Probably renamed to {name} in r{renamedIn} ({alike})', { name, renamedIn, alike });
}

export function describeRow(row: ContainmentRow): string {
  const { file, otherPath, external, secondCopy, firstRelease, likelyFile } = row;
  return clauses([
    describeVerdict(row),
    firstRelease && t('first release'),
    row.firstLikelyRelease && t('first that looks like a release'),
    row.has && row.tidied.length > 0 && describeTidying(row),
    file === 'twin' &&
      (row.replacedIn === null
        ? t('holds a twin, {otherPath}', { otherPath: otherPath ?? '' })
        : t('the file was added anew in r{replacedIn}', { replacedIn: row.replacedIn })),
    file === 'related' && t('holds the related {otherPath}', { otherPath: otherPath ?? '' }),
    likelyFile && t('the file is probably {likelyFile}', { likelyFile: describeLikely(likelyFile) }),
    external && describeExternal(external),
    secondCopy !== null && t('its second copy {secondCopy} has it', { secondCopy }),
  ]);
}

export function describeShare({ path, pinnedRevision }: SecondaryShare): string {
  return pinnedRevision === null ? path : t('{path}, pinned to r{pinnedRevision}', { path, pinnedRevision });
}

export function summariseUnmerged({ from, to, revisions, isByRecord }: UnmergedRevisions, label = pathLabel): string {
  const others = revisions.filter(({ hasItBy, text }) => hasItBy !== null || text === 'present').length;
  const [count, source, target] = [revisions.length - others, label(from.path), label(to.path)];
  const [lack, lackByRecord] =
    count === 0
      ? [
          t('{target} has nothing to merge from {source}.', { target, source }),
          t('By the record, {target} has nothing to merge from {source}.', { target, source }),
        ]
      : [
          t('{target} lacks {count, plural, one {# revision} other {# revisions}} of {source}.', {
            target,
            count,
            source,
          }),
          t('By the record, {target} lacks {count, plural, one {# revision} other {# revisions}} of {source}.', {
            target,
            count,
            source,
          }),
        ];
  const more =
    count > 0
      ? t('svn would also merge {count, plural, one {# revision} other {# revisions}} that it has in another way.', {
          count: others,
        })
      : t('svn would merge {count, plural, one {# revision} other {# revisions}} that it has in another way.', {
          count: others,
        });
  return sentences([isByRecord ? lackByRecord : lack, others > 0 && more]);
}

/** A sentence for each way in which revisions are on record without being there. */
export function describeRefuted({ refuted }: UnmergedRevisions): string[] {
  return [...groupBy(refuted, ({ fate }) => fate)].map(([fate, rows]) => {
    const revisions = revisionList(
      rows.map(({ revision }) => revision),
      8,
    );
    return {
      blocked: t('On record as merged, but nothing came: {revisions}.', { revisions }),
      partial: t('On record as merged, but only a part came: {revisions}.', { revisions }),
      undone: t('On record as merged, but undone since: {revisions}.', { revisions }),
    }[fate];
  });
}

export function describeTakenBack({ takenBack }: Pick<UnmergedRevisions, 'takenBack'>): string[] {
  const pairs = takenBack.map(({ revision, undoneIn }) =>
    t('r{revision} (taken back by r{undoneIn})', { revision, undoneIn }),
  );
  return pairs.length === 0
    ? []
    : [t('Left out, as the branch has the outcome already: {pairs}.', { pairs: listed(pairs, 5) })];
}

const WAYS = {
  svnmerge: t('merged by svnmerge.py'),
  copy: t('came with a copied part'),
  merge: t('merged in a way that svn does not see'),
  'working copy': t('merged in your working copy'),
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
  if (text === 'present') return t('already in the text');
  if (undoneIn !== null) return t('taken back by r{undoneIn}', { undoneIn });
  return !checked
    ? t('not checked')
    : hasOwnEdits
      ? t('a merge with edits of its own')
      : partial
        ? t('merged in part')
        : undefined;
}

export function describeConflict({ kind, reason, revisions, commands, isSvnOnly }: ForeseenConflict): string {
  const values = { reason, revisions: revisionList(revisions) };
  const conflict =
    kind !== 'tree'
      ? t('may conflict, {reason} ({revisions})', values)
      : t('tree conflict, {reason} ({revisions})', values);
  if (commands.length > 0 && isSvnOnly)
    return t('{reason} ({revisions}). The commands take the change to its place', values);
  if (commands.length > 0) return t('{conflict}. The commands get past it', { conflict });
  return isSvnOnly ? t('{conflict}. Only plain svn merge has it', { conflict }) : conflict;
}

export function introducePlan({ script }: MergePlan, target: RepoPath): string {
  return script.length === 1
    ? t('Run this in the root of an up-to-date working copy of {target}:', { target: pathLabel(target) })
    : t('Run these in turn in the root of an up-to-date working copy of {target}, and stop if one fails:', {
        target: pathLabel(target),
      });
}

export function summarisePlan({ conflicts, refusal }: MergePlan): string {
  const countOf = (some: readonly ForeseenConflict[]): number => new Set(some.map(({ path }) => path)).size;
  const count = (kind: ForeseenConflict['kind']): number =>
    countOf(conflicts.filter((conflict) => conflict.kind === kind && !conflict.isSvnOnly));
  const [trees, texts, properties] = [count('tree'), count('text'), count('property')];
  const unhelped = countOf(conflicts.filter(({ isSvnOnly, commands }) => isSvnOnly && commands.length === 0));
  return sentences([
    refusal !== null &&
      t('SVN Lineage cannot make this merge, and not all its conflicts are known. {refusal}', { refusal }),
    trees > 0
      ? t('Expect a tree conflict on {count, plural, one {# path} other {# paths}}.', { count: trees })
      : refusal === null && t('No tree conflict is foreseen.'),
    unhelped > 0 &&
      t(
        'These svn commands fail on {count, plural, one {# path} other {# paths}} where a merge by SVN Lineage does not.',
        {
          count: unhelped,
        },
      ),
    texts > 0 && t('The text of {count, plural, one {# file} other {# files}} may conflict.', { count: texts }),
    properties > 0 &&
      t('The properties of {count, plural, one {# path} other {# paths}} may conflict.', { count: properties }),
  ]);
}

/** Its path inside the right side or, if that lacks it, the left. */
export function placeOfCompared({ left, right }: ComparedFile, sides: Pick<Comparison, 'left' | 'right'>): string {
  return (right === null ? relativeTo(left ?? '', sides.left.path) : relativeTo(right, sides.right.path)) || '.';
}

/** What the status and the path leave unsaid. A tree shows the folder already. */
export function describeCompared(file: ComparedFile, comparison: Comparison, isInTree = false): string {
  const { left, right, status, twin, kind, differs, properties } = file;
  if (twin !== null) return t('a twin: {twin} is another file', { twin });
  if (left === null || right === null) return kind === 'dir' ? t('an empty folder') : '';
  const isElsewhere = status === 'renamed' || status === 'moved';
  const [hasText, before] = [differs?.includes('text'), relativeTo(left, comparison.left.path)];
  const origin = isInTree ? nameBeside(before, placeOfCompared(file, comparison)) : before;
  return clauses([
    kind === 'dir' && t('a folder'),
    isElsewhere && (hasText ? t('from {origin}, and changed', { origin }) : t('from {origin}', { origin })),
    properties.length > 0 &&
      (hasText
        ? t('also its properties: {properties}', { properties: listed(properties) })
        : t('only its properties: {properties}', { properties: listed(properties) })),
    !differs && t('not checked'),
  ]);
}

const COMPARED_COUNTS: Record<string, (count: number) => string> = {
  changed: (count) => t('{count, number} changed', { count }),
  unchecked: (count) => t('{count, number} perhaps changed', { count }),
  properties: (count) => t('{count, number} with other properties', { count }),
  renamed: (count) => t('{count, number} renamed', { count }),
  moved: (count) => t('{count, number} moved', { count }),
  added: (count) => t('{count, number} added', { count }),
  deleted: (count) => t('{count, number} deleted', { count }),
};

export function summariseComparison({ left, right, files }: Comparison, label = pathLabel): string {
  function kindOf({ status, differs }: ComparedFile): string {
    if (status !== 'changed') return status;
    return !differs ? 'unchecked' : differs.includes('text') ? status : 'properties';
  }
  const groups = groupBy(files, kindOf);
  const counts = Object.entries(COMPARED_COUNTS).flatMap(([kind, describe]) => {
    const count = groups.get(kind)?.length ?? 0;
    return count > 0 ? describe(count) : [];
  });
  const [from, to] = [label(left.path), label(right.path)];
  return counts.length > 0
    ? t('From {from} to {to}: {counts}.', { from, to, counts: listed(counts, 7) })
    : t('From {from} to {to}: no file differs.', { from, to });
}

export function isLacking({ text, hasItBy }: UnmergedRevision): boolean {
  return text !== 'present' && hasItBy === null;
}

const STOPS = {
  limit: '',
  cancelled: t('It was cancelled, and goes on from there next time.'),
  offline: t('The rest needs the server.'),
  'too many': t('Too many lines match. Search for more of the line.'),
};

/** What a search of the text covered. */
export function describeCoverage({ searched, passedOver, stop, isComplete, share }: TextSearch): string {
  const [first = 0, last = 0] = searched ?? [];
  const { binary, huge, unreadable } = passedOver;
  const kinds = [
    binary > 0 && t('{count, plural, one {# change} other {# changes}} of binary files', { count: binary }),
    huge > 0 && t('{count, plural, one {# change} other {# changes}} of huge files', { count: huge }),
    unreadable > 0 && t('{count, plural, one {# change} other {# changes}} of unreadable files', { count: unreadable }),
  ].filter((kind) => kind !== false);
  const range =
    first === last
      ? t('Searched r{first, number}.', { first })
      : t('Searched r{first, number} to r{last, number}.', { first, last });
  return sentences([
    searched
      ? range
      : isComplete
        ? t('No revision matches the rest of the search.')
        : t('Searched {percent}% of the changes.', { percent: Math.floor(100 * share) }),
    kinds.length > 0 && t('Passed over {kinds}.', { kinds: listed(kinds) }),
    stop && STOPS[stop],
  ]);
}
