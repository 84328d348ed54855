import * as v from 'valibot';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { historyTarget, type HistoryTarget, type LocalTarget } from '../../targets/target';
import { targetOfUri } from '../chosen-target';
import { inform } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import { BlamedDocument } from './blamed-document';
import type { Blames } from './blames';
import { skipRevision } from './skipped';
import { LINE_ACTIONS } from './hover';

const lineActionSchema = v.object({
  action: v.picklist(Object.keys(LINE_ACTIONS) as (keyof typeof LINE_ACTIONS)[]),
  uri: v.string(),
  line: v.number(),
});

/** The active one, or the one beside the panel. */
function chosenEditor(): { editor: vscode.TextEditor; target: LocalTarget | HistoryTarget } {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  for (const editor of activeTextEditor ? [activeTextEditor] : visibleTextEditors) {
    const target = targetOfUri(editor.document.uri);
    if (target) return { editor, target };
  }
  throw new LineageError(
    'invalid-input',
    t('Open a text file from your working copy first. Binary files cannot be blamed.'),
  );
}

export function toggleBlame(blames: Blames, isOn?: boolean): Promise<void> {
  return blames.toggle(chosenEditor().editor.document, isOn);
}

/** The whole commit that wrote the line at the cursor. */
export async function showLineCommit(services: Services, blames: Blames): Promise<void> {
  const { document, selection } = chosenEditor().editor;
  if (!blames.of(document.uri.toString())) await blames.toggle(document, true);
  const blamed = blames.of(document.uri.toString());
  const origin = blamed?.originAt(selection.active.line);
  if (!blamed || typeof origin !== 'object') return inform(t('This line is not committed yet.'));
  if (origin.path === null)
    return inform(
      t('This line was written in r{revision}, in another project whose history is not indexed.', {
        revision: origin.revision,
      }),
    );
  const { repository } = blamed.blame;
  const actions = new FileActions(services, services.indexer.ofRepository(repository)?.root);
  await actions.openCommit(
    historyTarget(repository, { path: origin.path, revision: origin.revision }),
    origin.revision,
  );
}

/** Carries out a link of the hover. */
export async function actOnLine(services: Services, panel: Panel, blames: Blames, argument: unknown): Promise<void> {
  const { action, uri, line } = v.parse(lineActionSchema, argument);
  const blamed = blames.of(uri);
  const origin = blamed?.originAt(line);
  if (!blamed || typeof origin !== 'object' || origin.path === null) return;
  const { repository } = blamed.blame;
  const target = historyTarget(repository, { path: origin.path, revision: origin.revision });
  const workingCopy = services.indexer.ofRepository(repository)?.root;
  switch (action) {
    case 'diff':
      return new FileActions(services, workingCopy).compareWithPrevious(target);
    case 'panel':
      return panel.show({ target, workingCopy }, 'change');
    case 'releases':
      return panel.show({ target, workingCopy, change: `r${origin.revision}` }, 'identity');
    case 'skip':
      return skipRevision(origin.revision);
    case 'before':
      return blameBefore(services, blames, target, blamed, line);
  }
}

async function blameBefore(
  { engine, indexer, oldContent }: Services,
  blames: Blames,
  change: HistoryTarget,
  { document: from, blame: { keywords } }: BlamedDocument,
  line: number,
): Promise<void> {
  const previous = await indexer.atOnce(change, (direct) => engine.previous({ target: change, direct }));
  if (!previous)
    return inform(
      t('{name} was created in r{revision}, so there is no earlier version to blame.', {
        revision: change.revision,
        name: nameOf(change.path),
      }),
    );
  const near = from.uri.scheme === 'file' ? from.uri.fsPath : undefined;
  const uri = await oldContent.prepare(historyTarget(change.repository, previous), 'bare', near, from.encoding);
  const document = await vscode.workspace.openTextDocument(uri);
  const positions = await engine.alignTexts({ committed: [document.getText()], edited: from.getText(), keywords });
  const place = (positions.slice(0, line).findLast((position) => position >= 0) ?? -1) + 1;
  await vscode.window.showTextDocument(document, { selection: new vscode.Range(place, 0, place, 0), preview: false });
  await blames.toggle(document, true);
}
