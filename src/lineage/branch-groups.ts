import { remember } from '../common/collections';
import { isWithin, nameOf, parentOf, relativeTo, segmentsOf, sharedEnding, type Location } from '../common/paths';
import { Flag } from '../history/change-log';
import { keyOf, type Arrival, type History } from '../history/history';
import { looksLikeVersion, type Layout, type Position } from './layout';

/**
 * What one addition says about the directory that it went into.
 * - part: a copy that keeps its name, so the directory is the branch.
 * - root: a copy that starts a branch further down.
 * - whole branch: the same, beyond doubt.
 */
type Evidence = 'nothing' | 'content' | 'part' | 'root' | 'whole branch';

interface Finding {
  /** The last revision that was looked at. */
  through: number;
  isEmpty: boolean;
  hasParts: boolean;
  groupSince: number;
}

/** Tells whether a directory that was made with mkdir below a container groups branches (`tags/one`) or is one. */
export class BranchGroups {
  private readonly findings = new Map<string, Finding>();

  constructor(
    private readonly history: History,
    private readonly layout: Layout,
    /** Where a place stood, by what was known then. That keeps two directories from waiting on each other's answer. */
    private readonly positionThen: (place: Location) => Position,
  ) {}

  /** Looks no later than `known`. */
  isGroup(directory: Arrival, above: Position, known: number): boolean {
    const { history } = this;
    const finding = remember(this.findings, keyOf(directory), () => ({
      through: -1,
      isEmpty: true,
      hasParts: false,
      groupSince: Infinity,
    }));
    if (finding.groupSince === Infinity && finding.through < known) {
      const revisions = history.changedRevisions(directory, Math.min(known, history.lastRevisionOf(directory)));
      for (const revision of revisions) {
        if (revision <= finding.through) continue;
        finding.through = revision - 1;
        if (this.startsGrouping(directory, above, revision, finding)) {
          finding.groupSince = revision;
          break;
        }
      }
      finding.through = known;
    }
    return finding.groupSince <= known;
  }

  /** What arrives first decides. After plain content, only a whole branch can still make it a group. */
  private startsGrouping(directory: Arrival, above: Position, revision: number, finding: Finding): boolean {
    const { log, tree } = this.history;
    const evidence = new Set<Evidence>();
    for (const change of log.rowsOf(revision)) {
      if (!log.has(change, Flag.Added) || (!finding.isEmpty && log.has(change, Flag.File))) continue;
      if (tree.isBelow(log.nodeOf(change), directory.node)) evidence.add(this.evidenceOf(change, directory, above));
      if (evidence.has('part')) break;
    }
    const wasEmpty = finding.isEmpty;
    finding.isEmpty &&= [...evidence].every((kind) => kind === 'nothing');
    finding.hasParts ||= wasEmpty && evidence.has('part');
    if (finding.hasParts) return false;
    return evidence.has('whole branch') || (wasEmpty && evidence.has('root'));
  }

  private evidenceOf(change: number, directory: Arrival, above: Position): Evidence {
    const { history } = this;
    const { log } = history;
    const source = log.sourceOf(change);
    if (!source && log.has(change, Flag.File)) return 'content';
    const added = history.arrivalOf(change);
    if (!added || this.liesInCopy(added, directory)) return 'nothing';
    const isDirectory = history.isDirectory(added);
    if (!source) return isDirectory ? (log.has(change, Flag.HiddenSource) ? 'root' : 'nothing') : 'content';
    if (isWithin(source.path, directory.path))
      return isDirectory && this.isSnapshot(added, source, above) ? 'whole branch' : 'content';

    const { root, containers } = this.positionThen(source);
    const depth = segmentsOf(relativeTo(added.path, directory.path)).length;
    // A branch's own name is no part of its content: `tags/1.0` moved to `tags/old/1.0` is still a tag.
    const inBranch = containers.length > 0 ? relativeTo(source.path, root?.path ?? source.path) : source.path;
    const kept = sharedEnding(added.path, inBranch);
    if (kept >= depth) return 'part';
    if (kept > 0) {
      const pointedAt = segmentsOf(added.path).at(-1 - kept) ?? '';
      return looksLikeVersion(nameOf(directory.path)) && !/\d/.test(pointedAt) ? 'part' : 'root';
    }
    if (!isDirectory) return 'content';
    const isWhole = root?.path === source.path && !containers.some(({ holds }) => holds === 'vendor drops');
    return isWhole || nameOf(source.path) === nameOf(directory.path) ? 'whole branch' : 'root';
  }

  /** A converter copies a trunk and then replaces single files in it. Those say nothing more. */
  private liesInCopy(added: Arrival, directory: Arrival): boolean {
    const { history } = this;
    for (let path = parentOf(added.path); path !== directory.path; path = parentOf(path)) {
      const above = history.trace(path, added.first);
      if (above?.source || history.log.has(above?.change ?? -1, Flag.HiddenSource)) return true;
    }
    return false;
  }

  /** A copy inside the directory that keeps a state of its neighbour, as `lib/current` to `lib/1.0` does. */
  private isSnapshot(copy: Arrival, source: Location, above: Position): boolean {
    const { history, layout } = this;
    if (history.wasMoved(copy) || isWithin(copy.path, source.path)) return false;
    const home = parentOf(source.path);
    const name = nameOf(source.path);
    if (layout.isTrunkName(name)) return isWithin(copy.path, home);
    if (parentOf(copy.path) !== home) return false;
    const parent = history.trace(home, source.revision);
    const files = parent
      ? history.children(parent, source.revision).filter((child) => !history.isDirectory(child))
      : [];
    if (name.toLowerCase() === 'current') return files.length <= 1;
    const isVendor = above.containers.some(({ holds }) => holds === 'vendor drops');
    return files.length === 0 && looksLikeVersion(nameOf(copy.path)) && (isVendor || looksLikeVersion(name));
  }
}
