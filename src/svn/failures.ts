import { LineageError, type ErrorCode } from '../errors';
import type { Url } from '../paths';
import { decodePath, isLocalUrl } from './urls';

/** The first row that has one of the client's codes wins: a failed login also says "unable to connect". */
const CAUSES: readonly (readonly [ErrorCode, readonly number[]])[] = [
  ['external-failed', [205011]],
  ['locked', [160037, 160038, 160039, 160035, 195022, 170007]],
  ['bad-date', [125003]],
  ['mixed-line-ends', [135000]],
  ['certificate', [230001]],
  ['login', [215004, 215000, 215001]],
  ['forbidden', [170001, 175013, 220000, 220001, 220002, 220003, 220004]],
  ['not-working-copy', [155007]],
  ['unversioned', [155010, 200005]],
  ['out-of-date', [160024, 160028, 170004, 155011, 160020]],
  ['not-found', [160013, 160006, 195012, 160017, 160016, 200017]],
  ['unreachable', [170013, 210002, 210003, 210004, 175002, 175012, 120108, 180001, 210005, 104, 10054, 730054]],
  ['not-found', [170000, 200009]],
];

function explain(code: ErrorCode, url: Url | undefined, said: string): string {
  const place = url ? decodePath(url) : 'the working copy';
  switch (code) {
    case 'certificate':
      return `The certificate of ${place} is not trusted. Trust it only if you know the server (--trust-server-cert).`;
    case 'login':
      return `The server needs a valid login for ${place}. Sign in (--username and --password-from-stdin).`;
    case 'forbidden':
      return `The server refused access to ${place}. Sign in as a user who has it, or ask the administrator.`;
    case 'unreachable':
      return url && isLocalUrl(url)
        ? `There is no repository at ${place}. Check the URL, or run "svn relocate" if it moved.`
        : `Could not reach ${place}. Check the URL and your connection.`;
    case 'bad-date':
      return `A revision of ${place} has an svn:date that svn cannot read. Correct it with "svnadmin setrevprop".`;
    case 'mixed-line-ends':
      return `svn refuses a text that mixes line ends. Give all of its lines the same ending. svn said: ${said}`;
    case 'locked':
      return `A file is locked. Ask the lock's owner to release it, or run "svn unlock" if it is yours. svn said: ${said}`;
    case 'external-failed':
      return `An external could not be updated. Correct its line in svn:externals. svn said: ${said}`;
    case 'out-of-date':
      return `Someone changed these paths meanwhile. Update your working copy and try again. svn said: ${said}`;
    default:
      return `svn failed for ${place}: ${said}`;
  }
}

/** Reads the client's numeric codes, since its text is in the user's language. */
export function failureFrom(stderr: string, url: Url | undefined): LineageError {
  const codes = [...stderr.matchAll(/^svn\w*: (?:[^\n:]*: )?[EW](\d{6}):/gm)].map((match) => Number(match[1]));
  // svnserve has one code for a bad login and for a path that is off limits, but only the first fails to connect.
  if (codes.includes(170013) && codes.includes(170001)) codes.push(215004);
  const known = CAUSES.find(([, numbers]) => numbers.some((number) => codes.includes(number)))?.[0];
  // A hook's refusal comes wrapped in a network code over HTTP.
  const code = codes.includes(165001) ? 'svn-failed' : (known ?? 'svn-failed');
  const said =
    stderr
      .replace(/^svn\w*: /gm, '')
      .trim()
      .slice(0, 2000) || 'it stopped without a message.';
  return new LineageError(code, explain(code, url, said), url);
}
