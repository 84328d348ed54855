import * as vscode from 'vscode';
import { t } from '../../common/language';
import { nameOf, type RepoPath } from '../../common/paths';
import type { MergePreview } from '../../results/merging';
import { openDiff } from '../open-diff';
import { ReadOnlyFiles } from '../read-only-files';

const SCHEME = 'svn-lineage-merge';

/** The files of a merge that is only foreseen. */
export class PreviewFiles extends ReadOnlyFiles {
  /** A tab outlasts a reload and a new preview, so its address only says which file of which target it shows. */
  constructor(private readonly find: (target: number, path: RepoPath) => Promise<MergePreview | undefined>) {
    super(SCHEME);
  }

  async show(target: number, path: RepoPath, options: vscode.TextDocumentShowOptions): Promise<void> {
    const uriFor = (side: string): vscode.Uri =>
      vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query: `${target} ${side}` });
    const title = t('{name} (before ↔ after the merge)', { name: nameOf(path) });
    await openDiff(uriFor('before'), uriFor('after'), title, options);
  }

  async readFile({ path, query }: vscode.Uri): Promise<Uint8Array> {
    const [target, side] = query.split(' ');
    const preview = await this.find(Number(target), path.slice(1));
    if (!preview) return Buffer.from(`${t('This preview has been closed. Start the merge again to see it.')}\n`);
    return (side === 'before' ? preview.before : preview.after) ?? new Uint8Array();
  }
}
