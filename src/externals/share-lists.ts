import { required } from '../common/errors';
import { t } from '../common/language';
import { compareUtf8, isWithin, type Location, type RepoPath } from '../common/paths';
import { ancestry } from '../history/history';
import type { PropertyReader } from '../history/property-reader';
import type { Stay } from '../lineage/family';
import { arrivalKind, movedTo } from '../lineage/stay-events';
import { resolveUrl } from './definitions';
import type { Secondary, ShareMap } from './share-map';

/** What is wrong with a share, and the place that its definition should name instead. */
export interface Trouble {
  readonly warning: string;
  readonly action: 'repoint' | 'pin';
  readonly to: Location;
}

/** Reads the past of shares: their order, and what has gone wrong with them. */
export class ShareHistory {
  constructor(
    private readonly map: ShareMap,
    private readonly reader: PropertyReader,
  ) {}

  /** In the order in which they were shared, which decides who succeeds the root. */
  inOrder(shares: readonly Secondary[]): Secondary[] {
    if (shares.length < 2) return [...shares];
    return shares
      .map((share) => ({ share, since: this.since(share) }))
      .sort(
        (a, b) =>
          a.since - b.since ||
          compareUtf8(a.share.holder, b.share.holder) ||
          a.share.definition.start - b.share.definition.start,
      )
      .map(({ share }) => share);
  }

  troubleOf(share: Secondary): Trouble | undefined {
    if (share.isBroken) return this.lostRoot(share);
    return share.pinnedRevision === null ? this.dangling(share) : undefined;
  }

  isInTag(share: Secondary): boolean {
    return this.holderStay(share).branch.kind === 'tag';
  }

  private holderStay({ holder }: Secondary): Stay {
    return required(this.map.state.lineages.stayAt(holder, this.map.state.revision), 'directory of a share');
  }

  /** The directory's past back to its creation or its copy. A rename does not make it another directory. */
  private lifeOf(share: Secondary): { arrival: Stay; through: number }[] {
    const { log } = this.map.state.lineages;
    const past = ancestry(this.holderStay(share), this.map.state.revision);
    const start = past.findIndex(({ arrival }) =>
      ['created', 'copied', 'branched', 'tagged'].includes(arrivalKind(log, arrival)),
    );
    return past.slice(0, start + 1).reverse();
  }

  /** Bisects, so that a directory with years of merges costs a few values and not all of them. */
  private since(share: Secondary): number {
    const { history } = this.map.state.lineages;
    const moments = this.lifeOf(share).flatMap(({ arrival, through }) =>
      [arrival.first, ...history.propertyRevisions(arrival.path, arrival.first + 1, through)].map((revision) => ({
        arrival,
        revision,
      })),
    );
    let [without, within] = [-1, moments.length - 1];
    while (within - without > 1) {
      const middle = (without + within) >> 1;
      const { arrival, revision } = required(moments[middle], 'moment');
      const value = this.reader.valueOf(arrival, revision);
      if (value === undefined) break;
      if (this.map.parse(value ?? '').definitions.some(({ target }) => target === share.definition.target))
        within = middle;
      else without = middle;
    }
    return moments[within]?.revision ?? 0;
  }

  private lostRoot(share: Secondary): Trouble {
    const { lineages, revision } = this.map.state;
    const lost = required(lineages.stayAt(share.found.path, share.found.revision), 'last stay of a root');
    let present = lost;
    for (
      let next;
      present.through < revision && (next = present.next ?? movedTo(lineages.log, present)) && next.first <= revision;
    )
      present = next;

    const [names, lostIn] = [{ path: share.path, root: share.root }, lost.through + 1];
    if (present.through < revision) {
      const to = share.pinnedRevision === null ? { path: present.path, revision: present.through } : share.content;
      return {
        warning: t(
          'The external {path} points to {root}, which was deleted in r{lostIn}. Pin it to a revision in which that file existed.',
          {
            ...names,
            lostIn,
          },
        ),
        action: 'pin',
        to,
      };
    }
    if (present.path === share.root)
      return {
        warning: t(
          'The external {path} points to {root} at a revision in which that file did not exist. Pin it to a revision in which it did.',
          names,
        ),
        action: 'pin',
        to: share.content,
      };
    return {
      warning: t(
        'The external {path} points to {root}, which was moved to {now} in r{lostIn}. Point the external to the new path.',
        {
          ...names,
          lostIn,
          now: present.path,
        },
      ),
      action: 'repoint',
      to: { path: present.path, revision },
    };
  }

  private dangling(share: Secondary): Trouble | undefined {
    const { lineages, rootUrls } = this.map.state;
    const { branch } = this.holderStay(share);
    const copy = required(this.lifeOf(share)[0], 'first stay').arrival;
    const { source, sourceRevision } = copy;
    const pin = (warning: string, revision: number): Trouble => ({
      warning,
      action: 'pin',
      // A copy of a mixed-revision working copy can have a source that is older than the root.
      to: this.map.placeAt(share, revision) ?? this.map.placeAt(share, copy.first) ?? share.found,
    });

    if (branch.kind === 'tag') {
      const warning = t(
        'The contents of the tag {path} can still change, because its file external {sharePath} is not pinned to a revision, and always gets the latest {root}.',
        {
          path: branch.path,
          sharePath: share.path,
          root: share.root,
        },
      );
      return isWithin(share.root, branch.path) ? undefined : pin(warning, source ? sourceRevision : copy.first);
    }
    if (!source) return undefined;
    const original = this.map
      .parse(this.reader.valueOf(source, sourceRevision) ?? '')
      .definitions.find(({ target }) => target === share.definition.target);
    const originalRoot: RepoPath | undefined = original && resolveUrl(original.url, source.path, rootUrls);
    if (originalRoot !== share.root) return undefined;
    return pin(
      t(
        '{log} was copied in r{first}, including the external {path}. That external still points to {root}, which is outside the copy.',
        {
          path: share.path,
          log: lineages.log.pathOf(copy.change),
          first: copy.first,
          root: share.root,
        },
      ),
      sourceRevision,
    );
  }
}
