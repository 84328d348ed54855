import * as vscode from 'vscode';
import { remember } from '../../common/collections';
import { hasCode, messageOf } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { withoutFlags } from '../../common/wording';
import { targetOfUri } from '../chosen-target';
import { SECTION } from '../configuration';
import { plainText, warn, whileBusy } from '../messages';
import { OLD_CONTENT_SCHEME } from '../old-content/file-system';
import type { Services } from '../services';
import { Annotations } from './annotations';
import { BlamedDocument } from './blamed-document';
import { hoverOf } from './hover';
import { skippedRevisions } from './skipped';
import { LineItem } from './line-item';

/** The documents whose column is open, so that a reload brings it back. */
const TOGGLED = 'blame.toggled';
const NOTE_SETTING = `${SECTION}.blameCurrentLine`;

interface Entry {
  /** Whether the column is wanted. Without it, the blame is there for the current line's note. */
  isToggled: boolean;
  isStale: boolean;
  blamed?: BlamedDocument;
  loading?: AbortController;
}

/** The blames of a window's open documents. */
export class Blames implements vscode.Disposable {
  private readonly entries = new Map<vscode.TextDocument, Entry>();
  private readonly annotations = new Annotations();
  private readonly subscriptions: vscode.Disposable[];
  private readonly lineItem = new LineItem();
  private readonly toggled: Set<string>;
  private wantsNote = false;

  constructor(
    private readonly services: Services,
    private readonly followsGuesses: () => boolean,
  ) {
    const { window, workspace } = vscode;
    this.toggled = new Set(services.context.workspaceState.get<string[]>(TOGGLED, []));
    this.subscriptions = [
      this.annotations,
      this.lineItem,
      services.indexer.onDidChange(() => this.outdate()),
      window.onDidChangeVisibleTextEditors(() => this.refresh()),
      window.tabGroups.onDidChangeTabGroups(() => this.refresh()),
      window.onDidChangeActiveTextEditor(() => this.refresh()),
      workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(NOTE_SETTING) && this.refresh()),
      workspace.onDidCloseTextDocument((document) => {
        this.forget(document);
        this.keepToggled(document, false);
      }),
      workspace.onDidChangeTextDocument(({ document, contentChanges }) =>
        this.entries.get(document)?.blamed?.follow(contentChanges, this.logFailure),
      ),
      window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (this.wantsNote) this.drawNote(textEditor);
        this.drawLineItem();
      }),
      window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => {
        const entry = this.entries.get(textEditor.document);
        if (entry?.isToggled && !this.annotations.covers(textEditor))
          this.annotations.drawColumn(textEditor, entry.blamed);
      }),
      vscode.languages.registerHoverProvider([{ scheme: 'file' }, { scheme: OLD_CONTENT_SCHEME }], {
        provideHover: (document, position) => this.hoverAt(document, position),
      }),
    ];
    this.refresh();
  }

  of(uri: string): BlamedDocument | undefined {
    return [...this.entries].find(([document]) => document.uri.toString() === uri)?.[1].blamed;
  }

  async toggle(document: vscode.TextDocument, isOn = !this.entries.get(document)?.isToggled): Promise<void> {
    const entry = this.entries.get(document) ?? { isToggled: false, isStale: false };
    this.entries.set(document, Object.assign(entry, { isToggled: isOn }));
    this.keepToggled(document, isOn);
    this.draw(document);
    if (!isOn) return this.wantsNote ? undefined : this.forget(document);
    try {
      await this.load(document, entry, whileBusy);
      if (entry.isToggled) entry.blamed?.blame.warnings.map(withoutFlags).forEach(warn);
    } catch (error) {
      if (!entry.blamed && !entry.loading) await this.toggle(document, false);
      throw error;
    }
  }

  /** Earlier answers may no longer hold. Those out of sight are asked for again when they come back. */
  private outdate(): void {
    for (const entry of this.entries.values()) entry.isStale = true;
    this.refresh();
  }

  dispose(): void {
    for (const document of this.entries.keys()) this.forget(document);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private readonly logFailure = (error: unknown): void => {
    if (!hasCode(error, 'cancelled'))
      this.services.log.warn(t('Blame is not available: {reason}', { reason: messageOf(error) }));
  };

  private refresh(): void {
    this.annotations.fitTo(vscode.window.tabGroups.all.length);
    this.wantsNote = vscode.workspace.getConfiguration().get(NOTE_SETTING) === true;
    const active = vscode.window.activeTextEditor?.document;
    const target = this.wantsNote && active && !this.entries.has(active) ? targetOfUri(active.uri) : undefined;
    if (active && target && (target.kind !== 'local' || this.services.indexer.of(target.path)))
      this.entries.set(active, { isToggled: false, isStale: true });

    for (const { document } of vscode.window.visibleTextEditors)
      if (this.toggled.has(document.uri.toString()))
        remember(this.entries, document, () => ({ isToggled: true, isStale: true })).isToggled = true;
    this.drawLineItem();
    for (const [document, entry] of this.entries) {
      const isShown = vscode.window.visibleTextEditors.some((editor) => editor.document === document);
      if (isShown) this.draw(document);
      if (!entry.isToggled && !(this.wantsNote && isShown)) this.forget(document);
      else if (isShown && entry.isStale && !entry.loading) this.load(document, entry, quietly).catch(this.logFailure);
    }
  }

  private async load(document: vscode.TextDocument, entry: Entry, showProgress: typeof whileBusy): Promise<void> {
    const { engine, indexer } = this.services;
    const target = targetOfUri(document.uri);
    if (!target) return;
    entry.loading?.abort();
    const loading = (entry.loading = new AbortController());
    entry.isStale = false;
    try {
      for (const merges of entry.blamed ? [true] : [false, true]) {
        const name = nameOf(document.uri.path);
        const title = merges ? t('Following the merges of {name}', { name }) : t('Blaming {name}', { name });
        const blame = await showProgress(title, (cancelled) => {
          const signal = AbortSignal.any([cancelled, loading.signal]);
          if (!merges) return indexer.atOnce(target, (direct) => engine.blame({ target, merges, direct }, { signal }));
          return indexer.whenIndexed(target, () =>
            engine.blame({ target, merges, guessRenames: this.followsGuesses(), skip: skippedRevisions() }, { signal }),
          );
        });
        const blamed: BlamedDocument = new BlamedDocument(document, blame, merges, engine, () => {
          if (entry.blamed === blamed) this.draw(document);
        });
        await blamed.align();
        if (loading.signal.aborted) return;
        entry.blamed?.dispose();
        entry.blamed = blamed;
        this.draw(document);
      }
    } finally {
      if (entry.loading === loading) entry.loading = undefined;
    }
    // The index may have changed meanwhile.
    this.refresh();
  }

  private forget(document: vscode.TextDocument): void {
    const entry = this.entries.get(document);
    this.entries.delete(document);
    entry?.loading?.abort();
    entry?.blamed?.dispose();
  }

  private draw(document: vscode.TextDocument): void {
    const entry = this.entries.get(document);
    for (const editor of vscode.window.visibleTextEditors.filter((shown) => shown.document === document)) {
      this.annotations.drawColumn(editor, entry?.isToggled ? entry.blamed : undefined);
      this.drawNote(editor);
    }
    this.drawLineItem();
  }

  private drawLineItem(): void {
    const editor = vscode.window.activeTextEditor;
    const entry = editor && this.entries.get(editor.document);
    this.lineItem.show(entry?.isToggled === true, entry?.blamed, editor?.selection.active.line ?? 0);
  }

  private keepToggled({ uri }: vscode.TextDocument, isOn: boolean): void {
    if (this.toggled.has(uri.toString()) === isOn) return;
    if (isOn) this.toggled.add(uri.toString());
    else this.toggled.delete(uri.toString());
    void this.services.context.workspaceState.update(TOGGLED, [...this.toggled]);
  }

  private drawNote(editor: vscode.TextEditor): void {
    const entry = this.entries.get(editor.document);
    this.annotations.drawNote(editor, this.wantsNote && !entry?.isToggled ? entry?.blamed : undefined);
  }

  /** The editor reports the column as the start of the line, and the note as its end. */
  private hoverAt(document: vscode.TextDocument, position: vscode.Position): vscode.Hover | undefined {
    const entry = this.entries.get(document);
    if (!entry?.blamed) return undefined;
    const { start, end } = document.lineAt(position.line).range;
    const isCurrent = vscode.window.activeTextEditor?.selection.active.line === position.line;
    const isOver = entry.isToggled ? position.isEqual(start) : isCurrent && position.isEqual(end);
    const contents = isOver ? hoverOf(entry.blamed, position.line) : undefined;
    return contents && new vscode.Hover(contents, new vscode.Range(position, position));
  }
}

/** For work that the user did not ask for just now. */
const quietly: typeof whileBusy = async (title, work) =>
  vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title: plainText(title) }, () =>
    work(new AbortController().signal),
  );
