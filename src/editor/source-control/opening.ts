import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import type { MergeConflict } from '../../results/merging';
import { isSamePath } from '../../system/local-paths';
import { fileInMergeEditor, markResolved, type OpenConflict, showConflict } from '../conflicts/resolving';
import { uriOf } from '../indexing/discovery';
import { openDiff } from '../open-diff';
import { baseUri } from './base-files';
import { type Choice, fileInFront, working } from './choice';
import { revert } from './chores';
import type { ChangeRow } from './rows';

const IN_LIST = { preserveFocus: true, preview: true };

function opened(choice: Choice, row: ChangeRow, conflict: MergeConflict): OpenConflict {
  const { file } = row;
  return {
    file,
    conflict,
    theirs: conflict.isFromUpdate ? t('the update') : t('the repository'),
    ours: t('your changes'),
    settle: (resolution, force) =>
      working(choice, t('Running svn'), (context) =>
        choice.services.engine.resolveFile({ path: file, kind: conflict.kind, resolution, force }, context),
      ),
    giveUp: conflict.isFromUpdate ? () => revert({ ...choice, rows: [row], files: [file] }) : undefined,
  };
}

export function openProperties({ resourceUri: uri }: ChangeRow): Promise<void> {
  const title = t('{name} (properties)', { name: nameOf(uri.path) });
  return openDiff(baseUri(uri, 'old properties'), baseUri(uri, 'properties'), title, IN_LIST);
}

/** The diff of a moved file is against what it was under its old name. */
export async function openRow(choice: Choice, row: ChangeRow): Promise<void> {
  const { resourceUri: uri, change, move } = row;
  const [{ state, kind, properties, movedFrom }, [conflict], name] = [change, change.conflicts, nameOf(uri.path)];
  if (conflict) return showConflict(opened(choice, row, conflict));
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
