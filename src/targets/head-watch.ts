import { setTimeout as pause } from 'node:timers/promises';
import { remember } from '../common/collections';
import { cancellation, errorOf, needsUser, problemOf } from '../common/errors';
import type { SyncResult } from '../results/repository';
import { remoteInfo } from '../svn/info';
import { urlOf } from '../svn/urls';
import type { CallContext, EngineEvents, Environment } from './environment';
import type { Repository } from './repository';
import { historyTarget, type Target } from './target';
import type { TargetResolver } from './target-resolver';

/** The questions of one command follow each other this closely, and one look at the server serves them all. */
const ONE_COMMAND_MS = 500;
/** Someone who goes through a list, or types, is not to send a request at each step. */
const LEAST_INTERVAL_MS = 4000;
const RETRY_MS = 20_000;

interface Watch {
  /** A look at the server, or a sync, that is under way. */
  running?: Promise<void>;
  isDue?: boolean;
  endedAt: number;
  waitsForUser: boolean;
}

function unlessCancelled(work: Promise<void> | undefined, { signal }: CallContext): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(cancellation());
    signal?.addEventListener('abort', cancel);
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', cancel));
  });
}

/** "Now" is the server's head. This looks for it, once for all who ask at the same time. */
export class HeadWatch {
  private readonly watches = new WeakMap<Repository, Watch>();

  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly events: EngineEvents,
  ) {}

  /** Before a question about now. A server that has failed is not waited for again, and the answer says as of when it is. */
  async beforeReading(target: Target, context: CallContext): Promise<void> {
    const repository = await this.watched(target);
    if (!repository) return;
    const watch = this.watchOf(repository);
    const hasFailed = !repository.verified && watch.endedAt > -Infinity;
    if (hasFailed) return this.meanwhile(target);
    const isFresh = performance.now() - watch.endedAt < ONE_COMMAND_MS;
    if (!watch.running && !isFresh && repository.verified) this.look(repository);
    await unlessCancelled(watch.running, context);
  }

  /** A look that is under way may have been answered before the last commit, so this takes one of its own. */
  async beforeWriting(target: Target, context: CallContext): Promise<void> {
    const repository = await this.watched(target, true);
    if (!repository) return;
    const watch = this.watchOf(repository);
    await unlessCancelled(watch.running, context);
    if (!watch.running) this.look(repository);
    await unlessCancelled(watch.running, context);
  }

  /** For a view that shows the saved answer at once. It hears of a newer head by `onHead`. */
  async meanwhile(target: Target): Promise<void> {
    const repository = await this.watched(target);
    const watch = repository && this.watchOf(repository);
    const age = performance.now() - (watch?.endedAt ?? 0);
    if (!repository || !watch || watch.running || watch.isDue || watch.waitsForUser) return;
    if (age < (repository.verified ? ONE_COMMAND_MS : RETRY_MS)) return;
    if (age >= LEAST_INTERVAL_MS) return this.look(repository);
    watch.isDue = true;
    void pause(LEAST_INTERVAL_MS - age, undefined, { ref: false }).then(() => {
      watch.isDue = false;
      return this.meanwhile(target);
    });
  }

  /** A sync counts as a look. Questions go on from the old index while it is rebuilt. */
  async during(target: Target, isRebuild: boolean, sync: () => Promise<SyncResult>): Promise<SyncResult> {
    const syncing = sync();
    if (!this.environment().configuration.isLongLived) return syncing;
    const ended = Promise.allSettled([syncing]).then(async ([outcome]) => {
      const repository = await this.repositoryOf(target);
      const problem = outcome.status === 'fulfilled' ? outcome.value.problem : problemOf(outcome.reason);
      if (repository)
        Object.assign(this.watchOf(repository), { endedAt: performance.now(), waitsForUser: needsUser(problem) });
    });
    const saved = isRebuild ? undefined : await this.watched(target);
    if (saved) this.occupy(this.watchOf(saved), ended);
    await ended;
    return syncing;
  }

  private look(repository: Repository): void {
    const watch = this.watchOf(repository);
    const { key, status } = repository;
    const target = historyTarget(key, { path: key.scope, revision: status.revision });
    const isCurrent = async (): Promise<boolean> => {
      const { uuid, revision } = await remoteInfo(this.environment().svn, urlOf(key.rootUrl, key.scope));
      return uuid === key.uuid && revision === status.revision;
    };
    const catchUp = async (): Promise<void> => {
      if (status.verified && (await isCurrent())) return;
      const result = await this.targets.sync(
        target,
        { rebuild: false, projectFirst: false },
        { onWarning: this.events.onLog },
      );
      if (result.problem && !result.verified) throw errorOf(result.problem);
      watch.waitsForUser = false;
      this.events.onHead?.(result);
    };
    const looking = catchUp().catch((error: unknown) => {
      const problem = problemOf(error);
      [repository.verified, watch.waitsForUser] = [false, needsUser(problem)];
      this.events.onHead?.({ ...repository.status, fetched: 0, problem });
    });
    this.occupy(watch, looking);
  }

  private occupy(watch: Watch, work: Promise<void>): void {
    const running: Promise<void> = Promise.all([watch.running, work]).then(() => {
      watch.endedAt = performance.now();
      if (watch.running === running) watch.running = undefined;
    });
    watch.running = running;
  }

  /** One that no sync has yet vouched for is left to that sync. */
  private watchOf(repository: Repository): Watch {
    return remember(this.watches, repository, () => ({ endedAt: -Infinity, waitsForUser: !repository.verified }));
  }

  /** Nothing while a first index is being built, which only a write waits for. A command line has synced at its start. */
  private async watched(target: Target, evenIfFirst = false): Promise<Repository | undefined> {
    const { isLongLived, offline } = this.environment().configuration;
    const repository = isLongLived && !offline ? await this.repositoryOf(target) : undefined;
    return (repository?.standsIn || repository?.isPartial) && !evenIfFirst ? undefined : repository;
  }

  /** What is wrong with the target shows in the question. */
  private repositoryOf(target: Target): Promise<Repository | undefined> {
    return this.targets.repositoryOf(target).catch(() => undefined);
  }
}
