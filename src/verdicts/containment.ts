import pLimit from 'p-limit';
import { ascending, groupBy, remember, unique } from '../common/collections';
import { required } from '../common/errors';
import { listed } from '../common/wording';
import { OTHER_PROJECTS_UNREAD, readSharesAround, stateOf } from '../externals/share-questions';
import { MERGEINFO } from '../history/property-names';
import type { Stay } from '../lineage/family';
import { layoutDoubt } from '../lineage/layout-doubt';
import { placeOf } from '../lineage/moment';
import { MergeFinder } from '../record/merge-finder';
import { MergeRecord } from '../record/merge-record';
import type { Containment } from '../results/verdicts';
import type { CallContext } from '../targets/environment';
import type { PropertyFetcher, Reading } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { AskedChanges } from './asked-changes';
import type { ChangeQuery } from './change-query';
import { rowsOf } from './containment-rows';
import { summarise } from './containment-summary';
import { Counterparts } from './counterparts';
import type { FileChange } from './file-changes';
import { holdingsOf, type External } from './holdings';
import { judgeByRecord, type Judgement } from './judgements';
import { checkTexts } from './text-check';
import { MOST_TEXTS, TextFetcher } from './text-fetcher';
import { TextInspector } from './text-inspector';

export interface ContainsRequest extends ChangeQuery {
  /** With false, what needs unfetched mergeinfo is "unchecked". */
  readonly fetch?: boolean;
  /** Gives rows for the branches that lack the target too. */
  readonly allBranches?: boolean;
}

/** The most calls that one question spends only to see whether directories define externals. */
const CALLS_FOR_EXTERNALS = 100;
/** The texts of this many files are in memory at once. */
const FILES_AT_ONCE = 4;

type FinderOf = (change: FileChange) => MergeFinder;

function readRecord<Result>(
  { snapshot }: ResolvedTarget,
  fetcher: PropertyFetcher,
  ask: (finderOf: FinderOf, record: MergeRecord) => Result,
): Promise<Reading<Result>> {
  return fetcher.read(MERGEINFO, (reader) => {
    const record = new MergeRecord(snapshot.lineages.history, reader);
    const finders = new Map<readonly Stay[], MergeFinder>();
    return ask(({ relatives }) => remember(finders, relatives, () => new MergeFinder(record, relatives)), record);
  });
}

/** The changes to judge, and for each merge among them the revisions that it stands for. */
async function withMergesOpened(
  resolved: ResolvedTarget,
  fetcher: PropertyFetcher,
  request: ContainsRequest,
): Promise<{ changes: FileChange[]; revisions: number[]; merged: Map<number, number[]> }> {
  const asked = new AskedChanges(resolved);
  const changes = asked.of(request);
  const byRevision = groupBy(changes, ({ moments }) => moments[0].revision);
  const { result: merged } = await readRecord(resolved, fetcher, (finderOf) => {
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

async function checkAllTexts(
  resolved: ResolvedTarget,
  fetcher: PropertyFetcher,
  texts: TextFetcher,
  judgements: readonly Judgement[],
): Promise<boolean> {
  const { lineages } = resolved.snapshot;
  const byChange = groupBy(judgements, ({ change }) => change);
  const files = groupBy(byChange.keys(), ({ file }) => file.guid);
  const inTurn = pLimit(FILES_AT_ONCE);
  async function checkFile(changes: readonly FileChange[]): Promise<boolean> {
    const first = required(changes[0], 'change');
    const judge = new TextInspector(
      lineages.history,
      texts,
      async (ask) => (await readRecord(resolved, fetcher, (finderOf) => ask(finderOf(first)))).result,
    );
    let isComplete = true;
    for (const change of changes)
      isComplete = (await checkTexts(lineages, judge, change, byChange.get(change) ?? [], changes)) && isComplete;
    return isComplete;
  }
  const outcomes = await Promise.all([...files.values()].map((changes) => inTurn(checkFile, changes)));
  return outcomes.every(Boolean);
}

function describeMerges(merged: ReadonlyMap<number, readonly number[]>): string[] {
  const merges = [...merged].filter(([, origins]) => origins.some((origin) => !merged.has(origin)));
  const spell = (revisions: readonly number[]): string =>
    listed(
      revisions.map((revision) => `r${revision}`),
      5,
    );
  if (merges.length === 0) return [];
  return [
    `${spell(merges.map(([revision]) => revision))} merged ${spell(unique(merges.flatMap(([, origins]) => origins)))}.`,
  ];
}

/** Which live branches and tags have some revisions' changes below a target. */
export async function containmentOf(
  resolved: ResolvedTarget,
  { svn, fetcher, context }: Question,
  request: ContainsRequest,
): Promise<Containment> {
  const { snapshot, repository, stay } = resolved;
  const { lineages, index } = snapshot;
  const texts = new TextFetcher(svn, resolved, context, request.fetch !== false);
  const { changes, revisions, merged } = await withMergesOpened(resolved, fetcher, request);
  const externals = await externalsOf(resolved, fetcher, changes, context);
  const counterparts = new Counterparts(lineages);
  const holdings = changes.map((change) => ({
    change,
    all: holdingsOf(lineages, counterparts, change, externals.result),
  }));

  const record = await readRecord(resolved, fetcher, (finderOf, { warnings }) => ({
    judgements: holdings.flatMap(({ change, all }) =>
      all.map((holding) => judgeByRecord(finderOf(change), change, holding)),
    ),
    warnings,
  }));
  const { judgements } = record.result;
  const doubt = layoutDoubt(lineages, unique(changes.map(({ file }) => file)), index.header.scope);
  function answer(isComplete: boolean, caveats: readonly string[]): Containment {
    const rows = rowsOf(lineages, stay, judgements);
    return {
      change: placeOf(required(changes[0], 'change').moments[0]),
      revisions: index.revisions(revisions),
      summary: [...describeMerges(merged), summarise(rows, doubt)].join(' '),
      rows: request.allBranches ? rows : rows.filter(({ path }) => path !== null),
      layoutDoubt: doubt ?? null,
      isComplete,
      warnings: [...record.result.warnings.values(), ...caveats],
    };
  }

  texts.beforeFirstFetch = () => context.onRecordAnswer?.(answer(false, []));
  const hasAllTexts = await checkAllTexts(resolved, fetcher, texts, judgements).finally(() => fetcher.keepFetched());
  const gaps = [
    !record.isComplete && 'Not every merge record could be read.',
    !externals.isComplete &&
      'Not every svn:externals property was read, so a branch that has the file through an external may be left out.',
    !hasAllTexts && 'Not every text was checked, so a change that was blocked, undone or applied by hand may not show.',
  ].filter((gap) => gap !== false);
  const advice = repository.verified
    ? [
        texts.warnings[0],
        texts.isPastLimit && `One question fetches ${MOST_TEXTS} texts: ask again for more.`,
        !externals.isComplete && 'A question about shares reads all externals.',
      ]
    : ['Ask again when the server can be reached.'];
  const caveats = gaps.length === 0 ? [] : [[...gaps, ...advice].filter(Boolean).join(' ')];
  return answer(caveats.length === 0, request.fetch === false ? [] : caveats);
}
