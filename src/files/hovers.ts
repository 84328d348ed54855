import { groupBy } from '../common/collections';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { describeShare } from '../words/files';
import { ShareHistory } from '../externals/share-lists';
import type { ShareMap } from '../externals/share-map';
import { ownPathOf, readShareMap, readSharesAround, stateOf } from '../externals/share-questions';
import { EXTERNALS } from '../history/property-names';
import type { Hover } from '../results/identity';
import type { EngineEvents } from '../targets/environment';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { LocatedTarget, ResolvedTarget } from '../targets/resolved-target';
import type { Snapshot } from '../targets/snapshot';
import { localTarget } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import { nameGuids } from './guid-uris';
import { hoverLines } from './story';

/** The most calls that drawing the explorer spends on definitions from beyond the working copy. The panel has no limit. */
const CALLS_UNASKED = 100;
const SHARES_LISTED = 6;

export interface HoverSources {
  readonly targets: TargetResolver;
  readonly fetcherFor: (located: LocatedTarget, mayFetch: boolean) => PropertyFetcher;
  readonly events: EngineEvents;
  /** Runs work that outlives the call. */
  readonly inBackground: (work: () => Promise<void>) => void;
}

/** Answers from what is in the index. What that lacks is fetched afterwards, and announced if it changes a hover. */
export class Hovers {
  private readonly shareMaps = new WeakMap<Snapshot, Reading<ShareMap> & { propertyCount: number }>();
  private readonly sharesAskedFor = new WeakMap<Snapshot, Set<LocalPath | undefined>>();

  constructor(private readonly sources: HoverSources) {}

  async of(paths: readonly LocalPath[]): Promise<(Hover | null)[]> {
    const { targets, fetcherFor, events, inBackground } = this.sources;
    const unsure: { resolved: ResolvedTarget; uri: string }[] = [];
    const hovers: (Hover | null)[] = [];

    for (const path of paths) {
      try {
        const resolved = await targets.resolve(localTarget(path));
        const { guid } = resolved.stay;
        const { nameOf, caveat } = await nameGuids(resolved, fetcherFor(resolved, false), () => [guid]);
        const { uri } = nameOf(guid);
        if (caveat !== undefined) unsure.push({ resolved, uri });
        const shares = await this.shareLines(resolved);
        hovers.push({ text: [...hoverLines(resolved, uri), ...shares].join('\n'), isShared: shares.length > 0 });
      } catch (error) {
        if (!(error instanceof LineageError)) events.onLog?.(`No hover for ${path}: ${messageOf(error)}`);
        hovers.push(null);
      }
    }

    for (const group of groupBy(unsure, ({ resolved }) => resolved.snapshot).values()) {
      const located = group[0]?.resolved;
      if (!located?.repository.verified) continue;
      inBackground(async () => {
        const { nameOf } = await nameGuids(located, fetcherFor(located, true), () =>
          group.map(({ resolved }) => resolved.stay.guid),
        );
        if (group.some(({ resolved, uri }) => nameOf(resolved.stay.guid).uri !== uri)) events.onChange?.();
      });
    }
    return hovers;
  }

  private async shareLines(resolved: ResolvedTarget): Promise<string[]> {
    const { snapshot } = resolved;
    if (snapshot.uncommittedRevision !== null || !snapshot.lineages.history.hasProperties) return [];
    const map = await this.knownShares(resolved);
    const own = map.byPath.get(ownPathOf(resolved));
    const root = own?.root ?? resolved.path;
    const history = new ShareHistory(map, snapshot.reader(EXTERNALS));
    const shares = history.inOrder(map.byRoot.get(root) ?? []);
    if (shares.length === 0) return [];
    const more = shares.length > SHARES_LISTED ? [t('and {count} more', { count: shares.length - SHARES_LISTED })] : [];
    const warning = own && history.troubleOf(own)?.warning;
    const list = [t('{root} (original)', { root }), ...shares.slice(0, SHARES_LISTED).map(describeShare), ...more];
    return [t('Shared as:'), ...list.map((line) => `• ${line}`), ...(warning ? [warning] : [])];
  }

  private async knownShares(located: LocatedTarget): Promise<ShareMap> {
    const { fetcherFor, events, inBackground } = this.sources;
    const { snapshot, repository, local } = located;
    const { propertyCount } = snapshot.index;
    let known = this.shareMaps.get(snapshot);
    if (!known || (!known.isComplete && known.propertyCount !== propertyCount)) {
      this.shareMaps.set(
        snapshot,
        (known = { ...(await readShareMap(stateOf(located), fetcherFor(located, false))), propertyCount }),
      );
    }

    const asked = this.sharesAskedFor.get(snapshot) ?? new Set();
    if (repository.verified && !asked.has(local?.root)) {
      this.sharesAskedFor.set(snapshot, asked.add(local?.root));
      inBackground(async () => {
        const fetcher = fetcherFor(located, true);
        await readShareMap(stateOf(located), fetcher, local?.rootInfo.path);
        const { result: map } = await readSharesAround(
          located,
          stateOf(located),
          fetcher,
          [located.path],
          CALLS_UNASKED,
        );
        await fetcher.read(
          EXTERNALS,
          (reader) => [...map.byRoot.values()].map((shares) => new ShareHistory(map, reader).inOrder(shares)),
          CALLS_UNASKED,
        );
        if (map.byPath.size > 0 && snapshot.index.propertyCount !== propertyCount) events.onChange?.();
      });
    }
    return known.result;
  }
}
