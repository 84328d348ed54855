import type { LocalPath, Url } from '../common/paths';
import type { MergeRequest, Merges } from '../merging/merges';
import type { MergeOutcome, MergePreview } from '../results/merging';
import type { RecordedMoves } from '../renames/move-repair';
import type { Hover } from '../results/identity';
import type { LocalRename, MovePlan, UnrecordedMove } from '../results/renames';
import type { SyncResult } from '../results/repository';
import type { SharePlan } from '../results/shares';
import type { ShareRequest } from '../shares/share-operations';
import type { ServerAccess } from '../svn/access';
import type { CallContext, Configuration } from '../targets/environment';
import type { Target } from '../targets/target';
import type { AlignRequest } from '../texts/line-keys';
import type { READINGS, WRITINGS } from './daily-work';
import type { QUESTIONS } from './questions';

export type Operation<Request, Result> = (request: Request, context?: CallContext) => Promise<Result>;

export type Questions = {
  readonly [Name in keyof typeof QUESTIONS]: Operation<
    Parameters<(typeof QUESTIONS)[Name]>[1],
    Awaited<ReturnType<(typeof QUESTIONS)[Name]>>
  >;
};

type Daily = typeof READINGS & typeof WRITINGS;

export type DailyWork = {
  readonly [Name in keyof Daily]: Operation<Parameters<Daily[Name]>[1], Awaited<ReturnType<Daily[Name]>>>;
};

/** All that the editor and the command line can ask and do. */
export interface Engine extends Questions, DailyWork {
  readonly configure: Operation<Configuration, void>;
  readonly setAccess: Operation<{ server: string; access: ServerAccess | undefined }, void>;
  /** With `forOffline: false`, a server is not asked for properties ahead of the questions that need them. With
   * `projectFirst`, questions are answered from the project's log while a first index fetches the rest. */
  readonly sync: Operation<
    { target: Target; rebuild?: boolean; projectFirst?: boolean; forOffline?: boolean },
    SyncResult
  >;

  /** Looks for new commits soon, with one request to the server. `onHead` tells of any. */
  readonly lookForCommits: Operation<{ target: Target }, void>;
  /** Whether a saved index serves the target, however old. It asks no server. */
  readonly isIndexed: Operation<{ target: Target }, boolean>;
  /** Null where there is nothing to say. It never waits for a server. */
  readonly hovers: Operation<{ paths: readonly LocalPath[] }, (Hover | null)[]>;
  /** For each line of an edited text, its position in the committed one, or -1. It runs no `svn`. */
  readonly alignTexts: Operation<AlignRequest, number[]>;
  /** The root of a working copy's repository, which `^/` stands for. */
  readonly rootUrl: Operation<{ workingCopy: LocalPath }, Url>;

  /** Asks the server which repository a URL is in, and needs no index. */
  readonly repositoryAt: Operation<{ url: Url }, { rootUrl: Url; uuid: string }>;

  /** Infers the renames at or below a path that `svn` has not been told of. */
  readonly findMoves: Operation<{ path: LocalPath }, MovePlan>;
  /** The same for renames that were seen, in the order in which they were made. */
  readonly checkRenames: Operation<{ renames: readonly LocalRename[] }, MovePlan>;
  /** The same for one pair that the user names. */
  readonly namedMove: Operation<LocalRename, MovePlan>;
  readonly recordMoves: Operation<{ moves: readonly UnrecordedMove[] }, RecordedMoves>;
  /** Finishes a recording that was killed, if the working copy has one. */
  readonly finishMoves: Operation<{ path: LocalPath }, RecordedMoves>;

  /** Changes nothing. The merge is run in a replica, so this is what the real one will do. */
  readonly previewMerge: Operation<
    Parameters<Merges['preview']>[0],
    { outcome: MergeOutcome; previews: MergePreview[] }
  >;
  readonly merge: Operation<MergeRequest, MergeOutcome>;
  /** Goes on after conflicts or an interruption, and commits if it is asked to. */
  readonly resumeMerge: Operation<Parameters<Merges['resume']>[0], MergeOutcome>;
  readonly undoMerge: Operation<Parameters<Merges['undo']>[0], MergeOutcome>;
  /** Those in some working copies, and those in checkouts of our own. */
  readonly waitingMerges: Operation<Parameters<Merges['waiting']>[0], MergeOutcome[]>;

  /** Brings the index up to date, and says what `commitShares` would do. */
  readonly planShares: Operation<ShareRequest, SharePlan>;
  /** Makes one revision or none. With a plan's fingerprint, it fails if the plan has changed since. */
  readonly commitShares: Operation<ShareRequest & { message: string; fingerprint?: string }, { revision: number }>;
  /** Says, once, where the edits of operations that were killed are kept. */
  readonly interruptions: Operation<object, string[]>;
}
