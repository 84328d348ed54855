import type { Database } from 'sql.js';
import { required } from '../errors';
import { CHANGE_COLUMNS, ChangeLog, type ChangeColumns, type LogEntry, type RevisionInfo } from '../lineage/change-log';
import { Column } from '../lineage/columns';
import { PathTree } from '../lineage/path-tree';
import type { PropertyFacts, PropertyValue } from '../lineage/property-facts';
import type { LocalPath, Location, RepoPath, Url } from '../paths';
import { FORMAT_VERSION, readIndexFile, stampOf, writeIndexFile } from './index-file';
import type { ScopeSegment } from './scope';
import { insertRows, openDatabase, select } from './sqlite';

/** docs/index-format.md describes each table. */
const SCHEMA = `
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE revision (revision INTEGER PRIMARY KEY, author TEXT, date TEXT, message TEXT);
  CREATE TABLE packed (name TEXT PRIMARY KEY, data BLOB NOT NULL);
  CREATE TABLE server (root_url TEXT PRIMARY KEY, revision INTEGER NOT NULL);
  CREATE TABLE witness (revision INTEGER PRIMARY KEY, digest TEXT NOT NULL);
  CREATE TABLE property (name TEXT, path TEXT, revision INTEGER, value TEXT, PRIMARY KEY (name, path, revision));
`;

const REVISIONS_PER_INSERT = 2000;

export interface IndexHeader {
  readonly uuid: string;
  /** The project that it covers, or "" for the whole repository. */
  readonly scope: RepoPath;
  readonly segments: readonly ScopeSegment[];
}

export interface Witness {
  readonly revision: number;
  readonly digest: string;
}

type RevisionRow = [revision: number, author: string | null, date: string | null, message: string | null];

/** One history of one repository, in memory, and the file that it is saved to. */
export class HistoryIndex implements PropertyFacts {
  /** Every revision up to this one has been read. -1 in a new index. */
  head: number;
  revisionCount: number;
  isDirty = false;
  /** How many property values have been added since it was opened. */
  propertyCount = 0;
  private stamp = '';
  private packedChanges: number;
  private unwritten: RevisionRow[] = [];
  private readonly revisionCache = new Map<number, RevisionInfo>();

  private constructor(
    readonly file: LocalPath,
    readonly header: IndexHeader,
    readonly log: ChangeLog,
    private readonly database: Database,
  ) {
    this.head = Number(this.note('head') ?? -1);
    this.revisionCount = Number(this.note('revisionCount') ?? 0);
    this.packedChanges = this.head < 0 ? -1 : log.length;
  }

  static async create(file: LocalPath, header: IndexHeader): Promise<HistoryIndex> {
    const database = await openDatabase();
    database.run(SCHEMA);
    insertRows(database, 'meta', [['header', JSON.stringify(header)]]);
    return new HistoryIndex(file, header, new ChangeLog(), database);
  }

  static async open(file: LocalPath): Promise<HistoryIndex | undefined> {
    const stamp = await stampOf(file);
    const bytes = await readIndexFile(file);
    if (!bytes) return undefined;
    const database = await openDatabase(bytes);
    const [header] = required(select<[string]>(database, `SELECT value FROM meta WHERE name = 'header'`)[0], 'header');
    const index = new HistoryIndex(file, JSON.parse(header) as IndexHeader, unpack(database), database);
    index.stamp = stamp;
    return index;
  }

  /** Whether another process has saved or removed the file since this one read or saved it. */
  async isStale(): Promise<boolean> {
    return (await stampOf(this.file)) !== this.stamp;
  }

  async save(): Promise<void> {
    this.flush();
    this.setNote('head', String(this.head));
    this.setNote('revisionCount', String(this.revisionCount));
    if (this.packedChanges !== this.log.length) pack(this.database, this.log);
    this.packedChanges = this.log.length;
    this.isDirty = false;
    try {
      await writeIndexFile(this.file, this.database.export());
      this.stamp = await stampOf(this.file);
    } catch (error) {
      this.isDirty = true;
      throw error;
    }
  }

  close(): void {
    this.database.close();
  }

  append(entry: LogEntry): void {
    this.log.append(entry.revision, entry.changes);
    this.unwritten.push([entry.revision, entry.author, entry.date, entry.message]);
    if (this.unwritten.length >= REVISIONS_PER_INSERT) this.flush();
    this.revisionCount++;
    this.advanceTo(entry.revision);
  }

  advanceTo(revision: number): void {
    if (revision <= this.head) return;
    this.head = revision;
    this.isDirty = true;
  }

  editRevisions(edited: readonly RevisionInfo[]): void {
    this.flush();
    this.write(
      'revision',
      edited.map(({ revision, author, date, message }) => [revision, author, date, message]),
    );
    this.revisionCache.clear();
  }

  /** In the order asked. A revision outside the scope has no author, date or message. */
  revisions(numbers: readonly number[]): RevisionInfo[] {
    const missing = numbers.filter((revision) => !this.revisionCache.has(revision));
    if (missing.length > 0) {
      const sql = `SELECT json_group_array(json_array(revision, author, date, message))
        FROM json_each(?) JOIN revision ON revision = value`;
      const rows = JSON.parse(this.query<[string]>(sql, JSON.stringify(missing))[0]?.[0] ?? '[]') as RevisionRow[];
      for (const [revision, author, date, message] of rows) {
        this.revisionCache.set(revision, { revision, author, date, message });
      }
    }
    const found = numbers.map(
      (revision) => this.revisionCache.get(revision) ?? { revision, author: null, date: null, message: null },
    );
    if (this.revisionCache.size > 50_000) this.revisionCache.clear();
    return found;
  }

  revision(number: number): RevisionInfo {
    return required(this.revisions([number])[0], 'revision');
  }

  forgetRevisions(): void {
    this.revisionCache.clear();
  }

  /** The numbers of the newest indexed revisions up to `limit`, newest first. */
  revisionsUpTo(limit: number, count: number): number[] {
    const sql = 'SELECT revision FROM revision WHERE revision <= ? ORDER BY revision DESC LIMIT ?';
    return this.query<[number]>(sql, limit, count).flat();
  }

  /** The newest revision made no later than an ISO time. Dates need not be in order, so all are looked at. */
  revisionAtDate(date: string, limit: number): number {
    const sql = `SELECT max(revision) FROM revision WHERE date <= ? AND date <> '' AND revision <= ?`;
    return this.query<[number | null]>(sql, date, limit)[0]?.[0] ?? 0;
  }

  /** The newest revision whose message the server held back, as it does when it hides some of the changed paths. */
  latestWithoutMessage(limit: number): number | undefined {
    const sql = 'SELECT max(revision) FROM revision WHERE message IS NULL AND revision BETWEEN 1 AND ?';
    return this.query<[number | null]>(sql, limit)[0]?.[0] ?? undefined;
  }

  /** How far the server at that URL is known to hold this history. */
  serverRevision(rootUrl: Url): number | undefined {
    return this.query<[number]>('SELECT revision FROM server WHERE root_url = ?', rootUrl)[0]?.[0];
  }

  serverUrls(): Url[] {
    return this.query<[Url]>('SELECT root_url FROM server').flat();
  }

  setServerRevision(rootUrl: Url, revision: number): void {
    if (this.serverRevision(rootUrl) !== revision) this.write('server', [[rootUrl, revision]]);
  }

  latestWitness(limit: number): Witness | undefined {
    const sql = 'SELECT revision, digest FROM witness WHERE revision <= ? ORDER BY revision DESC LIMIT 1';
    return this.query<[number, string]>(sql, limit).map(([revision, digest]) => ({ revision, digest }))[0];
  }

  addWitness({ revision, digest }: Witness): void {
    this.write('witness', [[revision, digest]]);
  }

  get({ path, revision }: Location, name: string): PropertyValue {
    const sql = 'SELECT value FROM property WHERE name = ? AND path = ? AND revision = ?';
    return select<[string | null]>(this.database, sql, name, path, revision)[0]?.[0];
  }

  originsWith(name: string, value: string): Location[] {
    const sql = 'SELECT path, revision FROM property WHERE name = ? AND instr(value, ?)';
    return this.query<[string, number]>(sql, name, value).map(([path, revision]) => ({ path, revision }));
  }

  addProperties(facts: readonly { origin: Location; name: string; value: string | null }[]): void {
    this.propertyCount += facts.length;
    this.write(
      'property',
      facts.map(({ origin, name, value }) => [name, origin.path, origin.revision, value]),
    );
  }

  note(name: string): string | undefined {
    return select<[string]>(this.database, 'SELECT value FROM meta WHERE name = ?', name)[0]?.[0];
  }

  setNote(name: string, value: string): void {
    if (this.note(name) !== value) this.write('meta', [[name, value]]);
  }

  private query<Row extends (string | number | null)[]>(sql: string, ...values: (string | number)[]): Row[] {
    this.flush();
    return select<Row>(this.database, sql, ...values);
  }

  private write(table: string, rows: (string | number | null)[][]): void {
    insertRows(this.database, table, rows);
    this.isDirty ||= rows.length > 0;
  }

  private flush(): void {
    insertRows(this.database, 'revision', this.unwritten.splice(0));
  }
}

/** Columns go in whole, because reading millions of rows out of sql.js would take longer than asking the server. */
function pack(database: Database, { tree, columns }: ChangeLog): void {
  const put = (name: string, data: Uint8Array): unknown =>
    database.run('INSERT INTO packed VALUES (?, ?)', [name, data]);
  const bytesOf = (column: Column): Uint8Array => {
    const view = column.view();
    return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  };
  database.run('DELETE FROM packed');
  put('names', Buffer.from(tree.names.join('\0')));
  put('parents', bytesOf(tree.parents));
  for (const name of CHANGE_COLUMNS) put(name, bytesOf(columns[name]));
}

function unpack(database: Database): ChangeLog {
  const packed = new Map(select<[string, Uint8Array]>(database, 'SELECT name, data FROM packed'));
  const column = (name: string): Column => {
    const bytes = required(packed.get(name), `column ${name}`);
    return new Column(new Int32Array(bytes.buffer, bytes.byteOffset, bytes.byteLength / Int32Array.BYTES_PER_ELEMENT));
  };
  const names = new TextDecoder('utf-8', { ignoreBOM: true }).decode(packed.get('names')).split('\0');
  const columns = Object.fromEntries(CHANGE_COLUMNS.map((name) => [name, column(name)])) as ChangeColumns;
  return new ChangeLog(new PathTree(names, column('parents')), columns);
}
