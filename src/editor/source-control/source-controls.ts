import { sep } from 'node:path';
import * as vscode from 'vscode';
import type { LocalPath } from '../../common/paths';
import { ownStatOf } from '../../system/disk';
import { isAtOrBelow, realPath } from '../../system/local-paths';
import { SECTION } from '../configuration';
import type { Services } from '../services';
import { isOtherScmActive } from '../svn-scm';
import { Badges } from './badges';
import { BaseFiles } from './base-files';
import { Provider } from './provider';
import { WatchedCopy } from './watched-copy';

const SETTING = 'sourceControl';

/** The working copies of the workspace and their externals, as VS Code's source control. */
export class SourceControls implements vscode.Disposable {
  private readonly providers = new Map<LocalPath, Provider>();
  private readonly badges = new Badges();
  private readonly baseFiles: BaseFiles;
  private readonly subscriptions: vscode.Disposable[];
  private readonly stamps = new Map<LocalPath, string | undefined>();
  isOn = false;

  constructor(private readonly services: Services) {
    const { workspace, window } = vscode;
    const watcher = workspace.createFileSystemWatcher('**');
    const noteAll = (uris: readonly vscode.Uri[]): void => uris.forEach((uri) => this.noteEdit(uri));
    this.baseFiles = new BaseFiles(services.engine);
    this.subscriptions = [
      this.badges,
      this.baseFiles,
      watcher,
      watcher.onDidCreate((uri) => this.noteEdit(uri)),
      watcher.onDidDelete((uri) => this.noteEdit(uri)),
      // Windows tells of a folder whenever something in it changes.
      watcher.onDidChange((uri) => this.isOn && !ownStatOf(uri.fsPath)?.isDirectory() && this.noteEdit(uri)),
      // The watcher passes over what the user has excluded, and what lies outside the workspace.
      workspace.onDidSaveTextDocument(({ uri }) => this.noteEdit(uri)),
      workspace.onDidCreateFiles(({ files }) => noteAll(files)),
      workspace.onDidDeleteFiles(({ files }) => noteAll(files)),
      workspace.onDidRenameFiles(({ files }) => noteAll(files.flatMap(({ oldUri, newUri }) => [oldUri, newUri]))),
      window.onDidChangeWindowState(({ focused }) => this.onFocus(focused)),
      workspace.onDidChangeConfiguration(() => this.decide()),
      vscode.extensions.onDidChange(() => this.decide()),
      services.indexer.onDidChangeStatus(() => this.track()),
      services.indexer.onDidChange(() => this.count()),
    ];
    this.decide();
  }

  get all(): Provider[] {
    return [...this.providers.values()];
  }

  /** The innermost that holds a path. */
  of(path: LocalPath): Provider | undefined {
    const real = realPath(path);
    return this.all
      .filter(({ copy }) => isAtOrBelow(real, copy.root))
      .sort((a, b) => b.copy.root.length - a.copy.root.length)[0];
  }

  dispose(): void {
    for (const part of [...this.subscriptions, ...this.all]) part.dispose();
  }

  private wasFocused = true;

  /** No watcher reaches the part of a working copy that lies above the workspace. */
  private onFocus(isFocused: boolean): void {
    const hasReturned = isFocused && !this.wasFocused;
    this.wasFocused = isFocused;
    for (const { copy, control } of hasReturned ? this.all : [])
      if (control.rootUri && !vscode.workspace.getWorkspaceFolder(control.rootUri)) copy.noteEdit(undefined);
  }

  private decide(): void {
    const mode = vscode.workspace.getConfiguration(SECTION).get(SETTING);
    this.isOn = mode === 'on' || (mode !== 'off' && !isOtherScmActive());
    this.track();
  }

  private count(): void {
    for (const { root, result } of this.services.indexer.inWorkspace)
      if (result) void this.providers.get(root)?.copy.count();
  }

  private noteEdit({ scheme, fsPath }: vscode.Uri): void {
    if (scheme === 'file' && this.providers.size > 0 && !`${fsPath}${sep}`.includes(`${sep}.svn${sep}`))
      this.of(fsPath)?.copy.noteEdit(realPath(fsPath));
  }

  private track(): void {
    const wanted = new Set(this.isOn ? this.services.indexer.inWorkspace.map(({ root }) => root) : []);
    for (const root of wanted)
      for (const external of this.providers.get(root)?.copy.status?.externals ?? []) wanted.add(external);
    const gone = [...this.providers].filter(([root]) => !wanted.has(root));
    for (const [root, provider] of gone) {
      provider.dispose();
      this.providers.delete(root);
    }
    const fresh = [...wanted].filter((root) => !this.providers.has(root));
    for (const root of fresh) {
      const copy = new WatchedCopy(root, this.services);
      this.providers.set(root, new Provider(copy, this.services));
      copy.onDidChange(() => this.onChange(copy));
    }
    if (gone.length + fresh.length > 0) this.show();
    if (fresh.length > 0) this.count();
  }

  private onChange({ root, status }: WatchedCopy): void {
    if (this.stamps.has(root) && this.stamps.get(root) !== status?.stamp) this.baseFiles.refresh();
    this.stamps.set(root, status?.stamp);
    this.track();
    this.show();
  }

  /** A command is in the palette only where it applies. */
  private show(): void {
    const { all } = this;
    const facts = {
      isSourceControl: all.length > 0,
      hasChanges: all.some(({ control }) => Boolean(control.count)),
      hasConflicts: all.some(({ rows }) => rows.some(({ change }) => change.conflicts.length > 0)),
      needsCleanUp: all.some(({ copy }) => copy.status?.needsCleanUp),
      canUndoUpdate: all.some(({ copy }) => copy.status?.canUndo.update),
      canUndoRevert: all.some(({ copy }) => copy.status?.canUndo.revert),
    };
    for (const [name, value] of Object.entries(facts))
      void vscode.commands.executeCommand('setContext', `${SECTION}.${name}`, value);
    this.badges.show(all);
  }
}
