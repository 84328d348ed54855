import { unique } from '../../common/collections';
import { isWithin, joinPath } from '../../common/paths';
import { MERGEINFO } from '../../history/property-names';
import type { ExactProperties } from '../../svn/local-files';
import type { Backups } from '../journal/backups';
import type { ConflictSides, PropertyChange } from '../journal/format';
import { NO_PROPERTIES, translationBy } from '../state/properties';
import { FileVersions } from '../state/texts';
import { homeOf, isSameSpot, type Node, type NodeId, Tree } from '../state/tree';
import { lacksIncoming } from './incoming';
import { type Fate, placeWithout, propertyWithout, textWithout } from './parts';

/** What one run of a merge did. */
export interface OwnChange {
  readonly before: Tree;
  readonly after: Tree;
  readonly conflicts: readonly {
    readonly kind: 'text' | 'tree' | 'property';
    readonly path: string;
    readonly sides?: ConflictSides;
  }[];
}

/** What is checked out now. */
export interface Baseline {
  readonly backups: Backups;
  /** Of the files and folders concerned that the working copy has. */
  readonly nodes: ReadonlyMap<NodeId, { readonly text?: string; readonly properties: ExactProperties }>;
  readonly isVersioned: (path: string) => boolean;
}

const propertyOf = ({ properties }: Node, name: string): PropertyChange | undefined =>
  properties?.find((change) => change.name === name);

const namesOf = (...nodes: Node[]): string[] =>
  unique(nodes.flatMap(({ properties = [] }) => properties.map(({ name }) => name))).sort();

function namesThatDiffer(one: Node, other: Node): string[] {
  return namesOf(one, other).filter((name) => propertyOf(one, name)?.value !== propertyOf(other, name)?.value);
}

function differ(one: Node, other: Node): boolean {
  const isVersioned = [one, other].every(({ place }) => !place || place.kind === 'versioned');
  if (!isSameSpot(one.place, other.place) || one.changelist !== other.changelist) return true;
  return isVersioned && (one.content?.digest !== other.content?.digest || namesThatDiffer(one, other).length > 0);
}

/** Whether it changed the text or the properties of something that was there before. */
export function hasEdits({ before, after }: OwnChange, id: NodeId): boolean {
  const [old, now] = [before.get(id), after.get(id)];
  const isEdited =
    old.content?.digest !== now.content?.digest || namesThatDiffer(old, now).some((one) => one !== MERGEINFO);
  return Boolean(old.place && now.place) && isEdited;
}

export function changedBy({ before, after, conflicts }: OwnChange): NodeId[] {
  const changed = unique([...before.nodes.keys(), ...after.nodes.keys()]).filter((id) =>
    differ(before.get(id), after.get(id)),
  );
  return unique([...changed, ...conflicts.flatMap(({ kind, path }) => (kind === 'tree' ? [] : after.idAt(path)))]);
}

/** A working copy's state without one operation's change: a three-way merge, from the state after it to the one before. */
export class TakingOut {
  readonly fates = new Map<NodeId, Set<Fate>>();
  /** The victims of tree conflicts that were left as they were. */
  readonly unapplied: string[] = [];
  /** Whether any of the change is uncommitted. */
  isWaiting = false;
  readonly without: Tree;
  private readonly nodes: Map<NodeId, Node>;

  private constructor(
    readonly change: OwnChange,
    readonly now: Tree,
    private readonly baseline: Baseline,
  ) {
    this.nodes = new Map(now.nodes);
    this.without = new Tree(this.nodes);
  }

  static async of(change: OwnChange, now: Tree, baseline: Baseline): Promise<TakingOut> {
    const taking = new TakingOut(change, now, baseline);
    for (const id of changedBy(change)) await taking.takeOut(id);
    for (const { kind, path } of change.conflicts) if (kind === 'tree') taking.takeOutResolution(path);
    taking.dropHomeless();
    return taking;
  }

  idsWith(...fates: Fate[]): NodeId[] {
    return [...this.fates].flatMap(([id, own]) => (fates.some((fate) => own.has(fate)) ? id : []));
  }

  private mark(id: NodeId, fate: Fate): void {
    this.fates.set(id, (this.fates.get(id) ?? new Set<Fate>()).add(fate));
    this.isWaiting ||= fate === 'there';
  }

  private async takeOut(id: NodeId): Promise<void> {
    const { change, baseline } = this;
    const states = [change.before.get(id), change.after.get(id), this.now.get(id)] as const;
    const [before, after, now] = states;
    const isVersioned = states.every(({ place }) => !place || place.kind === 'versioned');
    // Its deletion or replacement is no part of the merge, so a commit would leave the file without the edits.
    if (hasEdits(change, id) && this.now.pathOf(id) === undefined) this.mark(id, 'dropped');
    let { place } = now;
    if (!isSameSpot(before.place, after.place)) {
      const isCommitted = before.place ? !baseline.nodes.has(id) : baseline.isVersioned(change.after.pathOf(id) ?? '/');
      const { value, fate } = placeWithout([before.place, after.place, now.place], isCommitted);
      // What is unversioned only goes along with its folder, and holds nothing of the operation.
      if (isVersioned) this.mark(id, fate);
      place = isVersioned || fate === 'there' ? value : now.place;
      if (isVersioned && !place && now.place && after.place && differ(after, { ...now, place: after.place }))
        this.mark(id, 'tangled');
    }
    const changelist = now.changelist === after.changelist ? before.changelist : now.changelist;
    const copiedFrom = now.copiedFrom ?? before.copiedFrom;
    if (!place) this.nodes.set(id, { place });
    else if (!now.place || !after.place) this.nodes.set(id, { ...(now.place ? now : before), place });
    else if (!isVersioned) this.nodes.set(id, { ...now, place });
    else this.nodes.set(id, { ...now, ...(await this.editsWithout(id, states)), place, copiedFrom, changelist });
  }

  private async editsWithout(id: NodeId, states: readonly [Node, Node, Node]): Promise<Partial<Node>> {
    const [before, after, now] = states;
    const checkedOut = this.baseline.nodes.get(id);
    if (!checkedOut && homeOf(id) && !this.now.isChanged(id)) {
      this.mark(id, 'settled');
      return {};
    }
    const { text, properties = NO_PROPERTIES } = checkedOut ?? {};
    const path = this.change.after.pathOf(id);
    const conflictOf = (kind: string): OwnChange['conflicts'][number] | undefined =>
      this.change.conflicts.find((conflict) => conflict.kind === kind && conflict.path === path);
    const versions = new FileVersions(this.baseline.backups, translationBy(properties, now.properties), text);
    const content = await this.textWithout(id, states, versions, conflictOf('text'));

    const changes = new Map((now.properties ?? []).map((one) => [one.name, one as PropertyChange | undefined]));
    for (const name of namesThatDiffer(before, after)) {
      const three = [propertyOf(before, name), propertyOf(after, name), propertyOf(now, name)] as const;
      const { value, fate } = propertyWithout(name, three, properties.get(name) ?? null);
      changes.set(name, value);
      this.mark(id, fate);
    }
    if (conflictOf('property')) {
      // svn leaves my value until the conflict is resolved, so any other is the resolution.
      const resolved = namesThatDiffer(after, now).filter((name) => name !== MERGEINFO);
      for (const name of resolved) changes.set(name, propertyOf(before, name));
      this.mark(id, resolved.length > 0 ? 'tangled' : 'dropped');
      this.isWaiting ||= resolved.length > 0 && !this.hasRecord;
    }
    const left = [...changes.keys()].sort().flatMap((name) => changes.get(name) ?? []);
    return { content, properties: left.length > 0 ? left : undefined };
  }

  private async textWithout(
    id: NodeId,
    [{ content: before }, { content: after }, { content: now }]: readonly [Node, Node, Node],
    versions: FileVersions,
    conflict: OwnChange['conflicts'][number] | undefined,
  ): Promise<Node['content']> {
    const isSame = before?.digest === after?.digest;
    if (isSame && !conflict) return now;
    // A binary file stays mine until its conflict is resolved.
    const { value, fate } = isSame
      ? ({ value: before, fate: now?.digest === after?.digest ? 'dropped' : 'tangled' } as const)
      : await textWithout([before, after, now], versions);
    this.mark(id, fate);
    const digests = conflict?.sides && [conflict.sides.base, conflict.sides.mine, conflict.sides.theirs];
    const [base, mine, theirs] = await Promise.all((digests ?? []).map((digest) => versions.plain(digest)));
    async function lacks(digest: string | undefined): Promise<boolean> {
      const text = base && mine && theirs && (await versions.plain(digest));
      return Boolean(text && base && mine && theirs && lacksIncoming({ base, mine, theirs }, text));
    }
    if (fate !== 'there' && (await lacks(now?.digest ?? versions.base))) this.mark(id, 'dropped');
    if (fate === 'tangled' && now && !this.hasRecord)
      this.isWaiting ||=
        versions.isOnBase(after) || (conflict ? await lacks(versions.base) : Boolean(await versions.updated(after)));
    return value;
  }

  /** Where there is one, the record tells a merge that was edited from one that was reverted or committed before the edit. */
  private get hasRecord(): boolean {
    return namesThatDiffer(this.change.before.get(''), this.change.after.get('')).includes(MERGEINFO);
  }

  /** Whatever was done at the victim of a tree conflict is its resolution. */
  private takeOutResolution(victim: string): void {
    const { change, now } = this;
    const isAtVictim = (id: NodeId): boolean => isWithin(now.pathOf(id) ?? now.vacatedBy(id) ?? '/', victim);
    const resolved = [...now.nodes.keys()].filter((id) => isAtVictim(id) && differ(change.after.get(id), now.get(id)));
    for (const id of resolved) {
      this.nodes.set(id, change.before.get(id));
      this.mark(id, 'tangled');
    }
    this.isWaiting ||= resolved.length > 0 && !this.hasRecord;
    if (resolved.length === 0) this.unapplied.push(victim);
  }

  /** Later work may lie in a folder that goes, or have taken the name of something that comes back. */
  private dropHomeless(): void {
    const { nodes, without, change } = this;
    const spots = new Map<string, NodeId>();
    const isLater = (id: NodeId): boolean => differ(change.after.get(id), this.now.get(id));
    for (const id of [...nodes.keys()].sort((a, b) => Number(isLater(a)) - Number(isLater(b)))) {
      const { place } = without.get(id);
      if (!place || id === '') continue;
      const spot = joinPath(place.parent, place.name);
      if (!spots.has(spot)) spots.set(spot, id);
      else this.giveUp(id);
    }
    for (const [id, { place }] of nodes)
      if (place && without.pathOf(id) === undefined && this.now.pathOf(id) !== undefined && isLater(id))
        this.giveUp(id);
  }

  private giveUp(id: NodeId): void {
    this.nodes.set(id, { place: homeOf(id) });
    this.mark(id, 'tangled');
  }
}
