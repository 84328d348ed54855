import type { RepoPath, Url } from '../common/paths';

const URL_START = /^[a-z][a-z0-9+.-]+:\/\//i;
const DEFAULT_PORTS: Record<string, string> = { http: ':80', https: ':443', svn: ':3690' };

export function isUrl(text: string): boolean {
  return URL_START.test(text);
}

/** A `%` that starts no valid escape stands for itself, as it does for `svn`. */
export function decodePath(encoded: string): string {
  return encoded.replace(/(%[0-9a-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

/** The result is ASCII and has no `@`, so it reaches `svn` unharmed in any locale and is never read as a peg. */
export function encodePath(path: string): string {
  return path
    .split('/')
    .map((name) => encodeURIComponent(name).replace(/%(3A|2B|2C|3D)/g, decodePath))
    .join('/');
}

/** One spelling for each URL, so that URLs can be compared as text. */
export function canonicalUrl(url: string): Url {
  const [, scheme = '', user = '', host = '', path = ''] = /^([^:]+):\/\/([^/]*@)?([^/]*)(.*)$/s.exec(url) ?? [];
  const protocol = scheme.toLowerCase();
  const port = DEFAULT_PORTS[protocol];
  const server = port && host.endsWith(port) ? host.slice(0, -port.length) : host;
  const names = decodePath(path)
    .split('/')
    .filter((name) => name !== '' && name !== '.');
  // As svn spells a drive letter.
  if (protocol === 'file' && /^[a-z][:|]$/i.test(names[0] ?? '')) names[0] = `${names[0]?.charAt(0).toUpperCase()}:`;
  // A password in a URL would show in process lists and logs, and svn ignores it.
  const login = user.replace(/:.*@$/, '@');
  return [`${protocol}://${login}${server.toLowerCase()}`, ...names.map(encodePath)].join('/');
}

export function urlOf(root: Url, path: RepoPath): Url {
  return path === '' ? root : `${root}/${encodePath(path)}`;
}

export function pegged(root: Url, path: RepoPath, revision: number | 'HEAD'): string {
  return `${urlOf(root, path)}@${revision}`;
}

/** The repository path of a URL, or nothing if it lies outside that root. */
export function pathOfUrl(root: Url, url: string): RepoPath | undefined {
  const canonical = canonicalUrl(url);
  if (canonical === root) return '';
  return canonical.startsWith(`${root}/`) ? decodePath(canonical.slice(root.length + 1)) : undefined;
}

export function parentUrl(url: Url): Url | undefined {
  const slash = url.lastIndexOf('/');
  return slash > url.indexOf('://') + 2 ? url.slice(0, slash) : undefined;
}

/** Scheme, host and port: what a login or a certificate belongs to. */
export function serverOf(url: Url): string {
  return canonicalUrl(url).split('/', 3).join('/');
}

export function isLocalUrl(url: Url): boolean {
  return url.startsWith('file:');
}

/** The computer that a `file:` URL leads to on Windows, if that is another. */
export function uncHostOf(url: Url): string | undefined {
  const [, host = '', path = ''] = /^file:\/\/(?:[^/]*@)?([^/]*)(.*)$/is.exec(url) ?? [];
  const name = ['', 'localhost'].includes(host) ? /^[\\/]{2,}([^\\/]+)/.exec(decodePath(path))?.[1] : decodePath(host);
  return name?.toLowerCase();
}
