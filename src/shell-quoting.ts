export type Shell = 'posix' | 'cmd' | 'powershell';

/** The kind of a shell, from the path of its program. Git Bash and WSL are POSIX shells on Windows. */
export function shellOf(program: string, platform: NodeJS.Platform): Shell {
  const name = /([^\\/]*?)(\.exe)?$/i.exec(program)?.[1]?.toLowerCase() ?? '';
  if (name === 'cmd') return 'cmd';
  const isPowerShell = /^(pwsh|powershell)/.test(name) || (name === '' && platform === 'win32');
  return isPowerShell ? 'powershell' : 'posix';
}

/** cmd looks for variables even inside quotes, and a caret outside them is the only way to spoil the name of one. */
function forCmd(argument: string): string {
  const parts = argument.split('%');
  const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  return parts.length <= 2 ? quoted(argument) : parts.map((part) => (part === '' ? '' : quoted(part))).join('^%');
}

/** Text that stays one argument, unchanged, when it is pasted into that shell. */
export function quote(argument: string, shell: Shell): string {
  if (/^[\w./][\w./-]*$/.test(argument) && (shell !== 'powershell' || !/^[\d.]/.test(argument))) return argument;
  if (shell === 'cmd') return forCmd(argument);
  // PowerShell takes curly quotes for straight ones.
  return shell === 'posix' ? `'${argument.replaceAll("'", `'\\''`)}'` : `'${argument.replace(/['‘’‚‛]/g, '$&$&')}'`;
}
