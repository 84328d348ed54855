import { groupBy, unique } from '../common/collections';
import { hasCode, isServerFailure, required } from '../common/errors';
import { t } from '../common/language';
import { parentOf, type Location } from '../common/paths';
import {
  EXTERNALS,
  MERGEINFO,
  OTHER_PROPERTIES,
  SVNMERGE_BLOCKED,
  SVNMERGE_INTEGRATED,
} from '../history/property-names';
import type { PropertyNeed, PropertyReader } from '../history/property-reader';
import { readPickedProperties, readPropertiesOfChildren } from '../svn/checked-out-properties';
import { inParallel, PARALLEL_CALLS, type Svn } from '../svn/client';
import { readProperties } from '../svn/properties';
import { isLocalUrl } from '../svn/urls';
import type { CallContext } from './environment';
import { readFromWorkingCopy } from './local-properties';
import { type PropertyTree, propertyTrees, readPropertyTree } from './property-trees';
import type { LocatedTarget } from './resolved-target';

/** A local repository answers this many in the time of one call to a server. No plan counts on more. */
export const READS_PER_CALL = 50;
/** Subdirectories are read together if one in this many is needed. */
const SIBLINGS_PER_NEED = 20;
/** About what a slow link carries in the time that one more call costs. */
const BYTES_PER_NEED = 64 * 1024;
const CALLS_WORTH_A_NOTE = 5 * PARALLEL_CALLS;

interface Plan {
  /** Directories, such as `tags`, whose subdirectories are all read over one connection. */
  readonly parents: readonly { readonly parent: Location; readonly needs: readonly PropertyNeed[] }[];
  readonly singles: readonly PropertyNeed[];
  /** About as long as this many calls to a server. */
  readonly cost: number;
}

export interface Reading<Result> {
  readonly result: Result;
  /** False if some value could not be fetched, so that the result leaves something open. */
  readonly isComplete: boolean;
}

/** Fetches property values when an answer first needs them, and keeps them in the index. */
export class PropertyFetcher {
  constructor(
    private readonly svn: Svn,
    private readonly located: LocatedTarget,
    private readonly context: CallContext,
    readonly mayFetch = true,
  ) {}

  get isRemote(): boolean {
    return !isLocalUrl(this.located.repository.key.rootUrl);
  }

  /** Runs `compute` until it lacks nothing that can be fetched. A round that takes more than `mostCalls` is left out. */
  async read<Result>(
    name: string,
    compute: (reader: PropertyReader) => Result,
    mostCalls = Infinity,
  ): Promise<Reading<Result>> {
    const { snapshot, repository } = this.located;
    const [askedLocally, asked] = [new Set<string>(), new Set<string>()];
    for (;;) {
      const reader = snapshot.reader(name);
      const result = compute(reader);
      const fresh = this.mayFetch && repository.verified ? [...reader.needs].filter(([key]) => !asked.has(key)) : [];
      const untried = this.isRemote && name !== OTHER_PROPERTIES ? fresh.filter(([key]) => !askedLocally.has(key)) : [];
      for (const [key] of untried) askedLocally.add(key);
      const facts = await readFromWorkingCopy(
        this.svn,
        this.located,
        untried.map(([, need]) => need),
      );
      snapshot.index.addProperties(facts);
      if (facts.length > 0) continue;

      const plan = this.plan(fresh.map(([, need]) => need));
      if (fresh.length === 0 || plan.cost > mostCalls) {
        if (asked.size + askedLocally.size > 0) await this.keepFetched();
        return { result, isComplete: reader.needs.size === 0 };
      }
      for (const [key] of fresh) asked.add(key);
      try {
        await this.fetch(plan, unique(fresh.map(([, need]) => need.name)));
      } catch (error) {
        if (!isServerFailure(error)) throw error;
        repository.lose(error, this.context.onWarning);
      }
    }
  }

  keepFetched(): Promise<void> {
    return this.located.repository.keepFetched(this.context.onWarning);
  }

  private plan(needs: readonly PropertyNeed[]): Plan {
    const { lineages, revision: head } = this.located.snapshot;
    const { history } = lineages;
    const committed = needs.map((need) => (need.seenAt.revision > head ? { ...need, seenAt: need.origin } : need));
    const distinct = [...new Map(committed.map((need) => [JSON.stringify(need.origin), need])).values()];
    if (!this.isRemote) return { parents: [], singles: distinct, cost: distinct.length / READS_PER_CALL };

    const parents: Plan['parents'][number][] = [];
    const singles: PropertyNeed[][] = [];
    let cost = 0;
    for (const group of groupBy(distinct, ({ seenAt }) => `${seenAt.revision}:${parentOf(seenAt.path)}`).values()) {
      const { path = '', revision = 0 } = group[0]?.seenAt ?? {};
      const directory = group.length > PARALLEL_CALLS && history.trace(parentOf(path), revision);
      const children = directory ? history.children(directory, revision) : [];
      const goTogether =
        directory &&
        children.length <= group.length * SIBLINGS_PER_NEED &&
        children.every((child) => history.isDirectory(child));
      if (goTogether) parents.push({ parent: { path: directory.path, revision }, needs: group });
      else singles.push(group);
      cost += goTogether ? 2 + children.length / PARALLEL_CALLS : group.length;
    }
    return { parents, singles: singles.flat(), cost };
  }

  private async fetch({ parents, singles, cost }: Plan, wanted: readonly string[]): Promise<void> {
    const { snapshot, repository } = this.located;
    const { index, lineages, settings } = snapshot;
    const { rootUrl, uuid } = repository.key;
    const { signal, onNote } = this.context;
    // One answer holds all of a node's properties, so the others that we may need later come free.
    const ifFree = [
      MERGEINFO,
      SVNMERGE_INTEGRATED,
      SVNMERGE_BLOCKED,
      EXTERNALS,
      OTHER_PROPERTIES,
      settings.guidProperty,
    ].filter(Boolean);
    const keep = (origin: Location | undefined, values: ReadonlyMap<string, string | null> = new Map()): void =>
      index.addProperties(origin ? [...values].map(([name, value]) => ({ origin, name, value })) : []);

    const fetchEach = async (needs: readonly PropertyNeed[]): Promise<void> => {
      const found = await readProperties(
        this.svn,
        rootUrl,
        needs.map(({ seenAt }) => seenAt),
        { wanted, ifFree },
        signal,
      );
      for (const { origin, seenAt } of needs) keep(origin, found.get(seenAt));
    };
    const fetchChildren = async ({ parent, needs }: Plan['parents'][number]): Promise<void> => {
      try {
        for (const [path, values] of await readPropertiesOfChildren(
          this.svn,
          rootUrl,
          parent,
          unique([...wanted, ...ifFree]),
          signal,
        ))
          keep(lineages.history.propertyOriginAt({ path, revision: parent.revision }), values);
      } catch (error) {
        // The user may not read the parent, or this system cannot have the name of a child.
        if (hasCode(error, 'cancelled', 'unreachable')) throw error;
        await fetchEach(needs);
      }
    };

    if (this.isRemote && cost > CALLS_WORTH_A_NOTE)
      onNote?.(
        t(
          'Reading the properties of {count, plural, one {# path} other {# paths}} from the server. This is needed only once.',
          {
            count: singles.length + parents.flatMap(({ needs }) => needs).length,
          },
        ),
      );
    // What has come is kept, should the connection be cut.
    const fetchSingly = (needs: readonly PropertyNeed[]): Promise<void> =>
      inParallel(this.isRemote ? needs.map((need) => [need]) : [needs], fetchEach);
    const fetchTree = async (tree: PropertyTree): Promise<void> => {
      const facts = await readPropertyTree(this.svn, rootUrl, tree, wanted, signal);
      index.addProperties(facts);
      if (facts.length === 0) await fetchSingly(tree.needs);
    };
    const kindAt = ({ path, revision }: Location): 'file' | 'dir' => {
      const arrival = lineages.history.trace(path, revision);
      return arrival && lineages.history.isDirectory(arrival) ? 'dir' : 'file';
    };
    const fetchPicked = async (needs: readonly PropertyNeed[]): Promise<void> => {
      const { seenAt: first } = required(needs[0], 'need');
      const found = await readPickedProperties(
        { svn: this.svn, rootUrl, uuid, revision: first.revision, mostBytes: needs.length * BYTES_PER_NEED, signal },
        { kind: kindAt(first), paths: needs.map(({ seenAt }) => seenAt.path) },
        unique([...wanted, ...ifFree]),
      );
      for (const { origin, seenAt } of needs) keep(origin, found.get(seenAt.path));
      await fetchSingly(needs.filter(({ seenAt }) => !found.get(seenAt.path)));
    };
    const trees = this.isRemote ? [] : propertyTrees(lineages.history, singles);
    const alike = groupBy(this.isRemote ? singles : [], ({ seenAt }) => `${seenAt.revision}:${kindAt(seenAt)}`);
    const picked = [...alike.values()].filter((needs) => needs.length > PARALLEL_CALLS);
    const together = new Set([...trees.flatMap(({ needs }) => needs), ...picked.flat()]);
    await Promise.all([
      inParallel(parents, fetchChildren),
      inParallel(trees, fetchTree),
      inParallel(picked, fetchPicked),
      fetchSingly(singles.filter((need) => !together.has(need))),
    ]);
  }
}
