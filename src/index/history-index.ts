import type { Database, SqlValue } from 'sql.js';
import { once } from '../common/collections';
import { required } from '../common/errors';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import { ChangeLog, type LogEntry } from '../history/change-log';
import type { PropertyFact, PropertyFacts, PropertyValue } from '../history/property-reader';
import type { RevisionInfo } from '../results/repository';
import { readIndexFile, stampOf, writeIndexFile } from './index-file';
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
  select,
  widenPageCache,
} from './sqlite';

const REVISIONS_PER_INSERT = 500;
const REVISIONS_PER_READ = 5000;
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

type RevisionRow = [revision: number, author: string | null, date: string | null, message: string | null];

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
  private stamp = '';
  private isInTransaction = false;
  private packedChanges: number;
  private unwritten: RevisionRow[] = [];
  /** Those that have any finding. */
  private readonly questions = once(
    () => new Set(this.query<[string]>('SELECT DISTINCT question FROM finding').flat()),
  );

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

  static async create(file: LocalPath, header: IndexHeader, expectedRevisions: number): Promise<HistoryIndex> {
    const database = await openDatabase();
    migrate(database);
    insertRows(database, 'meta', [
      ['header', JSON.stringify(header)],
      ['madeAt', new Date().toISOString()],
    ]);
    const room = Math.min(ROOM.most, expectedRevisions * ROOM.perRevision);
    const index = new HistoryIndex(file, header, new ChangeLog(), await beginWithRoom(database, room));
    index.isInTransaction = true;
    return index;
  }

  static async open(file: LocalPath): Promise<HistoryIndex | undefined> {
    const stamp = await stampOf(file);
    const [bytes] = await Promise.all([readIndexFile(file), loadSqlite()]);
    if (!bytes) return undefined;
    const database = await openDatabase(bytes);
    widenPageCache(database);
    migrate(database);
    const [header] = required(select<[string]>(database, `SELECT value FROM meta WHERE name = 'header'`)[0], 'header');
    const index = new HistoryIndex(file, JSON.parse(header) as IndexHeader, await unpack(database), database);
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
    if (this.isInTransaction) this.database.run('COMMIT');
    this.isInTransaction = false;
    this.isDirty = false;
    try {
      await writeIndexFile(this.file, exported(this.database));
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
  }

  /** In the order asked. A revision outside the scope has no author, date or message. */
  revisions(numbers: readonly number[]): RevisionInfo[] {
    this.flush();
    return readRevisions(this.database, numbers);
  }

  revision(number: number): RevisionInfo {
    return required(this.revisions([number])[0], 'revision');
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
    return lookUp(this.database, sql, name, path, revision) as PropertyValue;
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
    this.database.run(`DELETE FROM property WHERE name GLOB 'svn:*' AND value IS NOT NULL`);
    this.propertyCount++;
    this.isDirty = true;
  }

  finding(question: string, change: Location, version: Location): string | undefined {
    const sql =
      'SELECT finding FROM finding WHERE question = ? AND change_revision = ? AND change_path = ? AND revision = ? AND path = ?';
    if (!this.questions().has(question)) return undefined;
    return lookUp(
      this.database,
      sql,
      question,
      change.revision,
      change.path,
      version.revision,
      version.path,
    )?.toString();
  }

  addFinding(question: string, change: Location, version: Location, finding: string): void {
    this.questions().add(question);
    this.write('finding', [[question, change.revision, change.path, version.revision, version.path, finding]]);
  }

  note(name: string): string | undefined {
    return select<[string]>(this.database, 'SELECT value FROM meta WHERE name = ?', name)[0]?.[0];
  }

  setNote(name: string, value: string): void {
    if (this.note(name) !== value) this.write('meta', [[name, value]]);
  }

  private query<Row extends SqlValue[]>(sql: string, ...values: (string | number)[]): Row[] {
    this.flush();
    return select<Row>(this.database, sql, ...values);
  }

  private write(table: string, rows: (string | number | null)[][]): void {
    insertRows(this.database, table, rows);
    this.changeCount += rows.length;
    this.isDirty ||= rows.length > 0;
  }

  private flush(): void {
    insertTextRows(this.database, 'revision', this.unwritten.splice(0));
  }
}
