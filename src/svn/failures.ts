import { LineageError, type ErrorCode } from '../common/errors';
import { t } from '../common/language';
import type { Url } from '../common/paths';
import { canonicalUrl, decodePath } from './urls';

/** Of svnserve, of HTTP (where a cut shows as unfinished XML too), and of the sockets of Linux, macOS and Windows. */
const CUT_CONNECTION = [
  210002, 210003, 210004, 175002, 175009, 175012, 120104, 120105, 120106, 120108, 130003, 32, 54, 60, 103, 104, 110,
  113, 10054, 70007, 70014, 730053, 730054, 730060,
];

/** The first row that has one of the client's codes wins: a failed login also says "unable to connect". */
const CAUSES: readonly (readonly [ErrorCode, readonly number[]])[] = [
  ['external-failed', [205011]],
  ['locked', [160037, 160038, 160039, 160035, 195022, 170007]],
  ['conflict', [155015]],
  ['bad-date', [125003]],
  ['mixed-line-ends', [135000]],
  ['certificate', [230001]],
  ['login', [215004, 215000, 215001]],
  ['forbidden', [170001, 175013, 220000, 220001, 220002, 220003, 220004]],
  ['not-working-copy', [155007]],
  ['unversioned', [155010, 200005]],
  ['out-of-date', [160024, 160028, 170004, 155011, 160020]],
  ['not-found', [160013, 160006, 195012, 160017, 160016, 200017]],
  ['redirected', [170011]],
  ['unreachable', [170013, 180001, 210005, ...CUT_CONNECTION]],
  ['not-found', [170000, 200009]],
];

/** E170013 wraps every failure to open a session. The cause is in the other lines, some of which may be a tunnel's. */
function explainUnreachable(url: Url | undefined, codes: readonly number[], said: string): string {
  const place = url ? decodePath(url) : t('the server');
  const has = (...numbers: number[]): boolean => numbers.some((number) => codes.includes(number));
  const all = said.split('\n').filter((line) => !/^E(170013|180001)/.test(line) && line.trim() !== '');
  const ofTunnel = url?.startsWith('svn+') ? all.filter((line) => !/^E\d{6}: /.test(line)) : [];
  const lines = ofTunnel.length > 0 ? ofTunnel : all;
  const cause =
    lines.length === 0
      ? ''
      : ` (${lines
          .join(' ')
          .replace(/\bE\d{6}: /g, '')
          .replace(/\.$/, '')})`;
  if (has(160043, 165005))
    return t('This version of svn cannot read the repository at {place}{cause}. Install a newer version.', {
      place,
      cause,
    });
  if (has(13, 720005)) return t('Could not open {place}{cause}. Ask for permission to read it.', { place, cause });
  if (has(180001, 210005, 175003))
    return t('There is no repository at {place}{cause}. Check the URL, or run "svn relocate" if it moved.', {
      place,
      cause,
    });
  if (url?.startsWith('svn+'))
    return t(
      "Could not reach {place}{cause}. SVN Lineage cannot answer ssh prompts. Check that ssh connects without asking anything: it needs your key or agent, and must already know the host's key.",
      { place, cause },
    );
  if (has(120170, 120171))
    return t(
      'Could not reach {place}{cause}. Check that the server supports https, with a TLS version that your svn supports.',
      {
        place,
        cause,
      },
    );
  return has(170013)
    ? t('Could not reach {place}{cause}. Check the URL and your connection.', { place, cause })
    : t('The connection to {place} was lost{cause}. Check your connection, and try again.', { place, cause });
}

function explain(code: ErrorCode, url: Url | undefined, codes: readonly number[], said: string): string {
  const place = url ? decodePath(url) : t('the working copy');
  switch (code) {
    case 'certificate':
      return t(
        'The certificate of {place} is not trusted. Trust it only if you know the server (--trust-server-cert).',
        { place },
      );
    case 'login':
      return t('The server needs a valid login for {place}. Sign in (--username and --password-from-stdin).', {
        place,
      });
    case 'forbidden':
      if (url?.startsWith('svn:') && codes.includes(220001))
        return t(
          'The server refused to send part of the history of {place}. svnserve does this when some paths are public and others are private. Ask the administrator to set "anon-access = none".',
          { place },
        );
      return t('The server refused access to {place}. Sign in as a user who has it, or ask the administrator.', {
        place,
      });
    case 'unreachable':
      return explainUnreachable(url, codes, said);
    case 'redirected':
      return t('{place} has moved. Use its new URL. svn said: {said}', { place, said });
    case 'bad-date':
      return t('A revision of {place} has an svn:date that svn cannot read. Correct it with "svnadmin setrevprop".', {
        place,
      });
    case 'mixed-line-ends':
      return t(
        'svn rejected a text with inconsistent line endings. Give all its lines the same ending. svn said: {said}',
        {
          said,
        },
      );
    case 'locked':
      return t(
        'A file is locked. Ask the lock\'s owner to release it, or run "svn unlock" if it is yours. svn said: {said}',
        { said },
      );
    case 'external-failed':
      return t(
        'An external could not be updated. Correct its line in svn:externals, or run "svn update" yourself if it needs a separate login. svn said: {said}',
        { said },
      );
    case 'out-of-date':
      return t(
        'Someone else has changed these paths since your last update. Update your working copy and try again. svn said: {said}',
        {
          said,
        },
      );
    default:
      return t('svn failed for {place}: {said}', { place, said });
  }
}

export class SvnFailure extends LineageError {
  constructor(
    code: ErrorCode,
    message: string,
    url: Url | undefined,
    /** The HTTP URL at which `svn` gave up, or to which it was sent on. After a redirect it is not the one that was asked. */
    readonly reachedUrl: Url | undefined,
    /** The numbers of its errors and warnings, such as 155004 for E155004. */
    readonly svnCodes: readonly number[] = [],
  ) {
    super(code, message, url);
  }
}

export function hasSvnCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof SvnFailure && error.svnCodes.some((code) => codes.includes(code));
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
      .slice(0, 2000) || t('it stopped without a message.');
  const named = /^svn\w*: E17001[13]: .*?(https?:\/\/[!#-;=?-~]+?)'?(?:[^!#-;=?-~]|$)/m.exec(stderr)?.[1];
  return new SvnFailure(code, explain(code, url, codes, said), url, named && canonicalUrl(named), codes);
}
