import { join } from 'node:path';
import * as vscode from 'vscode';
import { required } from '../../common/errors';
import { isWithin, joinPath, type LocalPath, relativeTo, type RepoPath, segmentsOf } from '../../common/paths';
import type { MergeOutcome } from '../../results/merging';
import { ownStatOf } from '../../system/disk';
import { isSamePath } from '../../system/local-paths';
import { historyTarget, localTarget } from '../../targets/target';
import { checkSaved } from '../conflicts/resolving';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';

type Place = Pick<MergeOutcome, 'workingCopy' | 'target'>;

export const topOf = ({ workingCopy }: Place): LocalPath => required(workingCopy, 'working copy');

export function fileOf(outcome: Place, path: RepoPath): LocalPath {
  return join(topOf(outcome), ...segmentsOf(relativeTo(path, outcome.target)));
}

function pathsOf({ files, conflicts, toCommit }: MergeOutcome): RepoPath[] {
  return [
    ...files.flatMap(({ path, movedFrom }) => [path, movedFrom ?? path]),
    ...[...conflicts, ...(toCommit?.files ?? [])].map(({ path }) => path),
  ];
}

export function checkSavedIn(outcome: MergeOutcome): void {
  const files = outcome.workingCopy === null ? [] : pathsOf(outcome).map((path) => fileOf(outcome, path));
  checkSaved((unsaved) => files.some((file) => isSamePath(file, unsaved)));
}

/** Shows what a commit would change in a file. */
export async function openMergedFile(
  services: Services,
  outcome: MergeOutcome,
  path: RepoPath,
  options: vscode.TextDocumentShowOptions,
): Promise<void> {
  if (![...pathsOf(outcome), ...(outcome.toCommit?.leftOut ?? [])].includes(path)) return;
  const [actions, file] = [new FileActions(services, topOf(outcome), options), fileOf(outcome, path)];
  const { action, movedFrom } = outcome.files.find((one) => one.path === path) ?? {};
  const state = outcome.toCommit?.files.find((one) => one.path === path)?.state;
  const stat = ownStatOf(file);
  if (stat?.isDirectory()) return vscode.commands.executeCommand('revealInExplorer', vscode.Uri.file(file));
  if ((stat && [action, state].some((one) => one === 'added')) || (stat && !action && !state))
    return actions.openWorkingFile(file);
  const { repository, revision } = await services.engine.resolve({ target: localTarget(topOf(outcome)) });
  const folder = outcome.files.findLast((other) => other.movedFrom !== null && isWithin(path, other.path));
  const was = movedFrom ?? (folder ? joinPath(folder.movedFrom ?? '', relativeTo(path, folder.path)) : path);
  const before = historyTarget(repository, { path: was, revision });
  return stat ? actions.compareWithWorking(before, file) : actions.open(before);
}
