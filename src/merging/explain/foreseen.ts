import { groupBy, remember, unique } from '../../common/collections';
import { t } from '../../common/language';
import { isWithin, joinPath, selfAndAncestors } from '../../common/paths';
import { listed } from '../../common/wording';
import { Flag } from '../../history/change-log';
import { pathInTree } from '../../record/tree-changes';
import type { RecordedChange } from '../../record/tree-record';
import type { ForeseenConflict } from '../../results/merging';
import type { MergePlanner, Outlook } from '../plan/planner';
import { isByPath } from '../plan/route';
import type { Detour, Spot } from '../plan/spots';
import { placeOfVersion } from '../plan/versions';
import type { Leg } from '../select/legs';
import type { MergeCommands } from './merge-command';
import { propertyConflictsOf, type PropertyEdits } from './property-conflicts';

export interface Finding extends Omit<ForeseenConflict, 'commands'> {
  /** The last revision of its leg. */
  readonly through: number;
  /** Gives the commands, once all revisions with this finding are known. */
  readonly remedy?: (revisions: readonly number[]) => string[];
  /** The remedy has to run before any later revision is merged. It leaves the path on disk, unversioned. */
  readonly isCarryOver?: boolean;
}

const FLAGS = {
  edit: Flag.Text | Flag.Properties,
  addition: Flag.Added,
  deletion: Flag.Deleted,
  any: Flag.Text | Flag.Properties | Flag.Added | Flag.Deleted,
};

interface Row {
  readonly row: number;
  readonly revision: number;
  readonly path: string;
  readonly isSkipped: boolean;
}

/** Turns the spots of a plan into conflicts, each with its revisions and the commands that get past it. */
export class Foreseen {
  /** What the target's record lacks, by its path in the source, and by each folder above. */
  private readonly rowsAt: Map<string, Row[]>;
  private readonly rowsWithin = new Map<string, Row[]>();
  private readonly lacked: ReadonlySet<number>;
  /** The revisions that a subtree or a folder has on record. */
  private readonly inPart: ReadonlySet<number>;
  /** The additions and deletions that `svn` passes over. */
  readonly skipped: readonly Row[];

  constructor(
    private readonly planner: MergePlanner,
    private readonly outlook: Outlook,
    private readonly commands: MergeCommands,
  ) {
    const { log } = planner.pair.lineages;
    const rowsOf = (change: RecordedChange): Row[] => {
      const skipped = new Set(change.skipped);
      const { revision } = change;
      return change.lacked.map((row) => ({
        row,
        revision,
        path: pathInTree(log, change, row),
        isSkipped: skipped.has(row),
      }));
    };
    const rows = outlook.selection.changes.flatMap(rowsOf);
    this.rowsAt = groupBy(rows, ({ path }) => path);
    for (const row of rows)
      for (const above of selfAndAncestors(row.path)) remember(this.rowsWithin, above, () => []).push(row);
    this.skipped = rows.filter(({ isSkipped }) => isSkipped);
    this.lacked = new Set(outlook.selection.changes.map(({ revision }) => revision));
    this.inPart = new Set([...outlook.selection.partlyMerged, ...this.skipped.map(({ revision }) => revision)]);
  }

  async all(): Promise<{ findings: Finding[]; openProperties: number }> {
    const { outlook, planner } = this;
    const findings: Finding[] = [];
    const edits = new Map<string, PropertyEdits>();
    for (const { leg, found, properties } of outlook.spots) {
      const holds = await Promise.all(found.map(({ unless }) => outlook.comparer.allHold(unless)));
      const kept = found.filter((_, position) => !holds[position]);
      const certain = new Set(kept.flatMap(({ kind, isSvnOnly, path }) => (kind === 'tree' && !isSvnOnly ? path : [])));
      for (const spot of kept) if (!spot.isSvnOnly || !certain.has(spot.path)) findings.push(...this.ofSpot(leg, spot));
      for (const { path, ours, before, after } of properties)
        remember(edits, path, () => ({ ours, steps: [] })).steps.push([before, after]);
    }
    const { conflicts, open } = await propertyConflictsOf(
      planner.pair.lineages.history,
      planner.question.fetcher,
      edits,
    );
    for (const { path, revision, names } of conflicts) {
      const reason = t('its properties changed on both sides: {names}', { names: listed(names) });
      const revisions = outlook.spots.find(({ leg }) => leg.after.revision === revision)?.leg.revisions ?? [revision];
      const own = this.revisionsOf(this.rowsAt.get(path), revisions, Flag.Properties);
      findings.push({
        kind: 'property',
        path,
        reason,
        revisions: own.length > 0 ? own : revisions,
        through: revision,
        isSvnOnly: false,
      });
    }
    return { findings: [...findings, ...this.belowSkipped()], openProperties: open };
  }

  private revisionsOf(rows: readonly Row[] = [], among: readonly number[], flags: number): number[] {
    const { log } = this.planner.pair.lineages;
    const wanted = new Set(among);
    const own = rows.filter(
      ({ row, revision, isSkipped }) => !isSkipped && log.has(row, flags) && wanted.has(revision),
    );
    return unique(own.map(({ revision }) => revision)).sort((a, b) => a - b);
  }

  private ofSpot(leg: Leg, { kind, path, cause, reason, isSvnOnly, detour }: Spot): Finding[] {
    const above = selfAndAncestors(cause.path).flatMap((one) => this.rowsAt.get(one) ?? []);
    const [revisions] = [
      this.revisionsOf(this.rowsAt.get(cause.path), cause.kind === 'any' ? [] : leg.revisions, FLAGS[cause.kind]),
      this.revisionsOf(this.rowsWithin.get(cause.path), leg.revisions, FLAGS.any),
      this.revisionsOf(above, leg.revisions, Flag.Added | Flag.Deleted),
      // What a subtree or a folder has on record, svn passes over. Anything else came with a merge of the source's.
      this.isPassedOver(leg) ? [] : leg.revisions,
    ].filter(({ length }) => length > 0);
    if (!revisions) return [];
    const remedy = detour && this.remedyOf(leg, path, detour);
    const through = leg.revisions.at(-1) ?? 0;
    return [{ kind, path, reason, revisions, through, isSvnOnly, remedy, isCarryOver: detour?.kind === 'carry over' }];
  }

  /** Whether its difference is made of just the revisions that the target lacks. */
  private isByRevisions({ asked, revisions }: Leg): boolean {
    return 'from' in asked && revisions.every((revision) => this.lacked.has(revision));
  }

  private isPassedOver(leg: Leg): boolean {
    return this.isByRevisions(leg) && leg.revisions.some((revision) => this.inPart.has(revision));
  }

  private remedyOf(leg: Leg, path: string, detour: Detour): Finding['remedy'] {
    const { commands } = this;
    if (detour.kind === 'edits') {
      const { file, name, victim } = detour;
      const before = { ...placeOfVersion(leg.before), path: joinPath(leg.before.arrival.path, path) };
      return (revisions) =>
        commands.inTurn([
          commands.on('resolve --accept working', victim),
          ...(this.isByRevisions(leg)
            ? commands.ofFile(file.arrival, revisions, name)
            : [commands.between(before, placeOfVersion(file), name, '--ignore-ancestry')]),
        ]);
    }
    const [, committed] = this.planner.pair.places;
    const ours = { path: joinPath(committed.path, detour.firstPath), revision: committed.revision };
    return () =>
      commands.inTurn([
        commands.between(placeOfVersion(detour.start), ours, detour.name, '--ignore-ancestry'),
        commands.on('resolve --accept working', path),
        commands.on('delete --keep-local', path),
      ]);
  }

  /** `svn` passes over an addition to a folder that has the revision on record, and trips on the later changes to it. */
  private belowSkipped(): Finding[] {
    const { lineages, right } = this.planner.pair;
    const { history, log } = lineages;
    const { stages } = this.outlook;
    const missed = this.skipped.filter(
      ({ row, path }) => log.has(row, Flag.Added) && !history.trace(joinPath(right.stay.path, path), right.revision),
    );
    return missed.flatMap(({ path: top, revision: added }) =>
      (this.rowsWithin.get(top) ?? []).flatMap(({ path, revision, isSkipped }): Finding[] => {
        if (revision <= added || isSkipped) return [];
        const { route } = stages.find(({ leg }) => leg.revisions.includes(added)) ?? {};
        const moved = route?.files.find((file) => file.movedFrom !== null && isWithin(path, file.path));
        const name = moved && `${moved.movedFrom ?? ''}${path.slice(moved.path.length)}`;
        const reason = name
          ? t('the incoming change edits it, but it is called {name} here', { name })
          : t('the incoming change edits it, but it does not exist here');
        const isSvnOnly = route !== undefined && !isByPath(route) && name !== undefined;
        return [
          { kind: 'tree', path: isSvnOnly ? path : top, reason, revisions: [revision], through: revision, isSvnOnly },
        ];
      }),
    );
  }
}
