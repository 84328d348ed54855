import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import { fetchOverridesIfFew } from '../files/guid-uris';
import { Hovers } from '../files/hovers';
import { LIMITS, type Limits } from '../index/fetch';
import { Merges } from '../merging/merges';
import { MoveRepair } from '../renames/move-repair';
import { remoteInfo } from '../svn/info';
import { HeadWatch } from '../targets/head-watch';
import { announceInterrupted } from '../working-copy/kept-edits';
import { ShareOperations } from '../shares/share-operations';
import { isSameOrSecured, type ServerAccess } from '../svn/access';
import { Svn } from '../svn/client';
import { DirectResolver } from '../targets/direct-target';
import type { CallContext, Configuration, EngineEvents, Environment } from '../targets/environment';
import { PropertyFetcher } from '../targets/property-fetcher';
import type { Question } from '../targets/question';
import { asOneQuestion } from '../targets/question-guard';
import { Repositories } from '../targets/repositories';
import type { LocatedTarget } from '../targets/resolved-target';
import { historyTarget, type Target } from '../targets/target';
import { TargetResolver } from '../targets/target-resolver';
import { WorkingCopies } from '../targets/working-copies';
import { alignTexts } from '../texts/line-keys';
import type { DailyWork, Engine, Operation, Questions } from './api';
import { READINGS, WRITINGS } from './daily-work';
import { OF_THE_PAST, QUESTIONS, type Asked, type Asking, type QuestionRequest } from './questions';

export interface LocalEngine extends Engine {
  /** The engine's own view of a target, for measuring it. */
  readonly locate: (target: Target) => Promise<LocatedTarget>;
}

/** The engine itself, in the calling thread. */
export function createEngine(initial: Configuration, events: EngineEvents = {}, limits: Limits = LIMITS): LocalEngine {
  const accesses = new Map<string, ServerAccess | undefined>();
  let environment = environmentFor(initial);
  const repositories = new Repositories(() => environment);
  const workingCopies = new WorkingCopies(() => environment.svn);
  const targets = new TargetResolver(() => environment, repositories, workingCopies);
  const heads = new HeadWatch(() => environment, targets, events);
  const direct = new DirectResolver(() => environment, workingCopies);
  const shareOperations = new ShareOperations(() => environment, targets, workingCopies);
  const moveRepair = new MoveRepair(() => environment, workingCopies);
  const merges = new Merges(() => environment, targets, workingCopies);
  const hovers = new Hovers({
    targets,
    events,
    fetcherFor: (located, mayFetch) => new PropertyFetcher(environment.svn, located, {}, mayFetch),
    inBackground: (work) => {
      const earlier = background;
      background = tracked(() => earlier.then(work)).catch((error: unknown) => events.onLog?.(messageOf(error)));
    },
  });
  let running = 0;
  let background = Promise.resolve();

  function environmentFor(configuration: Configuration): Environment {
    let firstServer: string | undefined;
    const svn = new Svn({
      ...configuration.settings,
      allowTunnels: configuration.trusted,
      uncHosts: configuration.uncHosts,
      accessFor: (server) =>
        accesses.get(server) ?? (isSameOrSecured((firstServer ??= server), server) ? configuration.access : undefined),
      supervise: events.supervise,
      log: (line) => events.onLog?.(line),
    });
    return { configuration, svn, limits };
  }

  async function tracked<Result>(
    work: () => Promise<Result>,
    { signal, isCancelled }: CallContext = {},
  ): Promise<Result> {
    running++;
    try {
      return await asOneQuestion(work, () => isCancelled?.() ?? signal?.aborted ?? false);
    } finally {
      if (--running === 0) repositories.closeRetired();
    }
  }

  function bind(name: string, asked: Asked<never, unknown>): Operation<QuestionRequest, unknown> {
    return (request, context = {}) => {
      const questionAbout = (located: LocatedTarget, mayFetch?: boolean): Question => {
        const { svn } = environment;
        return { svn, workingCopies, context, fetcher: new PropertyFetcher(svn, located, context, mayFetch) };
      };
      const directly: Asking['directly'] = (target, needs) => direct.resolve(target, needs, context.signal);
      return tracked(async () => {
        const { target, saved, fetch } = request;
        if (!OF_THE_PAST.has(name) && !request.direct)
          await (saved || fetch === false ? heads.meanwhile(target) : heads.beforeReading(target, context));
        return asked({ environment, targets, directly, questionAbout }, request as never);
      }, context);
    };
  }
  // Each keeps the types that it has in the table, which `Object.entries` forgets.
  const questions = Object.fromEntries(
    Object.entries(QUESTIONS).map(([name, asked]) => [name, bind(name, asked)]),
  ) as unknown as Questions;

  function writing<Result>(work: () => Promise<Result>, context?: CallContext): Promise<Result> {
    if (environment.configuration.trusted) return tracked(work, context);
    return Promise.reject(
      new LineageError(
        'untrusted',
        t('SVN Lineage does not change files in an untrusted workspace. Trust the workspace, then try again.'),
      ),
    );
  }

  /** For a write that goes by the history. */
  function writingAtHead<Request extends { readonly target: Target }, Result>(
    work: (request: Request, context: CallContext) => Promise<Result>,
  ): Operation<Request, Result> {
    return (request, context = {}) =>
      writing(() => heads.beforeWriting(request.target, context).then(() => work(request, context)), context);
  }

  const daily = Object.fromEntries(
    Object.entries({ ...READINGS, ...WRITINGS }).map(([name, work]) => [
      name,
      (request: never, context: CallContext = {}) => {
        const tools = { environment, targets, workingCopies, merges: merges.sites, context };
        return (name in WRITINGS ? writing : tracked)<unknown>(() => work(tools, request), context);
      },
    ]),
  ) as unknown as DailyWork;

  return {
    ...daily,
    locate: (target) => targets.locate(target),
    configure: (configuration) => {
      if (configuration.settings.cacheDirectory !== environment.configuration.settings.cacheDirectory)
        repositories.forgetAll();
      environment = environmentFor(configuration);
      return Promise.resolve();
    },
    setAccess: ({ server, access }) => Promise.resolve(void accesses.set(server, access)),
    sync: ({ target, rebuild = false, projectFirst, forOffline = true }, context = {}) =>
      tracked(async () => {
        const result = await heads.during(target, rebuild, () =>
          targets.sync(target, { rebuild, projectFirst }, context),
        );
        if (!result.verified) return result;
        const located = await targets.locate(historyTarget(result, { path: result.scope, revision: result.revision }));
        const fetcher = new PropertyFetcher(environment.svn, located, context);
        if (forOffline || !fetcher.isRemote) await fetchOverridesIfFew(located, fetcher);
        if (!result.problem) await located.repository.keepFetched(context.onWarning);
        return result;
      }, context),

    lookForCommits: ({ target }) => tracked(() => heads.meanwhile(target)),
    isIndexed: ({ target }) => tracked(() => targets.isIndexed(target)),
    ...questions,
    restore: writingAtHead((request, context) => questions.restore(request, context)),
    hovers: ({ paths }) => tracked(() => hovers.of(paths)),
    alignTexts: (request) => Promise.resolve(alignTexts(request)),
    rootUrl: async ({ workingCopy }) => (await workingCopies.entryOf(workingCopy)).info.rootUrl,
    repositoryAt: ({ url }, context) => remoteInfo(environment.svn, url, context?.signal),
    findMoves: ({ path }) => moveRepair.find(path),
    checkRenames: ({ renames }) => moveRepair.check(renames),
    namedMove: (rename) => moveRepair.named(rename),
    recordMoves: ({ moves }, context = {}) => writing(() => moveRepair.record(moves, context)),
    finishMoves: ({ path }, context) => writing(() => moveRepair.finish(path, context)),
    previewMerge: writingAtHead((request, context) => merges.preview(request, context)),
    merge: writingAtHead((request, context) => merges.merge(request, context)),
    resumeMerge: writingAtHead((request, context) => merges.resume(request, context)),
    undoMerge: (request, context = {}) => writing(() => merges.undo(request, context)),
    waitingMerges: (request) => tracked(() => merges.waiting(request)),
    planShares: (request, context = {}) => writing(() => shareOperations.plan(request, context)),
    commitShares: (request, context = {}) => writing(() => shareOperations.commit(request, context)),
    interruptions: () => announceInterrupted(environment.configuration.settings),
  };
}
