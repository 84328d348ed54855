import * as vscode from 'vscode';
import { t } from '../../common/language';
import { relativeTo } from '../../common/paths';
import { firstLine, listed } from '../../common/wording';
import { describeCommitList, describeSentFile } from '../../merge-descriptions';
import type { MergeOutcome } from '../../results/merging';
import { plainText } from '../messages';

/** A dialog cannot be scrolled. The Merge view has every file. */
const MOST_FILES = 12;
const MOST_OF_MESSAGE = 600;

export type CommitAnswer = 'commit' | 'commit all' | 'edit message';

function detailOf(outcome: MergeOutcome, message: string, mostFiles: number): string {
  const { files: all = [], editedBefore = [], editedSince = [] } = outcome.toCommit ?? {};
  const edited = new Set([...editedBefore, ...editedSince]);
  const files = all.toSorted((a, b) => Number(edited.has(b.path)) - Number(edited.has(a.path)));
  const lines = files.slice(0, mostFiles).map((file) => {
    const name = relativeTo(file.path, outcome.target) || outcome.target;
    return `• ${name}: ${describeSentFile(file, outcome)}`;
  });
  const more = files.length > mostFiles && t('{count} more', { count: files.length - mostFiles });
  const sent = [t('The commit sends:'), ...lines, ...(more ? [`• ${more}`] : [])].join('\n');
  return [...describeCommitList(outcome), sent, message].join('\n\n');
}

/** Shows what would be sent. `messageOf` gives each log message. */
export async function confirmCommit(
  outcomes: readonly MergeOutcome[],
  messageOf: (outcome: MergeOutcome) => string,
  hasAll: boolean,
): Promise<CommitAnswer | undefined> {
  const isOne = outcomes.length === 1;
  const details = outcomes.map((outcome) =>
    isOne
      ? detailOf(outcome, messageOf(outcome).slice(0, MOST_OF_MESSAGE), MOST_FILES)
      : `${outcome.target}\n${detailOf(outcome, firstLine(messageOf(outcome)), Math.ceil(MOST_FILES / outcomes.length)).replaceAll('\n\n', '\n')}`,
  );
  const isDoubtful = outcomes.some(({ toCommit }) => toCommit?.lacking.length || toCommit?.replacing.length);
  const hasOthers = outcomes.some(({ toCommit }) => toCommit?.leftOut.length);
  const items: { title: string; answer: CommitAnswer }[] = [
    { title: isDoubtful ? t('Commit Anyway') : t('Commit'), answer: 'commit' },
  ];
  if (isOne && hasOthers && !hasAll) items.push({ title: t('Include My Other Changes…'), answer: 'commit all' });
  if (isOne) items.push({ title: t('Edit the Message'), answer: 'edit message' });
  const question = plainText(
    t('Commit the merge to {outcomes}?', { outcomes: listed(outcomes.map(({ target }) => target)) }),
  );
  const options = { modal: true, detail: details.join('\n\n') };
  const picked = await (isDoubtful
    ? vscode.window.showWarningMessage(question, options, ...items)
    : vscode.window.showInformationMessage(question, options, ...items));
  return picked?.answer;
}
