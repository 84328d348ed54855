import * as vscode from 'vscode';
import { hasCode, LineageError, problemOf, type Problem } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import type { Engine } from '../../engine/api';
import type { Remedy } from '../../protocol';
import type { RepositoryKey, SyncResult } from '../../results/repository';
import type { Target } from '../../targets/target';
import { affectsUs, readConfiguration, SECTION } from '../configuration';
import { offer, warn } from '../messages';
import type { Access } from '../sign-in/access';
import { rootOf, workspaceRoots } from './discovery';
import { WorkingCopyIndex } from './working-copy-index';

/** The working copies of the window, each with its index. */
export class Indexer implements vscode.Disposable {
  private readonly byRoot = new Map<LocalPath, WorkingCopyIndex>();
  /** Trouble with the others, such as externals from foreign servers, shows only when the user asks about them. */
  private opened = new Set<LocalPath>();
  private readonly offered = new Set<string>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly statusChanged = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable[];
  /** Earlier answers may no longer hold. */
  readonly onDidChange = this.changed.event;
  readonly onDidChangeStatus = this.statusChanged.event;

  constructor(
    private readonly engine: Engine,
    private readonly access: Access,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.subscriptions = [
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.discover()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.reconfigure()),
      vscode.workspace.onDidChangeConfiguration((event) => affectsUs(event) && this.reconfigure()),
    ];
  }

  get all(): WorkingCopyIndex[] {
    return [...this.byRoot.values()];
  }

  /** Without those that were only met, such as externals. */
  get inWorkspace(): WorkingCopyIndex[] {
    return this.all.filter(({ root }) => this.opened.has(root));
  }

  async discover(): Promise<void> {
    const roots = new Set(await workspaceRoots());
    for (const root of this.opened) {
      if (roots.has(root)) continue;
      this.byRoot.get(root)?.dispose();
      this.byRoot.delete(root);
    }
    this.opened = roots;
    for (const root of roots) this.track(root);
    this.statusChanged.fire();
    if (roots.size > 0) (await this.engine.interruptions({}).catch(() => [])).forEach(warn);
  }

  /** The working copy that holds a path. One that is new to us starts being indexed. */
  of(path: LocalPath): WorkingCopyIndex | undefined {
    const root = rootOf(path);
    return root === undefined ? undefined : this.track(root);
  }

  ofRepository({ uuid, rootUrl }: RepositoryKey): WorkingCopyIndex | undefined {
    const candidates = this.all.filter(({ result }) => result?.uuid === uuid && result.rootUrl === rootUrl);
    return candidates.find(({ root }) => this.opened.has(root)) ?? candidates[0];
  }

  announceChange(): void {
    this.changed.fire();
  }

  /** The engine has found new commits, or that the server is gone or back. */
  announceHead(result: SyncResult): void {
    const { uuid, rootUrl, scope, revision, verified } = result;
    const own = this.all.filter(
      ({ result: old }) => old?.uuid === uuid && old.rootUrl === rootUrl && old.scope === scope,
    );
    const isNews = own.some(({ result: old }) => old?.revision !== revision || old.verified !== verified);
    for (const index of own) index.adopt(result);
    this.statusChanged.fire();
    if (isNews || own.length === 0) this.changed.fire();
  }

  /** The mark of an answer that the server has not confirmed. */
  asOf(repository: RepositoryKey): string | undefined {
    const result = this.ofRepository(repository)?.result;
    return result && !result.verified ? t('as of r{revision}', { revision: result.revision }) : undefined;
  }

  /** Asks the engine, and if the index lacks the answer, asks again once it has been brought up to date. */
  async whenIndexed<Result>(target: Target, ask: () => Promise<Result>): Promise<Result> {
    const index = target.kind === 'local' ? this.of(target.path) : undefined;
    await this.access.restore();
    try {
      return await ask();
    } catch (error) {
      if (!hasCode(error, 'no-index', 'damaged-index', 'newer-index')) throw error;
      if (index && (index.isSyncing || !index.problem)) await index.syncProject();
      // An early answer may have named a place before any working copy knew its repository.
      if (!index) await Promise.all(this.all.filter(({ isSyncing }) => isSyncing).map((other) => other.syncProject()));
      if (index?.problem?.code === 'cancelled')
        throw new LineageError('cancelled', t('Indexing was cancelled. Next time it continues where it stopped.'));
      if (index?.problem && !index.result)
        throw new LineageError(index.problem.code, index.problem.message, index.problem.url);
    }
    return ask().catch(async (error: unknown) => {
      if (!hasCode(error, 'no-index') || index?.problem) throw error;
      // A switched path can lie in another project than its working copy.
      await this.engine.sync({ target });
      return ask();
    });
  }

  /** Like `whenIndexed`, for a question about one file, which goes to the server directly while there is no index. */
  async atOnce<Result>(target: Target, ask: (direct: boolean) => Promise<Result>): Promise<Result> {
    await this.access.restore();
    try {
      return await ask(false);
    } catch (error) {
      if (!hasCode(error, 'no-index', 'damaged-index', 'newer-index')) throw error;
    }
    try {
      if (await this.mayAskDirectly(target)) return await ask(true);
    } catch (error) {
      // The index has the better words for these.
      if (!hasCode(error, 'needs-index', 'not-found', 'forbidden', 'svn-failed')) throw error;
    }
    return this.whenIndexed(target, () => ask(false));
  }

  /** Only a sync may try a login that has yet to prove itself, as a wrong password must be tried only once. */
  async mayAskDirectly(target: Target): Promise<boolean> {
    const own = target.kind === 'local' ? this.of(target.path) : undefined;
    const syncing = (own ? [own] : this.all).filter(({ isSyncing }) => isSyncing);
    return (await Promise.all(syncing.map((index) => index.reachesServer()))).includes(true);
  }

  /** Tells the user of a failure, and carries out the remedy that they choose. */
  async report(error: unknown): Promise<void> {
    const problem = problemOf(error);
    if (problem.code === 'cancelled') return;
    this.log.warn(error instanceof Error && problem.code === 'internal' ? (error.stack ?? '') : problem.message);
    const remedy = await offer(problem);
    if (remedy) await this.apply(remedy, problem);
  }

  async apply(remedy: Remedy, problem: Problem | undefined): Promise<void> {
    const url = problem?.url;
    if (remedy === 'log') return this.log.show();
    if (remedy === 'settings' || remedy === 'svnPath') {
      // In a remote window, a setting of machine scope shows on the remote's tab only.
      const command = vscode.env.remoteName ? 'workbench.action.openRemoteSettings' : 'workbench.action.openSettings';
      return vscode.commands.executeCommand(command, { query: remedy === 'svnPath' ? `${SECTION}.svnPath` : SECTION });
    }
    if (remedy === 'trustWorkspace') return vscode.commands.executeCommand('workbench.trust.manage');
    if (remedy === 'indexProject') return vscode.workspace.getConfiguration(SECTION).update('scope', 'project');
    if (remedy === 'signIn' && !(url && (await this.access.signIn(url)))) return;
    if (remedy === 'trustCertificate' && !(url && (await this.access.trustCertificate(url)))) return;
    // Other servers that refused us are left alone.
    const isConcerned = (index: WorkingCopyIndex): boolean => !index.waitsForUser || index.problem?.url === url;
    await Promise.all(this.all.filter(isConcerned).map((index) => index.syncAfresh()));
  }

  dispose(): void {
    for (const part of [...this.subscriptions, ...this.all, this.changed, this.statusChanged]) part.dispose();
  }

  private track(root: LocalPath): WorkingCopyIndex {
    let index = this.byRoot.get(root);
    if (!index) {
      index = new WorkingCopyIndex(root, this.engine, {
        beforeSync: () => this.access.restore(),
        onStatus: () => this.statusChanged.fire(),
        onChange: () => this.changed.fire(),
        onProblem: (failed, problem) => void this.mention(failed, problem),
      });
      this.byRoot.set(root, index);
      void vscode.commands.executeCommand('setContext', 'svnLineage.hasWorkingCopy', true);
      void index.sync();
    }
    return index;
  }

  /** A problem met in the background. Being offline with an index is no reason to interrupt anyone. */
  private async mention(index: WorkingCopyIndex, problem: Problem): Promise<void> {
    const { code, url, message } = problem;
    this.log.warn(message);
    const isQuiet =
      code === 'cancelled' || code === 'untrusted' || (code === 'unreachable' && index.result !== undefined);
    if (isQuiet || !this.opened.has(index.root) || this.offered.has(message)) return;
    const question = code === 'certificate' ? code : code === 'login' || code === 'forbidden' ? 'login' : undefined;
    if (question && url && !(await this.access.mayAskFor(question, url))) return;

    this.offered.add(message);
    const remedy = await offer(problem);
    this.offered.delete(message);
    if (remedy) await this.apply(remedy, problem);
  }

  private async reconfigure(): Promise<void> {
    if (this.byRoot.size === 0) return;
    try {
      await this.engine.configure(readConfiguration());
    } catch (error) {
      // The syncs below meet the same invalid setting, and report it.
      if (!hasCode(error, 'invalid-setting')) throw error;
    }
    this.changed.fire();
    for (const index of this.all)
      if (!index.waitsForUser || index.problem?.code === 'history-too-large') void index.syncAfresh();
  }
}
