import { setTimeout as pause } from 'node:timers/promises';
import * as vscode from 'vscode';
import { t } from '../../common/language';
import { firstLine, revisionLabel } from '../../common/wording';
import { linesAt, positionOf, textOfLines } from '../../graph/weave';
import type { TimeLapse } from '../../results/blame';

const STEP_COMMAND = 'svnLineage.timeLapseStep';
/** Labels are drawn this many lines beyond those in sight. */
const MARGIN = 60;
const AUTHOR_WIDTH = 9;
const PATIENCE_MS = { text: 2000, scroll: 80 };

function next<Event>(
  event: vscode.Event<Event>,
  test: (event: Event) => boolean,
  milliseconds: number,
): Promise<unknown> {
  let subscription: vscode.Disposable;
  const fired = new Promise((resolve) => (subscription = event((own) => test(own) && resolve(own))));
  return Promise.race([fired, pause(milliseconds)]).finally(() => void subscription.dispose());
}

/** The document of a time-lapse, whose text changes from step to step while the code in sight stays in its place. */
export class LapseEditor implements vscode.Disposable {
  /** Those of the step on show, by their numbers in the weave. */
  lines: number[];
  text: string;
  private readonly labels = vscode.window.createTextEditorDecorationType({
    before: {
      margin: '0 1.5ch 0 0',
      color: new vscode.ThemeColor('editorLineNumber.activeForeground'),
      textDecoration: 'none; white-space: pre',
    },
  });
  private readonly added = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('diffEditor.insertedLineBackground'),
    overviewRulerColor: new vscode.ThemeColor('editorOverviewRuler.addedForeground'),
  });
  /** The line of the weave that is kept in place, and how far below the top it is. It outlasts steps that lack it. */
  private anchor?: { readonly line: number; readonly offset: number; top: number; cursor: number };
  /** The editor leaves some lines above one that is revealed at its top. */
  private padding = 0;

  constructor(
    readonly uri: vscode.Uri,
    readonly lapse: TimeLapse,
    public step: number,
    private readonly announce: (uri: vscode.Uri) => void,
  ) {
    this.lines = linesAt(lapse, step);
    this.text = textOfLines(lapse, this.lines);
  }

  get editor(): vscode.TextEditor | undefined {
    return vscode.window.visibleTextEditors.find(({ document }) => this.owns(document));
  }

  owns({ uri }: vscode.TextDocument): boolean {
    return uri.toString() === this.uri.toString();
  }

  async show(step: number): Promise<void> {
    const { editor, lapse, text } = this;
    const anchor = editor && this.anchorIn(editor);
    [this.step, this.lines] = [step, linesAt(lapse, step)];
    this.text = textOfLines(lapse, this.lines);
    if (this.text !== text) {
      const changed = next(
        vscode.workspace.onDidChangeTextDocument,
        ({ document }) => this.owns(document),
        PATIENCE_MS.text,
      );
      this.announce(this.uri);
      await changed;
    }
    if (editor && anchor) {
      anchor.cursor = positionOf(lapse, this.lines, anchor.line);
      editor.selection = new vscode.Selection(anchor.cursor, 0, anchor.cursor, 0);
      this.draw();
      await this.scrollTo(editor, Math.max(0, anchor.cursor - anchor.offset));
      anchor.top = editor.visibleRanges[0]?.start.line ?? 0;
    }
    this.draw();
  }

  draw(): void {
    const { editor, lines, lapse, step } = this;
    if (!editor) return;
    const startOf = (position: number): vscode.Range => new vscode.Range(position, 0, position, 0);
    const width = `r${lapse.steps.at(-1)?.revision}`.length;
    const [top = 0, bottom = 0] = [editor.visibleRanges[0]?.start.line, editor.visibleRanges.at(-1)?.end.line];
    const first = Math.max(0, top - MARGIN);
    const labels = lines.slice(first, bottom + MARGIN).map((line, offset) => {
      const [born, gone] = [lapse.steps[lapse.born[line] ?? 0], lapse.steps[lapse.gone[line] ?? 0]];
      const author = (gone?.author ?? '').replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ').slice(0, AUTHOR_WIDTH);
      const fate = gone ? `→ ${`r${gone.revision}`.padEnd(width)} ${author}` : '';
      const contentText = `${`r${born?.revision}`.padStart(width)} ${fate.padEnd(width + AUTHOR_WIDTH + 3)}`;
      return { range: startOf(first + offset), renderOptions: { before: { contentText } } };
    });
    editor.setDecorations(this.labels, labels);
    editor.setDecorations(
      this.added,
      lines.flatMap((line, position) => (lapse.born[line] === step ? startOf(position) : [])),
    );
  }

  /** Over the gutter, which the editor reports as the start of the line. */
  hoverAt(position: vscode.Position): vscode.Hover | undefined {
    const line = position.character === 0 ? this.lines[position.line] : undefined;
    if (line === undefined) return undefined;
    const hover = new vscode.MarkdownString();
    for (const [label, step = -1] of [
      [(revision: number) => t('Written in r{revision}', { revision }), this.lapse.born[line]],
      [(revision: number) => t('Changed or removed in r{revision}', { revision }), this.lapse.gone[line]],
    ] as const) {
      const info = this.lapse.steps[step];
      if (!info) continue;
      hover.appendMarkdown(`[${label(info.revision)}](command:${STEP_COMMAND}?${encodeURIComponent(`[${step}]`)}) `);
      hover
        .appendText(`${revisionLabel(info).replace(/^r\d+ ?/, '')} ${firstLine(info.message).slice(0, 200)}`)
        .appendMarkdown('\n\n');
    }
    hover.isTrusted = { enabledCommands: [STEP_COMMAND] };
    return new vscode.Hover(hover, new vscode.Range(position, position));
  }

  dispose(): void {
    this.labels.dispose();
    this.added.dispose();
  }

  /** The cursor's line or, if that is out of sight, the one in the middle. */
  private anchorIn({ selection: { active }, visibleRanges: [sight] }: vscode.TextEditor): LapseEditor['anchor'] {
    if (
      !sight ||
      this.lines.length === 0 ||
      (this.anchor?.top === sight.start.line && this.anchor.cursor === active.line)
    )
      return this.anchor;
    const position = Math.min(
      this.lines.length - 1,
      sight.contains(active) ? active.line : (sight.start.line + sight.end.line) >> 1,
    );
    return (this.anchor = {
      line: this.lines[position] ?? 0,
      offset: position - sight.start.line,
      top: sight.start.line,
      cursor: active.line,
    });
  }

  private async scrollTo(editor: vscode.TextEditor, top: number): Promise<void> {
    for (let attempt = 0; attempt < 2; attempt++) {
      const line = top + this.padding;
      const scrolled = next(
        vscode.window.onDidChangeTextEditorVisibleRanges,
        ({ textEditor, visibleRanges }) => textEditor === editor && visibleRanges[0]?.start.line === top,
        PATIENCE_MS.scroll,
      );
      editor.revealRange(new vscode.Range(line, 0, line, 0), vscode.TextEditorRevealType.AtTop);
      await scrolled;
      const miss = top - (editor.visibleRanges[0]?.start.line ?? top);
      if (miss === 0 || Math.abs(miss) > 20 || line >= this.lines.length) return;
      this.padding = Math.max(0, this.padding + miss);
    }
  }
}
