export type Shell = 'posix' | 'cmd' | 'powershell';

/** The kind of a shell, from the path of its program. Git Bash and WSL are POSIX shells on Windows. */
export function shellOf(program: string, platform: NodeJS.Platform): Shell {
  const name = /([^\\/]*?)(\.exe)?$/i.exec(program)?.[1]?.toLowerCase() ?? '';
  if (name === 'cmd') return 'cmd';
  const isPowerShell = /^(pwsh|powershell)/.test(name) || (name === '' && platform === 'win32');
  return isPowerShell ? 'powershell' : 'posix';
}

/** cmd expands `%NAME%` even inside quotes. `%"NAME"%` is no variable, and the program sees it without the quotes. */
function forCmd(argument: string): string {
  return `"${argument.replaceAll('"', '""').replace(/%([\p{L}\p{N}_]+)(?=.*%)/gu, '%"$1"')}"`;
}

/** Text that stays one argument, unchanged, when it is pasted into that shell. */
export function quote(argument: string, shell: Shell): string {
  if (/^[\w./][\w./-]*$/.test(argument) && (shell !== 'powershell' || !/^[\d.]/.test(argument))) return argument;
  if (shell === 'cmd') return forCmd(argument);
  // PowerShell takes curly quotes for straight ones.
  return shell === 'posix' ? `'${argument.replaceAll("'", `'\\''`)}'` : `'${argument.replace(/['‘’‚‛]/g, '$&$&')}'`;
}
