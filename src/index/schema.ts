import type { Database } from 'sql.js';
import { select } from './sqlite';

/**
 * The step at position N leads from format N to the next. docs/contributing/formats.md has the rules for changing them.
 *
 * - meta: `header` is JSON with the UUID, the scope and where the project was in which revisions. All revisions up to `head`
 *   have been read, and there are `revisionCount`. `madeAt` keeps blames from outliving a rebuild. `overridesKnownAt` and
 *   `overridesTriedAt` say when GUID overrides were last fetched in full, or found too many. `propertiesIntact`: on Windows,
 *   no value came through the code page. `standsIn`: it serves only until the whole repository is indexed. `isPublic`: the
 *   scope can be read without a login. `["rename 2", …]` holds a guess, as JSON.
 * - revision: null for what the server did not give.
 * - packed: the changed paths, as raw deflate of `size` bytes. `names` is UTF-8 with a zero after each name. The others are
 *   little-endian 32-bit integers, with -1 for none: `parents` for each name (0 is the root, and a parent comes before its
 *   children), and the `CHANGE_COLUMNS` of history/change-log.ts for each changed path, oldest first.
 * - server: how far each URL is known to hold this history.
 * - witness: `SINCE:SHA-256` of a sample of what the commits after SINCE wrote. Format 1 has no SINCE, and a larger sample.
 * - property: fetched values, under the change that last set properties there. Null means not set. The name `*` holds, as
 *   JSON, the name and a digest of each property that does not record merges.
 * - finding: what the text at `path` in `revision` shows of a change, in the words of verdicts/findings.ts. Those of format 2
 *   took any `$word: … $` for a keyword, so they become 'unsure change', which is used only without a server.
 */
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
