import { remember } from '../../common/collections';
import { t } from '../../common/language';
import {
  compareUtf8,
  isSamePlace,
  isWithin,
  joinPath,
  parentOf,
  relativeTo,
  selfAndAncestors,
  type BranchPath,
  type Location,
} from '../../common/paths';
import { Flag } from '../../history/change-log';
import type { Stay } from '../../lineage/family';
import { guidsOfOneFile } from '../../lineage/late-moves';
import type { Lineages } from '../../lineage/lineages';
import type { Moment } from '../../lineage/moment';
import type { RecordedChange } from '../../record/tree-record';
import type { ForeseenConflict } from '../../results/merging';
import { textPlace } from '../../texts/versions';
import type { MergeCommands } from './merge-command';
import type { PropertyEdits } from './property-conflicts';
import { TrialTree, type Proviso, type TrialNode } from './trial-tree';

export interface Finding extends Omit<ForeseenConflict, 'revisions' | 'commands'> {
  readonly revision: number;
  /** Gives the commands, once all revisions with this finding are known. */
  readonly remedy?: (revisions: readonly number[]) => string[];
  /** The remedy has to run before any later revision is merged. It leaves the path on disk, unversioned. */
  readonly isCarryOver?: boolean;
  /** There is no conflict after all if each of these holds. */
  readonly unless?: readonly Proviso[];
}

/** Plays a merge on the log alone. As `svn merge` does, it goes by path; GUIDs then explain what it trips on. */
export class MergeTrial {
  readonly findings: Finding[] = [];
  /** The revisions of which `svn merge` will leave out an addition or a deletion. */
  readonly skipped = new Set<number>();
  /** The folders that it will delete. */
  readonly deletedFolders: string[] = [];
  readonly propertyEdits = new Map<BranchPath, PropertyEdits>();
  private readonly tree: TrialTree;
  /** For each path, the source as it was before the first change that is merged at or below it. */
  private readonly starts = new Map<string, TrialNode | undefined>();

  constructor(
    private readonly lineages: Lineages,
    private readonly to: Moment,
    /** The same as `svn` can be given it. */
    private readonly committed: Location,
    private readonly commands: MergeCommands,
  ) {
    this.tree = new TrialTree(lineages.history, { arrival: to.stay, revision: to.revision });
  }

  play({ top, revision, lacked, skipped }: RecordedChange): void {
    const { history, log } = this.lineages;
    const [settled, passedOver] = [new Set<string>(), new Set(skipped)];
    for (const row of lacked.toSorted((a, b) => compareUtf8(log.pathOf(a), log.pathOf(b)))) {
      history.meter.tick(0);
      const place = { path: log.pathOf(row), revision };
      const path = relativeTo(place.path, top);
      if (selfAndAncestors(path).some((above) => settled.has(above))) continue;
      if (passedOver.has(row)) {
        if (log.has(row, Flag.Deleted) === Boolean(this.tree.at(path))) this.skipped.add(revision);
        settled.add(path);
        continue;
      }
      for (const above of selfAndAncestors(path))
        remember(this.starts, above, () => this.before({ path: joinPath(top, above), revision }, top));
      const wasRemoved = log.has(row, Flag.Deleted) && this.remove(path, this.before(place, top), revision, top);
      if (log.has(row, Flag.Added)) {
        settled.add(path);
        if (wasRemoved || !log.has(row, Flag.Deleted)) this.add(path, place);
      } else if (!log.has(row, Flag.Deleted)) this.edit(path, place, this.before(place, top), row);
    }
  }

  /** In the revision that made the branch, that is at the branch's source. */
  private before({ path, revision }: Location, top: string): TrialNode | undefined {
    const { history } = this.lineages;
    const root = history.trace(top, revision);
    const [was, then] =
      root?.first === revision && root.source
        ? [joinPath(root.source.path, relativeTo(path, top)), root.sourceRevision]
        : [path, revision - 1];
    const arrival = history.trace(was, then);
    return arrival && { arrival, revision: then };
  }

  private add(path: string, place: Location): void {
    const { history } = this.lineages;
    const { revision } = place;
    const [arrival, parent] = [history.trace(place.path, revision), this.tree.at(parentOf(path))];
    if (!parent || !history.isDirectory(parent.arrival)) {
      const elsewhere = this.nameHere(this.lineages.stayAt(parentOf(place.path), revision));
      const reason =
        elsewhere === undefined
          ? t('added there, to a folder that is not here')
          : t('added there, to a folder that is {name} here', { name: elsewhere });
      this.findings.push({ kind: 'tree', path, revision, reason });
    } else if (this.tree.at(path))
      this.findings.push({ kind: 'tree', path, revision, reason: t('added on both sides') });
    else if (arrival) this.tree.set(path, { arrival, revision });
  }

  private edit(path: string, place: Location, before: TrialNode | undefined, row: number): void {
    const { history, log } = this.lineages;
    const { revision } = place;
    const [arrival, own] = [history.trace(place.path, revision), this.tree.at(path)];
    if (!arrival) return;
    if (!own || history.isDirectory(own.arrival) !== history.isDirectory(arrival)) return this.editMissing(path, place);
    if (before && log.has(row, Flag.Properties)) {
      const ours = own.unedited ?? own;
      remember(this.propertyEdits, path, () => ({ ours, steps: [] })).steps.push([before, { arrival, revision }]);
    }
    if (history.isDirectory(arrival) || !before) return;

    const provisos = this.tree.provisosFor(path, before);
    if (log.has(row, Flag.Text) && !isSamePlace(this.textOf(own), this.textOf(before))) {
      const reason = t('changed on both sides, or after a change that is not merged');
      this.findings.push({ kind: 'text', path, revision, reason });
    }
    this.tree.set(path, { arrival, revision, provisos, unedited: own.unedited ?? own });
  }

  private textOf({ arrival, revision }: TrialNode): Location {
    return textPlace(this.lineages.history, arrival, revision);
  }

  private editMissing(path: string, { path: source, revision }: Location): void {
    const { commands } = this;
    const stay = this.lineages.stayAt(source, revision);
    const name = this.nameHere(stay);
    if (!stay || name === undefined || name === path)
      return void this.findings.push({
        kind: 'tree',
        path,
        revision,
        reason: t('changed there, but deleted or never added here'),
      });
    const victim = selfAndAncestors(path).findLast((above) => !this.tree.at(above)) ?? path;
    this.findings.push({
      kind: 'tree',
      path,
      revision,
      reason: t('changed there, but called {name} here', { name }),
      remedy: (revisions) =>
        commands.inTurn([commands.on('resolve --accept working', victim), ...commands.ofFile(stay, revisions, name)]),
    });
  }

  /** Says whether the path would be free afterwards. */
  private remove(path: string, before: TrialNode | undefined, revision: number, top: string): boolean {
    const { commands, committed } = this;
    const own = this.tree.at(path);
    const stay = before && this.lineages.stayOf(before.arrival);
    const newName =
      stay?.next?.first === revision && stay.next.path !== stay.path ? relativeTo(stay.next.path, top) : undefined;
    const there = newName === undefined ? t('deleted there') : t('renamed to {newName} there', { newName });
    if (!own || !before) {
      const name = this.nameHere(stay);
      const here = name === undefined || name === path ? t('not here') : t('called {name} here', { name });
      this.findings.push({ kind: 'tree', path, revision, reason: t('{there}, but {here}', { there, here }) });
      return false;
    }

    const provisos = this.tree.provisosFor(path, before);
    const ours = { path: joinPath(committed.path, path), revision: committed.revision };
    const canCarry = newName !== undefined && this.nameHere(stay) === path;
    // The branch lacks the changes that are merged now, and must not be seen to have taken them out.
    const start = this.starts.get(path) ?? before;
    const remedy = (): string[] =>
      commands.inTurn([
        commands.between(
          { path: start.arrival.path, revision: start.revision },
          ours,
          newName ?? '',
          '--ignore-ancestry',
        ),
        commands.on('resolve --accept working', path),
        commands.on('delete --keep-local', path),
      ]);
    if (this.lineages.history.isDirectory(own.arrival)) this.deletedFolders.push(path);
    if (provisos?.length !== 0) {
      const reason = t('{there}, but {here}', { there, here: t('different here') });
      this.findings.push({
        kind: 'tree',
        path,
        revision,
        reason,
        unless: provisos ?? undefined,
        remedy: canCarry ? remedy : undefined,
        isCarryOver: canCarry,
      });
    }
    this.tree.set(path, null);
    return true;
  }

  private nameHere(stay: Stay | undefined): string | undefined {
    const same = stay && sameFileIn(this.lineages, stay, this.to);
    return same && relativeTo(same.path, this.to.stay.path);
  }
}

/** The same file in a tree, under whatever name. */
function sameFileIn({ history }: Lineages, file: Stay, { stay: tree, revision }: Moment): Stay | undefined {
  return guidsOfOneFile(history, file.guid)
    .flatMap(({ stays }) => stays)
    .find(({ path, first, through }) => first <= revision && revision <= through && isWithin(path, tree.path));
}
