import { pastNeededForBlame, rangeBlameOf } from '../blame/range-blame';
import { timeLapseOf } from '../blame/time-lapse';
import { t } from '../common/language';
import { patchOf } from '../files/patch';
import { propertyTextOf } from '../files/property-text';
import { branchPatchOf, branchWorkOf } from '../project/branch-work';
import { textLogOf } from '../project/text-log';
import { hasCode, LineageError } from '../common/errors';
import { resolveShareRoot, shareListsOf } from '../externals/share-questions';
import { commitDiff } from '../files/commit-diff';
import { exportTables } from '../files/export';
import { identityOf, listBelow } from '../files/identity';
import { lineageOf } from '../files/lineage';
import { logOf, pastNeededForLog, previousPlace } from '../files/log';
import { contentOf, mimeTypeOf, shownContentOf } from '../files/old-content';
import { otherPlaces } from '../files/other-places';
import { restore, workingFileOf } from '../files/restore';
import { revisionDetails } from '../files/revision-details';
import { deletionOf, findFiles, findGuid } from '../files/search';
import { unmergedBetween } from '../merging/explain/file-plan';
import { mergeSidesOf } from '../merging/select/merge-sides';
import { forecastOf } from '../merging/explain/forecast';
import { branchesOf } from '../project/branch-list';
import { compareTrees } from '../project/compare';
import { incomingOf } from '../project/incoming';
import { projectLineageOf, projectMergesOf } from '../project/project-lineage';
import { revisionsNamed, searchLog } from '../project/project-log';
import { releaseNotesOf } from '../project/release-notes';
import { mergesOf } from '../record/merge-edges';
import { guessedLineageOf } from '../renames/guessed-lineage';
import { renameGuessesOf } from '../renames/guesses';
import type { PastNeeds } from '../targets/direct-target';
import type { Environment } from '../targets/environment';
import type { Question } from '../targets/question';
import { resolveLastOccupant, type LocatedTarget, type ResolvedTarget } from '../targets/resolved-target';
import { historyTarget, type Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import { asTheyAre } from '../targets/working-tree';
import { ticketGridOf } from '../tickets/grid';
import { unmergedOf } from '../tickets/merged-for';
import { ticketLinks } from '../tickets/names';
import { meaningsOfNumber } from '../tickets/search';
import { whoHas } from '../tickets/who-has';

export interface QuestionRequest {
  readonly target: Target;
  /** False answers from the index alone, and says what that leaves open. */
  readonly fetch?: boolean;
  /** Answers at once as of the saved index, for a view that corrects itself when it hears of a newer head. */
  readonly saved?: boolean;
  /** Asks the server about that file alone, where a question can do without the index. */
  readonly direct?: boolean;
}

/** What the engine lends to one question. */
export interface Asking {
  readonly environment: Environment;
  readonly targets: TargetResolver;
  readonly directly: (target: Target, needs: PastNeeds) => Promise<ResolvedTarget>;
  readonly questionAbout: (located: LocatedTarget, mayFetch?: boolean) => Question;
}

type Answer<Found, Request, Result> = (found: Found, question: Question, request: Request) => Result | Promise<Result>;
export type Asked<Request, Result> = (asking: Asking, request: Request & QuestionRequest) => Promise<Result>;

function about<Found extends LocatedTarget>(find: (asking: Asking, target: Target) => Promise<Found>) {
  return <Request, Result>(answer: Answer<Found, Request, Result>): Asked<Request, Result> =>
    async (asking, request) => {
      const found = await find(asking, request.target);
      return answer(found, asking.questionAbout(found, request.fetch), request);
    };
}

/** A secondary share is in no revision of the repository. It stands for its root. */
async function nodeOrShareRoot({ targets, questionAbout }: Asking, target: Target): Promise<ResolvedTarget> {
  try {
    return await targets.resolve(target);
  } catch (error) {
    const located = hasCode(error, 'not-found', 'unversioned') && (await targets.locate(target).catch(() => undefined));
    const root = located && (await resolveShareRoot(located, target, questionAbout(located).fetcher));
    if (root) return root;
    throw error;
  }
}

/** The change that is asked about may be the very deletion of the target. */
async function nodeOrLastOccupant(asking: Asking, target: Target): Promise<ResolvedTarget> {
  try {
    return await nodeOrShareRoot(asking, target);
  } catch (error) {
    const isGone = hasCode(error, 'not-found') && target.kind !== 'history' && target.peg === undefined;
    const last = isGone ? resolveLastOccupant(await asking.targets.locate(target)) : undefined;
    if (last) return last;
    throw error;
  }
}

/** The target must be a file or directory of the history. */
const aboutNode = about(nodeOrShareRoot);
/** The same, for a question that one file's own past can answer. */
function aboutFile<Request, Result>(
  answer: Answer<ResolvedTarget, Request, Result>,
  needsOf: (request: Request) => PastNeeds = () => ({}),
): Asked<Request, Result> {
  return async (asking, request) => {
    if (!request.direct) return aboutNode(answer)(asking, request);
    const found = await asking.directly(request.target, needsOf(request));
    return answer(found, asking.questionAbout(found), request);
  };
}
/** The target only says which index, and where in it. */
const aboutPath = about(({ targets }, target) => targets.locate(target));

type Several = readonly [ResolvedTarget, ...ResolvedTarget[]];

/** The target and some others, in one index. */
function aboutSeveral<Request, Result>(
  answer: Answer<Several, Request, Result>,
): Asked<Request & { readonly others: readonly Target[] }, Result> {
  return async ({ targets, questionAbout }, request) => {
    const [one, others] = await Promise.all([
      targets.resolve(request.target),
      Promise.all(request.others.map((other) => targets.resolve(other))),
    ]);
    if ([one, ...others].some(({ snapshot }) => snapshot.uncommittedRevision !== null))
      throw new LineageError(
        'not-committed',
        t('One of the two paths is an uncommitted copy or move. Commit it first.'),
      );
    if (others.some(({ snapshot }) => snapshot.index !== one.snapshot.index))
      throw new LineageError(
        'unrelated',
        t(
          'The two paths are in different repositories, or in projects that are indexed separately. Choose two branches or tags of one project.',
        ),
      );
    const [first = one, ...rest] = await asTheyAre(
      [one, ...others],
      [request.target, ...request.others],
      questionAbout(one),
    );
    // It is the other's properties that are needed, and a working copy of it has them.
    const local = others[0]?.local ?? one.local;
    return answer([first, ...rest], questionAbout({ ...first, local }, request.fetch), request);
  };
}

function aboutPair<Request, Result>(
  answer: Answer<readonly [ResolvedTarget, ResolvedTarget], Request, Result>,
): Asked<Request & { readonly other: Target }, Result> {
  const asked = aboutSeveral<Request, Result>(([one, other = one], question, request) =>
    answer([one, other], question, request),
  );
  return (asking, request) => asked(asking, { ...request, others: [request.other] });
}

/** All that can be asked about a target. Each is answered at the server's head, unless `OF_THE_PAST` lists it. */
export const QUESTIONS = {
  identity: aboutNode(identityOf),
  list: aboutNode(listBelow),
  log: aboutFile(logOf, pastNeededForLog),
  lineage: aboutNode(lineageOf),
  export: aboutPath(exportTables),

  /** The place in the index that a target means. */
  resolve: aboutFile((resolved) => historyTarget(resolved.repository.key, resolved)),
  revisionDetails: aboutPath(revisionDetails),
  commitDiff: aboutPath(commitDiff),
  patch: about(nodeOrLastOccupant)(patchOf),
  tickets: aboutNode(ticketLinks),
  /** The same file before its last change, under the name it had then. */
  previous: aboutFile(previousPlace),
  content: aboutFile(contentOf),
  shownContent: aboutFile(shownContentOf),
  properties: aboutNode(propertyTextOf),
  /** The revision that deleted the file from its branch, if it has not come back. */
  deletedIn: aboutNode(deletionOf),
  mimeType: aboutFile(mimeTypeOf),
  /** The other branches and tags that hold the file now. */
  places: aboutNode(otherPlaces),
  /** The target gives the repository, and the branch whose names are preferred. */
  find: aboutPath(findFiles),
  findGuid: aboutPath(findGuid),
  /** The same file in a working copy, if that has it. */
  workingFile: aboutNode(workingFileOf),
  /** Copies a deleted file into the working copy, at its old place unless another name is given. */
  restore: (asking: Asking, request: QuestionRequest & Parameters<typeof restore>[2]) =>
    aboutNode((found, question) => restore(found, { ...question, environment: asking.environment }, request))(
      asking,
      request,
    ),

  blame: aboutFile(rangeBlameOf, pastNeededForBlame),
  timeLapse: aboutNode(timeLapseOf),
  /** The revisions that added or removed a line with some text. */
  textLog: aboutNode(textLogOf),

  renameGuesses: aboutNode(renameGuessesOf),
  guessedLineage: aboutNode(guessedLineageOf),

  contains: about(nodeOrLastOccupant)(whoHas),
  meanings: aboutPath(meaningsOfNumber),
  merges: aboutNode(mergesOf),
  /** What each of two live paths of the file has and the other lacks. */
  unmerged: aboutNode(unmergedBetween),

  branches: aboutNode(branchesOf),
  incoming: aboutNode(incomingOf),
  projectLineage: aboutNode(projectLineageOf),
  projectMerges: aboutNode(projectMergesOf),
  searchLog: aboutNode(searchLog),
  revisions: aboutPath(revisionsNamed),
  /** What the other lacks of the target. */
  unmergedRevisions: aboutPair(unmergedOf),
  /** Which of the others have each ticket of the target. */
  ticketGrid: aboutSeveral(ticketGridOf),
  mergePlan: aboutPair(forecastOf),
  mergeSides: aboutNode(mergeSidesOf),
  branchWork: aboutNode(branchWorkOf),
  branchPatch: aboutNode(branchPatchOf),
  compare: aboutPair(compareTrees),
  releaseNotes: aboutPair(releaseNotesOf),

  /** The share lists of a file, or of everything below a directory. */
  shares: aboutPath(shareListsOf),
};

/** No later commit can alter their answers, so they wait for no server. */
export const OF_THE_PAST: ReadonlySet<string> = new Set([
  'resolve',
  'revisionDetails',
  'commitDiff',
  'tickets',
  'previous',
  'content',
  'shownContent',
  'properties',
  'mimeType',
  'workingFile',
  'blame',
  'revisions',
] satisfies (keyof typeof QUESTIONS)[]);
