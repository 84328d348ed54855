import { ascending, unique } from '../common/collections';
import { t } from '../common/language';
import { nameOf } from '../common/paths';
import { clauses, listed, revisionList } from '../common/wording';
import type { ContainmentRow } from '../results/verdicts';
import { describeLikely } from './files';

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
    : t('recorded as merged in r{revision}, which did not change the file', { revision: mergedIn.revision });
}

function describeLack({ file, moot }: ContainmentRow): string {
  if (!moot) return t('missing, and the file does not exist there');
  return file === 'none' ? t('never had the file') : t('had it until the file was deleted');
}

/** "r3 later took out some of it, in b.c". */
export function describeTidying({ tidied }: ContainmentRow): string {
  const revisions = unique(tidied.flatMap(({ revision }) => revision ?? [])).sort(ascending);
  const files = listed(unique(tidied.map(({ path }) => nameOf(path))));
  return revisions.length > 0
    ? t('{revisions} later removed part of it, in {files}', { revisions: revisionList(revisions), files })
    : t('a later commit removed part of it, in {files}', { files });
}

/** A reverse merge took it off the record. */
export function isBackedOut({ status, undoneIn }: ContainmentRow): boolean {
  return status === 'missing' && undoneIn.length > 0;
}

function describeVerdict(row: ContainmentRow): string {
  const { status, text, has, partial, lacking, file, mergedIn } = row;
  const isRecorded = status === 'inherited' || status === 'merged';
  const record = describeRecord(row);
  if (partial && row.lacksOwnEdits) return t('has the merged changes, but not the extra edits in the merge commit');
  if (partial) {
    const parts = listed(
      lacking.map(({ path, revision }) => t('r{revision} in {name}', { revision, name: nameOf(path) })),
    );
    return isRecorded
      ? t('{record}, but only in part: missing all or some of {parts}', { record, parts })
      : t('only in part: missing all or some of {parts}', { parts });
  }
  if (isBackedOut(row)) return t('backed out in {revisions}', { revisions: revisionList(row.undoneIn) });
  if (row.blockedIn !== null)
    return t('blocked: {record}', {
      record: t('recorded as merged in r{revision}, which did not change the file', { revision: row.blockedIn }),
    });
  if (has && row.portedIn.length > 0)
    return t('probably ported by hand in {revisions}', { revisions: revisionList(row.portedIn) });
  if (!has && (file === 'none' || file === 'deleted')) return describeLack(row);
  if (has && !isRecorded) return status === 'missing' ? t('applied by hand') : t('found in the file contents');
  if (text !== 'absent' || !isRecorded) return record;
  return mergedIn?.touchedFile === false
    ? t('blocked: {record}', { record })
    : row.undoneIn.length > 0
      ? t('{record}, but backed out in {revisions}', { record, revisions: revisionList(row.undoneIn) })
      : t('{record}, but backed out later', { record });
}

function describeExternal({ pinnedRevision, frozen }: NonNullable<ContainmentRow['external']>): string {
  if (pinnedRevision !== null) return t('through an external pinned to r{pinnedRevision}', { pinnedRevision });
  return frozen ? t('through an external to a tag') : t('through an external that follows HEAD');
}

export function describeRow(row: ContainmentRow): string {
  const { file, otherPath, external, secondCopy, firstRelease, likelyFile } = row;
  return clauses([
    describeVerdict(row),
    firstRelease && t('first release'),
    row.firstLikelyRelease && t('first tag that is named like a release'),
    row.has && row.tidied.length > 0 && describeTidying(row),
    file === 'twin' &&
      (row.replacedIn === null
        ? t('{otherPath} is a different file with the same path', { otherPath: otherPath ?? '' })
        : t('the file was added again without its history in r{replacedIn}', { replacedIn: row.replacedIn })),
    file === 'related' && t('looked for in {otherPath}, which has the same origin', { otherPath: otherPath ?? '' }),
    likelyFile && t('the file is probably {likelyFile}', { likelyFile: describeLikely(likelyFile) }),
    external && describeExternal(external),
    secondCopy !== null && t('another copy of the file, {secondCopy}, has it', { secondCopy }),
  ]);
}
