import { unwatchFile, watchFile } from 'node:fs';
import * as vscode from 'vscode';
import { needsUser, problemOf, type Problem } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { SyncProgress, SyncResult } from '../../results/repository';
import { localTarget } from '../../targets/target';
import { databaseOf } from '../../targets/working-copies';
import { warn } from '../messages';

const POLL_MS = 1000;
const SETTLE_MS = 700;
const PROGRESS_DELAY_MS = 800;

export interface IndexEvents {
  readonly beforeSync: () => Promise<void>;
  readonly onStatus: () => void;
  readonly onChange: () => void;
  readonly onProblem: (index: WorkingCopyIndex, problem: Problem) => void;
}

/** Keeps one working copy's index up to date. */
export class WorkingCopyIndex implements vscode.Disposable {
  result?: SyncResult;
  problem?: Problem;
  progress?: SyncProgress;
  /** How often the working copy has been seen to change. */
  changeCount = 0;
  private running?: { done: Promise<void>; controller: AbortController };
  private settling?: NodeJS.Timeout;
  private readonly progressed = new vscode.EventEmitter<void>();

  constructor(
    readonly root: LocalPath,
    private readonly engine: Engine,
    private readonly events: IndexEvents,
  ) {
    // Every tool that commits, updates or switches writes this file. Polling also works on network drives.
    watchFile(databaseOf(root), { interval: POLL_MS, persistent: false }, this.onWorkingCopyChange);
  }

  get isSyncing(): boolean {
    return this.running !== undefined;
  }

  get waitsForUser(): boolean {
    return needsUser(this.problem);
  }

  /** Never rejects: a failure is left in `problem`. A sync that is under way is joined, unless this one rebuilds. */
  sync(rebuild = false): Promise<void> {
    if (this.running && !rebuild) return this.running.done;
    const earlier = this.running?.done;
    const controller = new AbortController();
    const done: Promise<void> = (async () => {
      await earlier;
      await this.run(rebuild, controller);
    })().finally(() => {
      if (this.running?.done === done) this.running = undefined;
      this.events.onStatus();
      this.events.onChange();
    });
    this.running = { done, controller };
    this.events.onStatus();
    return done;
  }

  /** Like `sync`, but it is over as soon as the project's own log can answer. */
  syncProject(): Promise<void> {
    return this.syncUntil(() => this.progress?.standIn !== undefined);
  }

  /** Whether the server lets a sync fetch its log, as soon as that shows. */
  async reachesServer(): Promise<boolean> {
    await this.syncUntil(() => this.progress !== undefined);
    return this.progress !== undefined;
  }

  private async syncUntil(isEnough: () => boolean): Promise<void> {
    if (isEnough()) return;
    let listening: vscode.Disposable | undefined;
    const enough = new Promise<void>((resolve) => (listening = this.progressed.event(() => isEnough() && resolve())));
    await Promise.race([this.sync(), enough]);
    listening?.dispose();
  }

  /** A sync that starts after now, since one that is under way may have read an older state. */
  async syncAfresh(): Promise<void> {
    await this.running?.done;
    await this.sync();
  }

  /** What the engine has learnt from the server by itself. */
  adopt(result: SyncResult): void {
    const earlier = this.problem;
    [this.result, this.problem] = [result, result.problem ?? undefined];
    this.tellProblem(earlier);
  }

  cancel(): void {
    this.running?.controller.abort();
  }

  dispose(): void {
    unwatchFile(databaseOf(this.root), this.onWorkingCopyChange);
    clearTimeout(this.settling);
    this.cancel();
  }

  private readonly onWorkingCopyChange = (): void => {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.changeCount++;
      this.events.onChange();
      void Promise.resolve(this.running?.done).then(() => (this.waitsForUser ? undefined : this.sync()));
    }, SETTLE_MS);
  };

  private async run(rebuild: boolean, controller: AbortController): Promise<void> {
    const earlier = this.problem;
    const notification = new ProgressNotification(controller);
    const onProgress = (progress: SyncProgress): void => {
      const hasBegunRest = progress.standIn !== undefined && !this.progress?.standIn;
      this.progress = progress;
      // The rest is no reason to wait, so only the status bar tells of it.
      if (!progress.standIn) notification.report(progress);
      else if (hasBegunRest) {
        notification.close();
        this.result = { ...progress.standIn, fetched: 0, problem: null };
        this.events.onChange();
      }
      this.progressed.fire();
      this.events.onStatus();
    };
    try {
      await this.events.beforeSync();
      this.result = await this.engine.sync(
        { target: localTarget(this.root), rebuild, projectFirst: true },
        { signal: controller.signal, onProgress, onWarning: warn },
      );
      this.problem = this.result.problem ?? undefined;
    } catch (error) {
      this.problem = problemOf(error);
    }
    notification.close();
    this.progress = undefined;
    this.tellProblem(earlier);
  }

  private tellProblem(earlier: Problem | undefined): void {
    if (this.problem && (this.problem.message !== earlier?.message || this.waitsForUser))
      this.events.onProblem(this, this.problem);
  }
}

/** Appears only once fetching has gone on for a while, so that catching up on a few revisions stays silent. */
class ProgressNotification {
  private startedAt?: number;
  private bar?: vscode.Progress<{ message: string; increment: number }>;
  private finish?: () => void;
  private shownPercent = 0;

  constructor(private readonly controller: AbortController) {}

  report({ revision, first, head }: SyncProgress): void {
    this.startedAt ??= Date.now();
    if (!this.finish && Date.now() - this.startedAt > PROGRESS_DELAY_MS) this.open();
    const percent = (100 * (revision - first)) / Math.max(1, head - first);
    this.bar?.report({
      message: t('r{revision} of {head}', { revision, head }),
      increment: percent - this.shownPercent,
    });
    if (this.bar) this.shownPercent = percent;
  }

  close(): void {
    this.finish?.();
  }

  private open(): void {
    const finished = new Promise<void>((resolve) => (this.finish = resolve));
    const options = {
      location: vscode.ProgressLocation.Notification,
      title: t('Indexing Subversion history'),
      cancellable: true,
    };
    void vscode.window.withProgress(options, (bar, token) => {
      this.bar = bar;
      token.onCancellationRequested(() => this.controller.abort());
      return finished;
    });
  }
}
