import { groupBy, remember, unique } from '../../common/collections';
import { LineageError, required } from '../../common/errors';
import { t } from '../../common/language';
import { joinPath, segmentsOf } from '../../common/paths';
import { sentences } from '../../common/wording';
import type { Leg } from '../select/legs';
import type { Comparer } from './comparer';
import { Counterparts } from './counterparts';
import { FileNotes } from './file-notes';
import type { Kinship } from './kinship';
import { PARKING, type Scope } from '../../working-copy/state/scope';
import type { Demands, Diversion, Route, Step } from './route';
import { Spots } from './spots';
import { type Addition, type Edit, type Operation, Survey } from './survey';
import type { TargetNode, TargetTree } from './target-tree';
import { placeOfVersion, type Version, versionAt } from './versions';

const pathOf = (node: TargetNode): string => required(node.path, 'path in the target');

const depthOf = (path: string): number => segmentsOf(path).length;

function mergeStep({ before, after }: Edit, path: string, diversions: Diversion[]): Extract<Step, { kind: 'merge' }> {
  return { kind: 'merge', path, before: placeOfVersion(before), after: placeOfVersion(after), diversions };
}

/** A merge whose outcome `svn` has no way to show. */
export class Undecidable extends LineageError {
  constructor(
    readonly what: string,
    readonly advice: string,
  ) {
    super(
      'conflict',
      sentences([what, t('svn cannot record that as a conflict in the working copy, so nothing was changed.'), advice]),
    );
  }
}

/**
 * Routes the changes of the source to the files of the target, one difference after another.
 *
 * `svn merge` at the root does all that is right by path, and writes the record. Whatever it would wrongly touch is moved
 * out of its way first. The tree conflicts that it raises there are resolved, and those changes are then made one by one.
 * A move drops the conflicts of what it moves, so everything is put in its last place before anything is merged into it.
 * Only a file whose path gets a tree conflict is edited first, as `svn` merges into nothing that has one.
 */
export class Router {
  readonly scope: Scope = { nodes: new Set(), trees: new Set() };
  readonly demands: Demands = {
    present: new Set(),
    listed: new Set(),
    whole: new Set(),
    moved: new Set(),
    deleted: new Set(),
  };
  /** Whether the properties of a folder change. */
  editsFolders = false;
  private readonly notes = new FileNotes();

  constructor(
    private readonly kinship: Kinship,
    private readonly tree: TargetTree,
    private readonly comparer: Comparer,
    /** If given, it gets the spots of each leg, also of one that is undecidable. */
    private readonly spots?: Spots[],
  ) {}

  async route(leg: Leg): Promise<Route> {
    const { before, after, had } = leg;
    const { tree, kinship, notes, scope } = this;
    const pairs = new Counterparts(kinship, tree, before, after);
    const survey = new Survey(kinship, tree, pairs, had);
    await survey.change(before, after, tree.root);
    if (survey.frames.length === 0) survey.frames.push({ node: tree.root, before, after, hasPlainWork: true });
    this.spots?.push(new Spots(tree.history, survey, leg, this.spots.at(-1)));
    for (const entered of survey.entered) entered.node.start ??= entered.before;
    await this.checkPresent(survey);

    const inTheWay = survey.operations.flatMap(({ isPlain, occupant }) => (!isPlain && occupant) || []);
    const mustLeave = new Set([...inTheWay, ...survey.moves.map(({ node }) => node)]);
    const leaving = unique([...mustLeave, ...survey.deletions.keys()]);
    const starts = new Map(leaving.map((node) => [node, pathOf(node)]));
    const editedAt = new Map(survey.edits.map(({ node }) => [node, pathOf(node)]));
    for (const { parent } of leaving) if (parent) this.demand(parent, 'listed');
    notes.begin(before, pairs.guessed);
    const { deleted, additions } = await this.rearrange(survey);

    const parked = leaving.filter((node) => node.path !== undefined && mustLeave.has(node));
    const parkingOf = (node: TargetNode): string => `${PARKING}${parked.indexOf(node)}`;
    const clearing = [...parked, ...deleted]
      .map((node) => ({ node, from: starts.get(node) ?? '' }))
      .sort((a, b) => depthOf(b.from) - depthOf(a.from))
      .map(({ node, from }): Step => {
        const isDeleted = deleted.includes(node);
        this.demand(node, 'whole', isDeleted ? 'deleted' : 'moved');
        return isDeleted ? { kind: 'delete', path: from } : { kind: 'move', from, path: parkingOf(node) };
      });
    const placing: Step[] = [
      ...parked.map((node): Step => ({ kind: 'move', from: parkingOf(node), path: pathOf(node) })),
      ...additions.map(({ node, without }): Step => ({
        kind: 'copy',
        source: placeOfVersion(node.version),
        path: pathOf(node),
        without,
      })),
    ];
    const { merging, strays, meeting } = this.mergingOf(survey);
    const early = meeting.map((edit): Step => {
      const path = required(editedAt.get(edit.node), 'edited file');
      return { ...mergeStep(edit, path, []), isEarly: true };
    });
    for (const step of [...clearing, ...placing])
      scope.trees.add(step.path).add(step.kind === 'move' ? step.from : step.path);
    // The sort is stable, so at one depth all is in place before anything is merged.
    const building = [...placing, ...merging].sort((a, b) => depthOf(a.path) - depthOf(b.path));
    const meetings = meeting.map((edit) => edit.after);
    return { steps: [...early, ...clearing, ...building], files: notes.files(), strays, meetings };
  }

  private async checkPresent({ present }: Survey): Promise<void> {
    for (const { node, after } of present) {
      if (!node.isDirectory && (await this.isAsIn(node, after))) continue;
      throw new Undecidable(
        t('The merge adds {path}, but this branch already has that file as {nodePath}, with different contents.', {
          path: after.arrival.path,
          nodePath: node.path ?? '',
        }),
        t('Block the revision that adds the file, and copy what you need into the existing file yourself.'),
      );
    }
  }

  private isAsIn(node: TargetNode, version: Version): Promise<boolean> {
    return this.comparer.allHold(node.provisosFor(version));
  }

  /** Makes in the model all that the difference deletes, adds and moves. */
  private async rearrange(survey: Survey): Promise<{ deleted: TargetNode[]; additions: Addition[] }> {
    const { notes, tree } = this;
    const plain = survey.operations.filter(({ isPlain }) => isPlain);
    for (const move of survey.moves) notes.moved(move);
    for (const { node } of survey.moves) node.detach();
    const deleted = await this.deletable(survey);
    for (const node of deleted) notes.deleted(node, required(survey.deletions.get(node), 'deleted file'));
    for (const node of deleted) node.detach();

    for (const { before, occupant } of plain) {
      if (occupant) this.demand(occupant, before ? 'whole' : 'present', ...(before ? (['deleted'] as const) : []));
      if (!before || occupant?.path === undefined) continue;
      notes.deleted(occupant, before);
      occupant.detach();
    }
    for (const { after, folder, name } of plain)
      if (after && !folder.child(name)) this.add({ node: tree.copyOf(after), folder, name, without: [] });
    // What replaces a file that has to stay is part of that conflict.
    const additions = survey.additions.filter(({ folder, name }) => {
      const occupant = folder.child(name);
      return !occupant || !survey.deletions.has(occupant);
    });
    for (const addition of additions) this.add(addition);
    for (const { node, folder, name } of survey.moves) this.place(node, folder, name);
    const lost = [...survey.moves, ...additions].find(({ node }) => node.path === undefined);
    if (lost)
      throw new Undecidable(
        t('The merge moves {name} into a folder that, on this branch, is deleted or is inside what is being moved.', {
          name: lost.name,
        }),
        t('Make this change on the branch yourself, block the revision that it comes from, and then merge the rest.'),
      );
    return { deleted, additions };
  }

  /** The outermost of the deletions that lose nothing. The others become doubts. */
  private async deletable(survey: Survey): Promise<TargetNode[]> {
    const receiving = new Set([...survey.moves, ...survey.additions].map(({ folder }) => folder));
    const verdicts = new Map<TargetNode, Promise<boolean>>();
    const isUnchanged = (node: TargetNode): Promise<boolean> =>
      remember(verdicts, node, async () => {
        const version = survey.deletions.get(node);
        if (!version || receiving.has(node) || !(await this.isAsIn(node, version))) return false;
        return !(await Promise.all(node.children.map(isUnchanged))).includes(false);
      });
    const deleted: TargetNode[] = [];
    for (const [node, version] of survey.deletions) {
      if (node.parent && survey.deletions.has(node.parent)) continue;
      if (await isUnchanged(node)) deleted.push(node);
      else
        survey.doubt('before', version, (path) =>
          node.firstPath
            ? t('the incoming change deletes {path}, but {place} has different contents here', {
                path,
                place: node.firstPath,
              })
            : t('the incoming change deletes {path}, but it has different contents here', { path }),
        );
    }
    return deleted;
  }

  private add({ node, folder, name, without }: Addition): void {
    this.place(node, folder, name);
    for (const below of without) node.at(below)?.detach();
    this.notes.added(node);
  }

  private place(node: TargetNode, folder: TargetNode, name: string): void {
    if (folder.child(name))
      throw new Undecidable(
        t('The merge puts a file at {path}, but this branch already has a different file there.', {
          path: joinPath(folder.path ?? '', name),
        }),
        t('Rename the file on this branch, commit that, and merge again.'),
      );
    node.attach(folder, name);
    this.demand(folder, 'present');
  }

  private mergingOf(survey: Survey): { merging: Step[]; strays: Route['strays']; meeting: Edit[] } {
    const { tree, scope } = this;
    const doubts = groupBy(survey.doubts, (doubt) => {
      const operation = survey.operationOver(doubt);
      if (operation) return operation;
      throw new Undecidable(
        t('{reason}.', { reason: doubt.reason }),
        t('Make this change on the branch yourself, block the revision that it comes from, and then merge the rest.'),
      );
    });
    const victimOf = ({ folder, name }: Operation): string => joinPath(pathOf(folder), name);
    const conflictAt = (operation: Operation): string | undefined =>
      doubts
        .get(operation)
        ?.map(({ reason }) => reason)
        .slice(0, 3)
        .join('; ');
    const strays = new Map<string, Version[]>();
    for (const operation of survey.operations) {
      const { folder, before } = operation;
      this.demand(folder, (before ?? operation.occupant) ? 'listed' : 'present');
      scope.trees.add(victimOf(operation));
      const paths = doubts
        .get(operation)
        ?.flatMap(
          ({ side, path }) => versionAt(tree.history, { path, revision: operation[side]?.revision ?? 0 }) ?? [],
        );
      if (before) strays.set(victimOf(operation), paths ?? [before]);
      const conflict = conflictAt(operation);
      if (before && conflict) this.spots?.at(-1)?.noteDoubt(victimOf(operation), before, conflict);
    }
    for (const edit of survey.edits) {
      const { node, before, after } = edit;
      this.demand(node, 'present');
      if (node.isDirectory && node.parent) this.demand(node.parent, 'listed');
      this.editsFolders ||= node.isDirectory;
      scope.nodes.add(pathOf(node));
      this.notes.edited(edit);
      node.edit(before, after);
    }

    const diverted = groupBy(
      survey.operations.filter(({ isPlain }) => !isPlain),
      ({ frame }) => frame,
    );
    const frames = survey.frames.flatMap((frame) => {
      const diversions = (diverted.get(frame) ?? []).map((operation) => ({
        path: victimOf(operation),
        conflict: conflictAt(operation),
      }));
      const isNeeded = frame.node === tree.root || frame.hasPlainWork || diversions.some(({ conflict }) => conflict);
      return isNeeded ? { ...frame, diversions } : [];
    });
    const contested = new Set(
      survey.operations.filter((one) => (one.isPlain ? one.after && !one.before : conflictAt(one))).map(victimOf),
    );
    const files = survey.edits.filter(({ isPlain }) => !isPlain);
    const meeting = files.filter(({ node }) => contested.has(pathOf(node)));
    const rest = files.filter((edit) => !meeting.includes(edit)).map((edit) => ({ ...edit, diversions: [] }));
    const merging = [...frames, ...rest].map((edit): Step => {
      this.demand(edit.node, 'present');
      return mergeStep(edit, pathOf(edit.node), edit.diversions);
    });
    return { merging, strays, meeting };
  }

  private demand({ firstPath, isDirectory }: TargetNode, ...kinds: (keyof Demands)[]): void {
    if (firstPath === undefined) return;
    this.demands.present.add(firstPath);
    for (const kind of isDirectory ? kinds : []) this.demands[kind].add(firstPath);
  }
}
