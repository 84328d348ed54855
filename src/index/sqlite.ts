import initSqlJs, { type Database, type Statement, type SqlJsStatic, type SqlValue } from 'sql.js';
import { remember } from '../common/collections';

export type Row = readonly (string | number | null)[];

const PAGE_CACHE_KIB = 24 * 1024;
const scratch = Buffer.allocUnsafe(64 * 1024);
let library: Promise<SqlJsStatic> | undefined;

/** Compiles SQLite, once. Its functions are compiled when they first run, so a trial query gets that done early. */
export function loadSqlite(): Promise<SqlJsStatic> {
  return (library ??= initSqlJs().then((sqlite) => {
    new sqlite.Database()
      .run(`CREATE TABLE t (a TEXT PRIMARY KEY, b); SELECT b FROM t WHERE a = '' ORDER BY b`)
      .close();
    return sqlite;
  }));
}

export async function openDatabase(bytes?: Uint8Array): Promise<Database> {
  const { Database } = await loadSqlite();
  return new Database(bytes);
}

/**
 * The same database in a transaction, in a file with room to grow. sql.js otherwise copies the whole file each time it
 * has grown by an eighth. The room costs no memory until it is used, and the commit trims what is left.
 */
export async function beginWithRoom(database: Database, room: number): Promise<Database> {
  const content = database.export();
  database.close();
  const file = Buffer.alloc(content.length + room);
  file.set(content);
  return (await openDatabase(file)).run('BEGIN');
}

/** A long lineage reads a page for each of thousands of revisions, and most are the same from file to file. */
export function widenPageCache(database: Database): void {
  database.run(`PRAGMA cache_size = -${PAGE_CACHE_KIB}`);
}

/** The rows of a query. The caller vouches for their shape, which the schema fixes. */
export function select<Row extends SqlValue[]>(database: Database, sql: string, ...values: SqlValue[]): Row[] {
  return (database.exec(sql, values)[0]?.values ?? []) as Row[];
}

const statements = new WeakMap<Database, Map<string, Statement>>();

/** The first value of a query that is run thousands of times, and so is compiled only once. */
export function lookUp(database: Database, sql: string, ...values: SqlValue[]): SqlValue | undefined {
  const statement = remember(
    remember(statements, database, () => new Map()),
    sql,
    () => database.prepare(sql),
  );
  const [value] = statement.get(values);
  statement.reset();
  return value;
}

/** The database as a file. sql.js reopens it for that, without its statements and with the default cache. */
export function exported(database: Database): Uint8Array {
  statements.delete(database);
  const content = database.export();
  widenPageCache(database);
  return content;
}

/** Inserts rows through one JSON parameter, since each call into WebAssembly costs more than SQLite's own work. */
export function insertRows(database: Database, table: string, rows: readonly Row[]): void {
  const width = rows[0]?.length;
  if (width === undefined) return;
  const columns = Array.from({ length: width }, (_, index) => `value ->> ${index}`).join(', ');
  const json = Buffer.from(JSON.stringify(rows));
  database.run(`INSERT OR REPLACE INTO ${table} SELECT ${columns} FROM json_each(CAST(? AS TEXT))`, [json]);
}

/** For rows with long texts, which SQLite takes long to read out of JSON. sql.js copies bytes faster than strings. */
export function insertTextRows(database: Database, table: string, rows: readonly Row[]): void {
  const [first] = rows;
  if (!first) return;
  const insert = database.prepare(
    `INSERT OR REPLACE INTO ${table} VALUES (${first.map((value) => (typeof value === 'number' ? '?' : 'CAST(? AS TEXT)')).join()})`,
  );
  database.run('SAVEPOINT batch');
  for (const row of rows) {
    let used = 0;
    insert.run(
      row.map((value) => {
        if (typeof value !== 'string') return value;
        if (used + 3 * value.length > scratch.length) return Buffer.from(value);
        return scratch.subarray(used, (used += scratch.write(value, used)));
      }),
    );
  }
  database.run('RELEASE batch');
  insert.free();
}
