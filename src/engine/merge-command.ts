import type { BranchPath, RepoPath } from '../paths';
import { encodePath } from '../svn/urls';

/** Double quotes suit both Windows shells, until PowerShell or cmd would expand something in them. */
function quote(argument: string, platform: NodeJS.Platform): string {
  if (/^[\w./-]+$/.test(argument)) return argument;
  if (platform !== 'win32') return `'${argument.replaceAll("'", `'\\''`)}'`;
  return /[$`"“”„]/.test(argument) ? `'${argument.replace(/['‘’‚‛]/g, '$&$&')}'` : `"${argument}"`;
}

/** Merges the changes of one file into itself under another name. The peg finds a source that has since been renamed. */
export function mergeCommand(
  source: RepoPath,
  revisions: readonly number[],
  target: BranchPath,
  platform: NodeJS.Platform = process.platform,
): string {
  const relative = target === '' || /^[-^]/.test(target) ? `./${target}` : target;
  const words = [`^/${encodePath(source)}@${revisions.at(-1)}`, relative.includes('@') ? `${relative}@` : relative];
  // PowerShell would read a bare 5,7 as an array.
  const changes = revisions.map((revision) => `-c ${revision}`).join(' ');
  return `svn merge ${changes} ${words.map((word) => quote(word, platform)).join(' ')}`;
}
