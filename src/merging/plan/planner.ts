import pLimit, { type LimitFunction } from 'p-limit';
import { remember, unique } from '../../common/collections';
import { hasCode } from '../../common/errors';
import { isWithin, relativeTo, selfAndAncestors } from '../../common/paths';
import { Flag } from '../../history/change-log';
import { MERGEINFO, OTHER_PROPERTIES } from '../../history/property-names';
import { Guesser } from '../../renames/guesses';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { Texts } from '../../texts/texts';
import { type BranchPair, pairOf } from '../../verdicts/lacking/branch-pair';
import { chooseRevisions } from '../select/chosen-revisions';
import { type Leg, legsOf, splitAt, stateIn } from '../select/legs';
import { Needs } from '../explain/needs';
import { Counterparts } from './counterparts';
import { Kinship } from './kinship';
import { type Demands, isByPath, type Route, type Scope } from './route';
import { Router } from './router';
import { TargetTree } from './target-tree';
import { haveOneSetOfProperties, haveOneText, placeOfVersion, type Version, versionBelow } from './versions';

export interface Itinerary {
  readonly stages: readonly { readonly leg: Leg; readonly route: Route }[];
  /** With the folders above. */
  readonly scope: Scope;
  /** The paths whose text or properties come from the source. */
  readonly edited: ReadonlySet<string>;
  readonly demands: Demands;
  /** Whether the properties of a folder change. */
  readonly editsFolders: boolean;
  readonly warnings: readonly string[];
}

/** The targets of one merge need the same records of the source. In turn, the first fetches them for all. */
const turns = new WeakMap<object, LimitFunction>();

/** Plans a merge from the index. It reads a text only to see whether a file can be deleted, or to guess at a rename. */
export class MergePlanner {
  readonly pair: BranchPair;
  private readonly kinship: Kinship;
  private readonly texts: Texts;

  constructor(
    readonly source: ResolvedTarget,
    target: ResolvedTarget,
    readonly question: Question,
    readonly choice: MergeChoice,
  ) {
    this.pair = pairOf(source, target);
    const branches = [source, target].map(({ stay }) => stay.branch.path);
    const guessing = choice.guessRenames ? { guesser: new Guesser(source, question), branches } : undefined;
    this.kinship = new Kinship(this.pair.lineages, guessing);
    this.texts = new Texts(source, question);
  }

  get target(): Version {
    const { stay, revision } = this.pair.right;
    return { arrival: stay, revision };
  }

  /** `edited` are the target's paths with edits that are not committed. */
  async plan(edited: ReadonlySet<string>): Promise<Itinerary> {
    const { pair } = this;
    const { legs, partlyMerged, warnings } = await legsOf(pair, this.question, this.choice);
    let plan = await this.route(legs, edited);
    // svn cuts a range where a subtree has part of it, and passes through states that the route does not know.
    if (partlyMerged.length > 0 && !plan.stages.every(({ route }) => isByPath(route)))
      plan = await this.route(
        legs.flatMap((leg) => splitAt(pair, leg, partlyMerged)),
        edited,
      );
    const { nodes, trees } = plan.scope;
    if (partlyMerged.length > 0) this.widen(plan, legs);
    const own = new Set(nodes);
    for (const path of ['', ...nodes, ...trees])
      for (const above of selfAndAncestors(path)) if (!trees.has(above)) nodes.add(above);
    return { ...plan, edited: own, warnings };
  }

  /**
   * What a checkout of ours needs to end with the record of a whole one. `svn` gives a record of its own to what lies in a
   * half-filled folder, and takes it away again only if it equals the one above: not once that has changed, or has shallow ranges.
   */
  async demandsOfCheckout({ demands, editsFolders }: Itinerary): Promise<Demands> {
    const { history } = this.pair.lineages;
    const folders = unique(['', ...demands.present].flatMap(selfAndAncestors)).flatMap((path) => {
      const version = versionBelow(history, this.target, path);
      return version && history.isDirectory(version.arrival) ? { path, ...version } : [];
    });
    const hasShallowRanges = async (): Promise<boolean> => {
      const { result } = await this.question.fetcher.read(MERGEINFO, (reader) =>
        folders.map(({ arrival, revision }) => reader.valueOf(arrival, revision)),
      );
      return result.some((value) => value === undefined || value?.includes('*'));
    };
    if (!editsFolders && !(await hasShallowRanges())) return demands;
    return { ...demands, listed: new Set([...demands.listed, ...folders.map(({ path }) => path)]) };
  }

  /** What the conflicts of some revisions need. */
  async needs(chosen: readonly number[]): Promise<Needs> {
    const { pair, kinship, question, texts } = this;
    const inTurn = remember(turns, pair.located.snapshot.index, () => pLimit(1));
    const { offered } = await inTurn(() => chooseRevisions(pair, question, {}));
    const unmerged = new Set(this.choice.mode === 'merge' ? offered.map(({ change }) => change.revision) : []);
    const tree = new TargetTree(pair.lineages.history, this.target);
    return new Needs(pair, texts, new Set(chosen), unmerged, async (version) => {
      const root = stateIn(pair.left, version.revision);
      const isInside = isWithin(version.arrival.path, root.arrival.path);
      const node = isInside ? await new Counterparts(kinship, tree, root, root).inTarget(version) : undefined;
      // The working file may be the one that is in conflict by now.
      return node && pair.located.snapshot.committedPlace(placeOfVersion(node.version));
    });
  }

  private async route(
    legs: readonly Leg[],
    edited: ReadonlySet<string>,
  ): Promise<Pick<Itinerary, 'stages' | 'scope' | 'demands' | 'editsFolders'>> {
    const tree = new TargetTree(this.pair.lineages.history, this.target, edited);
    const router = new Router(this.kinship, tree, (one, other) => this.areEqual(one, other));
    const stages: { leg: Leg; route: Route }[] = [];
    for (const leg of legs) {
      const [before, after] = [placeOfVersion(leg.before), placeOfVersion(leg.after)];
      const recording: Route = {
        steps: [{ kind: 'merge', path: '', before, after, diversions: [] }],
        files: [],
        strays: new Map(),
      };
      stages.push({ leg, route: this.choice.mode === 'block' ? recording : await router.route(leg.before, leg.after) });
    }
    // A subtree with a record of its own has to be there to get the block.
    if (this.choice.mode === 'block')
      for (const { path } of this.rowsOf(legs)) this.demandNearest(router.demands, path);
    return { stages, scope: router.scope, demands: router.demands, editsFolders: router.editsFolders };
  }

  /** Takes in all that the revisions touch on their way. */
  private widen({ scope, demands }: Pick<Itinerary, 'scope' | 'demands'>, legs: readonly Leg[]): void {
    for (const { path, isStructural } of this.rowsOf(legs)) {
      if (path !== '') (isStructural ? scope.trees : scope.nodes).add(path);
      this.demandNearest(demands, path);
    }
  }

  private demandNearest({ present }: Demands, path: string): void {
    const { history } = this.pair.lineages;
    present.add(selfAndAncestors(path).find((above) => versionBelow(history, this.target, above)) ?? '');
  }

  private rowsOf(legs: readonly Leg[]): { path: string; isStructural: boolean }[] {
    const { log } = this.pair.lineages;
    return unique(legs.flatMap(({ revisions }) => revisions)).flatMap((revision) => {
      const top = stateIn(this.pair.left, revision).arrival.path;
      const rows = log.rowsOf(revision).filter((row) => isWithin(log.pathOf(row), top));
      return rows.map((row) => ({
        path: relativeTo(log.pathOf(row), top),
        isStructural: log.has(row, Flag.Added | Flag.Deleted),
      }));
    });
  }

  private async areEqual(one: Version, other: Version): Promise<boolean> {
    const { history } = this.pair.lineages;
    if (!haveOneSetOfProperties(history, one, other)) {
      const { result } = await this.question.fetcher.read(OTHER_PROPERTIES, (reader) =>
        [one, other].map(({ arrival, revision }) => reader.valueOf(arrival, revision)),
      );
      if (result[0] === undefined || result[0] !== result[1]) return false;
    }
    if (haveOneText(history, one, other)) return true;
    try {
      const [left, right] = await Promise.all([
        this.texts.read(placeOfVersion(one)),
        this.texts.read(placeOfVersion(other)),
      ]);
      return left.equals(right);
    } catch (error) {
      if (hasCode(error, 'too-large')) return false;
      throw error;
    }
  }
}
