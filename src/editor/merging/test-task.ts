import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';

/** Runs the user's command as a task, and gives its exit status. Nothing if it was stopped. */
export async function runAsTask(
  command: string,
  cwd: LocalPath,
  target: string,
  signal: AbortSignal,
): Promise<number | undefined> {
  if (!vscode.workspace.isTrusted)
    throw new LineageError(
      'untrusted',
      t('SVN Lineage does not change files in an untrusted workspace. Trust the workspace, then try again.'),
    );
  // The editor would take that for a variable, which may run a command.
  if (cwd.includes('${'))
    throw new LineageError(
      'bad-name',
      t('VS Code cannot run a task in {folder}. Run your test there from a terminal.', { folder: cwd }),
    );
  if (signal.aborted) return undefined;
  const name = t('Test the merge into {target}', { target: target.replaceAll('$', '') });
  const task = new vscode.Task(
    { type: 'shell' },
    vscode.TaskScope.Workspace,
    name,
    'SVN Lineage',
    new vscode.ShellExecution(command, { cwd }),
  );
  // In a shared terminal, nothing would say which output is of which branch.
  task.presentationOptions = { focus: false, showReuseMessage: false, panel: vscode.TaskPanelKind.Dedicated };
  const subscriptions: vscode.Disposable[] = [];
  try {
    return await new Promise<number | undefined>((resolve, reject) => {
      const isOurs = ({ execution }: vscode.TaskEndEvent): boolean =>
        execution.task.name === name && execution.task.source === task.source;
      subscriptions.push(
        vscode.tasks.onDidEndTaskProcess(
          (event) => isOurs(event) && resolve(signal.aborted ? undefined : event.exitCode),
        ),
        vscode.tasks.onDidEndTask((event) => isOurs(event) && resolve(undefined)),
      );
      vscode.tasks
        .executeTask(task)
        .then((execution) => signal.addEventListener('abort', () => execution.terminate()), reject);
    });
  } finally {
    for (const subscription of subscriptions) subscription.dispose();
  }
}
