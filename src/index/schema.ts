import type { Database } from 'sql.js';
import { select } from './sqlite';

/** The step at position N leads from format N to the next. docs/index-format.md describes each table. */
const STEPS = [
  `CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL);
   CREATE TABLE revision (revision INTEGER PRIMARY KEY, author TEXT, date TEXT, message TEXT);
   CREATE TABLE packed (name TEXT PRIMARY KEY, size INTEGER NOT NULL, data BLOB NOT NULL);
   CREATE TABLE server (root_url TEXT PRIMARY KEY, revision INTEGER NOT NULL);
   CREATE TABLE witness (revision INTEGER PRIMARY KEY, digest TEXT NOT NULL);
   CREATE TABLE property (name TEXT, path TEXT, revision INTEGER, value TEXT, PRIMARY KEY (name, path, revision));`,
  `CREATE TABLE text_finding (
     change_revision INTEGER, change_path TEXT, revision INTEGER, path TEXT, finding TEXT NOT NULL,
     PRIMARY KEY (change_revision, change_path, revision, path)
   ) WITHOUT ROWID;`,
  `CREATE TABLE finding (
     question TEXT, change_revision INTEGER, change_path TEXT, revision INTEGER, path TEXT, finding TEXT NOT NULL,
     PRIMARY KEY (question, change_revision, change_path, revision, path)
   ) WITHOUT ROWID;
   INSERT INTO finding SELECT 'unsure change', * FROM text_finding;
   DROP TABLE text_finding;`,
];

/** Stored as SQLite's `user_version`. */
export const FORMAT_VERSION = STEPS.length;

/** Brings a database of any earlier format, or an empty one, to the present format. Says whether it was in another. */
export function migrate(database: Database): boolean {
  const version = select<[number]>(database, 'PRAGMA user_version')[0]?.[0] ?? 0;
  if (version < FORMAT_VERSION)
    database.run(`${STEPS.slice(version).join('')} PRAGMA user_version = ${FORMAT_VERSION};`);
  return version < FORMAT_VERSION;
}
