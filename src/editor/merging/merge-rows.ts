import { basename } from 'node:path';
import * as vscode from 'vscode';
import { t } from '../../common/language';
import { nameOf, parentOf, relativeTo } from '../../common/paths';
import { ACTION_WORDS } from '../../descriptions';
import { describeMergedFile, describeRemaining, revisionsOfMerge, summariseMerge } from '../../merge-descriptions';
import type { MergeConflict, MergedFile, MergeOutcome } from '../../results/merging';
import { plainText } from '../messages';
import { noteRows, TreeRow } from '../side-bar/lazy-view';

const ICONS = { modified: 'diff-modified', added: 'diff-added', deleted: 'diff-removed', moved: 'diff-renamed' };
const MOST_UNFOLDED = 3;
const TROUBLE = new vscode.ThemeColor('list.warningForeground');

export function isReady({ conflicts, remaining, error, toCommit }: MergeOutcome): boolean {
  return conflicts.length + remaining.length === 0 && error === null && !toCommit?.withMarkers.length;
}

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
  return tellApart(rows, outcomes).map((row, position) =>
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
  readonly openPath?: (path: string) => unknown;
  readonly resolve?: (conflict: MergeConflict) => unknown;
}

function describeKind({ kind, reason }: MergeConflict): string {
  return {
    text: t('text conflict: {reason}', { reason }),
    tree: t('tree conflict: {reason}', { reason }),
    property: t('property conflict: {reason}', { reason }),
  }[kind];
}

function stateOf(outcome: MergeOutcome, isForeseen: boolean): string {
  const { error, conflicts, revisions, remaining, toCommit } = outcome;
  if (error) return error.code === 'locked' ? t('busy') : t('stopped');
  if (conflicts.length > 0)
    return t('{count, plural, one {# conflict} other {# conflicts}}', { count: conflicts.length });
  if (toCommit?.withMarkers.length) return t('conflict markers left');
  if (remaining.length > 0) return t('not finished');
  if (revisions.length === 0) return t('nothing to merge');
  if (toCommit?.lacking.length) return t('lacks a change');
  return isForeseen ? t('no conflict') : t('ready to commit');
}

interface Remark {
  readonly words: string;
  readonly icon: vscode.ThemeIcon;
}

/** For each path that is not just as the merge left it, the most pressing thing to know before the commit. */
function remarksOn({ toCommit }: MergeOutcome): Map<string, Remark> {
  const { withMarkers = [], lacking = [], editedBefore = [], editedSince = [], leftOut = [] } = toCommit ?? {};
  const [warning, edit] = [new vscode.ThemeIcon('warning', TROUBLE), new vscode.ThemeIcon('edit')];
  const remarks = [
    [leftOut, t('left out of the commit'), new vscode.ThemeIcon('circle-slash')],
    [editedSince, t('edited after the merge'), edit],
    [editedBefore, t('with your edits from before the merge'), edit],
    [lacking, t('lacks the incoming change'), warning],
    [withMarkers, t('has conflict markers'), warning],
  ] as const;
  return new Map(remarks.flatMap(([paths, words, icon]) => paths.map((path) => [path, { words, icon }] as const)));
}

/** Two working copies may be of one branch. */
function tellApart(rows: readonly TreeRow[], outcomes: readonly MergeOutcome[]): TreeRow[] {
  return rows.map((row, position) => {
    const { target, workingCopy, isCheckout } = outcomes[position] ?? {};
    if (outcomes.filter((other) => other.target === target).length < 2 || !workingCopy || isCheckout) return row;
    const description = typeof row.description === 'string' ? row.description : '';
    return Object.assign(row, {
      description: `${plainText(basename(workingCopy))} · ${description}`,
      tooltip: workingCopy,
    });
  });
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
  const remarks = remarksOn(outcome);
  const shown = new Set<string>([...conflicts, ...files].map(({ path }) => path));
  const otherRows = [...remarks]
    .filter(([path]) => !shown.has(path))
    .map(
      ([path, { words, icon }]) =>
        new TreeRow(nameOf(path), {
          description: words,
          tooltip: `${path}: ${words}`,
          iconPath: icon,
          run: path === target ? undefined : () => actions.openPath?.(path),
        }),
    );
  const fileRows = files
    .filter(({ path }) => !conflicts.some((conflict) => conflict.path === path))
    .map(
      (file) =>
        new TreeRow(nameOf(file.path), {
          description: plainText(
            [remarks.get(file.path)?.words, folderOf(file.path), describeMergedFile(file, outcome)]
              .filter(Boolean)
              .join(' · '),
          ),
          tooltip: [
            `${file.path}: ${ACTION_WORDS[file.action]}`,
            remarks.get(file.path)?.words,
            describeMergedFile(file, outcome),
          ]
            .filter(Boolean)
            .join('\n'),
          iconPath: remarks.get(file.path)?.icon ?? new vscode.ThemeIcon(ICONS[file.action]),
          run: file.kind === 'file' ? () => actions.openFile(file) : undefined,
        }),
    );
  const toCome = conflicts.length > 0 ? describeRemaining(outcome) : undefined;
  const rows = [
    ...(error ? noteRows(error.message, 'error') : []),
    ...actions.before,
    ...conflictRows,
    ...(toCome ? noteRows(toCome, 'watch') : []),
    ...fileRows,
    ...otherRows,
    ...warnings.flatMap((warning) => noteRows(warning, 'info')),
    ...(actions.after ?? []),
  ].filter((row) => row !== false);
  return new TreeRow(nameOf(target) || '/', {
    description: [stateOf(outcome, isForeseen), revisions.length > 0 && revisionsOfMerge(revisions)]
      .filter(Boolean)
      .join(' · '),
    tooltip: error?.message ?? summariseMerge(outcome, isForeseen),
    iconPath: new vscode.ThemeIcon('git-branch', error || conflicts.length > 0 ? TROUBLE : undefined),
    collapsibleState: vscode.TreeItemCollapsibleState.Expanded,
    children: () => rows,
  });
}
