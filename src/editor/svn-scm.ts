import * as v from 'valibot';
import * as vscode from 'vscode';
import { localTarget, type LocalTarget } from '../targets/target';

// The svn-scm extension and its forks share their names, so they are known by those and not by an ID. Sven has its own prefix.
const PREFIXES = ['svn', 'sven'];

const manifestSchema = v.object({ contributes: v.object({ commands: v.array(v.object({ command: v.string() })) }) });

/** Those of the extensions that are installed and turned on. */
function prefixesInUse(): string[] {
  const commands = vscode.extensions.all.flatMap(({ packageJSON }) => {
    const manifest = v.safeParse(manifestSchema, packageJSON);
    return manifest.success ? manifest.output.contributes.commands.map(({ command }) => command) : [];
  });
  return PREFIXES.filter(
    (prefix) =>
      commands.includes(`${prefix}.refresh`) && vscode.workspace.getConfiguration(prefix).get('enabled') !== false,
  );
}

export function isOtherScmActive(): boolean {
  return prefixesInUse().length > 0;
}

export const SCM_SETTINGS = PREFIXES.map((prefix) => `${prefix}.path`);

const firstText = (values: readonly unknown[]): string | undefined =>
  values.find((value): value is string => typeof value === 'string' && value !== '');

const oldRevisionSchema = v.pipe(v.string(), v.parseJson(), v.object({ fsPath: v.string() }));

/** A workspace must not choose the program that we run, so only the user's own settings count. */
export function scmSvnPath(): string | undefined {
  return firstText(
    PREFIXES.map((prefix) => vscode.workspace.getConfiguration(prefix).inspect<unknown>('path')?.globalValue),
  );
}

export function scmEncoding(): string | undefined {
  return firstText(
    PREFIXES.map((prefix) => vscode.workspace.getConfiguration(prefix).get<unknown>('default.encoding')),
  );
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
export function scmRemovesMissingFiles(): boolean {
  return prefixesInUse().some((prefix) =>
    ['prompt', 'remove'].includes(
      vscode.workspace.getConfiguration(prefix).get<string>('delete.actionForDeletedFiles') ?? '',
    ),
  );
}
