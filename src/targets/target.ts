import { resolve } from 'node:path';
import { periodOf } from '../common/dates';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import type { RepositoryKey } from '../results/repository';
import { canonicalUrl, isUrl } from '../svn/urls';

export type Peg = number | 'HEAD' | 'BASE' | 'COMMITTED' | 'PREV' | { readonly date: string };

export type Range = readonly [Peg, Peg];

interface Revisions {
  /** The revision in which the name is looked up. */
  readonly peg?: Peg;
  /** As `-r` in `svn`: the revision in which that file is wanted, whatever it was called then. */
  readonly operative?: Peg;
}

export interface LocalTarget extends Revisions {
  readonly kind: 'local';
  readonly path: LocalPath;
}

export interface UrlTarget extends Revisions {
  readonly kind: 'url';
  readonly url: Url;
}

/** A place in an index. It needs no working copy, so it also names deleted files. */
export interface HistoryTarget extends Location {
  readonly kind: 'history';
  readonly repository: RepositoryKey;
  /** It means what is at that place as it is now, under whatever name, or else as it was last. */
  readonly isLatest?: boolean;
}

export type Target = LocalTarget | UrlTarget | HistoryTarget;

export function localTarget(path: LocalPath): LocalTarget {
  return { kind: 'local', path };
}

/** The scope of a place that was found without an index. Any index that holds the place serves it later. No path is spelled so. */
export const ANY_SCOPE: RepoPath = '/';

export function historyTarget({ rootUrl, uuid, scope }: RepositoryKey, { path, revision }: Location): HistoryTarget {
  return { kind: 'history', repository: { rootUrl, uuid, scope }, path, revision };
}

export function parsePeg(text: string): Peg | undefined {
  if (/^r?\d+$/i.test(text)) return Number(text.replace(/^r/i, ''));
  const keyword = (['HEAD', 'BASE', 'COMMITTED', 'PREV'] as const).find((word) => word === text.toUpperCase());
  if (keyword) return keyword;
  const date = parseDate(/^\{(.*)\}$/.exec(text)?.[1] ?? '');
  return date === undefined ? undefined : { date };
}

/** A date as `svn:date` spells it. As in `svn`, a day alone means its first moment in local time. */
export function parseDate(text: string): string | undefined {
  return /^\d{4}-\d\d-\d\d/.test(text) ? periodOf(text)?.start : undefined;
}

/** A path or URL with an optional `@REV`. An `@` that starts no revision is part of the name. */
export function parseTarget(text: string, directory: LocalPath): LocalTarget | UrlTarget {
  const at = text.lastIndexOf('@');
  const peg = at < 0 ? undefined : parsePeg(text.slice(at + 1));
  if (peg === undefined && /@\{\d[^}]*\}$/.test(text))
    throw new LineageError(
      'invalid-input',
      t('{text} is not a date. Write it as {2020-06-30} or {2020-06-30 14:00}.', { text: text.slice(at + 1) }),
    );
  const name = peg !== undefined || text.endsWith('@') ? text.slice(0, at) : text;
  return isUrl(name)
    ? { kind: 'url', url: canonicalUrl(name), peg }
    : { kind: 'local', path: resolve(directory, name), peg };
}
