import initSqlJs, { type Database, type SqlJsStatic, type SqlValue } from 'sql.js';

let library: Promise<SqlJsStatic> | undefined;

export async function openDatabase(bytes?: Uint8Array): Promise<Database> {
  const { Database } = await (library ??= initSqlJs());
  return new Database(bytes);
}

/** The rows of a query. The caller vouches for their shape, which the schema fixes. */
export function select<Row extends SqlValue[]>(database: Database, sql: string, ...values: SqlValue[]): Row[] {
  return (database.exec(sql, values)[0]?.values ?? []) as Row[];
}

/** Inserts rows through one JSON parameter, since each call into WebAssembly costs more than SQLite's own work. */
export function insertRows(
  database: Database,
  table: string,
  rows: readonly (readonly (string | number | null)[])[],
): void {
  const width = rows[0]?.length;
  if (width === undefined) return;
  const columns = Array.from({ length: width }, (_, index) => `value ->> ${index}`).join(', ');
  const json = Buffer.from(JSON.stringify(rows));
  database.run(`INSERT OR REPLACE INTO ${table} SELECT ${columns} FROM json_each(CAST(? AS TEXT))`, [json]);
}
