import { dayOf, minuteOf } from './dates';
import { formatOf, numberText, t } from './language';
import type { RepoPath } from './paths';

/** "1 branch", "1,200 branches". For the command line, which is in English. */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${numberText(count)} ${count === 1 ? singular : plural}`;
}

/** "a, b and c", or "a, b and 7 more" past `limit`. */
export function listed(items: readonly string[], limit = 3): string {
  const shown =
    items.length > limit ? [...items.slice(0, limit), t('{count} more', { count: items.length - limit })] : items;
  const format = formatOf('list', (tag) => new Intl.ListFormat(tag));
  return (
    format?.format(shown) ??
    (shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`)
  );
}

type Optional = string | false | null | undefined | 0;

const given = (items: readonly Optional[]): string[] =>
  items.filter((item) => typeof item === 'string' && item !== '') as string[];

/** Facts that each stand by themselves: "a, b, c". */
export function series(facts: readonly Optional[]): string {
  const format = formatOf('series', (tag) => new Intl.ListFormat(tag, { style: 'narrow' }));
  return format?.format(given(facts)) ?? given(facts).join(', ');
}

/** The same for facts that may hold commas: "a; b". */
export function clauses(facts: readonly Optional[]): string {
  return given(facts).reduce(
    (first, second) => (first === '' ? second : t('{first}; {second}', { first, second })),
    '',
  );
}

/** A wide full stop has its own space. */
export function sentences(all: readonly Optional[]): string {
  return given(all).reduce((text, next) => (/^$|[。！？]$/.test(text) ? text + next : `${text} ${next}`), '');
}

/** The day of an `svn:date`, for reading. English keeps the form that `svn` has. */
export function dayText(date: string | null | undefined): string {
  return timeText('day', { year: 'numeric', month: '2-digit', day: '2-digit' }, date) ?? dayOf(date);
}

export function minuteText(date: string | null | undefined): string {
  return (
    timeText(
      'minute',
      { year: 'numeric', month: '2-digit', day: '2-digit', hour: '2-digit', minute: '2-digit' },
      date,
    ) ?? minuteOf(date)
  );
}

function timeText(
  name: string,
  parts: Intl.DateTimeFormatOptions,
  date: string | null | undefined,
): string | undefined {
  const time = Date.parse(date ?? '');
  return Number.isNaN(time) ? undefined : formatOf(name, (tag) => new Intl.DateTimeFormat(tag, parts))?.format(time);
}

export function firstLine(text: string | null | undefined): string {
  return text?.trimStart().split(/[\r\n]/, 1)[0] ?? '';
}

/** How a message says what to type on the command line: " (--force)", " (merge --undo)". */
export const COMMAND_LINE_HINT =
  / \((?:commit-shares|repair-moves(?: OLD NEW)?|shares \^\/|(?:merge |update |unshelve |ls )?--[a-z-]+(?: project| (?:and )?--[a-z-]+)?)\)/g;

/** The editor has a button or a setting instead. */
export function withoutFlags(message: string): string {
  return message.replace(COMMAND_LINE_HINT, '');
}

export function pathLabel(path: string): string {
  return path === '' ? '/' : path;
}

export function branchLabel(branch: RepoPath): string {
  return branch === '' ? t('(no branch)') : branch;
}

/** "r12 (2006-05-01, ana)", leaving out what the revision lacks. */
export function revisionLabel(info: { revision: number; date: string | null; author: string | null }): string {
  const facts = [dayText(info.date), info.author].filter(Boolean).join(', ');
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
  if (!unit) return minutes > -5 ? t('just now') : dayText(date);
  const count = Math.floor(minutes / length);
  return (
    formatOf('age', (tag) => new Intl.RelativeTimeFormat(tag))?.format(-count, unit) ?? `${counted(count, unit)} ago`
  );
}

/** "r3, r5 and r8". */
export function revisionList(revisions: readonly number[], limit?: number): string {
  return listed(
    revisions.map((revision) => `r${revision}`),
    limit,
  );
}
