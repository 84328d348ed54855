import { groupBy, unique } from '../../common/collections';
import { foldName, isWithin, parentOf, selfAndAncestors } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import { hasSvnCode } from '../../svn/failures';
import type { ExactProperties } from '../../svn/local-files';
import {
  hasOwnProperties,
  isAdded,
  isAmiss,
  isConflicted,
  isScheduled,
  isUnversioned,
  type LocalStatus,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../../svn/status';
import type { NodeInfo } from '../../svn/working-copy-reader';
import { namesOnDisk, ownStatOf } from '../../system/disk';
import type { Backups } from '../journal/backups';
import type { Content, SavedPath, Snapshot } from '../journal/format';
import type { LockedWorkingCopy } from '../locked-working-copy';
import { isMarkedBinary, isSameValue, mergeValues, NO_PROPERTIES, translationBy, type Value } from './properties';
import { byDepth, isInScope, isInTrees, PARKING, type Scope, scopeOf, statusesAgain } from './scope';
import { noteCheckedOut } from './snapshot';
import { FileVersions } from './texts';

/** A kill inside `svn move` leaves a destination without its source. It cannot be reverted, but it can be deleted. */
const HALF_MOVED = 200030;

/** Puts part of a working copy into a saved state. The edits are carried over to whatever is checked out by now. */
export class StateWriter {
  /** What could not be put back, as an update has changed or taken its place. */
  readonly unplaced = new Set<SavedPath>();
  private readonly scope: Scope;
  private readonly saved: readonly SavedPath[];

  constructor(
    private readonly wc: LockedWorkingCopy,
    private readonly state: Snapshot,
    private readonly backups: Backups,
    /** Otherwise the state says nothing of the mergeinfo outside its scope, which is left alone. */
    private readonly hasAllRecords = true,
  ) {
    this.scope = scopeOf(state);
    this.saved = state.saved.filter(({ path }) => isInScope(this.scope, path));
  }

  /** Leaves the scope as it was checked out. Whatever else is in there is lost. */
  async clear(): Promise<void> {
    const { wc, scope } = this;
    const read = (): Promise<Statuses> => (this.hasAllRecords ? wc.status() : statusesAgain(wc, new Map(), scope));
    for (const name of await namesOnDisk(wc.top)) if (name.startsWith(PARKING)) scope.trees.add(name);
    const now = await read();
    // A file that was deleted and kept on disk is unversioned, and yet a victim, once an update deletes it too.
    const versioned = pathsWhere(
      now,
      (status, path) => (!isUnversioned(status) || status.treeConflicted) && isInScope(scope, path),
    );
    const topOf = (path: string): string | never[] =>
      selfAndAncestors(path).findLast((above) => scope.trees.has(above)) ?? [];
    await wc.revert(unique(versioned.flatMap(topOf)), 'infinity').catch(async (error: unknown) => {
      if (!hasSvnCode(error, HALF_MOVED)) throw error;
      const arrivals = pathsWhere(
        await wc.status(),
        (status, path) => (isAdded(status) || isAmiss(status)) && isInTrees(scope, path),
      );
      await wc.delete(arrivals.filter((path) => !arrivals.some((above) => above !== path && isWithin(path, above))));
      const left = pathsWhere(await wc.status(), (status) => !isUnversioned(status));
      await wc.revert(unique(left.flatMap(topOf)), 'infinity');
    });
    const nodes = versioned.filter((path) => !isInTrees(scope, path));
    const staying = nodes.filter((path) => isScheduled(now.get(path) ?? UNCHANGED));
    await wc.revert(
      nodes.filter((path) => !staying.includes(path)),
      'empty',
    );
    await this.clearInPlace(
      now,
      staying.filter((path) => wc.has(path)),
    );
    for (const [path, status] of scope.trees.size > 0 ? await read() : [])
      if (isUnversioned(status) && isInTrees(scope, path)) await wc.remove(path);
    // On a disk that ignores letter case, taking one spelling away takes the other along.
    const twins = [...groupBy(scope.trees, foldName).values()].filter(({ length }) => length > 1).flat();
    const isLost = (status: LocalStatus, path: string): boolean => status.item === 'missing' && twins.includes(path);
    if (twins.length > 0) await wc.revert(pathsWhere(await read(), isLost), 'infinity');
    if (this.hasAllRecords) await this.putRecordsOutside(now);
  }

  /** In a scope that is clear. */
  async make(): Promise<void> {
    await this.makeShape();
    const { wc } = this;
    const edited = this.saved.filter(
      (entry) => !isUnversioned(entry) && (entry.content ?? entry.properties ?? entry.changelist),
    );
    const isThere = (entry: SavedPath): boolean => wc.has(entry.path) && !this.unplaced.has(entry);
    for (const entry of edited.filter((one) => !isThere(one))) this.unplaced.add(entry);
    const paths = edited.filter(isThere).map(({ path }) => path);
    const [infos, bases] = await Promise.all([wc.info(paths), wc.properties(paths)]);
    for (const entry of edited.filter(isThere)) {
      const { path, properties = [] } = entry;
      const isPlainAddition = isAdded(entry) && !entry.copiedFrom;
      const base = isPlainAddition ? NO_PROPERTIES : (bases.get(path) ?? NO_PROPERTIES);
      // svn add sets some properties unasked.
      for (const name of isPlainAddition ? (bases.get(path)?.keys() ?? []) : [])
        if (!properties.some((own) => own.name === name)) await wc.deleteProperty(name, [path]);
      await this.putEdits(entry, base, infos.get(path));
    }
    for (const [name, members] of groupBy(edited.filter(isThere), ({ changelist }) => changelist))
      if (name !== undefined)
        await wc.setChangelist(
          name,
          members.map(({ path }) => path),
        );
  }

  private async putEdits(entry: SavedPath, base: ExactProperties, info: NodeInfo | undefined): Promise<void> {
    const { wc, backups } = this;
    const { path, properties = [], origin } = entry;
    // On another base, the mode is the one that its properties give it there.
    const content =
      entry.content && origin ? { ...entry.content, mode: ownStatOf(wc.fileAt(path))?.mode } : entry.content;
    const versions = new FileVersions(backups, translationBy(base, properties), noteCheckedOut(wc, backups, info));
    // Carried work gets the keywords of the file that it arrives in.
    const model = content && origin && base.has('svn:keywords') ? await backups.note(wc.fileAt(path)) : content;
    const isOnBase = versions.isOnBase(content) && (model === content || isMarkedBinary(base));
    const updated = isOnBase || (origin && isMarkedBinary(base)) ? undefined : await versions.updated(content);
    const values = properties.map(({ name, was, value }) => mergeValues(name, was, value, base.get(name) ?? null));
    const checkedOut = info?.copiedFrom ?? { path: info?.path ?? '', revision: info?.revision ?? 0 };
    const isForSvn = origin && (values.includes(undefined) || !(isOnBase || updated));

    for (const [position, { name, value }] of properties.entries()) {
      const merged = isForSvn && name !== MERGEINFO ? value : values[position];
      if (merged === undefined) this.unplaced.add(entry);
      else if (merged !== (base.get(name) ?? null)) await this.putProperty(path, name, merged);
    }
    if (isOnBase || isForSvn) await this.putContent(entry, content);
    else if (updated) await this.putContent(entry, await versions.contentOf(updated, model));
    else this.unplaced.add(entry);
    if (isForSvn) await wc.applyDifference(origin, checkedOut, path, '--depth=empty');
  }

  /** `svn` forgets the externals of a folder that it moves or deletes, and only an update brings them back. */
  async registerExternals(): Promise<void> {
    const { wc, scope } = this;
    const externals = this.saved.filter(({ item }) => item === 'external');
    const now = externals.length > 0 ? await wc.status() : new Map<string, never>();
    const lost = externals.filter(({ path }) => now.get(path)?.item !== 'external' && !now.get(path)?.fileExternal);
    const holders = lost.flatMap(
      ({ path }) => selfAndAncestors(parentOf(path)).findLast((up) => scope.trees.has(up)) ?? [],
    );
    for (const holder of unique(holders)) await wc.updateFolder(holder, ['-rBASE'], 'on request');
    for (const entry of externals.filter(({ isDirectory }) => !isDirectory))
      await this.putContent(entry, entry.content);
  }

  private async makeShape(): Promise<void> {
    const { wc } = this;
    const shaped = this.saved.filter((entry) => isInTrees(this.scope, entry.path) && entry.item !== 'normal');
    const moves = shaped.filter(({ movedFrom }) => movedFrom !== undefined && wc.has(movedFrom));
    const parkingOf = (entry: SavedPath): string => `${PARKING}${moves.indexOf(entry)}`;
    const sourceOf = ({ movedFrom = '' }: SavedPath): { path: string } => ({ path: movedFrom });
    for (const entry of moves.toSorted((a, b) => byDepth(sourceOf(b), sourceOf(a))))
      await wc.move(sourceOf(entry).path, parkingOf(entry));
    for (const entry of shaped) {
      const { path, item, copiedFrom, isDirectory, movedFrom = '' } = entry;
      if ((item === 'deleted' || item === 'replaced') && wc.has(path)) await wc.delete([path]);
      if (item === 'deleted' || (item === 'external' && !isDirectory)) continue;
      if (wc.has(path) || !wc.has(parentOf(path))) {
        this.unplaced.add(entry);
        if (moves.includes(entry)) await wc.move(parkingOf(entry), movedFrom);
      } else if (moves.includes(entry)) await wc.move(parkingOf(entry), path);
      else if (copiedFrom) await wc.copy(copiedFrom, path);
      else {
        await (isDirectory && isAdded(entry) ? wc.makeFolder(path) : this.putContent(entry, entry.content));
        if (isAdded(entry) && wc.has(path)) await wc.add([path], '--no-ignore');
      }
    }
  }

  /** For what stays added or moved, which a revert would undo. */
  private async clearInPlace(now: Statuses, paths: readonly string[]): Promise<void> {
    const { wc } = this;
    const copies = paths.filter((path) => now.get(path)?.copied);
    await wc.resolve(paths.filter((path) => isConflicted(now.get(path) ?? UNCHANGED)));
    const [own, bases] = await Promise.all([wc.properties(paths), wc.properties(copies, '-rBASE')]);
    for (const path of paths) {
      const [values, base] = [own.get(path) ?? NO_PROPERTIES, bases.get(path) ?? NO_PROPERTIES];
      for (const name of unique([...values.keys(), ...base.keys()]))
        if (values.get(name) !== base.get(name)) await this.putProperty(path, name, base.get(name) ?? null);
      const stat = ownStatOf(wc.fileAt(path));
      if (stat?.isFile() && copies.includes(path)) await wc.put(path, await wc.checkedOutText(path), stat.mode & 0o777);
    }
  }

  /** `svn merge` may write or tidy the mergeinfo of paths that the changes do not touch. All else there is the user's. */
  private async putRecordsOutside(now: Statuses): Promise<void> {
    const { wc, scope, state } = this;
    const earlier = new Map(state.saved.map(({ path, properties }) => [path, properties?.[0]]));
    const statusAt = (path: string): typeof UNCHANGED => now.get(path) ?? UNCHANGED;
    const paths = unique([...pathsWhere(now, hasOwnProperties), ...earlier.keys()]).filter(
      (path) =>
        !isInScope(scope, path) &&
        wc.has(path) &&
        statusAt(path).item !== 'deleted' &&
        !selfAndAncestors(path).some((above) => isUnversioned(statusAt(above))) &&
        (!isAdded(statusAt(path)) || earlier.has(path)),
    );
    const checkedOut = paths.filter((path) => !isAdded(statusAt(path)) || statusAt(path).copied);
    const [own, bases] = await Promise.all([wc.properties(paths), wc.properties(checkedOut, '-rBASE')]);
    for (const path of paths) {
      const [values, base] = [own.get(path) ?? NO_PROPERTIES, bases.get(path) ?? NO_PROPERTIES];
      const [change, record] = [earlier.get(path), base.get(MERGEINFO) ?? null];
      const wanted = change ? (mergeValues(MERGEINFO, change.was, change.value, record) ?? null) : record;
      if (isSameValue(MERGEINFO, wanted, values.get(MERGEINFO) ?? null)) continue;
      const isAlone = unique([...values.keys(), ...base.keys()]).every(
        (name) => name === MERGEINFO || values.get(name) === base.get(name),
      );
      // Setting a record tidies its text, so only a revert is sure to leave no change.
      if (wanted === record && isAlone && statusAt(path).item === 'normal') await wc.revert([path], 'empty');
      else await this.putProperty(path, MERGEINFO, wanted);
    }
  }

  private putProperty(path: string, name: string, value: Value): Promise<void> {
    const { wc } = this;
    return value === null ? wc.deleteProperty(name, [path]) : wc.setProperty(name, Buffer.from(value, 'base64'), path);
  }

  private async putContent(entry: SavedPath, content: Content | undefined): Promise<void> {
    const found = content && (await this.backups.find(content.digest));
    if (found) await this.wc.put(entry.path, found, content?.mode);
    else if (content) this.unplaced.add(entry);
  }
}
