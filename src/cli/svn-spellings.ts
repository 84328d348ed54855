const NOT_NEEDED = 'Leave it out, as it is not needed here.';
const CHANGES =
  'Only "contains", "log", "diff", "unmerged" and "merge" take -c. To see a path as it was in a revision, add @REV to the target.';
const MERGES = 'Only "log" takes it. "blame" follows merges by default.';

/** What to type here for the words of `svn` that have another spelling, or none. */
const ADVICE: Record<string, string> = {
  '--xml': 'For output that a script can read, use --json.',
  '--password': 'Use --password-from-stdin, which keeps the password out of the process list.',
  '--trust-server-cert-failures': 'Use --trust-server-cert.',
  '--non-interactive': NOT_NEEDED,
  '--no-auth-cache': NOT_NEEDED,
  '-x': '"blame" ignores whitespace and line endings by default. Use --whitespace to count whitespace.',
  '--force': NOT_NEEDED,
  '-R': NOT_NEEDED,
  '--recursive': NOT_NEEDED,
  '-c': CHANGES,
  '--change': CHANGES,
  '-r': 'This command is about the whole history, so it takes no revision.',
  '--revision': 'This command is about the whole history, so it takes no revision.',
  '-l': 'Only "log" and "find" take a limit.',
  '--limit': 'Only "log" and "find" take a limit.',
  '-v': 'Each row of "log" has its path already. --verbose shows the calls to svn.',
  '-g': MERGES,
  '--use-merge-history': MERGES,
  '--stop-on-copy': 'Give a range instead, such as -r HEAD:100. "identity" shows the revision of each copy.',
  info: 'Use "identity".',
  mergeinfo: 'Use "unmerged FROM TO" or "contains -c REV".',
};

/** Adds that advice to the parser's complaint about an unknown option or command. */
export function withSpelling(message: string): string {
  const word = /^error: unknown (?:option|command) '(-\w|[\w-]+)/.exec(message)?.[1] ?? '';
  return Object.hasOwn(ADVICE, word) ? `${message.split('\n')[0]}. ${ADVICE[word]}\n` : message;
}
