import { EOL } from 'node:os';
import type { Url } from '../common/paths';
import { serverOf } from './urls';

/** What the user has granted for one server, beyond what `svn` has cached. */
export interface ServerAccess {
  readonly username?: string;
  readonly password?: string;
  readonly trustCertificate?: boolean;
}

const CERTIFICATE_FAILURES = 'unknown-ca,cn-mismatch,expired,not-yet-valid,other';

export function grantsAnything(access: ServerAccess | undefined): access is ServerAccess {
  return access?.username !== undefined || access?.password !== undefined || access?.trustCertificate === true;
}

/** No password is cached under this name, so none is sent. */
export function anonymous(access: ServerAccess | undefined): ServerAccess {
  return { username: 'svn-lineage-anonymous', trustCertificate: access?.trustCertificate };
}

/** These options hold for every server that the process meets, so they suit only a call that meets one. */
export function accessArguments({ username, password, trustCertificate }: ServerAccess = {}): string[] {
  return [
    '--non-interactive',
    ...(username === undefined ? [] : [`--username=${username}`]),
    ...(password === undefined ? [] : ['--password-from-stdin', '--no-auth-cache']),
    ...(trustCertificate ? [`--trust-server-cert-failures=${CERTIFICATE_FAILURES}`] : []),
  ];
}

/** For a call that may meet several servers: `svn` then asks for each by name, and `promptAnswerer` replies. */
export function promptingArguments({ username }: ServerAccess): string[] {
  return ['--force-interactive', '--no-auth-cache', ...(username === undefined ? [] : [`--username=${username}`])];
}

/**
 * Gives the answer to a prompt, or nothing to refuse it and all later ones. A prompt is in the user's language, but names
 * its server as `scheme://host:port`, in angle brackets if it wants a login. Another server chooses some of that text, so
 * one is answered only if it names no other.
 */
export function promptAnswerer(
  url: Url,
  { password, trustCertificate }: ServerAccess,
): (prompt: string) => string | undefined {
  const bare = (text: string): string => serverOf(text).replace(/\/\/.*@/, '//');
  const answered = new Set<string>();
  return (prompt) => {
    const named = prompt.match(/\b[a-z][a-z\d+]*:\/\/[^\s/<>'"]+:\d+/gi) ?? [];
    if (named.length === 0 || named.some((server) => bare(server) !== bare(url))) return undefined;
    const realm = /<[a-z][^\s>]*:\d+>.*/i.exec(prompt)?.[0];
    // Asked again, it has been turned down, and each further try counts towards a lockout.
    if (realm !== undefined && answered.has(realm)) return undefined;
    if (realm !== undefined) answered.add(realm);
    const answer = realm === undefined ? (trustCertificate ? 't' : undefined) : password;
    return answer === undefined ? undefined : answer + EOL;
  };
}

/** A login that was given for `http://host` also serves `https://host`, to which that commonly redirects. */
export function isSameOrSecured(given: string, server: string): boolean {
  return server === given || (!/:\d+$/.test(given) && server === given.replace(/^http:/, 'https:'));
}
