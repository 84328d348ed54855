import * as v from 'valibot';
import type * as vscode from 'vscode';
import { cancellation, hasCode, type Problem, problemOf } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, type RepoPath } from '../../common/paths';
import { failedMerge } from '../../words/merges';
import type { MergeRequest } from '../../merging/merges';
import { LENIENCIES, MERGE_MODES, type MergeOutcome, type MergePreview } from '../../results/merging';
import { whileBusy } from '../messages';
import { targetSchema } from '../panel/visits';
import type { Services } from '../services';
import { PreviewFiles } from './preview-files';

const KEY = 'merge.preview';

/** A merge into one target, as it was asked for. */
export interface Wanted {
  readonly path: RepoPath;
  readonly request: MergeRequest;
}

/** What it would do. */
export interface Foreseen extends Wanted {
  readonly outcome: MergeOutcome;
  readonly previews: readonly MergePreview[];
  readonly isPending?: boolean;
}

const wantedSchema: v.GenericSchema<Wanted[]> = v.array(
  v.object({
    path: v.string(),
    request: v.object({
      source: targetSchema,
      target: targetSchema,
      mode: v.picklist(MERGE_MODES),
      spans: v.optional(v.array(v.strictTuple([v.number(), v.number()]))),
      search: v.optional(v.string()),
      guessRenames: v.optional(v.boolean()),
      ignoring: v.optional(v.array(v.picklist(LENIENCIES))),
      allowLocalEdits: v.optional(v.boolean()),
    }),
  }),
);

/** The preview of a merge. It is made again after a reload, and after a commit to one of its branches. */
export class Previews implements vscode.Disposable {
  all: readonly Foreseen[] = [];
  readonly files = new PreviewFiles(async (target, path) => {
    await this.restoring;
    return this.all[target]?.previews.find((one) => one.path === path);
  });
  private readonly restoring: Promise<unknown>;
  /** The last changes of its branches, when it was made. */
  private seen?: string;
  isHeld = false;

  constructor(
    private readonly services: Services,
    private readonly onChange: () => void,
  ) {
    const kept = v.safeParse(wantedSchema, services.context.workspaceState.get(KEY));
    const { indexer } = services;
    const restore = async (wanted: readonly Wanted[]): Promise<void> => {
      await indexer.discover();
      await Promise.all(indexer.inWorkspace.map((index) => index.syncProject()));
      if (this.all.length === 0) await this.make(wanted);
    };
    this.restoring =
      kept.success && kept.output.length > 0 ? restore(kept.output).catch(() => this.close()) : Promise.resolve();
  }

  /** Each target shows as soon as it is known. Those that are known by then stay after a cancellation. */
  async make(wanted: readonly Wanted[], onStart?: () => Promise<void>): Promise<void> {
    const pending = wanted.map(({ path, request }): Foreseen => ({
      path,
      request,
      outcome: failedMerge(path, problemOf(cancellation())),
      previews: [],
      isPending: true,
    }));
    this.seen = undefined;
    this.set(pending);
    try {
      await whileBusy(t('Previewing the merge'), (signal) =>
        Promise.all([onStart?.(), this.follow(), ...pending.map((old) => this.renew(old, signal))]),
      );
    } finally {
      if (this.all === pending) this.close();
      for (const old of pending) this.replace(old, { ...old, isPending: false });
    }
  }

  /** The changed request counts at once, or a colleague's commit meanwhile would have the preview made again without it. */
  async again(old: Foreseen, change: Partial<MergeRequest>, signal: AbortSignal): Promise<void> {
    const changed = { ...old, request: { ...old.request, ...change } };
    this.replace(old, changed);
    // If it is cancelled, the request must again be the one whose outcome is shown.
    await this.renew(changed, signal).finally(() => this.replace(changed, old));
  }

  /** Makes it again if somebody has committed to its source or a target since. */
  async follow(): Promise<void> {
    const [first] = this.all;
    if (first?.request.source.kind !== 'history') return;
    const { source } = first.request;
    const paths = [source.path, ...this.all.map(({ path }) => path)];
    const rows = await this.services.engine
      .branches({ target: source, saved: this.seen !== undefined })
      .catch(() => undefined);
    const now = rows
      ?.flatMap(({ path, lastChange }) => (paths.some((own) => isWithin(own, path)) ? lastChange.revision : []))
      .join();
    const isOutdated = now !== undefined && this.seen !== undefined && now !== this.seen;
    if (isOutdated && !this.isHeld && this.all.every(({ isPending }) => !isPending)) await this.make(this.all);
    else this.seen ??= now;
  }

  /** While its merges run, it is not made again. Afterwards only the targets that have stopped are left. */
  async whileHeld(work: () => Promise<unknown>): Promise<void> {
    this.isHeld = true;
    await work().finally(() => (this.isHeld = false));
    this.set(this.all.filter(({ outcome }) => outcome.error));
  }

  fail(request: MergeRequest, problem: Problem): void {
    const old = this.all.find((one) => one.request === request);
    if (old) this.replace(old, { ...old, outcome: failedMerge(old.path, problem), previews: [] });
  }

  close(): void {
    this.set([]);
  }

  dispose(): void {
    this.files.dispose();
  }

  private async renew(old: Foreseen, signal: AbortSignal): Promise<void> {
    const { path, request } = old;
    try {
      this.replace(old, {
        path,
        request,
        ...(await this.services.engine.previewMerge({ ...request, withTexts: true }, { signal })),
      });
    } catch (error) {
      if (hasCode(error, 'cancelled', 'untrusted', 'login', 'certificate')) throw error;
      this.replace(old, { path, request, outcome: failedMerge(path, problemOf(error)), previews: [] });
    }
  }

  private replace(old: Foreseen, fresh: Foreseen): void {
    if (this.all.includes(old)) this.set(this.all.map((one) => (one === old ? fresh : one)));
  }

  private set(all: readonly Foreseen[]): void {
    this.all = all;
    void this.services.context.workspaceState.update(
      KEY,
      all.map(({ path, request }) => ({ path, request })),
    );
    if (all.every(({ isPending }) => !isPending)) this.files.refresh();
    this.onChange();
  }
}
