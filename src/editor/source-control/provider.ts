import * as vscode from 'vscode';
import { groupBy, remember } from '../../common/collections';
import { t } from '../../common/language';
import { pathLabel } from '../../common/wording';
import { uriOf } from '../indexing/discovery';
import { editorMessage, plainText } from '../messages';
import type { Services } from '../services';
import { baseUri } from './base-files';
import { type ChangeRow, groupOf, hasWork, rowsOf } from './rows';
import type { WatchedCopy } from './watched-copy';

const GROUPS = {
  conflicts: t('Conflicts'),
  changes: t('Changes'),
  unrecorded: t('Moved without svn'),
  shares: t('Shared Files'),
  unversioned: t('Unversioned'),
  locks: t('Locks'),
};

/** One working copy in the Source Control view. */
export class Provider implements vscode.Disposable {
  readonly control: vscode.SourceControl;
  rows: readonly ChangeRow[] = [];
  /** What the message box holds before anything is typed. */
  template = '';
  private readonly groups = new Map<string, vscode.SourceControlResourceGroup>();
  private readonly listening: vscode.Disposable;
  private drawn = '';
  private branch?: string;

  constructor(
    readonly copy: WatchedCopy,
    private readonly services: Services,
  ) {
    const control = (this.control = vscode.scm.createSourceControl('svnLineage', 'Subversion', uriOf(copy.root)));
    control.acceptInputCommand = { command: 'svnLineage.commit', title: t('Commit'), arguments: [control] };
    control.quickDiffProvider = {
      provideOriginalResource: (uri) => (uri.scheme === 'file' ? baseUri(uri, 'gutter') : undefined),
    };
    for (const [id, label] of Object.entries(GROUPS))
      this.groups.set(id, Object.assign(control.createResourceGroup(id, label), { hideWhenEmpty: id !== 'changes' }));
    this.listening = copy.onDidChange(() => this.draw());
  }

  rowsIn(group: unknown): readonly ChangeRow[] | undefined {
    const [id] = [...this.groups].find(([, own]) => own === group) ?? [];
    return id === undefined ? undefined : this.rows.filter((row) => groupOf(row) === id);
  }

  dispose(): void {
    for (const part of [this.listening, this.control, this.copy]) part.dispose();
  }

  private draw(): void {
    const { control, copy } = this;
    this.drawStatusBar();
    const key = JSON.stringify([copy.changes, copy.moves]);
    if (key === this.drawn) return;
    [this.drawn, this.rows] = [key, rowsOf(copy)];
    const byGroup = groupBy(this.rows, groupOf);
    for (const id of byGroup.keys())
      remember(this.groups, id, () =>
        Object.assign(control.createResourceGroup(id, id.replace(/^changelist /, '')), { hideWhenEmpty: true }),
      );
    for (const [id, group] of this.groups) group.resourceStates = byGroup.get(id) ?? [];
    control.count = this.rows.filter(({ change }) => hasWork(change)).length;
  }

  private drawStatusBar(): void {
    const { control, copy } = this;
    const { status, incoming, problem } = copy;
    const run = (name: string, title: string, tooltip: string): vscode.Command => ({
      command: `svnLineage.${name}`,
      title,
      tooltip,
      arguments: [control],
    });
    control.statusBarCommands = [
      status &&
        run(
          'switch',
          `$(git-branch) ${plainText(status.shortName)}`,
          t('{branch}: switch to another branch', { branch: pathLabel(status.place.path) }),
        ),
      status &&
        run(
          'update',
          incoming ? `$(sync) ${incoming}↓` : '$(sync)',
          incoming
            ? t('Update: {count, plural, one {# incoming commit} other {# incoming commits}}', { count: incoming })
            : t('Update'),
        ),
      status?.needsCleanUp &&
        run(
          'cleanUp',
          `$(warning) ${t('Clean Up')}`,
          t('An operation on this working copy was interrupted, or another svn command is still running.'),
        ),
      problem && run('refreshChanges', `$(warning) ${t('Could not refresh')}`, editorMessage(problem)),
    ].filter((command) => typeof command === 'object');
    const branch = status && pathLabel(status.place.path);
    if (branch === undefined || branch === this.branch) return;
    this.branch = branch;
    // VS Code puts the key in for {0}.
    control.inputBox.placeholder = t('Message ({key} to commit to {branch})', { key: '{0}', branch });
    this.services.engine.messageRules({ path: copy.root }).then(
      ({ template }) => (control.commitTemplate = this.template = template),
      () => undefined,
    );
  }
}
