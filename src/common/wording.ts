import { dayOf } from './dates';
import type { RepoPath } from './paths';

/** "1 branch", "1,200 branches". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  // Not toLocaleString, whose first call takes 20 ms.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? singular : plural}`;
}

/** "a, b and c", or "a, b and 7 more" past `limit`. */
export function listed(items: readonly string[], limit = 3): string {
  const shown = items.length > limit ? [...items.slice(0, limit), `${items.length - limit} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

export function firstLine(text: string | null | undefined): string {
  return text?.trimStart().split(/[\r\n]/, 1)[0] ?? '';
}

/** The engine's messages also name command-line flags, which mean nothing in the editor. */
export function withoutFlags(message: string): string {
  return message.replace(/ \((?:merge )?--[a-z-]+(?: (?:and )?--[a-z-]+)?\)/g, '');
}

export function pathLabel(path: string): string {
  return path === '' ? '/' : path;
}

export function branchLabel(branch: RepoPath): string {
  return branch === '' ? '(no branch)' : branch;
}

/** "r12 (2006-05-01, ana)", leaving out what the revision lacks. */
export function revisionLabel(info: { revision: number; date: string | null; author: string | null }): string {
  const facts = [dayOf(info.date), info.author].filter(Boolean).join(', ');
  return facts === '' ? `r${info.revision}` : `r${info.revision} (${facts})`;
}

const UNITS = [
  ['year', 365.25 * 24 * 60],
  ['month', 30.44 * 24 * 60],
  ['day', 24 * 60],
  ['hour', 60],
  ['minute', 1],
] as const;

/** "3 years ago". Nothing for a date that cannot be read. */
export function ageOf(date: string | null | undefined): string {
  const minutes = (Date.now() - Date.parse(date ?? '')) / 60_000;
  if (Number.isNaN(minutes)) return '';
  const [unit, length] = UNITS.find(([, size]) => minutes >= size) ?? [];
  if (!unit) return minutes > -5 ? 'just now' : dayOf(date);
  return `${counted(Math.floor(minutes / length), unit)} ago`;
}

/** "r3, r5 and r8". */
export function revisionList(revisions: readonly number[], limit?: number): string {
  return listed(
    revisions.map((revision) => `r${revision}`),
    limit,
  );
}
