import { LineageError, messageOf } from '../errors';
import { LIMITS, type Limits } from '../index/fetch';
import { Svn, type ServerAccess } from '../svn/client';
import type { CallContext, Configuration, Engine, EngineEvents } from './api';
import { contentOf } from './content';
import { exportTables } from './export';
import { fetchOverridesIfFew } from './guid-uris';
import { hoversFor } from './hovers';
import { identityOf, listBelow, logOf, revisionDetails } from './identity';
import { lineageOf } from './lineage';
import { PropertyFetcher } from './property-fetcher';
import { containmentOf, gapsBetween, mergesOf } from './reach';
import { Repositories, type Environment } from './repositories';
import { restore, workingFileOf } from './restore';
import { findFiles, findGuid } from './search';
import { Subjects, type Site, type Subject } from './subjects';
import { historyTarget, type Target } from './target';
import { otherPlaces, previousPlace } from './whereabouts';
import { WorkingCopies } from './working-copies';

type Answer<Place, Request, Result> = (place: Place, fetcher: PropertyFetcher, request: Request, context: CallContext) => Result | Promise<Result>;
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
  let running = 0;
  let background = Promise.resolve();

  function environmentFor(configuration: Configuration): Environment {
    const svn = new Svn({
      ...configuration.settings,
      allowTunnels: configuration.trusted,
      accessFor: (server) => accesses.get(server) ?? configuration.access,
      log: (line) => events.onLog?.(line),
    });
    return { configuration, svn, limits };
  }

  async function tracked<Result>(work: () => Promise<Result>): Promise<Result> {
    running++;
    try {
      return await work();
    } finally {
      if (--running === 0) repositories.closeRetired();
    }
  }

  function asking<Place extends Site>(find: (target: Target) => Promise<Place>) {
    return <Request extends { target: Target; fetch?: boolean }, Result>(answer: Answer<Place, Request, Result>): Operation<Request, Result> =>
      (request, context = {}) =>
        tracked(async () => {
          const place = await find(request.target);
          return answer(place, new PropertyFetcher(environment.svn, place, context, request.fetch), request, context);
        });
  }
  const aboutSubject = asking<Subject>((target) => subjects.subjectOf(target));
  const aboutSite = asking<Site>((target) => subjects.siteOf(target));

  function checkMayWrite(): void {
    if (environment.configuration.trusted) return;
    throw new LineageError('untrusted', 'Nothing is written in a workspace that is not trusted. Trust it, then try again.');
  }

  return {
    siteOf: (target) => subjects.siteOf(target),
    configure: (configuration) => {
      if (configuration.settings.cacheDirectory !== environment.configuration.settings.cacheDirectory) repositories.forgetAll();
      environment = environmentFor(configuration);
      return Promise.resolve();
    },
    setAccess: ({ server, access }) => Promise.resolve(void accesses.set(server, access)),
    sync: ({ target, rebuild = false }, context = {}) =>
      tracked(async () => {
        const result = await subjects.sync(target, rebuild, context);
        if (!result.verified) return result;
        const site = await subjects.siteOf(historyTarget(result, { path: result.scope, revision: result.revision }));
        await fetchOverridesIfFew(site, new PropertyFetcher(environment.svn, site, context));
        if (!result.problem) await site.repository.keepFetched(context.onWarning);
        return result;
      }),

    identity: aboutSubject(identityOf),
    hovers: ({ paths }) =>
      tracked(() =>
        hoversFor(
          {
            subjects,
            events,
            fetcherFor: (site, mayFetch) => new PropertyFetcher(environment.svn, site, {}, mayFetch),
            inBackground: (work) => {
              const earlier = background;
              background = tracked(() => earlier.then(work)).catch((error: unknown) => events.onLog?.(messageOf(error)));
            },
          },
          paths,
        ),
      ),
    list: aboutSubject((subject, fetcher, _, context) => listBelow(subject, fetcher, context)),
    log: aboutSubject((subject, _fetcher, _, context) => {
      for (const warning of subject.warnings) context.onWarning?.(warning);
      return logOf(subject);
    }),
    lineage: aboutSubject(lineageOf),
    export: aboutSite((site, fetcher, { file }, context) => exportTables(site, fetcher, file, context)),

    resolve: aboutSubject((subject) => historyTarget(subject.repository.key, subject)),
    revisionDetails: aboutSite((site, _, { revision }) => revisionDetails(site, revision)),
    previous: aboutSubject(previousPlace),
    content: aboutSubject((subject, _, { keywords }, { signal }) => contentOf(environment.svn, subject, keywords, signal)),
    places: aboutSubject(otherPlaces),
    find: aboutSite((site, fetcher, { text, limit }) => findFiles(site, fetcher, text, limit)),
    findGuid: aboutSite((site, fetcher, { uri }) => findGuid(site, fetcher, uri)),
    workingFile: aboutSubject((subject, _, { workingCopy }) => workingFileOf(workingCopies, subject, workingCopy)),
    restore: aboutSubject((subject, _, request) => {
      checkMayWrite();
      return restore(environment.svn, workingCopies, subject, request);
    }),

    contains: aboutSubject((subject, fetcher, { change }) => containmentOf(subject, fetcher, change)),
    merges: aboutSubject(mergesOf),
    gaps: aboutSubject((subject, fetcher, { paths }) => gapsBetween(subject, fetcher, paths)),
  };
}
