import { languageInUse } from './language';

/** From an instant up to another, which is not in it. Both are spelled as in `svn:date`, so they sort as text. */
export interface Period {
  readonly start: string;
  readonly end: string;
}

const DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?)?)?)?(?: ?(Z|[+-]\d\d:?\d\d|(?<=:\d\d ?)[+-]\d\d))?$/i;

const twoDigits = (number: number): string => String(number).padStart(2, '0');

/** The day of an `svn:date` in the user's time zone, as `svn` shows it. */
export function dayOf(date: string | null | undefined): string {
  const time = new Date(date ?? '');
  if (Number.isNaN(time.getTime())) return date?.slice(0, 10) ?? '';
  return `${String(time.getFullYear()).padStart(4, '0')}-${twoDigits(time.getMonth() + 1)}-${twoDigits(time.getDate())}`;
}

/** "2021-01-18 10:30", in the user's time zone. */
export function minuteOf(date: string | null | undefined): string {
  const time = new Date(date ?? '');
  return Number.isNaN(time.getTime())
    ? dayOf(date)
    : `${dayOf(date)} ${twoDigits(time.getHours())}:${twoDigits(time.getMinutes())}`;
}

/** Other languages show a day as 2020/06/30. In English that is left to be a path. */
function asShown(text: string): string {
  return languageInUse() ? text.replace(/^(\d{4})\/(\d\d)\/(\d\d)/, '$1-$2-$3') : text;
}

function minutesAhead(zone: string): number {
  const [, sign, hours = '0', minutes = '0'] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
}

/** The instant at which the clocks of a time zone, such as Asia/Tokyo, show what those of UTC do at another. */
function inTimeZone(time: number, timeZone: string): number {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  const ahead = (at: number): number => 60_000 * minutesAhead(format.format(at).split('GMT')[1] ?? '');
  return time - ahead(time - ahead(time));
}

/**
 * A year, a month, a day, a minute or a second, in the user's time zone unless it names another. Nothing if there is no
 * such date. `timeZone` is for a user who sits elsewhere than this program runs, as in a remote window.
 */
export function periodOf(text: string, timeZone?: string): Period | undefined {
  const [, ...groups] = DATE.exec(asShown(text.trim())) ?? [];
  const [fraction = '0', zone] = groups.slice(6);
  const given = groups.slice(0, 6).filter(Boolean).map(Number);
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0] = given;
  const daysInMonth = new Date(Date.UTC(year, month, 0)).getUTCDate();
  const isReal =
    year >= 1000 &&
    month >= 1 &&
    month <= 12 &&
    day >= 1 &&
    day <= daysInMonth &&
    hour < 24 &&
    minute < 60 &&
    second <= 60;
  if (!isReal || Math.abs(minutesAhead(zone ?? '')) > 14 * 60) return undefined;

  function instantAfter(steps: number): string {
    const step = (unit: number): number => (unit === given.length - 1 ? steps : 0);
    const parts = [
      year + step(0),
      month - 1 + step(1),
      day + step(2),
      hour,
      minute + step(4),
      second + step(5),
    ] as const;
    const local = (): number => (timeZone ? inTimeZone(Date.UTC(...parts), timeZone) : new Date(...parts).getTime());
    const time = zone === undefined ? local() : Date.UTC(...parts) - 60_000 * minutesAhead(zone);
    const micros = Number(fraction).toFixed(6).slice(1);
    return new Date(Math.min(time, Date.UTC(9999, 11, 31, 23, 59, 59))).toISOString().replace('.000', micros);
  }
  return { start: instantAfter(0), end: instantAfter(1) };
}
