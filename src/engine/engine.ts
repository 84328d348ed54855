import { hasCode, LineageError, messageOf } from '../common/errors';
import { LIMITS, type Limits } from '../index/fetch';
import { announceInterrupted } from '../shares/kept-edits';
import { isSameOrSecured, type ServerAccess } from '../svn/access';
import { Svn } from '../svn/client';
import type { CallContext, Configuration, Engine, EngineEvents } from './api';
import { containmentOf } from '../merges/containment';
import { contentOf } from '../files/old-content';
import { exportTables } from '../files/export';
import { fetchOverridesIfFew } from '../files/guid-uris';
import { Hovers } from '../files/hovers';
import { identityOf, listBelow, revisionDetails } from '../files/identity';
import { lineageOf } from '../files/lineage';
import { logOf } from '../files/log';
import { PropertyFetcher } from '../targets/property-fetcher';
import { asOneQuestion } from '../targets/question-guard';
import { gapsBetween, mergesOf } from '../merges/merge-edges';
import { Repositories, type Environment } from '../targets/repositories';
import { restore, workingFileOf } from '../files/restore';
import { findFiles, findGuid } from '../files/search';
import { ShareOperations } from '../shares/share-operations';
import { rootSubject, shareListsOf } from '../shares/share-questions';
import { lastSubject, type Site, type Subject } from '../targets/resolved-target';
import { Subjects } from '../targets/target-resolver';
import { historyTarget, type Target } from '../targets/target';
import { TextFetcher } from '../merges/text-fetcher';
import { otherPlaces, previousPlace } from '../files/other-places';
import { WorkingCopies } from '../targets/working-copies';

type Answer<Place, Request, Result> = (
  place: Place,
  fetcher: PropertyFetcher,
  request: Request,
  context: CallContext,
) => Result | Promise<Result>;
type Operation<Request, Result> = (request: Request, context?: CallContext) => Promise<Result>;

export interface LocalEngine extends Engine {
  /** The engine's own view of a target, for measuring it. */
  readonly siteOf: (target: Target) => Promise<Site>;
}

/** The engine itself, in the calling thread. */
export function createEngine(initial: Configuration, events: EngineEvents = {}, limits: Limits = LIMITS): LocalEngine {
  const accesses = new Map<string, ServerAccess | undefined>();
  let environment = environmentFor(initial);
  const repositories = new Repositories(() => environment);
  const workingCopies = new WorkingCopies(() => environment.svn);
  const subjects = new Subjects(() => environment, repositories, workingCopies);
  const shareOperations = new ShareOperations(() => environment, subjects, workingCopies);
  const hovers = new Hovers({
    subjects,
    events,
    fetcherFor: (site, mayFetch) => new PropertyFetcher(environment.svn, site, {}, mayFetch),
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

  function asking<Place extends Site>(find: (target: Target, context: CallContext) => Promise<Place>) {
    return <Request extends { target: Target; fetch?: boolean }, Result>(
        answer: Answer<Place, Request, Result>,
      ): Operation<Request, Result> =>
      (request, context = {}) =>
        tracked(async () => {
          const place = await find(request.target, context);
          return answer(place, new PropertyFetcher(environment.svn, place, context, request.fetch), request, context);
        }, context);
  }

  async function subjectOrRoot(target: Target, context: CallContext): Promise<Subject> {
    try {
      return await subjects.subjectOf(target);
    } catch (error) {
      const site = hasCode(error, 'not-found', 'unversioned') && (await subjects.siteOf(target).catch(() => undefined));
      const root = site && (await rootSubject(site, target, new PropertyFetcher(environment.svn, site, context)));
      if (root) return root;
      throw error;
    }
  }

  /** The change that is asked about may be the very deletion of the target. */
  async function subjectOrLast(target: Target, context: CallContext): Promise<Subject> {
    try {
      return await subjectOrRoot(target, context);
    } catch (error) {
      const isGone = hasCode(error, 'not-found') && target.kind !== 'history' && target.peg === undefined;
      const last = isGone ? lastSubject(await subjects.siteOf(target)) : undefined;
      if (last) return last;
      throw error;
    }
  }
  const aboutSubject = asking(subjectOrRoot);
  const aboutSite = asking<Site>((target) => subjects.siteOf(target));

  function writing<Result>(work: () => Promise<Result>): Promise<Result> {
    if (environment.configuration.trusted) return tracked(work);
    return Promise.reject(
      new LineageError('untrusted', 'Nothing is written in a workspace that is not trusted. Trust it, then try again.'),
    );
  }

  return {
    siteOf: (target) => subjects.siteOf(target),
    configure: (configuration) => {
      if (configuration.settings.cacheDirectory !== environment.configuration.settings.cacheDirectory)
        repositories.forgetAll();
      environment = environmentFor(configuration);
      return Promise.resolve();
    },
    setAccess: ({ server, access }) => Promise.resolve(void accesses.set(server, access)),
    sync: ({ target, rebuild = false, forOffline = true }, context = {}) =>
      tracked(async () => {
        const result = await subjects.sync(target, rebuild, context);
        if (!result.verified) return result;
        const site = await subjects.siteOf(historyTarget(result, { path: result.scope, revision: result.revision }));
        const fetcher = new PropertyFetcher(environment.svn, site, context);
        if (forOffline || !fetcher.isRemote) await fetchOverridesIfFew(site, fetcher);
        if (!result.problem) await site.repository.keepFetched(context.onWarning);
        return result;
      }, context),

    identity: aboutSubject(identityOf),
    hovers: ({ paths }) => tracked(() => hovers.of(paths)),
    list: aboutSubject((subject, fetcher, _, context) => listBelow(subject, fetcher, context)),
    log: aboutSubject((subject, _, request, context) => {
      for (const warning of subject.warnings) context.onWarning?.(warning);
      return logOf(subject, request);
    }),
    lineage: aboutSubject(lineageOf),
    export: aboutSite((site, fetcher, { file }, context) => exportTables(site, fetcher, file, context)),

    rootUrl: async ({ workingCopy }) => (await workingCopies.entryOf(workingCopy)).info.rootUrl,
    resolve: aboutSubject((subject) => historyTarget(subject.repository.key, subject)),
    revisionDetails: aboutSite((site, _, { revision }) => revisionDetails(site, revision)),
    previous: aboutSubject(previousPlace),
    content: aboutSubject((subject, _, { keywords }, { signal }) =>
      contentOf(environment.svn, subject, keywords, signal),
    ),
    places: aboutSubject(otherPlaces),
    find: aboutSite((site, fetcher, request) => findFiles(site, fetcher, request)),
    findGuid: aboutSite((site, fetcher, { uri }) => findGuid(site, fetcher, uri)),
    workingFile: aboutSubject((subject, _, { workingCopy }) => workingFileOf(workingCopies, subject, workingCopy)),
    restore: aboutSubject((subject, _, request) =>
      writing(() => restore(environment.svn, workingCopies, subject, request)),
    ),

    contains: asking(subjectOrLast)((subject, fetcher, request, context) => {
      const texts = new TextFetcher(environment.svn, subject, context, request.fetch !== false);
      return containmentOf(subject, fetcher, texts, request, context);
    }),
    merges: aboutSubject(mergesOf),
    gaps: aboutSubject((subject, fetcher, request) => gapsBetween(subject, fetcher, request)),

    shares: aboutSite((site, fetcher, { target }, context) => shareListsOf(site, target, fetcher, context)),
    planShares: (request, context = {}) => writing(() => shareOperations.plan(request, context)),
    commitShares: (request, context = {}) => writing(() => shareOperations.commit(request, context)),
    interruptions: () => announceInterrupted(environment.configuration.settings.cacheDirectory),
  };
}
