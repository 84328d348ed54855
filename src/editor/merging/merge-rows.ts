import * as vscode from 'vscode';
import { t } from '../../common/language';
import { nameOf, parentOf, relativeTo } from '../../common/paths';
import { ACTION_WORDS } from '../../descriptions';
import { describeMergedFile, revisionsOfMerge, summariseMerge } from '../../merge-descriptions';
import type { MergeConflict, MergedFile, MergeOutcome } from '../../results/merging';
import { plainText } from '../messages';
import { noteRows, TreeRow } from '../side-bar/lazy-view';

const ICONS = { modified: 'diff-modified', added: 'diff-added', deleted: 'diff-removed', moved: 'diff-renamed' };
const MOST_UNFOLDED = 3;
const TROUBLE = new vscode.ThemeColor('list.warningForeground');

export function actionRow(label: string, symbol: string, run: () => unknown, description?: string): TreeRow {
  return new TreeRow(label, {
    iconPath: new vscode.ThemeIcon(symbol, new vscode.ThemeColor('textLink.foreground')),
    description: description && plainText(description),
    tooltip: [label, description].filter(Boolean).join('\n'),
    run,
  });
}

export function pendingRow({ target }: MergeOutcome, position: number, description: string): TreeRow {
  return new TreeRow(nameOf(target) || '/', {
    // Otherwise the editor takes the row that follows for this one, and leaves it folded.
    id: `pending ${position}`,
    description,
    iconPath: new vscode.ThemeIcon('loading~spin'),
  });
}

/** Many targets are folded, so that all are in sight. One that has stopped shows why. */
export function inSight(rows: readonly TreeRow[], outcomes: readonly MergeOutcome[]): TreeRow[] {
  return rows.map((row, position) =>
    rows.length > MOST_UNFOLDED && row.children && !outcomes[position]?.error
      ? Object.assign(row, { collapsibleState: vscode.TreeItemCollapsibleState.Collapsed })
      : row,
  );
}

export interface RowActions {
  readonly before: readonly (TreeRow | false)[];
  readonly after?: readonly (TreeRow | false)[];
  readonly openFile: (file: MergedFile) => unknown;
  readonly openConflict: (conflict: MergeConflict) => unknown;
  readonly resolve?: (conflict: MergeConflict) => unknown;
}

function describeKind({ kind, reason }: MergeConflict): string {
  return {
    text: t('text conflict: {reason}', { reason }),
    tree: t('tree conflict: {reason}', { reason }),
    property: t('property conflict: {reason}', { reason }),
  }[kind];
}

/** One target of a merge, with its conflicts and files below it. */
export function targetRow(outcome: MergeOutcome, isForeseen: boolean, actions: RowActions): TreeRow {
  const { target, conflicts, files, error, warnings, revisions } = outcome;
  const folderOf = (path: string): string => parentOf(relativeTo(path, target));
  const conflictRows = conflicts.map(
    (conflict) =>
      new TreeRow(nameOf(conflict.path), {
        description: plainText(describeKind(conflict)),
        tooltip: `${conflict.path}\n${conflict.reason}`,
        iconPath: new vscode.ThemeIcon('warning', TROUBLE),
        contextValue: actions.resolve && 'mergeConflict',
        run: () => actions.openConflict(conflict),
        resolve: () => actions.resolve?.(conflict),
      }),
  );
  const fileRows = files
    .filter(({ path }) => !conflicts.some((conflict) => conflict.path === path))
    .map(
      (file) =>
        new TreeRow(nameOf(file.path), {
          description: plainText([folderOf(file.path), describeMergedFile(file, outcome)].filter(Boolean).join(' · ')),
          tooltip: [`${file.path}: ${ACTION_WORDS[file.action]}`, describeMergedFile(file, outcome)]
            .filter(Boolean)
            .join('\n'),
          iconPath: new vscode.ThemeIcon(ICONS[file.action]),
          run: file.kind === 'file' ? () => actions.openFile(file) : undefined,
        }),
    );
  const state = error
    ? t('stopped')
    : conflicts.length > 0
      ? t('{count, plural, one {# conflict} other {# conflicts}}', { count: conflicts.length })
      : revisions.length === 0
        ? t('nothing to merge')
        : isForeseen
          ? t('no conflict')
          : t('ready to commit');
  const rows = [
    ...(error ? noteRows(error.message, 'error') : []),
    ...actions.before,
    ...conflictRows,
    ...fileRows,
    ...warnings.flatMap((warning) => noteRows(warning, 'info')),
    ...(actions.after ?? []),
  ].filter((row) => row !== false);
  return new TreeRow(nameOf(target) || '/', {
    description: [state, revisions.length > 0 && revisionsOfMerge(revisions)].filter(Boolean).join(' · '),
    tooltip: error?.message ?? summariseMerge(outcome, isForeseen),
    iconPath: new vscode.ThemeIcon('git-branch', error || conflicts.length > 0 ? TROUBLE : undefined),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
    children: () => rows,
  });
}
