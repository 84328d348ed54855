import { remember, unique } from '../../common/collections';
import { t } from '../../common/language';
import { isWithin, nameOf, parentOf, relativeTo, type RepoPath } from '../../common/paths';
import type { History } from '../../history/history';
import { mergedPart } from './both-moved';
import type { Counterparts } from './counterparts';
import type { Kinship } from './kinship';
import type { TargetNode, TargetTree } from './target-tree';
import { areUntouched, childrenOf, haveOneContent, type Version, versionAt, wholeOf } from './versions';

/** A file or folder of the target, with the two states of the source's whose difference it gets. */
export interface Edit {
  readonly node: TargetNode;
  readonly before: Version;
  readonly after: Version;
}

/** A folder in which one `svn merge` runs. */
export interface Frame extends Edit {
  hasPlainWork: boolean;
}

/** What `svn merge` does to one name in a folder of the target. */
export interface Operation {
  readonly frame: Frame;
  readonly folder: TargetNode;
  readonly name: string;
  readonly before?: Version;
  readonly after?: Version;
  readonly occupant?: TargetNode;
  /** It changes what is there, and neither deletes nor adds. */
  readonly isEdit: boolean;
  /** Going by the path is right. Otherwise `svn` is kept from it, and the change is made by identity. */
  readonly isPlain: boolean;
}

export interface Move extends Edit {
  readonly folder: TargetNode;
  readonly name: string;
}

export interface Addition {
  readonly node: TargetNode;
  readonly folder: TargetNode;
  readonly name: string;
  /** What lies below it in the source, and is not copied as the target has it already. */
  readonly without: string[];
}

/** A change that cannot be made. It becomes a tree conflict at the operation that covers the path. */
export interface Doubt {
  readonly side: 'before' | 'after';
  readonly path: RepoPath;
  readonly reason: string;
}

/** Goes through the difference between two states of the source, and finds what each part means for the target. It changes nothing. */
export class Survey {
  readonly frames: Frame[] = [];
  /** The folders in which something changes. */
  readonly entered: Edit[] = [];
  readonly operations: Operation[] = [];
  /** Of files and of folders' properties. */
  readonly edits: (Edit & { readonly isPlain: boolean })[] = [];
  readonly moves: Move[] = [];
  readonly additions: Addition[] = [];
  readonly deletions = new Map<TargetNode, Version>();
  readonly doubts: Doubt[] = [];
  /** What the source adds, and the target has under another name. */
  readonly present: { readonly node: TargetNode; readonly after: Version }[] = [];
  /** What became of all that left its path in the source and has a counterpart here. */
  readonly fates = new Map<RepoPath, { readonly node: TargetNode; readonly after?: Version }>();
  private readonly history: History;
  private readonly leaving = new Map<RepoPath, Promise<boolean>>();

  constructor(
    private readonly kinship: Kinship,
    private readonly tree: TargetTree,
    private readonly pairs: Counterparts,
    /** The source's files whose edit the target has already. */
    readonly had: ReadonlySet<RepoPath> = new Set(),
  ) {
    this.history = tree.history;
  }

  /** `node` is the target's counterpart, if it has one. */
  async change(before: Version, after: Version, node: TargetNode | undefined): Promise<void> {
    const { history } = this;
    if (areUntouched(history, before, after)) return;
    const differs = !haveOneContent(history, before, after) && !this.had.has(after.arrival.path);
    if (node?.isDirectory) {
      const frame = { node, before, after, hasPlainWork: false };
      this.frames.push(frame);
      return this.inFrame(frame, frame);
    }
    if (differs && node) this.edits.push({ node, before, after, isPlain: false });
    else if (differs)
      this.doubt('after', after, (path) => t('the incoming change edits {path}, but it does not exist here', { path }));
    for (const [, one, other] of this.differing(before, after)) await this.byIdentity(one, other, undefined);
  }

  private *differing(before: Version, after: Version): Generator<[string, Version | undefined, Version | undefined]> {
    const [earlier, later] = [childrenOf(this.history, before), childrenOf(this.history, after)];
    for (const name of unique([...earlier.keys(), ...later.keys()])) {
      const [one, other] = [earlier.get(name), later.get(name)];
      const isSame = one && other && areUntouched(this.history, one, other);
      if (!isSame || !this.kinship.areOne(one.arrival, other.arrival)) yield [name, one, other];
    }
  }

  private async inFrame(frame: Frame, { node: folder, ...own }: Edit): Promise<void> {
    this.entered.push({ node: folder, ...own });
    if (!haveOneContent(this.history, own.before, own.after)) {
      this.edits.push({ node: folder, ...own, isPlain: true });
      frame.hasPlainWork = true;
    }
    for (const [name, before, after] of this.differing(own.before, own.after)) {
      const occupant = folder.occupant(name);
      const isEdit = Boolean(before && after && this.kinship.areOne(before.arrival, after.arrival));
      if (isEdit && before && after) {
        const node = await this.pairs.inTarget(before);
        if (node && node === folder.child(name) && !this.had.has(after.arrival.path)) {
          if (node.isDirectory) await this.inFrame(frame, { node, before, after });
          else if (!haveOneContent(this.history, before, after)) {
            this.edits.push({ node, before, after, isPlain: true });
            frame.hasPlainWork = true;
          }
          continue;
        }
      }
      const operation = { frame, folder, name, before, after, occupant, isEdit };
      const isPlain = await this.isRightByPath(operation);
      this.operations.push({ ...operation, isPlain });
      if (isPlain) frame.hasPlainWork = true;
      else await this.byIdentity(before, after, folder);
    }
  }

  private async isRightByPath({
    frame,
    name,
    before,
    after,
    occupant,
    isEdit,
  }: Omit<Operation, 'isPlain'>): Promise<boolean> {
    const { history, pairs } = this;
    if (isEdit || (occupant && occupant.name !== name)) return false;
    // Below the root, svn is told to ignore ancestry, and would take a replacement for an edit.
    if (before && after && frame.node !== this.tree.root) return false;
    if (before) {
      const paired = new Set<TargetNode | undefined>();
      for (const gone of wholeOf(history, before)) {
        const [node, inPlace] = [
          await pairs.inTarget(gone),
          occupant?.at(relativeTo(gone.arrival.path, before.arrival.path)),
        ];
        if (node && (node !== inPlace || (await this.isMoved(gone)))) return false;
        paired.add(node);
      }
      if (occupant?.whole.some((node) => !paired.has(node) && pairs.isKnownToSource(node))) return false;
    }
    for (const come of after ? wholeOf(history, after) : []) {
      const earlier = await pairs.earlier(come);
      const node = earlier ? await pairs.inTarget(earlier) : pairs.alreadyInTarget(come);
      if (node && (earlier || (come === after && node !== occupant))) return false;
    }
    return true;
  }

  private isMoved(version: Version): Promise<boolean> {
    return remember(this.leaving, version.arrival.path, async () => {
      const later = await this.pairs.later(version);
      return later !== undefined && (await this.pairs.earlier(later))?.arrival.path === version.arrival.path;
    });
  }

  /** `folder` is the target's counterpart of the one that holds the two. */
  private async byIdentity(
    before: Version | undefined,
    after: Version | undefined,
    folder: TargetNode | undefined,
  ): Promise<void> {
    if (before && after && this.kinship.areOne(before.arrival, after.arrival))
      return this.change(before, after, await this.pairs.inTarget(before));
    if (before) await this.gone(before, true);
    if (after) await this.come(after, folder);
  }

  private async gone(version: Version, isTop: boolean): Promise<void> {
    const node = await this.pairs.inTarget(version);
    // A move is dealt with where it arrives.
    if (node && (await this.isMoved(version))) return;
    if (node) this.fates.set(version.arrival.path, { node });
    if (node) this.deletions.set(node, version);
    else if (isTop)
      this.doubt('before', version, (path) =>
        t('the incoming change deletes or moves {path}, but it does not exist here', { path }),
      );
    for (const child of childrenOf(this.history, version).values()) await this.gone(child, false);
  }

  /** `within` is the addition of a folder above, which brings it along. */
  private async come(after: Version, folder: TargetNode | undefined, within?: Addition): Promise<void> {
    const { pairs, history } = this;
    const name = nameOf(after.arrival.path);
    const before = await pairs.earlier(after);
    const node = before ? await pairs.inTarget(before) : within ? undefined : pairs.alreadyInTarget(after);
    if (node && !before) return void this.present.push({ node, after });
    if (node && before) {
      within?.without.push(relativeTo(after.arrival.path, within.node.version.arrival.path));
      await this.move({ node, before, after }, folder);
      return this.change(before, after, node);
    }
    const addition = within ?? (folder && { node: this.tree.copyOf(after), folder, name, without: [] });
    if (!addition)
      this.doubt('after', after, (path) =>
        t('the incoming change adds {path}, but its folder does not exist here', { path }),
      );
    else if (!within) this.additions.push(addition);
    const own = within ? folder?.bornChild(name) : addition?.node;
    for (const child of childrenOf(history, after).values()) await this.come(child, own, addition);
  }

  /** The name and the folder are merged each by itself, so one side may rename what the other moves. */
  private async move(edit: Edit, theirFolder: TargetNode | undefined): Promise<void> {
    const { node, before, after } = edit;
    this.fates.set(before.arrival.path, { node, after });
    const [oldName, newName] = [nameOf(before.arrival.path), nameOf(after.arrival.path)];
    const [oldParent, newParent] = [before, after].map(({ arrival, revision }) =>
      versionAt(this.history, { path: parentOf(arrival.path), revision }),
    );
    const oldFolder = await this.pairs.parentInTarget(before);
    const keepsFolder = oldFolder
      ? oldFolder === theirFolder
      : Boolean(oldParent && newParent && this.kinship.areOne(oldParent.arrival, newParent.arrival));
    const name = mergedPart(oldName, node.name, newName);
    const isWhereItWas = node.parent === oldFolder || node.parent === theirFolder;
    const folder = keepsFolder ? node.parent : isWhereItWas ? theirFolder : undefined;
    if (name === undefined || !folder) {
      const [there, here] = [after.arrival.path, node.path ?? ''];
      this.doubt('before', before, (path) =>
        name !== undefined && !theirFolder
          ? t('the incoming change moves {path} to {there}, but that folder does not exist here', { path, there })
          : t('the incoming change moves {path} to {there}, but this branch moved it to {here}', { path, there, here }),
      );
    } else if (folder !== node.parent || name !== node.name) this.moves.push({ ...edit, folder, name });
  }

  doubt(side: Doubt['side'], { arrival: { path } }: Version, describe: (path: string) => string): void {
    this.doubts.push({ side, path, reason: describe(path) });
  }

  /** The innermost operation that `svn` is kept from and that covers the path. */
  operationOver({ side, path }: Omit<Doubt, 'reason'>): Operation | undefined {
    const topOf = (operation: Operation): string | undefined => operation[side]?.arrival.path;
    return this.operations
      .filter((operation) => !operation.isPlain && operation.before && isWithin(path, topOf(operation) ?? '/'))
      .sort((a, b) => (topOf(b)?.length ?? 0) - (topOf(a)?.length ?? 0))[0];
  }
}
