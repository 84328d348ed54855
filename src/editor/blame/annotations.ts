import * as vscode from 'vscode';
import { ascending, remember, unique } from '../../common/collections';
import { required } from '../../common/errors';
import { t } from '../../common/language';
import { dayText, firstLine } from '../../common/wording';
import type { LineOrigin } from '../../results/blame';
import type { BlamedDocument } from './blamed-document';

/** Labels are drawn this many lines beyond those in sight. The editor makes a style rule for each. */
const MARGIN = 200;
const AUTHOR_WIDTH = 10;
const MOST_CHARACTERS = 80;
const SHADES = 8;

const COLUMN: vscode.ThemableDecorationAttachmentRenderOptions = {
  contentText: ' ',
  height: '100%',
  margin: '0 1.5ch 0 0',
  color: new vscode.ThemeColor('foreground'),
  // The API has no other way to keep spaces, or to cut a label of wide letters.
  textDecoration: 'none; white-space: pre; overflow: hidden; text-overflow: ellipsis; vertical-align: top',
};

function tint(colour: string, percent: number): string {
  return `color-mix(in srgb, var(--vscode-${colour}) ${percent}%, transparent)`;
}

function printable(text: string): string {
  return text.slice(0, MOST_CHARACTERS).replace(/[\p{Cc}\p{Bidi_Control}]/gu, ' ');
}

function signOf(origin: LineOrigin | 'own'): string {
  if (origin === 'own') return '';
  const isOpen = origin.caveat !== null && origin.caveat !== 'merge';
  return origin.caveat === 'skipped' ? '≈ ' : isOpen ? '? ' : origin.merges.length > 0 ? '↳ ' : '';
}

function partsOf(
  blamed: BlamedDocument,
  origin: LineOrigin | 'own',
): [revision: string, author: string, day: string, subject: string] {
  if (origin === 'own') return ['', t('You'), '', t('Not committed')];
  const { author, date, message } = blamed.infoOf(origin.revision);
  const subject = printable(firstLine(message));
  return [`r${origin.revision}`, printable(author ?? t('(no author)')), dayText(date), signOf(origin) + subject];
}

/** Draws blame in editors: a column before the text, and a note after the current line. */
export class Annotations implements vscode.Disposable {
  private column?: {
    readonly width: string;
    readonly isNarrow: boolean;
    readonly labels: vscode.TextEditorDecorationType;
    readonly blanks: vscode.TextEditorDecorationType;
  };
  private readonly note = vscode.window.createTextEditorDecorationType({
    after: { margin: '0 0 0 4ch', color: new vscode.ThemeColor('editorCodeLens.foreground') },
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedOpen,
  });
  private readonly labelled = new WeakMap<vscode.TextEditor, ReadonlySet<number>>();

  /** Whether every line in sight has its label. */
  covers(editor: vscode.TextEditor): boolean {
    const lines = this.labelled.get(editor);
    const last = editor.document.lineCount - 1;
    return editor.visibleRanges.every(
      ({ start, end }) =>
        lines?.has(Math.max(0, start.line - MARGIN / 4)) && lines.has(Math.min(last, end.line + MARGIN / 4)),
    );
  }

  /** The column leaves room for the text where editors stand side by side. All must be drawn again after this. */
  fitTo(groups: number): void {
    const isNarrow = groups > 1;
    const width = isNarrow ? `min(19ch, ${24 / groups}vw)` : 'min(56ch, 32vw)';
    if (width === this.column?.width) return;
    for (const type of [this.column?.labels, this.column?.blanks]) type?.dispose();
    const makeType = (): vscode.TextEditorDecorationType =>
      vscode.window.createTextEditorDecorationType({ before: { ...COLUMN, width } });
    this.column = { width, isNarrow, labels: makeType(), blanks: makeType() };
  }

  drawColumn(editor: vscode.TextEditor, blamed: BlamedDocument | undefined): void {
    const { labels, blanks, isNarrow } = required(this.column, 'column');
    const lines = Array.from({ length: blamed ? editor.document.lineCount : 0 }, (_, line) => line);
    const near = new Set(
      editor.visibleRanges.flatMap(({ start, end }) =>
        lines.slice(Math.max(0, start.line - MARGIN), end.line + MARGIN),
      ),
    );
    const startOf = (line: number): vscode.Range => new vscode.Range(line, 0, line, 0);
    const labelAt = blamed && labelsOf(blamed, isNarrow);
    this.labelled.set(editor, near);
    editor.setDecorations(
      labels,
      [...near].map((line) => ({ range: startOf(line), renderOptions: { before: labelAt?.(line) } })),
    );
    // These keep the text in place where a fast scroll outruns the labels.
    editor.setDecorations(blanks, lines.filter((line) => !near.has(line)).map(startOf));
  }

  drawNote(editor: vscode.TextEditor, blamed: BlamedDocument | undefined): void {
    const { end } = editor.document.lineAt(editor.selection.active.line).range;
    const origin = blamed?.originAt(end.line);
    const contentText = blamed && origin && partsOf(blamed, origin).filter(Boolean).join(' · ');
    editor.setDecorations(
      this.note,
      contentText ? [{ range: new vscode.Range(end, end), renderOptions: { after: { contentText } } }] : [],
    );
  }

  dispose(): void {
    for (const type of [this.column?.labels, this.column?.blanks, this.note]) type?.dispose();
  }
}

/** Shades go by rank, so that a file with one ancient line still tells its recent changes apart. */
function labelsOf(
  blamed: BlamedDocument,
  isNarrow: boolean,
): (line: number) => vscode.ThemableDecorationAttachmentRenderOptions {
  const revisions = unique(blamed.blame.origins.map(({ revision }) => revision)).sort(ascending);
  const shades = new Map<number, number>();
  return (line) => {
    const origin = blamed.originAt(line);
    if (!origin) return {};
    const shadeOf = (revision: number): number =>
      remember(shades, revision, () => Math.ceil((SHADES * (revisions.indexOf(revision) + 1)) / revisions.length));
    const backgroundColor =
      origin === 'own' ? tint('charts-green', 25) : tint('charts-blue', 3 * shadeOf(origin.revision));
    if (origin === blamed.originAt(line - 1)) return { backgroundColor };
    const [revision, author, day, subject] = partsOf(blamed, origin);
    const name = author.length > AUTHOR_WIDTH ? `${author.slice(0, AUTHOR_WIDTH - 1)}…` : author;
    // A narrow column has no room for the subject, but a guess must still be marked.
    const rest = isNarrow
      ? signOf(origin) + author
      : `${name.padEnd(AUTHOR_WIDTH)} ${day.padEnd('2000-01-01'.length)} ${subject}`;
    return { backgroundColor, contentText: ` ${revision.padEnd(`r${revisions.at(-1)}`.length)} ${rest}` };
  };
}
