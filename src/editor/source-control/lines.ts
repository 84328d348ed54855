import * as v from 'valibot';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { type LineSpan, linesWithEnds, withChosenChanges } from '../../texts/chosen-lines';
import { baseUri } from './base-files';
import { fileInFront } from './choice';

/** What the peek of a gutter mark passes. A removal ends in line 0. */
const peekSchema = v.tuple([
  v.custom<vscode.Uri>((one) => one instanceof vscode.Uri),
  v.array(v.object({ modifiedStartLineNumber: v.number(), modifiedEndLineNumber: v.number() })),
  v.number(),
]);

export interface ChosenLines {
  readonly editor: vscode.TextEditor;
  readonly spans: readonly LineSpan[];
}

/** Those of a gutter mark, or else the selected ones of the working file. */
export function chosenLines(args: readonly unknown[]): ChosenLines {
  const peek = v.safeParse(peekSchema, args);
  const uri = (peek.success ? peek.output[0] : fileInFront())?.toString();
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const editor = (peek.success ? visibleTextEditors : [activeTextEditor]).find(
    (one) => one?.document.uri.toString() === uri,
  );
  if (!editor) throw new LineageError('invalid-input', t('Select some changed lines of a working file first.'));
  const mark = peek.success ? peek.output[1][peek.output[2]] : undefined;
  const first = Math.max(1, mark?.modifiedStartLineNumber ?? 1);
  const spans = mark
    ? [[first, Math.max(first, mark.modifiedEndLineNumber)] as const]
    : editor.selections.map(({ start, end }): LineSpan => [
        start.line + 1,
        Math.max(start.line + 1, end.line + Number(end.character > 0)),
      ]);
  return { editor, spans };
}

/** An edit like any other, which Undo takes back. */
export async function revertLines({ editor, spans }: ChosenLines): Promise<void> {
  const { document } = editor;
  const base = await vscode.workspace
    .openTextDocument(baseUri(document.uri, 'gutter'), { encoding: document.encoding })
    .then(undefined, () => {
      throw new LineageError(
        'unversioned',
        t('This file has not been committed yet, so there is nothing to revert to.'),
      );
    });
  const [wasSaved, now, ending] = [
    !document.isDirty,
    document.getText(),
    document.eol === vscode.EndOfLine.CRLF ? '\r\n' : '\n',
  ];
  const text = withChosenChanges(
    linesWithEnds(base.getText().replace(/\r?\n/g, ending)),
    linesWithEnds(now),
    spans,
    true,
  );
  if (text === now) throw new LineageError('invalid-input', t('Nothing has changed in those lines.'));
  let [head, tail] = [0, 0];
  while (head < Math.min(text.length, now.length) && text[head] === now[head]) head++;
  while (tail < Math.min(text.length, now.length) - head && text.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const range = new vscode.Range(document.positionAt(head), document.positionAt(now.length - tail));
  if ((await editor.edit((edit) => edit.replace(range, text.slice(head, text.length - tail)))) && wasSaved)
    await document.save();
}
