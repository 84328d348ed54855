import { unwatchFile, watchFile } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { problemOf, type Problem } from '../../common/errors';
import { type LocalPath, segmentsOf } from '../../common/paths';
import type { FileLock, LocalChange, WorkingStatus } from '../../results/changes';
import type { UnrecordedMove } from '../../results/renames';
import { localTarget } from '../../targets/target';
import { databaseOf } from '../../targets/working-copies';
import type { Services } from '../services';

const POLL_MS = 1000;
/** A save, or a tool that writes many files, takes one look. */
const SETTLE_MS = 100;
const RETRY_MS = 2000;

/** The uncommitted state of one working copy. It reads again only what was written, and nothing while nothing happens. */
export class WatchedCopy implements vscode.Disposable {
  status?: WorkingStatus;
  problem?: Problem;
  /** Renames that `svn` has not been told of. */
  moves: readonly UnrecordedMove[] = [];
  /** How many commits it lacks. */
  incoming?: number;
  /** Other people's locks, as of the last look at the server. */
  private locked: readonly LocalChange[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** Nothing means all. */
  private edited: Set<LocalPath> | undefined;
  private turn = Promise.resolve();
  private settling?: NodeJS.Timeout;
  private operations = 0;
  private looseEnds = '';
  private isDisposed = false;

  constructor(
    readonly root: LocalPath,
    private readonly services: Services,
  ) {
    watchFile(databaseOf(root), { interval: POLL_MS, persistent: false }, this.soon);
    void this.refresh();
  }

  get changes(): readonly LocalChange[] {
    const own = this.status?.changes ?? [];
    const locks = new Map<string, FileLock | null>(this.locked.map(({ path, lock }) => [path, lock]));
    const marked = own.map((change) =>
      locks.has(change.path) ? { ...change, lock: locks.get(change.path) ?? null } : change,
    );
    const paths = new Set(this.locked.length > 0 ? own.map(({ path }) => path) : []);
    return [...marked, ...this.locked.filter(({ path }) => !paths.has(path))];
  }

  fileAt(path: string): LocalPath {
    return join(this.root, ...segmentsOf(path));
  }

  noteEdit(file: LocalPath | undefined): void {
    if (file === undefined) this.edited = undefined;
    else this.edited?.add(file);
    this.soon();
  }

  /** Never rejects. */
  refresh(): Promise<void> {
    clearTimeout(this.settling);
    return (this.turn = this.turn.then(() => this.read()));
  }

  /** The list stands still during the work, and is read again afterwards. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    this.operations++;
    try {
      return await work();
    } finally {
      this.operations--;
      void this.refresh();
    }
  }

  /** It needs the index, and is never waited for. */
  async count(): Promise<void> {
    const request = { target: localTarget(this.root), saved: true, isWatched: true };
    const { count } = await this.services.engine.incoming(request).catch(() => ({ count: undefined }));
    if (count === this.incoming) return;
    this.incoming = count;
    this.changed.fire();
  }

  async lookForLocks(): Promise<void> {
    const { changes = [] } = await this.services.engine
      .status({ path: this.root, incoming: true, edited: [] })
      .catch(() => ({ changes: undefined }));
    const isOthers = ({ lock }: LocalChange): boolean => lock !== null && !lock.isHere;
    this.locked = changes
      .filter(isOthers)
      .map((one) => ({ ...one, state: 'normal', properties: 'none', conflicts: [], incoming: null }));
    this.changed.fire();
  }

  dispose(): void {
    this.isDisposed = true;
    clearTimeout(this.settling);
    unwatchFile(databaseOf(this.root), this.soon);
    this.changed.dispose();
  }

  private readonly soon = (): void => {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => void (this.operations === 0 && this.refresh()), SETTLE_MS);
  };

  private async read(): Promise<void> {
    if (this.isDisposed) return;
    const [edited, hadFailed] = [this.edited, this.problem !== undefined];
    this.edited = new Set();
    try {
      this.status = await this.services.engine.status({ path: this.root, edited: edited && [...edited] });
      this.problem = undefined;
    } catch (error) {
      [this.problem, this.edited] = [problemOf(error), undefined];
      // Another svn may just have had the database.
      if (!hadFailed) this.settling = setTimeout(() => void this.refresh(), RETRY_MS);
    }
    this.changed.fire();
    void this.findMoves();
  }

  private async findMoves(): Promise<void> {
    const pathsIn = (...states: string[]): string[] =>
      this.changes.flatMap(({ path, state }) => (states.includes(state) ? path : []));
    const [gone, come] = [pathsIn('missing'), pathsIn('unversioned')];
    const key = gone.length > 0 && come.length > 0 ? JSON.stringify([gone, come]) : '';
    if (key === this.looseEnds) return;
    [this.looseEnds, this.moves] = [key, []];
    const { moves = [] } =
      key === '' ? {} : await this.services.engine.findMoves({ path: this.root }).catch(() => ({ moves: undefined }));
    if (key !== this.looseEnds) return;
    this.moves = moves;
    this.changed.fire();
  }
}
