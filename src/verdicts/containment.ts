import { ascending, groupBy, unique } from '../common/collections';
import { required } from '../common/errors';
import { nameOf, segmentsOf, selfAndAncestors, type RepoPath } from '../common/paths';
import { revisionList } from '../common/wording';
import { OTHER_PROJECTS_UNREAD, readSharesAround, stateOf } from '../externals/share-questions';
import type { Arrival } from '../history/history';
import type { Branch } from '../lineage/branches';
import { idleTagsOf, linesOfDescent } from '../lineage/idle-tags';
import { layoutDoubt } from '../lineage/layout-doubt';
import { placeOf } from '../lineage/moment';
import type { Containment } from '../results/verdicts';
import type { CallContext } from '../targets/environment';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { TextAllowance } from '../texts/allowance';
import { alikeTags } from './alike-tags';
import { AskedChanges } from './asked-changes';
import type { ChangeQuery } from './change-query';
import { rowsOf } from './containment-rows';
import { summarise } from './containment-summary';
import { Counterparts } from './counterparts';
import type { FileChange } from './file-changes';
import { holdingsOf, type External } from './holdings';
import { Judge } from './judge';

export interface ContainsRequest extends ChangeQuery {
  /** With false, what needs unfetched mergeinfo is "unchecked". */
  readonly fetch?: boolean;
  /** Gives rows for the branches that lack the target too. */
  readonly allBranches?: boolean;
}

/** The most calls that one question spends only to see whether directories define externals. */
const CALLS_FOR_EXTERNALS = 100;
/** The changes to judge, and for each merge among them the revisions that it stands for. */
async function withMergesOpened(
  resolved: ResolvedTarget,
  judge: Judge,
  request: ContainsRequest,
): Promise<{ changes: FileChange[]; revisions: number[]; merged: Map<number, number[]> }> {
  const asked = new AskedChanges(resolved, judge.lineages);
  const changes = asked.of(request);
  const byRevision = groupBy(changes, ({ moments }) => moments[0].revision);
  const { result: merged } = await judge.readRecord((_, finderOf) => {
    const originsOf = (own: FileChange[]): number[] =>
      unique(own.flatMap((change) => finderOf(change).originsOf(change.moments[0])).map(({ revision }) => revision));
    return new Map([...byRevision].map(([revision, own]) => [revision, originsOf(own).sort(ascending)]));
  });

  // A merge that changed no file has nothing to judge but what it recorded.
  const opened = [...byRevision].flatMap(([revision, own]) => {
    const origins = own.every(({ kind }) => kind === 'minor') ? (merged.get(revision) ?? []) : [];
    const instead = origins.flatMap((origin) => (byRevision.has(origin) ? [] : asked.in(origin)));
    return instead.length > 0 || origins.some((origin) => byRevision.has(origin)) ? instead : own;
  });
  return { changes: opened, revisions: [...byRevision.keys()], merged };
}

async function externalsOf(
  resolved: ResolvedTarget,
  fetcher: PropertyFetcher,
  changes: readonly FileChange[],
  context: CallContext,
): Promise<Reading<External[]>> {
  const paths = unique(changes.map(({ file }) => file.branch.path || file.path));
  const {
    result: map,
    isComplete,
    isWhole,
  } = await readSharesAround(resolved, stateOf(resolved), fetcher, paths, CALLS_FOR_EXTERNALS);
  if (isComplete && !isWhole) context.onNote?.(OTHER_PROJECTS_UNREAD);
  return { result: [...map.directories, ...map.byPath.values()].filter(({ isBroken }) => !isBroken), isComplete };
}

/** The idle tags that need no verdict of their own, and for each that stands for some of them, all that it stands for. */
function tagsToSpare(
  { snapshot: { lineages }, stay }: ResolvedTarget,
  named: readonly RepoPath[],

  changes: readonly FileChange[],
  externals: readonly External[],
): { spared: Arrival[]; alike: Map<Branch, Branch[]> } {
  const paths = [stay.path, ...changes.flatMap(({ relatives }) => relatives.map(({ path }) => path))];
  // An external can bring a file into a tag whatever its line has, and can show a tag's file elsewhere.
  const names = new Set(unique(paths).flatMap(segmentsOf));
  const tags = new Set(idleTagsOf(lineages).map(({ path }) => path));
  const near = externals.filter(({ content }) => names.has(nameOf(content.path)) || tags.has(content.path));
  const special = new Set(
    [...named, ...near.flatMap(({ holder, content }) => [holder, content.path])].flatMap(selfAndAncestors),
  );
  const idle = idleTagsOf(lineages).filter(({ path }) => !special.has(path));
  const groups = alikeTags(lineages, idle, paths);
  const judged = new Set(groups.map(([first]) => first));
  const branchesOf = (tags: readonly Arrival[]): Branch[] => tags.map((tag) => lineages.branches.of(tag));
  return {
    spared: idle.filter((tag) => !judged.has(tag)),
    alike: new Map(groups.map(branchesOf).map((group) => [required(group[0], 'tag'), group])),
  };
}

function describeMerges(merged: ReadonlyMap<number, readonly number[]>): string[] {
  const merges = [...merged].filter(([, origins]) => origins.some((origin) => !merged.has(origin)));
  const spell = (revisions: readonly number[]): string => revisionList(revisions, 5);
  if (merges.length === 0) return [];
  return [
    `${spell(merges.map(([revision]) => revision))} merged ${spell(unique(merges.flatMap(([, origins]) => origins)))}.`,
  ];
}

/** Which live branches and tags have some revisions' changes below a target. */
export async function containmentOf(
  resolved: ResolvedTarget,
  question: Question,
  request: ContainsRequest,
): Promise<Containment> {
  const { fetcher, context } = question;
  const { snapshot, repository } = resolved;
  const { log } = snapshot.lineages;
  const named = [
    resolved.path,
    ...[request.change ?? []].flat().flatMap((revision) => log.rowsOf(revision).map((row) => log.pathOf(row))),
  ];
  // A first look, without the tags, tells which of them can differ.
  const survey = new Judge(linesOfDescent(snapshot.lineages, named), resolved, question);
  const surveyed = (await withMergesOpened(resolved, survey, request)).changes;
  const externals = await externalsOf(resolved, fetcher, surveyed, context);
  const { spared, alike } = tagsToSpare(resolved, named, surveyed, externals.result);

  const lineages = snapshot.lineages.without(spared);
  const judge = new Judge(lineages, resolved, question);
  const { changes, revisions, merged } = await withMergesOpened(resolved, judge, request);
  const counterparts = new Counterparts(lineages);
  const record = await judge.byRecord(
    changes.flatMap((change) =>
      holdingsOf(lineages, counterparts, change, externals.result).map((holding) => ({ change, holding })),
    ),
  );
  const doubt = layoutDoubt(lineages, unique(changes.map(({ file }) => file)), snapshot.index.header.scope);

  function answer(isComplete: boolean, caveats: readonly string[]): Containment {
    const rows = rowsOf(lineages, lineages.stayOf(resolved.stay), record.result, alike);
    return {
      change: placeOf(required(changes[0], 'change').moments[0]),
      revisions: snapshot.index.revisions(revisions),
      summary: [...describeMerges(merged), summarise(rows, doubt)].join(' '),
      rows: request.allBranches ? rows : rows.filter(({ path }) => path !== null),
      layoutDoubt: doubt ?? null,
      isComplete,
      warnings: [...judge.warnings, ...caveats],
    };
  }

  const allowance = new TextAllowance(judge.texts);
  allowance.beforeFirstFetch = () => context.onRecordAnswer?.(answer(false, []));
  const open = await judge.byTexts(record.result, allowance, true).finally(() => fetcher.keepFetched());
  const gaps = [
    !record.isComplete && 'Not every merge record could be read.',
    !externals.isComplete &&
      'Not every svn:externals property was read, so a branch that has the file through an external may be left out.',
    open.size > 0 &&
      'Not every text was checked, so a change that was blocked, undone or applied by hand may not show.',
  ].filter((gap) => gap !== false);
  const advice = [
    allowance.advice,
    repository.verified && !externals.isComplete && 'A question about shares reads all externals.',
  ];
  const caveats = gaps.length === 0 ? [] : [[...gaps, ...advice].filter(Boolean).join(' ')];
  return answer(caveats.length === 0, request.fetch === false ? [] : caveats);
}
