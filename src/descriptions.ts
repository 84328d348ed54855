import { nameOf } from './common/paths';
import { branchLabel, counted, listed, revisionLabel } from './common/wording';
import type { ContainmentRow, FoundFile, SecondaryShare } from './results';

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
export function isWorthListing({ branchKind, file, has, partial }: ContainmentRow): boolean {
  return branchKind !== 'tag' || (file !== 'none' && file !== 'deleted') || has === true || partial;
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

export function describeRow(row: ContainmentRow): string {
  const { file, otherPath, external, secondCopy, firstRelease } = row;
  return [
    describeVerdict(row),
    firstRelease && 'first release',
    file === 'twin' && `holds a twin, ${otherPath}`,
    file === 'related' && `holds the related ${otherPath}`,
    external && describeExternal(external),
    secondCopy !== null && `its second copy ${secondCopy} has it`,
  ]
    .filter(Boolean)
    .join('; ');
}

export function describeShare({ path, pinnedRevision }: SecondaryShare): string {
  return pinnedRevision === null ? path : `${path}, pinned to r${pinnedRevision}`;
}
