import type { BranchPath, RepoPath, Url } from '../common/paths';
import type { Stay } from '../lineage/family';
import { pegged } from '../svn/urls';
import { quote, type Shell } from '../system/shell-quoting';

/** Merges the changes of one file into itself under another name. The peg finds a source that has since been renamed. */
export function mergeCommands(
  rootUrl: Url,
  source: Pick<Stay, 'path' | 'first' | 'source' | 'sourceRevision'>,
  revisions: readonly number[],
  target: BranchPath,
  shell: Shell,
): string[] {
  const hasAt = target.includes('@');
  const url = (path: RepoPath, revision = 0): string => quote(pegged(hasAt ? rootUrl : '^', path, revision), shell);
  const file = quote(target === '' || /^[-^]/.test(target) ? `./${target}` : target, shell);
  if (!hasAt) {
    // PowerShell would read a bare 5,7 as an array.
    const changes = revisions.map((revision) => `-c ${revision}`).join(' ');
    return [`svn merge ${changes} ${url(source.path, revisions.at(-1))} ${file}`];
  }
  // Only the form with two whole URLs accepts an @ in its target.
  return revisions.map((revision) => {
    const before =
      revision === source.first && source.source
        ? url(source.source.path, source.sourceRevision)
        : url(source.path, revision - 1);
    return `svn merge ${before} ${url(source.path, revision)} ${file}`;
  });
}
