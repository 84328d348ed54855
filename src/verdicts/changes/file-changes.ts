import { remember, unique } from '../../common/collections';
import { selfAndAncestors, type RepoPath } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { ancestry, keyOf } from '../../history/history';
import type { Guid, Stay } from '../../lineage/family';
import { guidsOfOneFile } from '../../lineage/late-moves';
import type { Lineages } from '../../lineage/lineages';
import type { Moment } from '../../lineage/moment';
import { departureKind } from '../../lineage/stay-events';
import type { TreeChange } from '../../record/tree-changes';
import { BULK_PATHS, oneOfEachKind } from './alike-files';

/** Weightiest first. "minor" changes no content: properties, an empty directory, or the making of a branch. */
const KINDS = ['edit', 'addition', 'deletion', 'copy', 'minor'] as const;
export type ChangeKind = (typeof KINDS)[number];

/** What one revision did to one file or directory. */
export interface FileChange {
  readonly kind: ChangeKind;
  /** The file as it was asked about. */
  readonly file: Stay;
  /** Where it was made. One commit may change a file on several branches, and each of them then has it. */
  readonly moments: readonly [Moment, ...Moment[]];
  /** Every stay that can have it, those of the file's own GUID first. */
  readonly relatives: readonly Stay[];
  /** It is not asked about itself, but stands in for what these revisions did to its file. */
  readonly portOf?: readonly number[];
}

/** A revision on another branch is searched for the target's files only if it changed no more paths than this. */
const PATHS_SEARCHED = 500;

function weightiest(changes: FileChange[]): FileChange[] {
  const weighty = changes.filter(({ kind }) => kind !== 'minor');
  return weighty.length > 0 ? weighty : changes;
}

/** Splits revisions into the changes that they made to a target or below it, on any branch. */
export class FileChanges {
  /** The revisions of which one file stands for many. */
  readonly bulk = new Set<number>();
  private readonly relativesByGuid = new Map<Guid, Stay[]>();
  /** The target on every branch, and what it was copied from. */
  private readonly places: Stay[];
  private readonly paths: ReadonlySet<RepoPath>;

  constructor(
    private readonly lineages: Lineages,
    private readonly target: Stay,
    private readonly bulkPaths = BULK_PATHS,
  ) {
    const past = ancestry(target, target.through).map(({ arrival }) => arrival);
    this.places = unique([...past, ...this.relativesOf(target)]);
    this.paths = new Set(this.places.map(({ path }) => path));
  }

  /** `onFile` is told how many stays each changed path has, so that a caller can stop at its limit. */
  in(revision: number, onFile: (stays: number) => void): FileChange[] {
    const { history, log } = this.lineages;
    const rows = new Map(log.rowsOf(revision).map((row) => [log.nodeOf(row), row]));
    const own = this.changeOf(this.target, this.places, revision, rows);
    if (!history.isDirectory(this.target)) return own ? [own] : [];

    const inside = [...rows.values()].filter((row) => this.holds(log.pathOf(row)));
    // A branch that was cut from a subdirectory or pieced together shares only its files with the target.
    const searched =
      inside.length > 0 || rows.size > PATHS_SEARCHED ? this.thinned(inside, revision) : [...rows.values()];
    const changes = new Map(own ? [[keyOf(this.target.guid.birth), own]] : []);
    for (const stay of searched.flatMap((row) => this.staysChangedBy(row))) {
      const relatives = this.relativesOf(stay);
      const isInside = inside.length > 0 || relatives.some(({ path }) => this.holds(path));
      const change = isInside && this.changeOf(stay, [stay, ...relatives], revision, rows);
      if (!change) continue;
      onFile(relatives.length);
      changes.set(keyOf(stay.guid.birth), change);
    }
    return weightiest([...changes.values()]);
  }

  /** Only those of some rows. */
  of({ revision, rows: wanted }: TreeChange): FileChange[] {
    const { log } = this.lineages;
    const rows = new Map(log.rowsOf(revision).map((row) => [log.nodeOf(row), row]));
    const stays = new Map(wanted.flatMap((row) => this.staysChangedBy(row)).map((stay) => [stay.guid, stay]));
    return weightiest(
      [...stays.values()].flatMap(
        (stay) => this.changeOf(stay, [stay, ...this.relativesOf(stay)], revision, rows) ?? [],
      ),
    );
  }

  private thinned(rows: number[], revision: number): number[] {
    const { log } = this.lineages;
    if (rows.length <= this.bulkPaths) return rows;
    this.bulk.add(revision);
    const isMerge = log
      .rowsOf(revision)
      .some((row) => log.has(row, Flag.Properties) && !log.has(row, Flag.File | Flag.Added));
    return oneOfEachKind(this.lineages, rows, isMerge, this.bulkPaths);
  }

  private holds(path: RepoPath): boolean {
    return selfAndAncestors(path).some((ancestor) => this.paths.has(ancestor));
  }

  private staysChangedBy(row: number): Stay[] {
    const { lineages } = this;
    const [path, revision] = [lineages.log.pathOf(row), lineages.log.revisionOf(row)];
    const ended = lineages.log.has(row, Flag.Deleted) ? lineages.history.trace(path, revision - 1) : undefined;
    return [ended, lineages.history.trace(path, revision)].flatMap((arrival) =>
      arrival && !lineages.leavesOut(arrival) ? lineages.stayOf(arrival) : [],
    );
  }

  private relativesOf(stay: Stay): Stay[] {
    const { history } = this.lineages;
    return remember(this.relativesByGuid, stay.guid, () =>
      guidsOfOneFile(history, stay.guid).flatMap(({ stays }) => stays),
    );
  }

  /** A change may be older than the file, if that began as a copy. */
  private relativesWith(file: Stay, moment: Stay): Stay[] {
    const relatives = this.relativesOf(file);
    return relatives.includes(moment) ? relatives : [...relatives, ...moment.guid.stays];
  }

  private changeOf(
    file: Stay,
    candidates: readonly Stay[],
    revision: number,
    rows: ReadonlyMap<number, number>,
  ): FileChange | undefined {
    const kinds = new Map(candidates.map((stay) => [stay, this.kindAt(stay, revision, rows.get(stay.node))]));
    for (const kind of KINDS) {
      const [first, ...others] = [...kinds].flatMap(([stay, its]) => (its === kind ? [{ stay, revision }] : []));
      if (!first) continue;
      // The file that took over in a move of two halves is what the deletion leaves, not what it removes.
      const relatives = kind === 'deletion' ? first.stay.guid.stays : this.relativesWith(file, first.stay);
      return { kind, file, moments: [first, ...others], relatives };
    }
    return undefined;
  }

  private kindAt(stay: Stay, revision: number, row: number | undefined): ChangeKind | undefined {
    const { history, log } = this.lineages;
    if (revision === stay.through + 1) return departureKind(log, stay) === 'deleted' ? 'deletion' : undefined;
    if (row === undefined || revision < stay.first || revision > stay.through) return undefined;
    const isFile = !history.isDirectory(stay);
    if (revision === stay.first && !stay.source) return isFile ? 'addition' : 'minor';
    if (isFile && log.has(row, Flag.Text)) return 'edit';
    return revision === stay.first && stay.direct && stay.path !== stay.branch.path ? 'copy' : 'minor';
  }
}
