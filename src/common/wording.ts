import type { ContainmentRow, FoundFile, SecondaryShare } from '../results';
import { nameOf, type RepoPath } from './paths';

/** "1 branch", "1,200 branches". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  // Not toLocaleString, whose first call takes 20 ms.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? singular : plural}`;
}

/** "a, b and c", or "a, b and 7 more" past `limit`. */
export function listed(items: readonly string[], limit = 3): string {
  const shown = items.length > limit ? [...items.slice(0, limit), `${items.length - limit} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

/** The day of an `svn:date`, in UTC, so that colleagues in all time zones read the same one. */
export function dayOf(date: string | null | undefined): string {
  return date?.slice(0, 10) ?? '';
}

export function firstLine(text: string | null | undefined): string {
  return text?.trimStart().split(/[\r\n]/, 1)[0] ?? '';
}

/** The engine's messages also name command-line flags, which mean nothing in the editor. */
export function withoutFlags(message: string): string {
  return message.replace(/ \(--[a-z-]+(?: and --[a-z-]+)?\)/g, '');
}

export function pathLabel(path: string): string {
  return path === '' ? '/' : path;
}

export function branchLabel(branch: RepoPath): string {
  return branch === '' ? '(no branch)' : branch;
}

/** "r12 (2006-05-01, ana)", leaving out what the revision lacks. */
export function revisionLabel(info: { revision: number; date: string | null; author: string | null }): string {
  const facts = [dayOf(info.date), info.author].filter(Boolean).join(', ');
  return facts === '' ? `r${info.revision}` : `r${info.revision} (${facts})`;
}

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

export function describeReach(row: ContainmentRow): string {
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
