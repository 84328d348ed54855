import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import type { AdvisedConflict } from '../../results/conflicts';
import type { MergeConflict } from '../../results/merging';
import { isSamePath } from '../../system/local-paths';
import { fileInMergeEditor, markResolved, type OpenConflict, openMergeEditor } from '../conflicts/resolving';
import { uriOf } from '../indexing/discovery';
import { whileBusy } from '../messages';
import { openDiff } from '../open-diff';
import { baseUri } from './base-files';
import { type Choice, fileInFront, working } from './choice';
import type { ChangeRow } from './rows';

const IN_LIST = { preserveFocus: true, preview: true };

function opened(choice: Choice, row: ChangeRow, conflict: MergeConflict): OpenConflict {
  const { file } = row;
  return {
    file,
    conflict,
    theirs: conflict.isFromUpdate ? t('the update') : t('the repository'),
    ours: t('your changes'),
    settle: (request) =>
      working(choice, t('Running svn'), (context) => choice.services.engine.resolveConflict(request, context)),
  };
}

/** Lines that clash go straight to the merge editor. Where there is something to choose, the merge page shows it. */
async function openConflict(choice: Choice, row: ChangeRow, conflict: MergeConflict): Promise<void> {
  const isPlain = conflict.kind === 'text' && !conflict.isBinary && row.change.conflicts.length === 1;
  const advice = (): Promise<AdvisedConflict[]> =>
    whileBusy(t('Looking for a proposal'), (signal) =>
      choice.services.engine.conflicts({ paths: [row.file] }, { signal }),
    );
  if (isPlain && !(await advice())[0]?.proposal) return openMergeEditor(opened(choice, row, conflict));
  await vscode.commands.executeCommand('svnLineage.showMerges', row.resourceUri);
}

export function openProperties({ resourceUri: uri }: ChangeRow): Promise<void> {
  const title = t('{name} (properties)', { name: nameOf(uri.path) });
  return openDiff(baseUri(uri, 'old properties'), baseUri(uri, 'properties'), title, IN_LIST);
}

/** The diff of a moved file is against what it was under its old name. */
export async function openRow(choice: Choice, row: ChangeRow): Promise<void> {
  const { resourceUri: uri, change, move } = row;
  const [{ state, kind, properties, movedFrom }, [conflict], name] = [change, change.conflicts, nameOf(uri.path)];
  if (conflict) return openConflict(choice, row, conflict);
  if (properties === 'modified' && (state === 'normal' || kind === 'dir')) return openProperties(row);
  if (kind === 'dir') return vscode.commands.executeCommand('revealInExplorer', uri);
  if (kind === null)
    return openDiff(baseUri(uri, 'text'), baseUri(uri, 'nothing'), t('{name} (deleted)', { name }), IN_LIST);
  if (!move && (state === 'unversioned' || state === 'normal'))
    return vscode.commands.executeCommand('vscode.open', uri, IN_LIST);
  const old = move ? uriOf(move.local.from) : uri;
  const was = nameOf(movedFrom ?? old.path);
  await openDiff(
    baseUri(old, 'text'),
    uri,
    t('{name} (your changes)', { name: was === name ? name : `${was} → ${name}` }),
    IN_LIST,
  );
}

/** The rows that were chosen, or the file in front. */
export async function resolveRows(choice: Choice): Promise<void> {
  const front = fileInMergeEditor() ?? fileInFront()?.fsPath ?? '';
  const rows = choice.rows?.length
    ? choice.rows
    : (choice.provider?.rows.filter(({ file }) => isSamePath(file, front)) ?? []);
  if (rows.every(({ change }) => change.conflicts.length === 0))
    throw new LineageError('not-found', t('Open a conflict from the Source Control view first.'));
  // A file's second conflict is left, to be looked at by itself.
  for (const row of rows)
    for (const conflict of row.change.conflicts.slice(0, 1)) await markResolved(opened(choice, row, conflict));
}
