import writeFileAtomic from 'write-file-atomic';
import { groupBy, remember } from '../common/collections';
import { LineageError, messageOf, required } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { Flag } from '../history/change-log';
import { type Arrival, keyOf } from '../history/history';
import { insertRows, openDatabase } from '../index/sqlite';
import type { Branch } from '../lineage/branches';
import { idleTagsOf } from '../lineage/idle-tags';
import { Lineages } from '../lineage/lineages';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import { fetchAllOverrides } from './guid-uris';

/** sql.js builds the whole file in memory, and cannot go past 2 GB. */
const MAX_PATH_ROWS = 10_000_000;

/** For the forecast of their number. */
const [LEAST_TAGS, STRETCHES] = [40, 4];

const SCHEMA = `
  CREATE TABLE revision (revnum INTEGER PRIMARY KEY, committed_at TEXT);
  CREATE TABLE branch (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE, kind TEXT NOT NULL);
  CREATE TABLE file_guid (
    id INTEGER PRIMARY KEY, is_dir INTEGER NOT NULL, uri TEXT NOT NULL, old_uri TEXT, custom_uri INTEGER NOT NULL
  );
  CREATE INDEX file_guid_by_uri ON file_guid (uri);
  CREATE TABLE file_path (
    guid_id INTEGER NOT NULL REFERENCES file_guid,
    path TEXT NOT NULL,
    branch_id INTEGER NOT NULL REFERENCES branch,
    first_revnum INTEGER NOT NULL REFERENCES revision,
    last_revnum INTEGER,
    PRIMARY KEY (guid_id, branch_id, first_revnum)
  ) WITHOUT ROWID;
`;

function tooManyRows(): LineageError {
  return new LineageError(
    'too-large',
    t(
      'The export would have more than {count, plural, one {# row} other {# rows}}, one for each file on each branch and tag. Export a single project (--scope project), or list one branch (ls --json).',
      { count: MAX_PATH_ROWS },
    ),
  );
}

/** The tags of one line are counted in a few stretches, each by the smaller of its ends. It stops past the limit. */
function rowsInIdleTags(lineages: Lineages): number {
  const { history } = lineages;
  function sizeOf(tag: Arrival | undefined): number {
    let size = 0;
    for (const below = tag && history.descendants(tag, tag.first); below && !below.next().done;) size++;
    return size;
  }
  let rows = 0;
  const lines = groupBy(idleTagsOf(lineages), ({ source }) => source && keyOf(source));
  for (const tags of [...lines.values()]
    .filter(({ length }) => length >= LEAST_TAGS)
    .sort((a, b) => b.length - a.length)) {
    tags.sort((a, b) => b.sourceRevision - a.sourceRevision);
    const step = Math.ceil(tags.length / STRETCHES);
    for (let start = 0; start < tags.length && rows <= MAX_PATH_ROWS; start += step) {
      const stretch = tags.slice(start, start + step);
      rows += stretch.length * Math.min(sizeOf(stretch[0]), sizeOf(stretch.at(-1)));
    }
  }
  return rows;
}

/** Writes flat tables with a row for every file on every branch, which the index itself avoids. */
export async function exportTables(
  located: LocatedTarget,
  { fetcher, context }: Question,
  { file }: { readonly file: LocalPath },
): Promise<{ guids: number; paths: number }> {
  const { lineages, index, guidNames, settings, revision: head } = located.snapshot;
  const { history, log } = lineages;
  if (rowsInIdleTags(lineages) > MAX_PATH_ROWS) throw tooManyRows();
  if (!(await fetchAllOverrides(located, fetcher))) {
    context.onWarning?.(
      t(
        'Some {guidProperty} properties could not be fetched, so a GUID that was set with that property may be wrong in the export. Try again when the server can be reached.',
        {
          guidProperty: settings.guidProperty,
        },
      ),
    );
  }
  const overrides = located.snapshot.reader(settings.guidProperty);
  const created = history.changesWith(Flag.Added).filter((change) => !log.sourceOf(change));
  const origins = created.map((change) => history.trace(log.pathOf(change), log.revisionOf(change)));
  const branchIds = new Map<Branch, number>();
  const totals = { guids: 0, paths: 0 };
  const database = await openDatabase();

  function addFamily(origin: Arrival): void {
    const { stays, isDirectory } = lineages.familyOf(origin);
    for (const { guid } of stays.filter((stay) => stay.guid.birth === stay)) {
      const id = ++totals.guids;
      const { uri, oldUri } = guidNames.nameOf(guid, overrides);
      const branchId = (branch: Branch): number => remember(branchIds, branch, () => branchIds.size + 1);
      insertRows(database, 'file_guid', [[id, Number(isDirectory), uri, oldUri, Number(oldUri !== null)]]);
      insertRows(
        database,
        'file_path',
        guid.stays.map((stay) => [id, stay.pathInBranch, branchId(stay.branch), stay.first, stay.last]),
      );
    }
    if ((totals.paths += stays.length) > MAX_PATH_ROWS) throw tooManyRows();
  }

  try {
    database.run(`${SCHEMA} BEGIN;`);
    const revisions = index.revisions([...new Set([0, ...index.revisionsUpTo(head, head + 1)])]);
    insertRows(
      database,
      'revision',
      revisions.map(({ revision, date }) => [revision, date]),
    );
    for (const origin of [history.trace('', 0), ...origins]) addFamily(required(origin, 'created path'));
    insertRows(
      database,
      'branch',
      [...branchIds].map(([{ path, kind }, id]) => [id, path, kind]),
    );
    database.run('COMMIT');
    await writeFileAtomic(file, Buffer.from(database.export().buffer)).catch((error: unknown) => {
      throw new LineageError(
        'write-failed',
        t('Could not write {file} ({reason}). Choose another place.', { file, reason: messageOf(error) }),
      );
    });
  } finally {
    database.close();
  }
  return totals;
}
