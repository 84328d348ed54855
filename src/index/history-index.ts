import type { Database, SqlValue } from 'sql.js';
import { once, remember } from '../common/collections';
import { required } from '../common/errors';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import { ChangeLog, type LogEntry } from '../history/change-log';
import type { PropertyFact, PropertyFacts, PropertyValue } from '../history/property-reader';
import type { RevisionInfo } from '../results/repository';
import { type Addition, IndexStore } from './index-store';
import { pack, unpack } from './packing';
import { readRevisions } from './revision-reader';
import { migrate } from './schema';
import type { ScopeSegment } from './scope';
import {
  beginWithRoom,
  exported,
  insertRows,
  insertTextRows,
  loadSqlite,
  lookUp,
  openDatabase,
  type Row,
  select,
  widenPageCache,
} from './sqlite';

const REVISIONS_PER_INSERT = 500;
const REVISIONS_PER_READ = 5000;
/** Files of one project share most of their revisions: those that made its branches and tags. */
const REVISIONS_KEPT = 50_000;
const ROOM = { perRevision: 1024, most: 256 * 1024 * 1024 };

/** The file of an index that is only ever in memory. */
export const UNSAVED: LocalPath = '';

export interface IndexHeader {
  readonly uuid: string;
  /** The project that it covers, or "" for the whole repository. */
  readonly scope: RepoPath;
  readonly segments: readonly ScopeSegment[];
}

export interface ContentDigest {
  readonly revision: number;
  readonly digest: string;
}

/** One history of one repository, in memory, and the file that it is saved to. */
export class HistoryIndex implements PropertyFacts {
  /** Every revision up to this one has been read. -1 in a new index. */
  head: number;
  revisionCount: number;
  isDirty = false;
  /** How many property values have been added since it was opened. */
  propertyCount = 0;
  /** How many rows of any kind have been, edited log messages among them. */
  changeCount = 0;
  private isInTransaction = false;
  private packedChanges: number;
  private readonly unwritten = new Map<string, Row[]>();
  private readonly readLately = new Map<number, RevisionInfo>();
  private readonly newFindings = new Map<string, string>();
  private readonly newProperties = new Map<string, PropertyValue>();
  /** Those that have any finding in the database. */
  private readonly questions = once(
    () => new Set(this.query<[string]>('SELECT DISTINCT question FROM finding').flat()),
  );

  private constructor(
    private readonly store: IndexStore,
    readonly header: IndexHeader,
    readonly log: ChangeLog,
    private readonly database: Database,
    additions: readonly Addition[] = [],
  ) {
    const packed = log.length;
    for (const addition of additions) this.add(addition);
    this.head = Number(this.note('head') ?? -1);
    this.revisionCount = Number(this.note('revisionCount') ?? 0);
    this.packedChanges = this.head < 0 ? -1 : packed;
  }

  static async create(file: LocalPath, header: IndexHeader, expectedRevisions: number): Promise<HistoryIndex> {
    const database = await openDatabase();
    migrate(database);
    insertRows(database, 'meta', [
      ['header', JSON.stringify(header)],
      ['madeAt', new Date().toISOString()],
    ]);
    const room = Math.min(ROOM.most, expectedRevisions * ROOM.perRevision);
    const index = new HistoryIndex(new IndexStore(file), header, new ChangeLog(), await beginWithRoom(database, room));
    index.isInTransaction = true;
    return index;
  }

  static async open(file: LocalPath): Promise<HistoryIndex | undefined> {
    const store = new IndexStore(file);
    const [saved] = await Promise.all([store.read(), loadSqlite()]);
    if (!saved) return undefined;
    const database = await openDatabase(saved.database);
    widenPageCache(database);
    if (migrate(database)) store.rewriteNext();
    const [header] = required(select<[string]>(database, `SELECT value FROM meta WHERE name = 'header'`)[0], 'header');
    return new HistoryIndex(
      store,
      JSON.parse(header) as IndexHeader,
      await unpack(database),
      database,
      saved.additions,
    );
  }

  get file(): LocalPath {
    return this.store.file;
  }

  /** Whether another process has saved or removed the file since this one read or saved it. */
  isStale(): Promise<boolean> {
    return this.store.isStale();
  }

  async save(): Promise<void> {
    const settle = (): void => {
      this.setNote('head', String(this.head));
      this.setNote('revisionCount', String(this.revisionCount));
      this.isDirty = false;
    };
    try {
      await this.store.save(settle, () => this.whole());
    } catch (error) {
      this.isDirty = true;
      throw error;
    }
  }

  private whole(): Uint8Array {
    for (const table of this.unwritten.keys()) this.flush(table);
    for (const key of this.newFindings.keys()) this.questions().add(key.slice(0, key.indexOf('\0')));
    this.newFindings.clear();
    this.newProperties.clear();
    if (this.packedChanges !== this.log.length) pack(this.database, this.log);
    this.packedChanges = this.log.length;
    if (this.isInTransaction) this.database.run('COMMIT');
    this.isInTransaction = false;
    return exported(this.database);
  }

  close(): void {
    this.database.close();
  }

  append(entry: LogEntry): void {
    this.add({ revision: entry.revision, changes: entry.changes });
    this.add({ table: 'revision', rows: [[entry.revision, entry.author, entry.date, entry.message]] });
    this.revisionCount++;
    this.advanceTo(entry.revision);
  }

  advanceTo(revision: number): void {
    if (revision <= this.head) return;
    this.head = revision;
    this.isDirty = true;
  }

  editRevisions(edited: readonly RevisionInfo[]): void {
    this.write(
      'revision',
      edited.map(({ revision, author, date, message }) => [revision, author, date, message]),
    );
  }

  /** In the order asked. A revision outside the scope has no author, date or message. */
  revisions(numbers: readonly number[]): RevisionInfo[] {
    const { readLately } = this;
    this.flush('revision');
    if (numbers.length >= REVISIONS_PER_READ) return readRevisions(this.database, numbers);
    if (readLately.size > REVISIONS_KEPT) readLately.clear();
    const unread = numbers.filter((number) => !readLately.has(number));
    for (const info of unread.length > 0 ? readRevisions(this.database, unread) : [])
      readLately.set(info.revision, info);
    return numbers.map((number) => required(readLately.get(number), 'revision'));
  }

  revision(number: number): RevisionInfo {
    return required(this.revisions([number])[0], 'revision');
  }

  dateOf(revision: number): string | null {
    this.flush('revision');
    return lookUp(this.database, 'SELECT date FROM revision WHERE revision = ?', revision)?.toString() ?? null;
  }

  /** The numbers of the newest indexed revisions up to `limit`, newest first. */
  revisionsUpTo(limit: number, count: number): number[] {
    const sql = 'SELECT revision FROM revision WHERE revision <= ? ORDER BY revision DESC LIMIT ?';
    return this.query<[number]>(sql, limit, count).flat();
  }

  /** The revisions up to `limit` whose message passes the test, oldest first. */
  revisionsWhose(matches: (message: string) => boolean, limit: number): number[] {
    const numbers = this.revisionsUpTo(limit, limit + 1).reverse();
    const found: number[] = [];
    for (let start = 0; start < numbers.length; start += REVISIONS_PER_READ) {
      for (const { revision, message } of this.revisions(numbers.slice(start, start + REVISIONS_PER_READ)))
        if (message !== null && matches(message)) found.push(revision);
    }
    return found;
  }

  authors(): string[] {
    return this.query<[string]>('SELECT DISTINCT author FROM revision WHERE author IS NOT NULL').flat();
  }

  /** The newest revision made no later than an ISO time. Dates need not be in order, so all are looked at. */
  revisionAtDate(date: string, limit: number, earliest = '0'): number {
    const sql = `SELECT max(revision) FROM revision WHERE date <= ? AND date >= ? AND revision <= ?`;
    return this.query<[number | null]>(sql, date, earliest, limit)[0]?.[0] ?? 0;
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

  /** Newest first. */
  contentDigestsUpTo(limit: number, count: number): ContentDigest[] {
    const sql = 'SELECT revision, digest FROM witness WHERE revision <= ? ORDER BY revision DESC LIMIT ?';
    return this.query<[number, string]>(sql, limit, count).map(([revision, digest]) => ({ revision, digest }));
  }

  addContentDigest({ revision, digest }: ContentDigest): void {
    this.write('witness', [[revision, digest]]);
  }

  get({ path, revision }: Location, name: string): PropertyValue {
    const sql = 'SELECT value FROM property WHERE name = ? AND path = ? AND revision = ?';
    const fresh = this.newProperties.get(`${name}\0${path}\0${revision}`);
    return fresh === undefined ? (lookUp(this.database, sql, name, path, revision) as PropertyValue) : fresh;
  }

  originsWith(name: string, value: string): Location[] {
    const sql = 'SELECT path, revision FROM property WHERE name = ? AND instr(value, ?)';
    return this.query<[string, number]>(sql, name, value).map(([path, revision]) => ({ path, revision }));
  }

  addProperties(facts: readonly PropertyFact[]): void {
    this.propertyCount += facts.length;
    this.write(
      'property',
      facts.map(({ origin, name, value }) => [name, origin.path, origin.revision, value]),
    );
  }

  /** Drops the values of Subversion's own properties, so that they are fetched again. */
  forgetSvnProperties(): void {
    this.flush('property');
    this.newProperties.clear();
    this.store.rewriteNext();
    this.database.run(`DELETE FROM property WHERE name GLOB 'svn:*' AND value IS NOT NULL`);
    this.propertyCount++;
    this.isDirty = true;
  }

  finding(question: string, change: Location, version: Location): string | undefined {
    const sql =
      'SELECT finding FROM finding WHERE question = ? AND change_revision = ? AND change_path = ? AND revision = ? AND path = ?';
    const key = [question, change.revision, change.path, version.revision, version.path];
    const fresh = this.newFindings.get(key.join('\0'));
    return fresh ?? (this.questions().has(question) ? lookUp(this.database, sql, ...key)?.toString() : undefined);
  }

  addFinding(question: string, change: Location, version: Location, finding: string): void {
    this.write('finding', [[question, change.revision, change.path, version.revision, version.path, finding]]);
  }

  note(name: string): string | undefined {
    this.flush('meta');
    return lookUp(this.database, 'SELECT value FROM meta WHERE name = ?', name)?.toString();
  }

  setNote(name: string, value: string): void {
    if (this.note(name) !== value) this.write('meta', [[name, value]]);
  }

  private query<Found extends SqlValue[]>(sql: string, ...values: (string | number)[]): Found[] {
    for (const table of this.unwritten.keys())
      if (table !== 'finding' && sql.includes(`FROM ${table}`)) this.flush(table);
    return select<Found>(this.database, sql, ...values);
  }

  private write(table: string, rows: readonly Row[]): void {
    if (rows.length === 0) return;
    this.add({ table, rows });
    this.changeCount += rows.length;
    this.isDirty = true;
  }

  /** Rows wait until their table is read, as each call into SQLite is costly. */
  private add(addition: Addition): void {
    this.store.add(addition);
    if ('changes' in addition) return this.log.append(addition.revision, addition.changes);
    const { table, rows } = addition;
    const waiting = remember(this.unwritten, table, () => []);
    for (const row of rows) {
      waiting.push(row);
      if (table === 'finding') this.newFindings.set(row.slice(0, -1).join('\0'), String(row.at(-1)));
      if (table === 'revision') this.readLately.delete(Number(row[0]));
      if (table === 'property') this.newProperties.set(row.slice(0, -1).join('\0'), row.at(-1) as PropertyValue);
    }
    if (table === 'revision' && waiting.length >= REVISIONS_PER_INSERT) this.flush(table);
  }

  private flush(table: string): void {
    const rows = this.unwritten.get(table);
    if (rows?.length) (table === 'finding' ? insertRows : insertTextRows)(this.database, table, rows.splice(0));
  }
}
