import { t } from '../../common/language';
import { isWithin, joinPath, nameOf, parentOf, relativeTo } from '../../common/paths';
import type { History } from '../../history/history';
import type { Leg } from '../select/legs';
import type { Proviso } from './comparer';
import type { Edit, Operation, Survey } from './survey';
import type { TargetNode } from './target-tree';
import { childrenOf, haveOneSetOfProperties, haveOneText, type Version } from './versions';

/** How plain commands get past a rename. */
export type Detour =
  /** The edits of a file go to the name that it has here, once the conflict at `victim` is resolved. */
  | { readonly kind: 'edits'; readonly file: Version; readonly name: string; readonly victim: string }
  /** What the target did since `start` goes to the source's new name. */
  | { readonly kind: 'carry over'; readonly start: Version; readonly firstPath: string; readonly name: string };

/** A place where a leg may meet a conflict. */
export interface Spot {
  readonly kind: 'tree' | 'text';
  readonly path: string;
  /** What the source did, and where in its own tree. */
  readonly cause: { readonly kind: 'edit' | 'addition' | 'deletion' | 'any'; readonly path: string };
  readonly reason: string;
  /** Only `svn merge` by itself has it. The route goes round it. */
  readonly isSvnOnly: boolean;
  /** There is none after all if each of these holds. */
  readonly unless?: readonly Proviso[];
  readonly detour?: Detour;
}

/** An edit that changes properties, and the target's file before any was merged into it. */
export interface PropertySpot extends Pick<Edit, 'before' | 'after'> {
  readonly path: string;
  readonly ours: Version;
}

/** What has to hold for a node to equal a version, with all below it. Nothing if it surely does not. */
function provisosOfWhole(history: History, node: TargetNode, version: Version): Proviso[] | undefined {
  if (node.isDirectory !== history.isDirectory(version.arrival)) return undefined;
  const theirs = childrenOf(history, version);
  const inner = [...theirs].map(([name, child]) => {
    const own = node.child(name);
    return own && provisosOfWhole(history, own, child);
  });
  const all = [node.provisosFor(version), ...inner];
  return node.children.length === theirs.size && !all.includes(undefined)
    ? all.flatMap((some) => some ?? [])
    : undefined;
}

/** Reads from the survey of a leg what `svn` will say as it goes by path. It must be made before the target's model changes. */
export class Spots {
  readonly found: Spot[] = [];
  readonly properties: PropertySpot[] = [];
  /** The folders that `svn merge` by itself deletes. */
  readonly deletedFolders: string[] = [];
  /** The paths that the route has emptied so far, and `svn merge` by itself has not. */
  private readonly stillTaken: Set<string>;

  constructor(
    private readonly history: History,
    private readonly survey: Survey,
    readonly leg: Leg,
    earlier?: Spots,
  ) {
    this.stillTaken = earlier?.stillTaken ?? new Set();
    for (const operation of survey.operations) {
      const { isPlain, isEdit, frame, before, occupant } = operation;
      const isAtRoot = frame.node.path === '';
      if (isAtRoot && before && !isEdit && occupant?.isDirectory) this.deletedFolders.push(occupant.path ?? '');
      if (isPlain || (isAtRoot && !isEdit)) this.noteClash(operation);
      else if (isAtRoot) this.noteMisplaced(operation);
    }
    for (const edit of survey.edits) this.noteEdit(edit);
    for (const [path, { node }] of survey.fates)
      if (node.path !== undefined && node.path !== relativeTo(path, leg.before.arrival.path))
        this.stillTaken.add(node.path);
    for (const { frame, before, occupant, isEdit } of survey.operations)
      if (frame.node.path !== '' && before && !isEdit && occupant?.path) this.stillTaken.add(occupant.path);
  }

  /** The router leaves a conflict on purpose. `source` is the path of what it could not place. */
  noteDoubt(path: string, source: Version, reason: string): void {
    const cause = { kind: 'any', path: this.pathIn(source) } as const;
    this.found.push({ kind: 'tree', path, cause, reason, isSvnOnly: false });
  }

  private pathIn({ arrival, revision }: Version): string {
    const { before, after } = this.leg;
    return relativeTo(arrival.path, (revision === before.revision ? before : after).arrival.path);
  }

  /** What the source did to something that is gone from its path, and the target's name for that. */
  private fateOf(before: Version): { there: string; node?: TargetNode; newName?: string } {
    const fate = this.survey.fates.get(before.arrival.path);
    const newName = fate?.after && this.pathIn(fate.after);
    const there =
      newName === undefined
        ? t('the incoming change deletes it')
        : t('the incoming change renames it to {newName}', { newName });
    return { there, node: fate?.node, newName };
  }

  private noteClash({ folder, name, before, after, occupant, isPlain }: Operation): void {
    const path = joinPath(folder.path ?? '', name);
    const common = { kind: 'tree', path, isSvnOnly: !isPlain } as const;
    const own = occupant?.name === name ? occupant : undefined;
    if (!before) {
      if ((own ?? this.stillTaken.has(path)) && after)
        this.found.push({
          ...common,
          cause: { kind: 'addition', path: this.pathIn(after) },
          reason: t('added on both sides'),
          isSvnOnly: !isPlain || !own,
        });
      return;
    }
    const cause = { kind: 'deletion', path: this.pathIn(before) } as const;
    const { there, node, newName } = this.fateOf(before);
    if (!own) {
      const here =
        node?.path === undefined ? t('it does not exist here') : t('it is called {name} here', { name: node.path });
      return void this.found.push({ ...common, cause, reason: t('{there}, but {here}', { there, here }) });
    }
    const move = this.survey.moves.find((one) => one.node === own && own === node);
    const isAddedBySvn =
      move !== undefined &&
      newName !== undefined &&
      !this.stillTaken.has(newName) &&
      move.name === nameOf(newName) &&
      (move.folder.path === undefined || (move.folder.path === parentOf(newName) && !move.folder.child(move.name)));
    const { firstPath } = own;
    this.found.push({
      ...common,
      cause,
      reason: t('{there}, but {here}', { there, here: t('it has different contents here') }),
      unless: provisosOfWhole(this.history, own, before),
      detour:
        isAddedBySvn && !after && firstPath !== undefined
          ? { kind: 'carry over', start: own.start ?? before, firstPath, name: newName }
          : undefined,
    });
  }

  /** The source changed something at or below a path where the target does not have it. */
  private noteMisplaced({ folder, name, before, after, occupant }: Operation): void {
    if (!before || !after) return;
    const victim = joinPath(folder.path ?? '', name);
    const { edits, operations, doubts, had } = this.survey;
    const note = (kind: Spot['cause']['kind'], path: string, reason: string, detour?: Detour): void =>
      void this.found.push({ kind: 'tree', path, cause: { kind, path }, reason, isSvnOnly: true, detour });
    if (had.has(after.arrival.path) && occupant) {
      const reason = t('this branch already has the change, and svn merge would apply it again');
      return void this.found.push({
        kind: 'text',
        path: victim,
        cause: { kind: 'edit', path: victim },
        reason,
        isSvnOnly: true,
      });
    }
    const isInside = (version?: Version): boolean => version !== undefined && isWithin(this.pathIn(version), victim);
    const count = this.found.length;
    for (const inner of operations.filter((one) => !one.isEdit && isInside(one.before ?? one.after))) {
      const here = inner.folder.path ?? '';
      if (inner.before) {
        const [{ there }, place] = [this.fateOf(inner.before), t('its folder is called {name} here', { name: here })];
        note('deletion', this.pathIn(inner.before), t('{there}, but {here}', { there, here: place }));
      } else if (inner.after)
        note(
          'addition',
          this.pathIn(inner.after),
          t('the incoming change adds it to a folder that is called {name} here', { name: here }),
        );
    }
    const inside = edits.filter(
      (edit) => isInside(edit.before) && this.pathIn(edit.before) === this.pathIn(edit.after),
    );
    // To resolve the conflict would hide whatever else does not come.
    const canResolve =
      !occupant &&
      this.found.length === count &&
      !inside.some(({ node }) => node.isDirectory) &&
      !doubts.some(({ path }) => [before, after].some(({ arrival }) => isWithin(path, arrival.path)));
    for (const { node, after: file } of inside) {
      const here = node.path ?? '';
      const detour = canResolve ? ({ kind: 'edits', file, name: here, victim } as const) : undefined;
      note(
        'edit',
        this.pathIn(file),
        t('the incoming change edits it, but it is called {name} here', { name: here }),
        detour,
      );
    }
    if (this.found.length === count) note('any', victim, t('the incoming change edits it, but it does not exist here'));
  }

  private noteEdit({ node, before, after }: Edit): void {
    const { history } = this;
    const path = node.path ?? '';
    if (!haveOneSetOfProperties(history, before, after))
      this.properties.push({ path, ours: node.version, before, after });
    if (haveOneText(history, before, after) || (node.like && haveOneText(history, node.like, before))) return;
    const reason = t('changed on both sides, or builds on a change that is not merged');
    this.found.push({
      kind: 'text',
      path,
      cause: { kind: 'edit', path: this.pathIn(before) },
      reason,
      isSvnOnly: false,
    });
  }
}
