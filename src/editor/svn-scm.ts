import * as v from 'valibot';
import * as vscode from 'vscode';
import { localTarget, type LocalTarget } from '../targets/target';

// The svn-scm extension and its forks share their names, so they are known by those and not by an ID.

const REFRESH = 'svn.refresh';
const oldRevisionSchema = v.pipe(v.string(), v.parseJson(), v.object({ fsPath: v.string() }));

/** A workspace must not choose the program that we run, so only the user's own settings count. */
export function scmSvnPath(): string | undefined {
  const { globalValue } = vscode.workspace.getConfiguration('svn').inspect<unknown>('path') ?? {};
  return typeof globalValue === 'string' ? globalValue : undefined;
}

export function scmEncoding(): string | undefined {
  const name = vscode.workspace.getConfiguration('svn').get<unknown>('default.encoding');
  return typeof name === 'string' && name !== '' ? name : undefined;
}

/** Its old revisions stand for their working file. */
export function fileOfScmUri({ query }: vscode.Uri): LocalTarget | undefined {
  const parsed = v.safeParse(oldRevisionSchema, query);
  return parsed.success ? localTarget(parsed.output.fsPath) : undefined;
}

/** The menus of Source Control pass a resource or the whole provider, where ours pass a URI. */
export function unwrapped(argument: unknown): unknown {
  if (typeof argument !== 'object' || argument === null) return argument;
  const uri = 'resourceUri' in argument ? argument.resourceUri : 'rootUri' in argument ? argument.rootUri : undefined;
  return uri instanceof vscode.Uri ? uri : argument;
}

/** Whether it would offer to remove the old name of a renamed file, or do so unasked. */
export async function scmRemovesMissingFiles(): Promise<boolean> {
  const action = vscode.workspace.getConfiguration('svn').get<unknown>('delete.actionForDeletedFiles');
  return (action === 'prompt' || action === 'remove') && (await vscode.commands.getCommands()).includes(REFRESH);
}
