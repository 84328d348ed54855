import { LineageError, required } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, relativeTo, selfAndAncestors } from '../../common/paths';
import { asPartOfMerge } from '../../merging/pending/resolutions';
import { placeOfVersion, versionBelow } from '../../merging/plan/versions';
import { namedPaths, refusal } from '../../words/refusals';
import type { ConflictChoice } from '../../results/conflicts';
import { pathFrom } from '../../svn/local-files';
import {
  isAdded,
  isChanged,
  isConflicted,
  isUnversioned,
  pathsWhere,
  type Statuses,
  UNCHANGED,
} from '../../svn/status';
import { ownStatOf, readBytes } from '../../system/disk';
import { provide } from '../../working-copy/checkout';
import { hasLeftoverMarkers } from '../../working-copy/commit/markers';
import type { Discarded } from '../../working-copy/discarded';
import type { Content, SavedPath } from '../../working-copy/journal/format';
import type { LockedWorkingCopy } from '../../working-copy/locked-working-copy';
import { changeState, type Restoring } from '../../working-copy/recovery';
import { isInScope, isInTrees, scopeOf } from '../../working-copy/state/scope';
import { snapshotWithin } from '../../working-copy/state/snapshot';
import type { Writer } from '../../working-copy/writer';
import { combinationOf } from './combining';
import { areRivals, type Situation } from './situation';

interface Reach {
  readonly nodes?: readonly string[];
  readonly trees?: readonly string[];
}

/** Carries out a choice for a tree conflict. Whatever it takes away that the repository does not have is copied first. */
export class TreeResolver {
  readonly warnings: string[] = [];
  private readonly wc: LockedWorkingCopy;
  private readonly path: string;
  private readonly statuses: Statuses;
  /** Then their side is what is checked out, and mine is uncommitted. A merge leaves it the other way round. */
  private readonly isOfUpdate: boolean;

  constructor(
    private readonly situation: Situation,
    private readonly writer: Writer,
    private readonly discarded: Discarded,
  ) {
    const { site, path, statuses, conflict } = situation.victim;
    [this.wc, this.path, this.statuses, this.isOfUpdate] = [
      writer.at(site),
      path,
      statuses,
      conflict.isFromUpdate ?? false,
    ];
  }

  /** Says whether that has resolved it. `to` is where the change goes that is to be applied elsewhere. */
  async take(accept: ConflictChoice, to?: string): Promise<boolean> {
    if (accept === 'combine') return this.combine();
    if (accept === 'apply') await this.applyTo(required(to, 'file to apply to'));
    else if (accept === 'my-name' || accept === 'their-name') await this.rename(accept === 'my-name');
    else if (accept === 'theirs' || accept === 'bring-back' || accept === 'delete') await this.takeTheirs();
    else await this.keepMine();
    return true;
  }

  private async keepMine(): Promise<void> {
    const { wc, path, situation } = this;
    const isRivalFile = areRivals(situation) && ownStatOf(wc.fileAt(path))?.isFile();
    if (isRivalFile && hasLeftoverMarkers(await readBytes(wc.fileAt(path)), [], false))
      throw refusal('markers', wc.top, [path]);
    // Left as it is, the next commit would delete their file, or cut off its history.
    if (isRivalFile && this.isOfUpdate) {
      const [own] = await this.workIn(path);
      const properties = own?.properties?.filter(({ value }) => value !== null);
      return this.reach(
        { trees: [path] },
        [{ path, item: 'normal', isDirectory: false, content: await this.contentOf(path), properties }],
        false,
      );
    }
    const { action, reason } = situation.victim.info.treeConflict ?? {};
    const isFolder = situation.after && situation.history.isDirectory(situation.after.arrival);
    // That brings their edit to where the file was moved, while "working" would drop it.
    const hasMoves = reason === 'moved-away' || (isFolder && (reason === 'delete' || reason === 'replace'));
    await this.writer.journal.during(() =>
      this.markResolved(this.isOfUpdate && action === 'edit' && hasMoves ? 'mine-conflict' : 'working'),
    );
  }

  /** Where an update has replaced what I deleted, `svn` leaves theirs missing, and not deleted. */
  private async markResolved(how: 'working' | 'mine-conflict' = 'working'): Promise<void> {
    const { wc, path } = this;
    await wc.resolve([path], how);
    if (!wc.has(path) && (await wc.status([path])).get(path)?.item === 'missing') await wc.delete([path]);
  }

  private async takeTheirs(): Promise<void> {
    const { path, situation } = this;
    const { after, mine = path, elsewhere } = situation;
    await this.fetch([mine]);
    const gone = (one: string): SavedPath => ({ path: one, item: 'deleted', isDirectory: false });
    const own: SavedPath = after
      ? {
          path,
          item: 'replaced',
          isDirectory: situation.history.isDirectory(after.arrival),
          copiedFrom: placeOfVersion(after),
        }
      : gone(path);
    await this.reach(
      { trees: [path, mine] },
      this.isOfUpdate ? [] : [own, ...elsewhere.map(gone), ...(mine === path ? [] : [gone(mine)])],
    );
  }

  private async rename(keepsMine: boolean): Promise<void> {
    const { wc, path, situation } = this;
    const [mine, before] = [required(situation.mine, 'my name'), required(situation.before, 'moved file')];
    const theirs = situation.theirName ?? mine;
    if (this.isOfUpdate && theirs === mine) return this.keepMine();
    await this.fetch([mine, ...selfAndAncestors(theirs).slice(1)]);
    this.checkNoConflictIn(mine);
    const top = keepsMine ? mine : theirs;
    if (!this.isOfUpdate) {
      // Our own merge has brought their edits already, while that of svn has at most added their file beside mine.
      const later = situation.victim.merge ? undefined : (situation.moved ?? situation.after);
      const isBeside = later && theirs !== mine && isAdded(this.statuses.get(theirs) ?? UNCHANGED);
      if (isBeside && (await this.workIn(theirs)).some((one) => one.content ?? one.path !== theirs))
        throw refusal('edits in the way', wc.top, [theirs]);
      return this.change({ trees: keepsMine ? [] : [mine, theirs] }, async () => {
        if (isBeside) await wc.delete([theirs]);
        if (mine === path) await wc.resolve([path]);
        if (top !== mine) await wc.move(mine, top);
        if (later) await wc.applyDifference(placeOfVersion(before), placeOfVersion(later), top);
        if (mine !== path) await wc.resolve([path]);
      });
    }
    this.checkUnedited(theirs);
    const work = (await this.workIn(mine)).map((entry): SavedPath => {
      const below = relativeTo(entry.path, mine);
      const origin = versionBelow(situation.history, before, below);
      const placed = {
        ...entry,
        path: joinPath(top, below),
        origin: origin && placeOfVersion(origin),
        movedFrom: undefined,
      };
      if (below !== '') return placed;
      return { ...placed, copiedFrom: undefined, ...(keepsMine ? { movedFrom: theirs } : { item: 'normal' }) };
    });
    await this.reach({ trees: [path, mine, theirs] }, work, false);
  }

  private async applyTo(to: string): Promise<void> {
    const { wc, path, situation } = this;
    const { after, mine, history, texts } = situation;
    const before = required(situation.before, 'changed file');
    await this.fetch([to, mine ?? to]);
    const isFolder = history.isDirectory(before.arrival);
    const isVersioned = !selfAndAncestors(to).some((above) => isUnversioned(this.statuses.get(above) ?? UNCHANGED));
    if (ownStatOf(wc.fileAt(to))?.isDirectory() !== isFolder || !isVersioned || to === mine)
      throw new LineageError(
        'invalid-input',
        isFolder
          ? t('{path} is not a versioned folder, or is the conflicted folder itself. Choose another folder.', {
              path: to,
            })
          : t('{path} is not a versioned file, or is the conflicted file itself. Choose another file.', { path: to }),
      );
    this.checkNoConflictIn(to);
    if (mine === undefined)
      return this.change(isFolder ? { trees: [to] } : { nodes: [to] }, async () => {
        await wc.applyDifference(placeOfVersion(before), placeOfVersion(required(after, 'their change')), to);
        await this.markResolved();
      });
    // They deleted it, so it is my change that goes there.
    const [[own], [other]] = [await this.workIn(mine), await this.workIn(to)];
    if (other?.content) throw refusal('edits in the way', wc.top, [to]);
    const base = this.writer.journal.backups.noteBytes(await texts.read(placeOfVersion(before)));
    const properties = [...(other?.properties ?? []), ...(this.isOfUpdate ? (own?.properties ?? []) : [])];
    const content = { ...(await this.contentOf(mine)), base };
    await this.reach({ nodes: [to], trees: [path, mine] }, [
      { path: to, item: 'normal', isDirectory: false, content, properties, origin: placeOfVersion(before) },
      ...(this.isOfUpdate ? [] : [{ path: mine, item: 'deleted', isDirectory: false } as const]),
    ]);
  }

  private async combine(): Promise<boolean> {
    const { wc, path, situation, statuses } = this;
    await this.fetch([path]);
    const { texts, clashing, onlyTheirs, onlyMine } = await combinationOf(
      situation,
      required(situation.after, 'their file'),
    );
    const modeOf = (one: string): number | undefined => ownStatOf(wc.fileAt(one))?.mode;
    if (clashing.length > 0 || !this.isOfUpdate) {
      await this.discarded.keep(
        wc,
        statuses,
        [...texts.keys()].filter((one) => statuses.has(one) && (this.isOfUpdate || this.isOwnWork(one))),
      );
      const write = async (): Promise<void> => {
        for (const [one, text] of texts) await wc.put(one, text, modeOf(one));
        if (clashing.length > 0) return;
        await wc.resolve([path]);
        for (const [one, version] of onlyTheirs) await wc.copy(placeOfVersion(version), one);
      };
      await (clashing.length > 0 ? write() : this.change({ trees: [path] }, write));
      return clashing.length === 0;
    }
    const work = new Map((await this.workIn(path)).map((entry) => [entry.path, entry]));
    const saved = [...texts].map(([one, text]): SavedPath => ({
      ...{ path: one, item: 'normal', isDirectory: false, properties: work.get(one)?.properties },
      content: { digest: this.writer.journal.backups.noteBytes(text), mode: modeOf(one) },
    }));
    const isLoose = (one: string): boolean =>
      situation.victim.info.treeConflict?.reason === 'unversioned' || isUnversioned(statuses.get(one) ?? UNCHANGED);
    for (const one of onlyMine.filter(
      (own) => !onlyMine.some((above) => above !== own && isWithin(own, above) && isLoose(above)),
    )) {
      const isDirectory = ownStatOf(wc.fileAt(one))?.isDirectory() ?? false;
      const content = isDirectory && !isLoose(one) ? undefined : await this.contentOf(one);
      saved.push({
        path: one,
        item: isLoose(one) ? 'unversioned' : 'added',
        isDirectory,
        content,
        properties: work.get(one)?.properties,
      });
    }
    await this.reach({ trees: [path] }, saved, false);
    return true;
  }

  private isOwnWork(path: string): boolean {
    const status = this.statuses.get(path) ?? UNCHANGED;
    return isChanged(status) || isUnversioned(status);
  }

  private async contentOf(path: string): Promise<Content> {
    return this.writer.journal.backups.note(this.wc.fileAt(path));
  }

  private async workIn(path: string): Promise<SavedPath[]> {
    const { wc, statuses, situation, writer } = this;
    const scope = scopeOf({ nodes: [], trees: [path] });
    return (await snapshotWithin(wc, situation.victim.site.branch, statuses, scope, writer.journal.backups)).saved;
  }

  /** A checkout of ours has only what the merge needed. */
  private async fetch(paths: readonly string[]): Promise<void> {
    const { victim, history } = this.situation;
    if (!victim.merge?.site.isCheckout) return;
    const branch = { path: victim.site.branch, revision: victim.merge.runs.at(-1)?.head ?? history.head };
    const isInBranch = (path: string): boolean =>
      history.trace(joinPath(branch.path, path), branch.revision) !== undefined &&
      this.statuses.get(path)?.item !== 'deleted';
    const [top = '', ...others] = paths;
    const wants = { present: new Set([top, ...others]), listed: new Set<string>(), whole: new Set([top]) };
    await this.writer.journal.during(() => provide(this.wc, branch, wants, isInBranch));
  }

  /** `svn` drops the conflicts of what it moves, and merges into nothing that has one. */
  private checkNoConflictIn(top: string): void {
    const open = pathsWhere(
      this.statuses,
      (status, path) => isConflicted(status) && isWithin(path, top) && path !== this.path,
    );
    if (open.length > 0) throw refusal('open conflict', this.wc.top, open);
  }

  private checkUnedited(top: string): void {
    const edited = pathsWhere(
      this.statuses,
      (status, path) => isWithin(path, top) && (isChanged(status) || isUnversioned(status) || isConflicted(status)),
    );
    if (edited.length > 0) throw refusal('edits in the way', this.wc.top, edited);
  }

  private change({ nodes = [], trees = [] }: Reach, work: () => Promise<void>): Promise<void> {
    const { writer, situation, path } = this;
    return asPartOfMerge(writer, situation.victim.merge, path, scopeOf({ nodes, trees }), () =>
      writer.journal.during(work),
    );
  }

  /** Puts some paths into a state, which the next command finishes if this one is cut off. */
  private async reach({ nodes = [], trees = [] }: Reach, saved: SavedPath[], mayDiscard = true): Promise<void> {
    const { wc, statuses, situation, writer, path } = this;
    const scope = scopeOf({ nodes, trees });
    const isCrossing = (end: string | undefined): boolean =>
      end !== undefined && !isInTrees(scope, pathFrom(wc.top, end) ?? '');
    const halves = pathsWhere(
      statuses,
      (status, one) =>
        isInTrees(scope, one) && one !== situation.mine && isAdded(status) && isCrossing(status.movedFrom),
    );
    if (halves.length > 0)
      throw new LineageError(
        'conflict',
        t('{paths} was moved into that folder, and would be deleted with it. Move it elsewhere first.', {
          paths: namedPaths(halves),
        }),
      );
    const own = pathsWhere(statuses, (_, one) => isInScope(scope, one) && this.isOwnWork(one));
    if (mayDiscard) await this.discarded.keep(wc, statuses, own);
    const restoring: Restoring = {
      kind: 'state',
      of: 'resolution',
      site: situation.victim.site,
      state: { nodes: [...nodes], trees: [...scope.trees], saved },
    };
    await asPartOfMerge(writer, situation.victim.merge, path, scope, async () => {
      this.warnings.push(...(await changeState(writer, restoring)));
    });
  }
}
