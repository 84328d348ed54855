import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import type { LocalPath } from '../../common/paths';
import { isSamePath, namesBelow, realPath } from '../../system/local-paths';
import { isOurCheckout, looksLikeCheckout } from '../../working-copy/checkout';
import { readConfiguration } from '../configuration';
import { workingCopyRootOf } from '../../targets/working-copies';

/** Deeper working copies are found when the explorer draws them. */
const SEARCH_DEPTH = 2;
const MOST_SUBFOLDERS = 200;

function isForMerge(root: LocalPath): boolean {
  try {
    const isOpened = vscode.workspace.workspaceFolders?.some(({ uri }) => isSamePath(realPath(uri.fsPath), root));
    return !isOpened && looksLikeCheckout(root) && isOurCheckout(readConfiguration().settings, root);
  } catch {
    // An invalid setting is reported by the sync.
    return false;
  }
}

export function rootOf(path: LocalPath): LocalPath | undefined {
  const root = workingCopyRootOf(realPath(path)) ?? workingCopyRootOf(path);
  // A checkout for a merge comes and goes, and is no working copy of the user's.
  return root === undefined || isForMerge(realPath(root)) ? undefined : realPath(root);
}

/** A file as the workspace knows it, which may be through a link or a substituted drive. Otherwise it would open twice. */
export function uriOf(file: LocalPath): vscode.Uri {
  for (const { uri } of vscode.workspace.workspaceFolders ?? []) {
    const names = uri.scheme === 'file' ? namesBelow(realPath(uri.fsPath), file) : undefined;
    if (names) return vscode.Uri.joinPath(uri, ...names);
  }
  return vscode.Uri.file(file);
}

async function rootsAt(folder: LocalPath, depth: number): Promise<LocalPath[]> {
  const root = rootOf(folder);
  if (root !== undefined) return [root];
  if (depth === 0) return [];
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const subfolders = entries.filter(
    (entry) => entry.isDirectory() && !entry.name.startsWith('.') && entry.name !== 'node_modules',
  );
  const roots: LocalPath[] = [];
  for (const { name } of subfolders.slice(0, MOST_SUBFOLDERS))
    roots.push(...(await rootsAt(join(folder, name), depth - 1)));
  return roots;
}

/** The working copies at, above and just below the workspace's folders. It runs no `svn`. */
export async function workspaceRoots(): Promise<LocalPath[]> {
  const folders = vscode.workspace.workspaceFolders?.filter(({ uri }) => uri.scheme === 'file') ?? [];
  return (await Promise.all(folders.map(({ uri }) => rootsAt(uri.fsPath, SEARCH_DEPTH)))).flat();
}
