import * as vscode from 'vscode';
import { t } from '../../common/language';
import { isWithin, nameBeside, nameOf, parentOf, relativeTo, type RepoPath } from '../../common/paths';
import { firstLine, minuteText } from '../../common/wording';
import { ACTION_WORDS } from '../../words/files';
import type { RevisionInfo } from '../../results/repository';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import type { ChosenChange } from '../history/change-commands';
import { plainText } from '../messages';
import type { Services } from '../services';
import { TreeRow } from './lazy-view';

const MOST_CHARACTERS = { label: 200, tooltip: 1500 };

export const EDITED = new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground'));

export function openCommand(change: ChosenChange): vscode.Command {
  return { command: 'svnLineage.openChange', title: t('Show the Diff'), arguments: [{ change }] };
}

/** The number comes first, as the end of a row is cut off in a narrow side bar. */
export function commitRow(
  info: RevisionInfo,
  marks: readonly (string | false | undefined)[],
  facts: Partial<TreeRow>,
): TreeRow {
  const { revision, author, date, message } = info;
  const noted = marks.filter((mark) => typeof mark === 'string');
  const heading = [`r${revision}`, author, minuteText(date)].filter(Boolean).join(', ');
  const tooltip = [heading, ...noted, '', message?.trim().slice(0, MOST_CHARACTERS.tooltip)].join('\n');
  return new TreeRow(`r${revision} ${firstLine(message).slice(0, MOST_CHARACTERS.label) || t('(no message)')}`, {
    description: plainText([...noted, author, minuteText(date)].filter(Boolean).join(' · ')),
    tooltip,
    ...facts,
  });
}

/** The files of a commit, but for one that the row above stands for. `edited` are marked. */
export async function fileRows(
  { engine, indexer }: Services,
  within: HistoryTarget,
  info: RevisionInfo,
  { except, edited = [] }: { readonly except?: RepoPath; readonly edited?: readonly RepoPath[] },
): Promise<TreeRow[]> {
  const { branch, files, isCut } = await indexer.whenIndexed(within, () =>
    engine.commitDiff({ target: within, revision: info.revision }),
  );
  const inBranch = (path: RepoPath): string => (isWithin(path, branch) ? relativeTo(path, branch) : path);
  const rows = files.flatMap((diff) => {
    const place = diff.after ?? diff.before;
    if (!place || (place.path === except && !diff.isProperties)) return [];
    const isEdited = [diff.before?.path, place.path].some((path) => path !== undefined && edited.includes(path));
    const event = diff.isProperties
      ? t('properties')
      : diff.isReplaced
        ? ACTION_WORDS.replaced
        : !diff.after
          ? t('deleted')
          : !diff.before
            ? t('added')
            : diff.before.path !== place.path &&
              t('from {name}', { name: nameBeside(inBranch(diff.before.path), inBranch(place.path)) });
    const change = { target: historyTarget(within.repository, place), info, diff };
    const marks = [isEdited && t('you have edited it'), event].filter(Boolean);
    return new TreeRow(nameOf(place.path) || '/', {
      description: plainText(
        [...marks, place.path !== branch && inBranch(parentOf(place.path))].filter(Boolean).join(' · '),
      ),
      tooltip: [place.path, ...marks].join('\n'),
      iconPath: isEdited
        ? EDITED
        : new vscode.ThemeIcon(!diff.after ? 'diff-removed' : diff.before ? 'diff-modified' : 'diff-added'),
      contextValue: diff.isProperties ? 'commit' : 'fileChange',
      change,
      command: openCommand(change),
    });
  });
  return isCut
    ? [...rows, new TreeRow(t('To see the other files, run "svn log -v -r{revision}"', { revision: info.revision }))]
    : rows;
}
