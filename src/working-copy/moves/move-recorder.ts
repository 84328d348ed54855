import { mkdir, rename, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { groupBy, unique } from '../../common/collections';
import { hasCode, LineageError, messageOf } from '../../common/errors';
import { t } from '../../common/language';
import { foldName, parentOf, selfAndAncestors, type LocalPath } from '../../common/paths';
import { listed } from '../../common/wording';
import { hasSvnCode } from '../../svn/failures';
import { onDisk, ownStatOf } from '../../system/disk';
import type { MoveJob as Job } from '../journal/format';
import type { LockedWorkingCopy } from '../locked-working-copy';
import type { Writer } from '../writer';
import { carried, netMoves, type Move } from './move-order';
import { isThere, WorkingState } from './working-state';

/** The working copy is locked, or has work left from an `svn` that was killed. */
const NEEDS_CLEANUP = [155004, 155037];

interface Step {
  /** `isRepeat` if an earlier process may have done all or part of it. */
  readonly run: (isRepeat: boolean) => Promise<unknown>;
  /** It comes after the moves, and is run whether or not they were made. */
  readonly isClosing?: boolean;
  /** What it does instead once a step has failed. */
  readonly undo?: (failedStep: number) => Promise<unknown>;
}

/**
 * `svn move` insists on renaming a file itself. So each file is put back under its old name, and moved again by `svn`. It is
 * only ever renamed, and stays in the working copy throughout. The journal says how far that has come.
 */
export class MoveRecorder {
  private readonly wc: LockedWorkingCopy;
  private readonly root: LocalPath;

  constructor(
    private readonly writer: Writer,
    /** For a test that ends the work as a killed process would. */
    private readonly afterStep?: () => void,
  ) {
    this.wc = writer.at().uncancellable;
    this.root = this.wc.top;
  }

  /** Gives the cause if the moves could not be recorded. All is then as it was. */
  async record(series: readonly Move[], state: WorkingState): Promise<string | undefined> {
    const above = unique(series.flatMap(({ from }) => selfAndAncestors(from).slice(0, -1)));
    const vacated = above.filter((path) => !series.some(({ to }) => to === path));
    const added = series
      .filter(
        ({ to }) =>
          state.itemOf(to) === 'added' && !state.byPath.get(to)?.copied && !series.some(({ from }) => from === to),
      )
      .map(({ to }) => to);
    const properties = [...(await this.wc.properties(added, '--depth=infinity'))].flatMap(([path, values]) =>
      [...values].map(([name, value]) => ({ path, name, value })),
    );
    const job: Job = {
      series: [...series],
      deleted: vacated.filter((path) => state.itemOf(path) === 'deleted').reverse(),
      absent: vacated.filter((path) => !this.isSource(series, path) && !ownStatOf(join(this.root, path))),
      added: added.flatMap((top) => state.below(top).flatMap(([path, { item }]) => (item === 'added' ? path : []))),
      properties: properties.filter(({ name }) => name !== 'svn:special'),
      changelists: netMoves(series).flatMap((move) =>
        [...state.below(move.from), ...state.below(move.to)].flatMap(([path, { changelist: name }]) =>
          name === undefined ? [] : { path: path === move.from ? move.to : carried(path, move), name },
        ),
      ),
      done: 0,
    };
    return this.carryOut(job, !state.isVersioned(parentOf(series[0]?.to ?? '')), false);
  }

  async finish(job: Job): Promise<string | undefined> {
    const isBusy = await this.stateAround(job.series.map(({ from }) => from)).then(
      (state) => [...state.byPath.values()].some(({ busy }) => busy),
      (error: unknown) => {
        if (!hasSvnCode(error, ...NEEDS_CLEANUP)) throw error;
        return true;
      },
    );
    if (isBusy) await this.wc.cleanUp();
    return this.carryOut(job, true, true);
  }

  /** Gives the cause if it could not be saved. */
  private note(job: Job | undefined): Promise<string | undefined> {
    return this.writer.journal.save({ unfinished: job && { kind: 'moves', job } }).then(() => undefined, messageOf);
  }

  private async carryOut(job: Job, mayLackFolder: boolean, isResumed: boolean): Promise<string | undefined> {
    const steps = this.stepsOf(job, mayLackFolder);
    for (let isRepeat = isResumed; job.done < steps.length; isRepeat = false) {
      // Without a journal nothing more is begun, but what was begun is still put back.
      const cause = await this.note(job);
      if (cause !== undefined && job.done === 0 && !isResumed) return cause;
      const isClosing = steps[job.done]?.isClosing;
      if (cause !== undefined && !isClosing && !isRepeat) job.failure ??= { step: job.done, message: cause };
      const { run, undo } = steps[job.done] ?? {};
      try {
        await (job.failure ? undo?.(job.failure.step) : run?.(isRepeat));
        job.done++;
      } catch (error) {
        if (job.failure || hasCode(error, 'occupied'))
          throw new LineageError(
            'occupied',
            t('{reason} Nothing was lost: the file is now at {places}. Repair the moves again to finish.', {
              reason: messageOf(error),
              places: this.whereabouts(job),
            }),
          );
        job.failure = { step: job.done, message: messageOf(error) };
      }
      this.afterStep?.();
    }
    await this.note(undefined);
    return job.failure?.message;
  }

  private whereabouts({ series }: Job): string {
    const names = unique(series.flatMap(({ from, to }) => [from, to]));
    const present = names.filter((path) =>
      isThere(this.root, path, names.find((other) => other !== path && foldName(other) === foldName(path)) ?? ''),
    );
    return listed(present, 6);
  }

  /** The same job always has the same steps, and each can be run twice. */
  private stepsOf({ series, deleted, absent, added, properties, changelists }: Job, mayLackFolder: boolean): Step[] {
    const sources = deleted.filter((path) => this.isSource(series, path));
    const always = (run: () => Promise<unknown>): Step => ({ run, undo: run, isClosing: true });
    const opening: Step[] = [
      ...deleted.map((path) => ({ run: () => this.undelete(path, sources.includes(path)) })),
      ...sources.map((path) => ({ run: () => this.clear(path) })),
      ...series
        .filter(({ to }) => added.includes(to))
        .map(({ to }) => ({ run: () => this.unschedule([to], ['added']) })),
    ];
    const afterPuttingBack = opening.length + series.length;
    const closing = async (): Promise<void> => {
      await this.wc.add(added, '--force', '--no-ignore');
      for (const { path, name, value } of properties)
        await this.wc.setProperty(name, Buffer.from(value, 'base64'), path);
      for (const folder of absent) await rmdir(this.onDisk(folder)).catch(() => undefined);
      // What a deleted folder did not take along to its new place stays deleted.
      const moved = netMoves(series)
        .filter(({ from }) => sources.includes(from))
        .map(({ to }) => to);
      const left = [...(await this.stateAround(moved)).byPath].filter(([, { item }]) => item === 'missing');
      await this.unschedule([...deleted.slice(0, 1), ...left.map(([path]) => path)], ['missing', 'normal']);
    };
    return [
      ...opening,
      ...series.toReversed().map(({ from, to }) => ({ run: () => this.rename({ from: to, to: from }) })),
      ...series.map((move, position) => ({
        run: (isRepeat: boolean) => this.move(move, mayLackFolder, isRepeat),
        undo: async (failedStep: number) => failedStep >= afterPuttingBack - position && this.rename(move),
      })),
      ...(deleted.length + absent.length + added.length > 0 ? [always(closing)] : []),
      ...(changelists.length > 0 ? [always(() => this.relist(changelists))] : []),
    ];
  }

  /** `svn` drops a file from its changelist when it is unscheduled or moved. */
  private async relist(changelists: Job['changelists']): Promise<void> {
    const state = await this.stateAround(changelists.map(({ path }) => path));
    for (const [name, own] of groupBy(
      changelists.filter(({ path }) => state.isVersioned(path)),
      (member) => member.name,
    ))
      await this.wc.setChangelist(
        name,
        own.map(({ path }) => path),
      );
  }

  private async undelete(path: string, isSource: boolean): Promise<void> {
    if ((await this.stateAround([path])).itemOf(path) !== 'deleted') return;
    if (isSource && ownStatOf(join(this.root, path))) throw new Error(`${path} is on the disk again.`);
    await this.wc.revert([path], isSource ? 'infinity' : 'empty');
  }

  /** Removes what `undelete` brought back, and only if nobody has touched it. */
  private async clear(path: string): Promise<void> {
    const statuses = (await this.stateAround([path])).below(path);
    if (statuses.length === 0 || statuses.some(([, { item }]) => item !== 'normal' && item !== 'missing'))
      throw new Error(`${path} was changed meanwhile.`);
    await this.wc.remove(path);
  }

  /** Tells `svn` to delete those of the paths that are in one of the states. It leaves the disk alone. */
  private async unschedule(paths: readonly string[], items: readonly string[]): Promise<void> {
    const state = await this.stateAround(paths);
    const tops = paths.filter((path) => items.includes(state.itemOf(path)) && !paths.includes(parentOf(path)));
    await this.wc.delete(tops, '--keep-local');
  }

  private async rename({ from, to }: Move): Promise<void> {
    if (!isThere(this.root, from, to)) return;
    this.checkFree({ from, to });
    await mkdir(this.onDisk(parentOf(to)), { recursive: true });
    await rename(this.onDisk(from), this.onDisk(to));
  }

  private async move({ from, to }: Move, mayLackFolder: boolean, isRepeat: boolean): Promise<void> {
    // svn notes the copy, renames the file, and notes the deletion. It may have been killed after any of these.
    if (isRepeat && !isThere(this.root, from, to)) {
      if ((await this.stateAround([from])).itemOf(from) !== 'missing') return;
      // A destination without its source could never be reverted, so the move is made again.
      await this.unschedule([to], ['added', 'replaced']);
      await this.rename({ from: to, to: from });
    }
    this.checkFree({ from, to });
    if (isRepeat) await this.unschedule([to], ['missing']);
    if (mayLackFolder && parentOf(to) !== '') await this.wc.add([parentOf(to)], '--force', '--parents');
    await this.wc.move(from, to);
  }

  private checkFree({ from, to }: Move): void {
    if (isThere(this.root, to, from))
      throw new LineageError(
        'occupied',
        t('Both {from} and {to} exist, and neither will be overwritten. Move away the one that you do not want.', {
          from,
          to,
        }),
      );
  }

  private isSource(series: readonly Move[], path: string): boolean {
    return series.some(({ from }) => from === path);
  }

  private onDisk(path: string): string | Buffer {
    return onDisk(join(this.root, path));
  }

  private stateAround(paths: readonly string[]): Promise<WorkingState> {
    return WorkingState.around(this.wc.svn, this.root, paths);
  }
}
