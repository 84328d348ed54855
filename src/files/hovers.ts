import { groupBy } from '../common/collections';
import { LineageError, messageOf } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { EXTERNALS } from '../shares/definitions';
import { ShareHistory } from '../shares/share-lists';
import type { ShareMap } from '../shares/share-map';
import { describeShare } from '../common/wording';
import type { EngineEvents } from '../engine/api';
import { nameGuids } from './guid-uris';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { Hover } from '../results';
import { ownPathOf, readShareMap, readSharesAround, shareWorld } from '../shares/share-questions';
import type { Snapshot } from '../targets/snapshot';
import { hoverLines } from './story';
import type { Site, Subject } from '../targets/resolved-target';
import type { Subjects } from '../targets/target-resolver';
import { localTarget } from '../targets/target';

/** The most calls that drawing the explorer spends on definitions from beyond the working copy. The panel has no limit. */
const CALLS_UNASKED = 100;
const SHARES_LISTED = 6;

export interface HoverSources {
  readonly subjects: Subjects;
  readonly fetcherFor: (site: Site, mayFetch: boolean) => PropertyFetcher;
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
    const { subjects, fetcherFor, events, inBackground } = this.sources;
    const unsure: { subject: Subject; uri: string }[] = [];
    const hovers: (Hover | null)[] = [];

    for (const path of paths) {
      try {
        const subject = await subjects.subjectOf(localTarget(path));
        const { guid } = subject.stay;
        const { nameOf, caveat } = await nameGuids(subject, fetcherFor(subject, false), () => [guid]);
        const { uri } = nameOf(guid);
        if (caveat !== undefined) unsure.push({ subject, uri });
        const shares = await this.shareLines(subject);
        hovers.push({ text: [...hoverLines(subject, uri), ...shares].join('\n'), isShared: shares.length > 0 });
      } catch (error) {
        if (!(error instanceof LineageError)) events.onLog?.(`No hover for ${path}: ${messageOf(error)}`);
        hovers.push(null);
      }
    }

    for (const group of groupBy(unsure, ({ subject }) => subject.snapshot).values()) {
      const site = group[0]?.subject;
      if (!site?.repository.verified) continue;
      inBackground(async () => {
        const { nameOf } = await nameGuids(site, fetcherFor(site, true), () =>
          group.map(({ subject }) => subject.stay.guid),
        );
        if (group.some(({ subject, uri }) => nameOf(subject.stay.guid).uri !== uri)) events.onChange?.();
      });
    }
    return hovers;
  }

  private async shareLines(subject: Subject): Promise<string[]> {
    const { snapshot } = subject;
    if (snapshot.uncommittedRevision !== null || !snapshot.atlas.history.hasProperties) return [];
    const map = await this.knownShares(subject);
    const own = map.byPath.get(ownPathOf(subject));
    const root = own?.root ?? subject.path;
    const history = new ShareHistory(map, snapshot.reader(EXTERNALS));
    const shares = history.inOrder(map.byRoot.get(root) ?? []);
    if (shares.length === 0) return [];
    const more = shares.length > SHARES_LISTED ? [`and ${shares.length - SHARES_LISTED} more`] : [];
    const warning = own && history.troubleOf(own)?.warning;
    const list = [`${root} (root)`, ...shares.slice(0, SHARES_LISTED).map(describeShare), ...more];
    return ['Shared as:', ...list.map((line) => `• ${line}`), ...(warning ? [warning] : [])];
  }

  private async knownShares(site: Site): Promise<ShareMap> {
    const { fetcherFor, events, inBackground } = this.sources;
    const { snapshot, repository, local } = site;
    const { propertyCount } = snapshot.index;
    let known = this.shareMaps.get(snapshot);
    if (!known || (!known.isComplete && known.propertyCount !== propertyCount)) {
      this.shareMaps.set(
        snapshot,
        (known = { ...(await readShareMap(shareWorld(site), fetcherFor(site, false))), propertyCount }),
      );
    }

    const asked = this.sharesAskedFor.get(snapshot) ?? new Set();
    if (repository.verified && !asked.has(local?.root)) {
      this.sharesAskedFor.set(snapshot, asked.add(local?.root));
      inBackground(async () => {
        const fetcher = fetcherFor(site, true);
        await readShareMap(shareWorld(site), fetcher, local?.rootInfo.path);
        const { result: map } = await readSharesAround(site, shareWorld(site), fetcher, [site.path], CALLS_UNASKED);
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
