import pLimit, { type LimitFunction } from 'p-limit';
import { remember, unique } from '../../common/collections';
import { hasCode, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, type Location, relativeTo, selfAndAncestors } from '../../common/paths';
import { sentences } from '../../common/wording';
import { Flag } from '../../history/change-log';
import { MERGEINFO } from '../../history/property-names';
import { Guesser } from '../../renames/guesses';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { TextAllowance } from '../../texts/allowance';
import { Texts } from '../../texts/texts';
import { textVersions } from '../../texts/versions';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { lackingOf } from '../../verdicts/lacking/lacking';
import { type Leg, splitAt, stateIn } from '../select/legs';
import { type Selection, selectionOf } from '../select/selection';
import { Needs } from '../explain/needs';
import { ImportedDrops, pairFor } from '../select/vendor-drops';
import { revisionsOfMerge } from '../../words/merges';
import { Comparer } from './comparer';
import { Counterparts } from './counterparts';
import { Kinship } from './kinship';
import type { Scope } from '../../working-copy/state/scope';
import { type Demands, isByPath, type Route } from './route';
import { Router, Undecidable } from './router';
import type { Spots } from './spots';
import { TargetTree } from './target-tree';
import { placeOfVersion, type Version, versionBelow } from './versions';

/** The router knows the files, and not the revisions that the user has to look at. */
const namingRevisions =
  ({ revisions }: Leg) =>
  (error: unknown): never => {
    if (!(error instanceof Undecidable) || revisions.length === 0) throw error;
    const when = t('This happens while merging {revisions}.', { revisions: revisionsOfMerge(revisions) });
    throw new Undecidable(sentences([error.what, when]), error.advice);
  };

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

type Routes = Pick<Itinerary, 'stages' | 'scope' | 'demands' | 'editsFolders'>;

/** A plan that is only looked at. */
export interface Outlook extends Pick<Itinerary, 'stages'> {
  readonly selection: Selection;
  /** Of each leg that changes files, up to one that is undecidable. */
  readonly spots: readonly Spots[];
  /** For the provisos of the spots. */
  readonly comparer: Comparer;
  /** Why the merge cannot be made, and what to do. There are no stages then. */
  readonly refusal?: string;
}

const MOST_FORESEEN_PATHS = 50_000;

/** The targets of one merge need the same records of the source. In turn, the first fetches them for all. */
const turns = new WeakMap<object, LimitFunction>();

/** Plans a merge from the index. It reads texts to see what the target has already and what can be deleted, or to guess at a rename. */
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
    this.pair = pairFor(source, target, choice.since);
    const branches = [source, target].map(({ stay }) => stay.branch.path);
    const guessing = choice.guessRenames ? { guesser: new Guesser(source, question), branches } : undefined;
    this.kinship = new Kinship(this.pair.lineages, guessing, ImportedDrops.of(this.pair, choice.since));
    this.texts = new Texts(source, question);
  }

  get target(): Version {
    const { stay, revision } = this.pair.right;
    return { arrival: stay, revision };
  }

  /** `edited` are the target's paths with edits that are not committed. */
  async plan(edited: ReadonlySet<string>): Promise<Itinerary> {
    const selection = await selectionOf(this.pair, this.question, this.choice);
    const { legs, partlyMerged, warnings } = selection;
    const comparer = this.comparerBy((place) =>
      this.texts.read(place).catch((error: unknown) => {
        if (!hasCode(error, 'too-large')) throw error;
        return undefined;
      }),
    );
    const plan = await this.routeAll(selection, (some) => this.route(some, edited, comparer));
    const { nodes, trees } = plan.scope;
    if (partlyMerged.length > 0) this.widen(plan, legs);
    const own = new Set(nodes);
    for (const path of ['', ...nodes, ...trees])
      for (const above of selfAndAncestors(path)) if (!trees.has(above)) nodes.add(above);
    return { ...plan, edited: own, warnings };
  }

  /** The same plan for a target without a working copy. It does without the texts that cannot be had, and is never refused. */
  async foresee(): Promise<Outlook> {
    const selection = await selectionOf(this.pair, this.question, this.choice, true);
    if (selection.changes.reduce((sum, { lacked }) => sum + lacked.length, 0) > MOST_FORESEEN_PATHS)
      throw new LineageError(
        'too-large',
        t(
          'Those revisions changed more than {count, plural, one {# path} other {# paths}}, which is the limit for a conflict check. Choose fewer revisions.',
          { count: MOST_FORESEEN_PATHS },
        ),
      );
    const allowance = new TextAllowance(this.texts);
    const comparer = this.comparerBy(async (place) => (await allowance.read(place))?.bytes);
    let spots: Spots[] = [];
    try {
      const { stages } = await this.routeAll(selection, (legs) => this.route(legs, new Set(), comparer, (spots = [])));
      return { selection, stages, spots, comparer };
    } catch (error) {
      if (!(error instanceof Undecidable)) throw error;
      return { selection, stages: [], spots, comparer, refusal: sentences([error.what, error.advice]) };
    }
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
    const listed = this.choice.since ? [] : (await inTurn(() => lackingOf(pair, question, 'none'))).listed;
    const offered = listed.filter(({ hasItBy }) => hasItBy === null);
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

  private comparerBy(read: (place: Location) => Promise<Buffer | undefined>): Comparer {
    return new Comparer(this.pair.lineages.history, this.question.fetcher, read);
  }

  private async routeAll(
    { legs, partlyMerged }: Selection,
    route: (legs: readonly Leg[]) => Promise<Routes>,
  ): Promise<Routes> {
    const routes = await route(legs);
    // svn cuts a range where a subtree has part of it, and passes through states that the route does not know.
    const partly = routes.stages.every((stage) => isByPath(stage.route)) ? [] : partlyMerged;
    // In a range of its own, an edit can have a conflict before or after the tree conflict at its path.
    const { lineages } = this.pair;
    const meeting = routes.stages
      .flatMap((stage) => stage.route.meetings)
      .flatMap(({ arrival, revision }) => textVersions(lineages.history, { stay: lineages.stayOf(arrival), revision }));
    const alone = [...partly, ...meeting.map(({ revision }) => revision)];
    return alone.length === 0 ? routes : route(legs.flatMap((leg) => splitAt(this.pair, leg, alone)));
  }

  private async route(
    legs: readonly Leg[],
    edited: ReadonlySet<string>,
    comparer: Comparer,
    spots?: Spots[],
  ): Promise<Routes> {
    const tree = new TargetTree(this.pair.lineages.history, this.target, edited);
    const router = new Router(this.kinship, tree, comparer, spots);
    const stages: { leg: Leg; route: Route }[] = [];
    for (const leg of legs) {
      const [before, after] = [placeOfVersion(leg.before), placeOfVersion(leg.after)];
      const recording: Route = {
        steps: [{ kind: 'merge', path: '', before, after, diversions: [] }],
        files: stages.at(-1)?.route.files ?? [],
        strays: new Map(),
        meetings: [],
      };
      stages.push({ leg, route: leg.isRecordOnly ? recording : await router.route(leg).catch(namingRevisions(leg)) });
    }
    // A subtree with a record of its own has to be there to get what is only recorded.
    for (const { path } of this.rowsOf(legs.filter(({ isRecordOnly }) => isRecordOnly)))
      this.demandNearest(router.demands, path);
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
}
