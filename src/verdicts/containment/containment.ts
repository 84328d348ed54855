import { ascending, groupBy, remember, unique } from '../../common/collections';
import { required } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, type RepoPath } from '../../common/paths';
import { revisionList } from '../../common/wording';
import { OTHER_PROJECTS_UNREAD, readSharesAround, stateOf } from '../../externals/share-questions';
import { type Arrival, originOf } from '../../history/history';
import { idleTagsOf, linesOfDescent } from '../../lineage/idle-tags';
import { layoutDoubt } from '../../lineage/layout-doubt';
import { Lineages } from '../../lineage/lineages';
import { placeOf } from '../../lineage/moment';
import { findBackOut } from '../../record/file-status';
import type { Containment } from '../../results/verdicts';
import type { CallContext } from '../../targets/environment';
import type { PropertyFetcher, Reading } from '../../targets/property-fetcher';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import { MOST_TEXTS, TextAllowance } from '../../texts/allowance';
import { AskedChanges } from '../changes/asked-changes';
import type { FoundQuery } from '../changes/change-query';
import { rowsOf } from './containment-rows';
import { releasesAmong, summarise, withFirstRelease } from './containment-summary';
import { Counterparts } from '../judge/counterparts';
import type { FileChange } from '../changes/file-changes';
import { bringsAny, type External, holdingsOf } from '../judge/holdings';
import { type Case, Judge } from '../judge/judge';
import type { Judgement } from '../judge/judgements';
import { TagLines } from './tag-lines';

export interface ContainsRequest extends FoundQuery {
  /** With false, what needs unfetched mergeinfo is "unchecked". */
  readonly fetch?: boolean;
  /** Gives rows for the branches that lack the target too. */
  readonly allBranches?: boolean;
  /** The summary names branches as the panel does, and not by their paths. */
  readonly shortNames?: boolean;
  /** For holding the shortcuts against the long way round. */
  readonly shortcuts?: { readonly forTags?: boolean; readonly bulkPaths?: number };
}

/** The most calls that one question spends only to see whether directories define externals. */
const CALLS_FOR_EXTERNALS = 100;
interface Opened {
  readonly changes: readonly FileChange[];
  readonly revisions: readonly number[];
  /** For each merge, the revisions that it stands for. */
  readonly merged: ReadonlyMap<number, readonly number[]>;
  /** The revisions of which one file stands for many. */
  readonly bulk: ReadonlySet<number>;
}

/** The changes to judge. */
async function withMergesOpened(resolved: ResolvedTarget, judge: Judge, request: ContainsRequest): Promise<Opened> {
  const asked = new AskedChanges(resolved, judge.lineages, request.shortcuts?.bulkPaths);
  const changes = asked.of(request);
  const ports = changes.filter(({ portOf }) => portOf);
  const byRevision = groupBy(
    changes.filter(({ portOf }) => !portOf),
    ({ moments }) => moments[0].revision,
  );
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
  return { changes: [...opened, ...ports], revisions: [...byRevision.keys()], merged, bulk: asked.changes.bulk };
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

/** The externals that may bring a changed file, and the idle tags that are more than a cut point for this question. */
function exceptionsFor(
  lineages: Lineages,
  changes: readonly FileChange[],
  externals: readonly External[],
): { near: External[]; tags: RepoPath[] } {
  const { history, branches } = lineages;
  const brings = bringsAny(new Counterparts(lineages), changes);
  const shown = new Map<string, Arrival | null>();
  const near = externals.filter(({ holder, content: { path, revision } }) => {
    const arrival = remember(shown, `${revision}:${path}`, () => history.trace(path, revision) ?? null);
    if (!arrival?.source || !lineages.leavesOut(arrival)) return brings(path);
    // What a tag shows of itself, it has anyway.
    return !isWithin(holder, branches.of(arrival).path) && brings(arrival.source.path);
  });
  // A tag of a branch that was made with mkdir is matched with the others by its names.
  const madeByHand = new Map<number, boolean>();
  const unrelated = idleTagsOf(lineages).filter((tag) =>
    remember(madeByHand, originOf(tag).change, () => branches.isInContainer(originOf(tag))),
  );
  return {
    near,
    tags: [...near.flatMap(({ holder, content }) => [holder, content.path]), ...unrelated.map(({ path }) => path)],
  };
}

function describeMerges(merged: ReadonlyMap<number, readonly number[]>): string[] {
  const merges = [...merged].filter(([, origins]) => origins.some((origin) => !merged.has(origin)));
  const spell = (revisions: readonly number[]): string => revisionList(revisions, 5);
  if (merges.length === 0) return [];
  return [
    t('{merges} is a merge of {other}.', {
      merges: spell(merges.map(([revision]) => revision)),
      other: spell(unique(merges.flatMap(([, origins]) => origins))),
    }),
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
  const surveyed = await withMergesOpened(resolved, survey, request);
  const externals = await externalsOf(resolved, fetcher, surveyed.changes, context);
  const idle = idleTagsOf(snapshot.lineages);
  const { near, tags } =
    request.shortcuts?.forTags === false
      ? { near: externals.result, tags: idle.map(({ path }) => path) }
      : exceptionsFor(survey.lineages, surveyed.changes, externals.result);
  const judge =
    tags.length === 0 ? survey : new Judge(linesOfDescent(snapshot.lineages, [...named, ...tags]), resolved, question);
  const { changes, revisions, merged, bulk } =
    judge === survey ? surveyed : await withMergesOpened(resolved, judge, request);
  const { lineages } = judge;
  const counterparts = new Counterparts(lineages);
  const cases = changes.flatMap((change) =>
    holdingsOf(lineages, counterparts, change, near).map((holding) => ({ change, holding })),
  );
  const cutPoints = idle.filter(
    (tag) => lineages.leavesOut(tag) && lineages.history.lastRevisionOf(tag) === lineages.head,
  );
  const lines = new TagLines(lineages, counterparts, cutPoints);
  const { result: origins } = await judge.readRecord((_, finderOf) =>
    changes.map((change) => finderOf(change).originsOf(change.moments[0])),
  );
  const runs = changes.flatMap((change, position) => lines.runsOf(change, origins[position] ?? []));
  const all = [...cases, ...runs.flatMap(({ judged }) => judged ?? [])];
  const record = await judge.byRecord(all);
  const lacking = record.result.filter(({ status, held }) => status === 'missing' && held === 'same');
  await judge.readRecord((known) => {
    for (const one of lacking) one.backedOutIn = one.file && findBackOut(known, one.file, one.change.moments[0]);
  });
  const judgements = new Map<Case, Judgement>();
  for (const [position, one] of all.entries()) judgements.set(one, required(record.result[position], 'judgement'));
  const isTagged = new Set(runs.flatMap(({ judged }) => (judged?.holding.held === 'same' ? judged.change.file : [])));
  const doubt = layoutDoubt(lineages, unique(changes.map(({ file }) => file)), snapshot.index.header.scope, isTagged);

  function answer(isComplete: boolean, caveats: readonly string[]): Containment {
    const plain = rowsOf(lineages, lineages.stayOf(resolved.stay), judgements, { cases, runs });
    const releases = releasesAmong(plain, snapshot.settings.releaseTags);
    const rows = withFirstRelease(plain, releases);
    return {
      change: placeOf(required(changes[0], 'change').moments[0]),
      revisions: snapshot.index.revisions(revisions),
      summary: [...describeMerges(merged), summarise(rows, doubt, releases, request.shortNames)].join(' '),
      rows: request.allBranches ? rows : rows.filter(({ path }) => path !== null),
      layoutDoubt: doubt ?? null,
      isComplete,
      warnings: [...judge.warnings, ...caveats],
    };
  }

  const allowance = new TextAllowance(judge.texts, MOST_TEXTS, MOST_TEXTS);
  allowance.beforeFirstFetch = () => context.onRecordAnswer?.(answer(false, []));
  const few = record.result.filter(({ change }) => !bulk.has(change.moments[0].revision));
  const open = await judge.byTexts(few, allowance, true).finally(() => fetcher.keepFetched());
  const gaps = [
    !record.isComplete && t('Some mergeinfo could not be read.'),
    !externals.isComplete &&
      t(
        'Some svn:externals properties were not read, so a branch that gets the file through an external may not be listed.',
      ),
    bulk.size > 0 &&
      t(
        '{revisions} changed too many files to check their contents, so this is based on mergeinfo alone. Choose one folder to check the contents too.',
        { revisions: revisionList([...bulk]) },
      ),
    open.size > 0 &&
      t(
        'Some file contents were not checked, so a change that was blocked, backed out or applied by hand may be shown wrongly.',
      ),
  ].filter((gap) => gap !== false);
  const advice = [
    allowance.advice,
    repository.verified &&
      !externals.isComplete &&
      t("To have all the externals read, list the project's shared files (shares ^/). You need to do this only once."),
  ];
  const caveats = gaps.length === 0 ? [] : [[...gaps, ...advice].filter(Boolean).join(' ')];
  return answer(caveats.length === 0, request.fetch === false ? [] : caveats);
}
