import { t } from './language';

export type ErrorCode =
  | 'svn-missing'
  | 'svn-failed'
  | 'not-working-copy'
  | 'unversioned'
  | 'not-committed'
  | 'not-found'
  | 'unrelated'
  | 'empty-repository'
  | 'invalid-setting'
  | 'invalid-input'
  | 'unreachable'
  | 'redirected'
  | 'login'
  | 'forbidden'
  | 'certificate'
  | 'other-repository'
  | 'no-index'
  | 'needs-index'
  | 'newer-index'
  | 'damaged-index'
  | 'write-failed'
  | 'history-too-large'
  | 'too-large'
  | 'binary'
  | 'occupied'
  | 'bad-name'
  | 'path-too-long'
  | 'conflict'
  | 'out-of-date'
  | 'external-failed'
  | 'bad-date'
  | 'mixed-line-ends'
  | 'locked'
  | 'untrusted'
  | 'host-not-allowed'
  | 'local-edits'
  | 'verify-failed'
  | 'interrupted'
  | 'unconfirmed'
  | 'damaged-backup'
  | 'cancelled'
  | 'internal';

/** A failure as plain data, which can cross to another thread or into the webview. */
export interface Problem {
  readonly code: ErrorCode;
  readonly message: string;
  /** The URL that was being asked, when a server is the cause. */
  readonly url?: string;
  /** For a caller that has its own words, or its own next step. */
  readonly facts?: Facts;
}

/** Which of the causes with one code it is, and what it concerns. */
export interface Facts {
  readonly reason: string;
  readonly folder?: string;
  readonly paths?: readonly string[];
}

/** A failure whose message is written for the user: what happened, then what to do. */
export class LineageError extends Error implements Problem {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly url?: string,
    readonly facts?: Facts,
  ) {
    super(message);
    this.name = 'LineageError';
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is LineageError {
  return error instanceof LineageError && codes.includes(error.code);
}

/** Whether the server could not be used at all, so that a saved index is the best there is. */
export function isServerFailure(error: unknown): error is LineageError {
  return hasCode(
    error,
    'unreachable',
    'redirected',
    'login',
    'forbidden',
    'certificate',
    'other-repository',
    'untrusted',
    'host-not-allowed',
  );
}

/** Trying again unasked would repeat a wrong password, or restart what the user has just stopped. */
export function needsUser(problem: Problem | null | undefined): boolean {
  const codes: readonly ErrorCode[] = ['login', 'forbidden', 'certificate', 'cancelled', 'history-too-large'];
  return problem ? codes.includes(problem.code) : false;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function problemOf(error: unknown): Problem {
  if (error instanceof LineageError)
    return { code: error.code, message: error.message, url: error.url, ...(error.facts && { facts: error.facts }) };
  return {
    code: 'internal',
    message: t('SVN Lineage ran into an unexpected error: {reason}', { reason: messageOf(error) }),
  };
}

export function errorOf({ code, message, url, facts }: Problem): LineageError {
  return new LineageError(code, message, url, facts);
}

export function cancellation(): LineageError {
  return new LineageError('cancelled', t('Cancelled.'));
}

/** For values that the surrounding logic guarantees, where the type system cannot see it. */
export function required<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) throw new Error(`Missing ${what}`);
  return value;
}
