import { unique } from '../../common/collections';
import { t } from '../../common/language';
import { foldName, joinPath, nameOf, parentOf, selfAndAncestors } from '../../common/paths';
import type { SavedPath } from '../../working-copy/journal/format';
import { closedOver, isInScope, type Scope, scopeOf } from '../../working-copy/state/scope';
import {
  homeOf,
  isCheckedOut,
  isSameSpot,
  type Node,
  type NodeId,
  scheduledAmong,
  Tree,
} from '../../working-copy/state/tree';
import { mergedPart } from '../plan/both-moved';
import type { Pairing } from './pairing';

/** Uncommitted work that can only be carried whole, as the two ends of a move. */
export interface Piece {
  readonly scope: Scope;
  readonly saved: readonly SavedPath[];
}

export interface CarryPlan {
  readonly carried: readonly Piece[];
  /** Those that meet a true conflict, each with where and why. */
  readonly left: ReadonlyMap<Piece, Doubt>;
  /** The carried work on the new base, and the paths that it takes there. */
  readonly saved: readonly SavedPath[];
  readonly scope: Scope;
  /** What it needs of the new base. */
  readonly needed: readonly string[];
  readonly followed: readonly { readonly from: string; readonly to: string; readonly isGuess: boolean }[];
}

export interface Doubt {
  readonly path: string;
  /** The path that it was moved from. */
  readonly vacated?: string;
  readonly reason: string;
}

const hasPlaceOfItsOwn = ({ item }: SavedPath): boolean => item !== 'normal';

function scopeOfWork(saved: readonly SavedPath[]): Scope {
  return scopeOf({
    nodes: saved.map(({ path }) => path),
    trees: saved.filter(hasPlaceOfItsOwn).flatMap(({ path, movedFrom }) => [path, movedFrom ?? path]),
  });
}

export function piecesOf(saved: readonly SavedPath[]): Piece[] {
  const scheduled = scheduledAmong(Tree.of(saved));
  const ends = new Set(scheduled.map(([path]) => path));
  const [pieces, taken] = [[] as Piece[], new Set<SavedPath>()];
  for (const entry of saved) {
    if (taken.has(entry)) continue;
    const isAlone = !selfAndAncestors(entry.path).some((above) => ends.has(above));
    const scope = isAlone ? scopeOfWork([entry]) : closedOver(scheduled, scopeOfWork([entry]));
    const own = isAlone ? [entry] : saved.filter(({ path }) => isInScope(scope, path));
    for (const one of own) taken.add(one);
    pieces.push({ scope, saved: own });
  }
  return pieces;
}

/** A merge by identity whose one side is uncommitted. The name and the folder of each file are merged each by itself. */
class Carrying {
  readonly doubts = new Map<NodeId, string>();
  /** What each node is on the new base. */
  readonly ids = new Map<NodeId, NodeId>();
  private readonly nodes = new Map<NodeId, Node>();
  readonly after = new Tree(this.nodes);

  constructor(
    readonly before: Tree,
    private readonly pairing: Pairing,
  ) {}

  async run(): Promise<void> {
    for (const [id, node] of this.before.nodes) {
      const doubt = await (node.place ? this.place(id, node) : this.delete(id));
      if (doubt !== undefined) this.doubts.set(id, doubt);
    }
    if (this.doubts.size === 0) this.checkPlaces();
  }

  private idOf(id: NodeId): Promise<NodeId | null> {
    return isCheckedOut(id) ? this.pairing.placeOf(id) : Promise.resolve(id);
  }

  private async delete(id: NodeId): Promise<string | undefined> {
    const { before, pairing } = this;
    const own = await this.idOf(id);
    if (own === null) {
      const folder = await this.idOf(parentOf(id));
      // Where no rename is involved, that is svn's own conflict.
      const isPlain = folder === null || (folder === parentOf(id) && before.vacatedBy(id) === id);
      return isPlain ? t('both you and the incoming change deleted it') : undefined;
    }
    const isRescued = (below: string): boolean => before.pathOf(below) !== undefined;
    if (isCheckedOut(id) && !(await pairing.isUnchanged(id, isRescued)))
      return t('you deleted it, but the incoming change edits it');
    this.set(id, own, { place: null });
    return undefined;
  }

  private async place(id: NodeId, node: Node): Promise<string | undefined> {
    const { place } = node;
    const own = await this.idOf(id);
    // Its files follow their own way, and a new name for a folder without any is nothing to keep.
    if (own === null && node.isDirectory && !node.properties && (await this.pairing.isDissolved(id))) return undefined;
    if (own === null || !place) return t('you edited it, but the incoming change deletes it');
    if (isSameSpot(place, homeOf(id))) return void this.set(id, own, { ...node, place: homeOf(own) });
    const isOnlyRenamed = isCheckedOut(id) && place.parent === parentOf(id);
    const folder = isOnlyRenamed ? parentOf(own) : await this.idOf(place.parent);
    if (folder === null) return t('the incoming change deletes its folder');
    if (!isCheckedOut(id)) return void this.set(id, own, { ...node, place: { ...place, parent: folder } });
    const name = mergedPart(nameOf(id), place.name, nameOf(own));
    const parent = mergedPart(await this.idOf(parentOf(id)), folder, parentOf(own));
    if (name === undefined || typeof parent !== 'string')
      return t('you moved it to {ours}, but the incoming change moves it to {theirs}', {
        ours: this.before.pathOf(id) ?? '',
        theirs: own,
      });
    return void this.set(id, own, { ...node, place: { ...place, parent, name }, copiedFrom: undefined });
  }

  private set(id: NodeId, own: NodeId, node: Node): void {
    this.ids.set(id, own);
    this.nodes.set(own, node);
  }

  private checkPlaces(): void {
    const { after, pairing } = this;
    const spots = new Set<string>();
    for (const [id, own] of this.ids) {
      const { place } = after.get(own);
      if (!place) continue;
      if (after.pathOf(own) === undefined)
        this.doubts.set(id, t('the incoming change moves it into a folder that you moved or deleted'));
      if (isSameSpot(place, homeOf(own))) continue;
      const occupant = isCheckedOut(place.parent) ? pairing.occupant(place.parent, place.name) : undefined;
      const isTaken = occupant !== undefined && isSameSpot(after.get(occupant).place, homeOf(occupant));
      const spot = joinPath(place.parent, foldName(place.name));
      if ((isTaken && place.kind !== 'external') || spots.has(spot))
        this.doubts.set(id, t('another file has that name now'));
      spots.add(spot);
    }
  }
}

/**
 * Says what becomes of some work on another base. It changes nothing. `objectionTo` may keep a piece where it is,
 * for what else the working copy holds at the paths that it would take.
 */
export async function planCarrying(
  pieces: readonly Piece[],
  pairing: Pairing,
  objectionTo: (path: string, carried: readonly Piece[]) => string | undefined,
): Promise<CarryPlan> {
  const left = new Map<Piece, Doubt>();
  for (;;) {
    const carried = pieces.filter((piece) => !left.has(piece));
    const carrying = new Carrying(Tree.of(carried.flatMap(({ saved }) => saved)), pairing);
    const { before, after, ids, doubts } = carrying;
    await carrying.run();
    for (const [id, own] of doubts.size === 0 ? ids : [])
      for (const path of [after.pathOf(own), after.vacatedBy(own), isCheckedOut(own) ? own : undefined]) {
        const objection = path === undefined ? undefined : objectionTo(path, carried);
        if (objection !== undefined) doubts.set(id, objection);
      }
    for (const [id, reason] of doubts) {
      const path = before.pathOf(id) ?? before.vacatedBy(id) ?? id;
      for (const piece of carried.filter(({ scope }) => isInScope(scope, path)))
        left.set(piece, { path, vacated: before.vacatedBy(id), reason });
    }
    if (doubts.size === 0) return { carried, left, ...outcomeOf(carrying, pairing) };
    // A doubt that belongs to no piece would come again for ever.
    if (carried.every((piece) => !left.has(piece))) throw new Error('A conflict lies in no piece of work.');
  }
}

function outcomeOf({ before, after, ids }: Carrying, pairing: Pairing): Omit<CarryPlan, 'carried' | 'left'> {
  const pairs = [...ids].map(([id, own]) => ({ id, own, from: before.pathOf(id), to: after.pathOf(own) }));
  const origins = new Map(pairs.map(({ id, to }) => [to, isCheckedOut(id) ? pairing.originOf(id) : undefined]));
  const saved = after.saved().map((entry) => ({ ...entry, origin: origins.get(entry.path) }));
  const needed = pairs.flatMap(({ own }) => [own, after.get(own).place?.parent ?? own]).filter(isCheckedOut);
  return {
    saved,
    scope: scopeOfWork(saved),
    needed: unique(needed).filter((path) => path !== ''),
    followed: pairs.flatMap(({ id, from, to }) =>
      from === undefined || to === undefined || from === to ? [] : { from, to, isGuess: pairing.isGuess(id) },
    ),
  };
}
