import * as v from 'valibot';
import * as vscode from 'vscode';
import { remember } from '../../common/collections';
import { problemOf } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { newestReleaseFirst } from '../../common/versions';
import { withoutFlags } from '../../common/wording';
import { failedMerge } from '../../words/merges';
import type { MergeColumn, Retry } from '../../merge-protocol';
import type { AdvisedConflict } from '../../results/conflicts';
import type { MergeOutcome } from '../../results/merging';
import { isAtOrBelow } from '../../system/local-paths';
import { workingCopyRootOf } from '../../targets/working-copies';
import { remediesFor } from '../messages';
import type { Services } from '../services';
import { type Foreseen, Previews } from './previews';

const DRAFTS = 'merge.messages';

type Note = MergeColumn['notes'][number];

/** What the page knows of a column besides its outcome. */
interface Extras {
  doing?: { readonly words: string; readonly stop: AbortController };
  notes: Note[];
  advice?: readonly AdvisedConflict[];
  withLeftOut?: boolean;
}

export const previewId = (position: number): string => `preview ${position}`;

function triedIn({ request }: Foreseen): Retry[] {
  return [
    ...(request.guessRenames ? (['guessing renames'] as const) : []),
    ...(request.ignoring ? (['ignoring whitespace'] as const) : []),
  ];
}

/** All that the merge page and the side bar show: the preview, the merges that wait, and what is being done with each. */
export class Board implements vscode.Disposable {
  readonly previews: Previews;
  /** By their working copies. */
  waiting = new Map<string, MergeOutcome>();
  readonly committed = new Map<string, MergeOutcome>();
  /** The working copies whose other conflicts were asked for. */
  readonly conflicted = new Map<LocalPath, MergeOutcome | undefined>();
  /** Choices and proposals cost time, so they are worked out only while the page is in sight. */
  wantsAdvice = false;
  private readonly extras = new Map<string, Extras>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private reading?: Promise<void>;
  private isStale = false;
  private readonly finished = new Set<string>();
  private adviceKey?: string;
  hasRead = false;

  constructor(private readonly services: Services) {
    this.previews = new Previews(services, () => this.changed.fire());
  }

  get roots(): LocalPath[] {
    return this.services.indexer.inWorkspace.map(({ root }) => root);
  }

  get columns(): MergeColumn[] {
    const { drafts } = this;
    const columnOf = (id: string, stage: MergeColumn['stage'], outcome: MergeOutcome): MergeColumn => {
      const { doing, ...extras } = this.extrasOf(id);
      return { ...extras, id, stage, outcome, doing: doing?.words, draft: drafts[id] };
    };
    const foreseen = this.previews.all.map((one, position): MergeColumn => {
      const { request, outcome, isPending } = one;
      const source = outcome.source || (request.source.kind === 'history' ? request.source.path : '');
      const column = columnOf(previewId(position), 'foreseen', {
        ...outcome,
        source,
        mode: request.mode,
        error: isPending ? null : outcome.error,
      });
      return {
        ...column,
        tried: triedIn(one),
        doing: isPending ? t('Previewing the merge') : column.doing,
      };
    });
    // A target shows once: as its preview while it is merged into, and then as the merge that waits.
    const underWay = this.previews.isHeld ? foreseen.flatMap(({ outcome, doing }) => (doing ? outcome.url : [])) : [];
    const made = [
      ...[...this.waiting].flatMap(([id, outcome]) =>
        underWay.includes(outcome.url) ? [] : columnOf(id, 'waiting', outcome),
      ),
      ...[...this.committed].flatMap(([id, outcome]) =>
        this.waiting.has(id) ? [] : columnOf(id, 'committed', outcome),
      ),
    ].sort(
      (a, b) =>
        Number(a.outcome.isCheckout) - Number(b.outcome.isCheckout) ||
        newestReleaseFirst(a.outcome.target, b.outcome.target) ||
        a.id.localeCompare(b.id),
    );
    const others = [...this.conflicted].flatMap(([root, outcome]) =>
      outcome ? columnOf(`conflicts ${root}`, 'conflicts only', outcome) : [],
    );
    const isMade = ({ outcome, doing }: MergeColumn): boolean => this.previews.isHeld && !doing && !outcome.error;
    return [...foreseen.filter((column) => !isMade(column)), ...others, ...made];
  }

  column(id: string): MergeColumn | undefined {
    return this.columns.find((one) => one.id === id);
  }

  extrasOf(id: string): Extras {
    return remember(this.extras, id, () => ({ notes: [] }));
  }

  note(id: string, kind: Note['kind'], ...messages: readonly string[]): void {
    this.extrasOf(id).notes.push(...messages.map((message) => ({ kind, message: withoutFlags(message) })));
  }

  async saveDraft(id: string, message: string | undefined): Promise<void> {
    await this.services.context.workspaceState.update(DRAFTS, { ...this.drafts, [id]: message });
  }

  /** Does one thing with a column, which takes no other meanwhile. What goes wrong shows in that column. */
  async act(id: string, words: string, work: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
    const [extras, stop] = [this.extrasOf(id), new AbortController()];
    if (extras.doing) return;
    Object.assign(extras, { doing: { words, stop }, notes: [] });
    this.changed.fire();
    try {
      await work(stop.signal);
    } catch (error) {
      const problem = problemOf(error);
      if (problem.code !== 'cancelled') this.note(id, 'warning', problem.message);
      // A login or a setting is asked for in the usual way.
      if (remediesFor(problem).some((remedy) => remedy !== 'retry')) void this.services.indexer.report(error);
    }
    this.adviceKey = undefined;
    await this.refresh(id);
    if (this.extrasOf(id).doing?.stop === stop) extras.doing = undefined;
    this.changed.fire();
  }

  /** Says that the work on a column has come to another step. */
  doing(id: string, words: string): void {
    const extras = this.extrasOf(id);
    if (extras.doing) extras.doing = { ...extras.doing, words };
    this.changed.fire();
  }

  announce(): void {
    this.changed.fire();
  }

  /** Reads the working copies again. A column that is being worked on stays as it is, unless it has `finished`. */
  refresh(finished?: string): Promise<void> {
    if (finished !== undefined) this.finished.add(finished);
    this.isStale = true;
    return (this.reading ??= this.readWhileStale());
  }

  dispose(): void {
    this.previews.dispose();
    this.changed.dispose();
  }

  private get drafts(): Partial<Record<string, string>> {
    const kept = v.safeParse(
      v.record(v.string(), v.optional(v.string())),
      this.services.context.workspaceState.get(DRAFTS),
    );
    return kept.success ? kept.output : {};
  }

  private async readWhileStale(): Promise<void> {
    try {
      while (this.isStale) {
        this.isStale = false;
        await this.read();
      }
    } catch (error) {
      void this.services.indexer.report(error);
    } finally {
      this.reading = undefined;
    }
  }

  private async read(): Promise<void> {
    const { engine } = this.services;
    const finished = new Set(this.finished);
    this.finished.clear();
    const busy = [...this.extras].flatMap(([id, { doing }]) => (doing && !finished.has(id) ? id : []));
    const withLeftOut = [...this.extras].flatMap(([id, extras]) => (extras.withLeftOut ? id : []));
    const found = await engine.waitingMerges({
      roots: this.roots,
      withLeftOut,
      without: busy.filter((id) => this.waiting.has(id)),
    });
    this.waiting = new Map([
      ...found.map((outcome) => [outcome.workingCopy ?? outcome.url, outcome] as const),
      ...[...this.waiting].filter(([id]) =>
        busy.some((top) => this.waiting.has(top) && workingCopyRootOf(top) === workingCopyRootOf(id)),
      ),
    ]);
    for (const id of Object.keys(this.drafts))
      if (this.committed.has(id) && !this.waiting.has(id)) await this.saveDraft(id, undefined);
    // Another window is at work there, and the engine has waited a while for it.
    this.isStale ||= found.some(({ error }) => error?.code === 'locked') && busy.length === 0 && finished.size === 0;
    this.hasRead = true;
    // A preview has nothing to gain from waiting for the advice.
    for (const id of this.previews.all.map((_, position) => previewId(position)))
      if (finished.has(id)) this.extrasOf(id).doing = undefined;
    this.changed.fire();
    if (this.wantsAdvice) await this.advise(busy);
  }

  private async advise(busy: readonly string[]): Promise<void> {
    const key = JSON.stringify(
      [...this.waiting.values()].map(({ conflicts, toCommit }) => [conflicts, toCommit?.digest]),
    );
    const open = key === this.adviceKey ? [] : [...this.waiting].filter(([id]) => !busy.includes(id));
    this.adviceKey = key;
    await Promise.all([
      ...open.map(([id, { workingCopy, conflicts }]) => this.adviseOn(id, conflicts.length > 0 ? workingCopy : null)),
      ...[...this.conflicted.keys()]
        .filter((root) => !busy.includes(`conflicts ${root}`))
        .map((root) => this.readConflicts(root)),
    ]);
    this.changed.fire();
  }

  private async adviseOn(id: string, folder: LocalPath | null): Promise<readonly AdvisedConflict[]> {
    const { engine, log } = this.services;
    const asking =
      folder === null
        ? Promise.resolve([])
        : engine.conflicts({ paths: [folder], roots: this.roots }, { onWarning: (message) => log.warn(message) });
    return (this.extrasOf(id).advice = await asking.catch((error: unknown) => {
      this.extrasOf(id).notes = [{ kind: 'warning', message: withoutFlags(problemOf(error).message) }];
      return [];
    }));
  }

  private async readConflicts(root: LocalPath): Promise<void> {
    const id = `conflicts ${root}`;
    const [all, { place }] = await Promise.all([this.adviseOn(id, root), this.services.engine.status({ path: root })]);
    const shown = [...this.waiting.values()].flatMap(({ conflicts, workingCopy }) =>
      workingCopy && isAtOrBelow(workingCopy, root) ? conflicts : [],
    );
    const conflicts = all.filter(({ path, kind }) => !shown.some((one) => one.path === path && one.kind === kind));
    const outcome = { ...failedMerge(place.path, null), workingCopy: root, conflicts };
    if (conflicts.length > 0 || this.conflicted.get(root)) this.conflicted.set(root, outcome);
    else this.conflicted.delete(root);
  }
}
