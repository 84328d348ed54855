import { randomBytes } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import pLimit from 'p-limit';
import { groupBy } from '../common/collections';
import { LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import { isWithin, joinPath, type LocalPath } from '../common/paths';
import { listed, sentences } from '../common/wording';
import type { LocalRename, MovePlan, UnrecordedMove } from '../results/renames';
import type { Svn } from '../svn/client';
import { pathFrom } from '../svn/local-files';
import { localStatus } from '../svn/status';
import { ownStatOf } from '../system/disk';
import { realPath } from '../system/local-paths';
import type { CallContext, Environment } from '../targets/environment';
import { workingCopyRootOf, type WorkingCopies } from '../targets/working-copies';
import type { Recovered } from '../working-copy/recovery';
import { WorkingCopy } from '../working-copy/working-copy';
import type { Writer } from '../working-copy/writer';
import { looseFilesIn } from './loose-files';
import { findMoves } from './move-finder';
import { carried, netMoves, seriesOf, type Move } from '../working-copy/moves/move-order';
import { MoveRecorder } from '../working-copy/moves/move-recorder';
import { WorkingState } from '../working-copy/moves/working-state';

type Proposal = Move & { readonly similarity?: number };

export interface RecordedMoves {
  readonly moves: readonly UnrecordedMove[];
  /** Whether a move was tried and could not be recorded. */
  readonly hasFailed: boolean;
  readonly warnings: readonly string[];
}

const refusal = ({ from, to }: Move, cause: string): string =>
  t('The move from {from} to {to} was not recorded: {cause}.', { from, to, cause: cause.replace(/[.。]$/, '') });

/** The path of a file that may be gone, or a link, as the disk spells its folder. */
const spelled = (path: LocalPath): LocalPath => join(realPath(dirname(path)), basename(path));

/** Tells `svn` of renames that were made without it. It commits nothing, and needs neither a server nor an index. */
export class MoveRepair {
  private readonly inTurn = pLimit(1);

  constructor(
    private readonly environment: () => Environment,
    private readonly workingCopies: WorkingCopies,
    private readonly afterStep?: () => void,
  ) {}

  /** Infers the moves that have an end at or below a path. */
  find(path: LocalPath): Promise<MovePlan> {
    return this.inTurn(async () => {
      const { root, infoPath, unversioned } = await this.workingCopies.entryOf(path);
      const top = [pathFrom(root, infoPath) ?? '', ...unversioned].reduce(joinPath);
      if (unversioned.length > 0 && !ownStatOf(path))
        throw new LineageError('not-found', t('{path} does not exist. Check the path.', { path }));
      const warnings = (await this.hasUnfinishedMoves(root))
        ? [t('An earlier repair of moves was interrupted. The next repair will finish it first.')]
        : [];
      const state = new WorkingState(root, await localStatus(this.svn(), root, 'infinity', 'all'));
      const found = findMoves(state, await looseFilesIn(this.svn(), state, (message) => warnings.push(message)));

      const isAsked = ({ from, to }: Move): boolean => [from, to].some((end) => isWithin(end, top));
      const unpaired = found.unpaired.filter((file) => isWithin(file, top));
      const moves = await this.recordable(state, found.sure.filter(isAsked), warnings);
      const unsure = await this.recordable(state, found.unsure.filter(isAsked), []);
      if (unpaired.length > 0)
        warnings.push(
          t(
            'These files are missing, and no new file in the working copy is similar: {unpaired}. If you renamed one, choose its old and new name yourself (repair-moves OLD NEW).',
            { unpaired: listed(unpaired) },
          ),
        );
      const onDiskBelow = (paths: readonly string[]): LocalPath[] => paths.map((file) => join(root, file));
      const left = { gone: onDiskBelow(found.left.gone), added: onDiskBelow(found.left.added) };
      return { moves: await this.described(root, moves), unsure: await this.described(root, unsure), left, warnings };
    });
  }

  /** What a series of renames that were seen comes to. Those of unversioned files, and those that `svn` knows, are left out. */
  check(renames: readonly LocalRename[]): Promise<MovePlan> {
    return this.inTurn(async () => {
      const [moves, followUps, warnings] = [
        new Array<UnrecordedMove>(),
        new Array<UnrecordedMove>(),
        new Array<string>(),
      ];
      for (const [root, own] of this.byWorkingCopy(renames)) {
        const net = netMoves(own);
        const given = await this.takable(net, warnings);
        const paths = given.flatMap(({ from, to }) => (to.startsWith('../') ? [from] : [from, to]));
        const state = await WorkingState.around(this.svn(), root, paths);
        const isKnown = ({ from, to }: Move): boolean =>
          state.isMovedAway(from) || (state.itemOf(from) === 'deleted' && state.byPath.get(to)?.copied === true);
        const open = given.filter((move) => state.isVersioned(move.from) && !isKnown(move));
        for (const move of open.filter(({ to }) => to.startsWith('../')))
          warnings.push(
            refusal({ ...move, to: move.to.slice(3) }, t('svn cannot move a file out of its working copy')),
          );
        const inside = open.filter(({ to }) => !to.startsWith('../'));
        const recordable = await this.recordable(state, inside, warnings);
        moves.push(...(await this.described(root, recordable)));
        followUps.push(
          ...(await this.described(
            root,
            recordable.filter(({ from }) => state.isUncommitted(from)),
          )),
        );
      }
      return { moves, unsure: [], followUps, warnings };
    });
  }

  /** The move that the user names. It fails with the reason if that cannot be recorded. */
  async named(rename: LocalRename): Promise<MovePlan> {
    if (spelled(rename.from) === spelled(rename.to))
      throw new LineageError(
        'invalid-input',
        t('{from} is both the old name and the new one. Give two different names.', { from: rename.from }),
      );
    const plan = await this.check([rename]);
    for (const { local } of plan.moves) await this.checkSameKind(local);
    if (plan.moves.length > 0) return plan;
    const isInside = workingCopyRootOf(dirname(spelled(rename.from))) !== undefined;
    const cause = isInside
      ? t(
          'No move was recorded, because "svn status" does not show {from} as missing or deleted. It may still exist, or svn may know about its move already.',
          {
            from: rename.from,
          },
        )
      : t('{from} is not in a working copy.', { from: rename.from });
    throw new LineageError(
      'invalid-input',
      plan.warnings[0] ?? sentences([cause, t('Give the old name first, then the new one.')]),
    );
  }

  /** Finishes a repair that was killed. */
  finish(path: LocalPath, context: CallContext = {}): Promise<RecordedMoves> {
    return this.inTurn(async () => {
      const root = workingCopyRootOf(realPath(path));
      if (root === undefined || !(await this.hasUnfinishedMoves(root)))
        return { moves: [], hasFailed: false, warnings: [] };
      return this.locked(root, context, (_, recovered) => this.finished(root, recovered));
    });
  }

  /** A move that fails is left as it was, and the others go on. Cancelling takes effect between two. */
  record(moves: readonly UnrecordedMove[], context: CallContext): Promise<RecordedMoves> {
    return this.inTurn(async () => {
      const [recorded, warnings] = [new Array<UnrecordedMove>(), new Array<string>()];
      for (const [root, own] of this.byWorkingCopy(moves.map((move) => ({ ...move.local, move }))))
        await this.locked(root, context, async (writer, recovered) => {
          warnings.push(...(await this.finished(root, recovered)).warnings);
          recorded.push(...(await this.recordIn(writer, own, warnings, context)));
        });
      return { moves: recorded, hasFailed: recorded.length < moves.length, warnings };
    });
  }

  /** `svn` would record the move, and then call the new path obstructed. */
  private async checkSameKind({ from, to }: LocalRename): Promise<void> {
    const root = workingCopyRootOf(dirname(from)) ?? dirname(from);
    const [wc, path] = [new WorkingCopy(this.environment(), root).reader(), pathFrom(root, from) ?? ''];
    const [infos, properties] = await Promise.all([
      wc.info([path]),
      wc.properties([path], '-rBASE').catch(() => undefined),
    ]);
    const stat = ownStatOf(to);
    // Windows has a plain file in the place of a link.
    const wasLink =
      process.platform !== 'win32' && (properties ? properties.get(path)?.has('svn:special') : stat?.isSymbolicLink());
    if (infos.get(path)?.isDirectory === stat?.isDirectory() && Boolean(wasLink) === stat?.isSymbolicLink()) return;
    throw new LineageError(
      'invalid-input',
      t('{from} cannot have been moved to {to}, because they are not both files, both folders or both links.', {
        from,
        to,
      }),
    );
  }

  private async recordIn(
    writer: Writer,
    own: readonly (Move & { readonly move: UnrecordedMove })[],
    warnings: string[],
    { signal }: CallContext,
  ): Promise<UnrecordedMove[]> {
    const recorder = new MoveRecorder(writer, this.afterStep);
    const byDestination = new Map(own.map(({ to, move }) => [to, move]));
    const [recorded, folders] = [new Array<UnrecordedMove>(), new Array<Move>()];
    for (const planned of seriesOf(own, (path) => `${path}.${randomBytes(4).toString('hex')}.moving`)) {
      if (signal?.aborted) break;
      const series = planned.map(({ from, to }) => ({ from: folders.reduce(carried, from), to }));
      const named = series.flatMap(({ to }) => byDestination.get(to) ?? []);
      const ends = series.flatMap(({ from, to }) => [from, to]);
      const [state, net] = [await WorkingState.around(this.svn(), writer.journal.root, ends), netMoves(series)];
      if ((await this.recordable(state, net, warnings)).length < net.length) continue;
      const failure = await recorder.record(series, state);
      if (failure === undefined) recorded.push(...named);
      else warnings.push(...net.map((move) => refusal(move, failure)));
      if (failure !== undefined || !named.some(({ kind }) => kind === 'dir')) continue;
      folders.push(...series);
      for (const { from, to } of net) {
        const inside = state.below(from).map(([, status]) => status);
        if (new Set(inside.flatMap(({ revision, fileExternal }) => (fileExternal ? [] : (revision ?? [])))).size > 1)
          warnings.push(t('{to} has mixed revisions. Run "svn update" before you commit it.', { to }));
        if (inside.some(({ fileExternal }) => fileExternal))
          warnings.push(
            t(
              'The file externals in {to} are missing for now. They come back when you commit the move and then update.',
              { to },
            ),
          );
      }
    }
    return recorded;
  }

  private locked<Result>(
    root: LocalPath,
    context: CallContext,
    work: (writer: Writer, recovered: Recovered) => Promise<Result>,
  ): Promise<Result> {
    return new WorkingCopy(this.environment(), root).withLock('moves', { ...context, afterStep: this.afterStep }, work);
  }

  private async hasUnfinishedMoves(root: LocalPath): Promise<boolean> {
    return (await new WorkingCopy(this.environment(), root).journal()).notes.unfinished?.kind === 'moves';
  }

  private async finished(root: LocalPath, { moves: recovered }: Recovered): Promise<RecordedMoves> {
    const { job, failure } = recovered ?? {};
    const moves = netMoves(job?.series ?? []);
    return failure === undefined
      ? { moves: await this.described(root, moves), hasFailed: false, warnings: [] }
      : { moves: [], hasFailed: true, warnings: moves.map((move) => refusal(move, failure)) };
  }

  private svn(): Svn {
    return this.environment().svn;
  }

  /** A destination outside the working copy is its full path after "../". */
  private byWorkingCopy<Rename extends LocalRename>(
    renames: readonly Rename[],
  ): [LocalPath, (Omit<Rename, keyof Move> & Move)[]][] {
    const rootOf = (path: LocalPath): LocalPath | undefined => workingCopyRootOf(dirname(spelled(path)));
    return [...groupBy(renames, ({ from, to }) => rootOf(from) ?? rootOf(to))].flatMap(([root, own]) => {
      if (root === undefined) return [];
      const inside = (path: LocalPath): string =>
        (rootOf(path) === root && pathFrom(root, spelled(path))) || `../${path}`;
      return [[root, own.map((rename) => ({ ...rename, from: inside(rename.from), to: inside(rename.to) }))]];
    });
  }

  private async takable<Own extends Move>(moves: readonly Own[], warnings: string[]): Promise<Own[]> {
    const kept: Own[] = [];
    for (const move of moves.filter(({ from }) => !from.startsWith('../'))) {
      try {
        for (const path of [move.from, move.to]) await this.svn().checkCanTake(path);
        kept.push(move);
      } catch (error) {
        warnings.push(refusal(move, messageOf(error)));
      }
    }
    return kept;
  }

  /** A move that waits for another's name to be free falls with that one. */
  private async recordable(
    state: WorkingState,
    moves: readonly Proposal[],
    warnings: string[],
  ): Promise<readonly Proposal[]> {
    const [sources, destinations] = [new Set(moves.map(({ from }) => from)), new Set(moves.map(({ to }) => to))];
    const kept = (await this.takable(moves, warnings)).filter((move) => {
      const objection = state.objectionTo(move, sources, destinations);
      if (objection !== undefined) warnings.push(refusal(move, objection));
      return objection === undefined;
    });
    return kept.length === moves.length ? kept : this.recordable(state, kept, warnings);
  }

  private async described(root: LocalPath, moves: readonly Proposal[]): Promise<UnrecordedMove[]> {
    if (moves.length === 0) return [];
    const { rootInfo } = await this.workingCopies.entryOf(root);
    return moves.map(({ from, to, similarity = null }) => ({
      from: joinPath(rootInfo.path, from),
      to: joinPath(rootInfo.path, to),
      similarity,
      kind: ownStatOf(join(root, to))?.isDirectory() ? 'dir' : 'file',
      local: { from: join(root, from), to: join(root, to) },
    }));
  }
}
