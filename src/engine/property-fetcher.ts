import { groupBy, unique } from '../collections';
import { isServerFailure } from '../errors';
import { MERGEINFO, SVNMERGE_BLOCKED, SVNMERGE_INTEGRATED } from '../merges/mergeinfo';
import type { PropertyNeed, PropertyReader } from '../lineage/property-facts';
import { EXTERNALS } from '../shares/definitions';
import type { Svn } from '../svn/client';
import { readProperties, readPropertyBelow } from '../svn/properties';
import type { CallContext } from './api';
import type { Site } from './subject';

/** From this many files of one branch on, a recursive read over one connection beats a connection for each. */
const WORTH_A_SWEEP = 100;

export interface Reading<Result> {
  readonly result: Result;
  /** False if some value could not be fetched, so that the result leaves something open. */
  readonly isComplete: boolean;
}

/** Fetches property values when an answer first needs them, and keeps them in the index. */
export class PropertyFetcher {
  constructor(
    private readonly svn: Svn,
    private readonly site: Site,
    private readonly context: CallContext,
    private readonly mayFetch = true,
  ) {}

  /** Runs `compute` until it lacks nothing that can be fetched. Each round takes one batch of values. */
  async read<Result>(
    name: string,
    compute: (reader: PropertyReader) => Result,
    limit = Infinity,
  ): Promise<Reading<Result>> {
    const { snapshot, repository } = this.site;
    const asked = new Set<string>();
    for (;;) {
      const reader = snapshot.reader(name);
      const result = compute(reader);
      const fresh = [...reader.needs].filter(([key]) => !asked.has(key));
      if (fresh.length === 0 || fresh.length > limit || !this.mayFetch || !repository.verified) {
        if (asked.size > 0) await this.keepFetched();
        return { result, isComplete: reader.needs.size === 0 };
      }
      for (const [key] of fresh) asked.add(key);
      try {
        await this.fetch(fresh.map(([, need]) => need));
      } catch (error) {
        if (!isServerFailure(error)) throw error;
        repository.verified = false;
        this.context.onWarning?.(error.message);
      }
    }
  }

  keepFetched(): Promise<void> {
    return this.site.repository.keepFetched(this.context.onWarning);
  }

  private async fetch(wanted: readonly PropertyNeed[]): Promise<void> {
    const { snapshot, repository } = this.site;
    const { index, atlas, settings } = snapshot;
    const { rootUrl } = repository.key;
    const { signal } = this.context;
    const needs = wanted.map((need) =>
      need.seenAt.revision > snapshot.revision ? { ...need, seenAt: need.origin } : need,
    );
    const branchOf = ({ seenAt }: PropertyNeed): string => atlas.branches.at(seenAt.path, seenAt.revision).path;
    const singles: PropertyNeed[][] = [];

    for (const group of groupBy(needs, (need) => `${need.name}:${need.seenAt.revision}:${branchOf(need)}`).values()) {
      const [first] = group;
      if (!first || group.length < WORTH_A_SWEEP || branchOf(first) === '') {
        singles.push(group);
        continue;
      }
      const { name } = first;
      const values = await readPropertyBelow(
        this.svn,
        rootUrl,
        { path: branchOf(first), revision: first.seenAt.revision },
        name,
        signal,
      );
      index.addProperties(
        group.map(({ origin, seenAt }) => ({ origin, name, value: values.get(seenAt.path) ?? null })),
      );
    }

    // One answer holds all of a node's properties, so the others that we may need later come free.
    const ifFree = [MERGEINFO, SVNMERGE_INTEGRATED, SVNMERGE_BLOCKED, EXTERNALS, settings.guidProperty].filter(Boolean);
    const names = { wanted: unique(singles.flat().map(({ name }) => name)), ifFree };
    const distinct = [...new Map(singles.flat().map((need) => [JSON.stringify(need.origin), need])).values()];
    const found = await readProperties(
      this.svn,
      rootUrl,
      distinct.map(({ seenAt }) => seenAt),
      names,
      signal,
    );
    index.addProperties(
      distinct.flatMap(({ origin, seenAt }) =>
        [...(found.get(seenAt) ?? [])].map(([name, value]) => ({ origin, name, value })),
      ),
    );
  }
}
