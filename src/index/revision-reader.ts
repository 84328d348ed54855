import type { Database } from 'sql.js';
import type { RevisionInfo } from '../results/repository';
import { select } from './sqlite';

type Text = string | null;

const COLUMNS = ['author', 'date', 'message'];
/** Each number in turn, with nulls for one that the index lacks. */
const SOURCE = 'FROM json_each(?) LEFT JOIN revision ON revision = value';
/** XML cannot hold these characters, so no server should have sent one. */
const SEPARATOR = '\x1f';
const ABSENT = '\x1e';
/** The leading separator keeps the decoder from dropping a first value's byte-order mark. */
const JOINED = COLUMNS.map(
  (name) => `'${SEPARATOR}' || group_concat(ifnull(${name}, '${ABSENT}'), '${SEPARATOR}')`,
).join(', ');

/** In the order asked. Each column comes out of SQLite as one text, which is much quicker than rows, JSON or bytes. */
export function readRevisions(database: Database, numbers: readonly number[]): RevisionInfo[] {
  const asked = JSON.stringify(numbers);
  const [joined = []] = select<Text[]>(database, `SELECT ${JOINED} ${SOURCE}`, asked);
  const columns = joined.map((text) => text?.split(SEPARATOR) ?? ['']);
  if (columns.some(({ length }) => length !== numbers.length + 1)) return readRowByRow(database, asked);

  function textAt(column: number, position: number): Text {
    const text = columns[column]?.[position + 1] ?? ABSENT;
    return text === ABSENT ? null : text;
  }
  return numbers.map((revision, position) => ({
    revision,
    author: textAt(0, position),
    date: textAt(1, position),
    message: textAt(2, position),
  }));
}

/** For texts that hold the separator after all. */
function readRowByRow(database: Database, asked: string): RevisionInfo[] {
  return select<[number, Text, Text, Text]>(database, `SELECT value, ${COLUMNS.join(', ')} ${SOURCE}`, asked).map(
    ([revision, author, date, message]) => ({ revision, author, date, message }),
  );
}
