import { basename } from 'node:path';
import * as vscode from 'vscode';
import { cancellation, LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { localTarget, type HistoryTarget, type LocalTarget } from '../targets/target';
import { visibleUris } from './active-file';
import type { WorkingCopyIndex } from './indexing/working-copy-index';
import { plainText } from './messages';
import { OLD_CONTENT_SCHEME, readContentUri } from './old-content/file-system';
import type { Services } from './services';
import { BASE_SCHEME, workingUri } from './source-control/base-files';
import { fileOfScmUri } from './svn-scm';

/** The working copy's own place in the index, which says which repository and branch a search is for. */
export function resolveRoot({ engine, indexer }: Services, root: LocalPath): Promise<HistoryTarget> {
  const target = localTarget(root);
  return indexer.whenIndexed(target, () => engine.resolve({ target }));
}

export function targetOfUri(uri: unknown): LocalTarget | HistoryTarget | undefined {
  if (!(uri instanceof vscode.Uri)) return undefined;
  if (uri.scheme === 'file') return localTarget(uri.fsPath);
  if (uri.scheme === BASE_SCHEME) return localTarget(workingUri(uri).fsPath);
  if (uri.scheme === 'svn') return fileOfScmUri(uri);
  const old = uri.scheme === OLD_CONTENT_SCHEME ? readContentUri(uri) : undefined;
  return old?.keywords === 'properties' ? undefined : old?.target;
}

/** The resource of a context menu, or else the file that the user is looking at, which need not be text. */
export function chosenTarget(argument: unknown): LocalTarget | HistoryTarget | undefined {
  return [argument, ...visibleUris()].map(targetOfUri).find((target) => target !== undefined);
}

export function chosenFile(argument: unknown): LocalPath {
  const target = chosenTarget(argument);
  if (target?.kind === 'local') return target.path;
  throw new LineageError(
    'invalid-input',
    t('Open a file of your working copy first, or right-click one in the explorer.'),
  );
}

export async function chosenIndex({ indexer }: Services, argument?: unknown): Promise<WorkingCopyIndex> {
  const target = chosenTarget(argument);
  const own = target && (target.kind === 'local' ? indexer.of(target.path) : indexer.ofRepository(target.repository));
  if (!own && indexer.all.length === 0) await indexer.discover();
  const [first, ...others] = own ? [own] : indexer.all;
  if (!first)
    throw new LineageError(
      'not-working-copy',
      t('No Subversion working copy is open. Open a folder that was checked out with svn.'),
    );
  if (others.length === 0) return first;
  const items = indexer.all.map((index) => ({
    label: plainText(basename(index.root)),
    description: plainText(index.root),
    index,
  }));
  const chosen = await vscode.window.showQuickPick(items, { placeHolder: t('Which working copy?') });
  if (!chosen) throw cancellation();
  return chosen.index;
}
