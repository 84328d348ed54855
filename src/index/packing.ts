import { promisify } from 'node:util';
import { deflateRawSync, inflateRaw } from 'node:zlib';
import type { Database } from 'sql.js';
import { required } from '../common/errors';
import { CHANGE_COLUMNS, ChangeLog, type ChangeColumns } from '../history/change-log';
import { Column } from '../history/columns';
import { NameList } from '../history/name-list';
import { PathTree } from '../history/path-tree';
import { select } from './sqlite';

/** Columns go in whole, because reading millions of rows out of sql.js would take longer than asking the server. */
export function pack(database: Database, { tree, columns }: ChangeLog): void {
  function put(name: string, data: Buffer | Int32Array): void {
    database.run('INSERT INTO packed VALUES (?, ?, ?)', [name, data.byteLength, deflateRawSync(data, { level: 1 })]);
  }
  database.run('DELETE FROM packed');
  put('names', Buffer.from(tree.names.joined()));
  put('parents', tree.parents.view());
  for (const name of CHANGE_COLUMNS) put(name, columns[name].view());
}

export async function unpack(database: Database): Promise<ChangeLog> {
  const rows = select<[string, number, Uint8Array]>(database, 'SELECT name, size, data FROM packed');
  // Each as one chunk in a buffer of its own, so that it is neither copied nor misaligned.
  const inflated = await Promise.all(
    rows.map(([, size, data]) => promisify(inflateRaw)(data, { chunkSize: size + Buffer.poolSize })),
  );
  const bytesOf = (name: string): Buffer =>
    required(inflated[rows.findIndex((row) => row[0] === name)], `column ${name}`);
  function column(name: string): Column {
    const { buffer, byteOffset, length } = bytesOf(name);
    return new Column(
      length === 0 ? undefined : new Int32Array(buffer, byteOffset, length / Int32Array.BYTES_PER_ELEMENT),
    );
  }
  const columns = Object.fromEntries(CHANGE_COLUMNS.map((name) => [name, column(name)])) as ChangeColumns;
  return new ChangeLog(new PathTree(new NameList(bytesOf('names').toString()), column('parents')), columns);
}
