import { basename } from 'node:path';
import { hasCode, type LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import type { SyncProgress } from '../results/repository';
import { LISTING_GARBLES } from '../svn/properties';
import { decodePath } from '../svn/urls';
import { isSameKey, shortDigest, type Cache, type Pointer } from './cache';
import { addContentDigest } from './content-digest';
import { fetchInto, type FetchManner, type Limits, tooLarge } from './fetch';
import { HistoryIndex } from './history-index';
import { removeAbandonedWrites } from './index-file';
import { recentLogsFor } from './recent-log';
import { scaffolding, traceScope } from './scope';
import type { Server } from './server';
import { verify, type Verdict } from './verify';

export interface SyncJob extends FetchManner {
  readonly cache: Cache;
  readonly server: Server;
  readonly limits: Limits;
  /** The index that is already in memory. It is never closed here. */
  readonly current: HistoryIndex | undefined;
  /** Fetch everything again. The old index stays until the new one is complete. */
  readonly rebuild: boolean;
  /** The project's index only serves until the whole repository's is there. */
  readonly standsIn?: boolean;
  readonly onProgress: (progress: SyncProgress) => void;
  readonly onNotice: (message: string) => void;
  /** The server is being asked about the index in memory, so there is time for other work. */
  readonly onVerifying?: () => void;
}

export interface SyncOutcome {
  readonly index: HistoryIndex;
  readonly fetched: number;
  /** Set if the index is up to date in memory only. */
  readonly saveFailure: LineageError | undefined;
}

/** Without this note, an index on Windows may hold property values that passed through the code page. */
const PROPERTIES_INTACT = 'propertiesIntact';
export const STANDS_IN = 'standsIn';

const FIRST_CHECKPOINT_MS = 10_000;
/** Saving that much rewrites the whole file, so the wait between checkpoints grows with its cost. */
const WORK_PER_SAVE = 25;

/** Finds or makes the index whose history is the server's, and brings it up to date. */
export async function sync(job: SyncJob): Promise<SyncOutcome> {
  const { cache, server, limits } = job;
  if (server.scope === '' && server.head > limits.revisions)
    throw tooLarge(server, t('{count, plural, one {# revision} other {# revisions}}', { count: limits.revisions }));

  const pointers = await cache.pointers();
  const index = await chooseIndex(job, pointers);
  if (LISTING_GARBLES && !index.note(PROPERTIES_INTACT)) {
    index.forgetSvnProperties();
    index.setNote(PROPERTIES_INTACT, 'yes');
  }
  if (job.standsIn || index.note(STANDS_IN)) index.setNote(STANDS_IN, job.standsIn ? 'yes' : '');
  const countBefore = commitCount(index);
  const known = index.serverRevision(server.rootUrl);
  if (server.head < index.head && known !== server.head) {
    job.onNotice(
      t(
        '{rootUrl} is at r{head}, but r{indexed} was indexed earlier. It may be a mirror that is behind, or a restored backup. Results are shown as of r{head}, and the later revisions stay in the index.',
        { rootUrl: decodePath(server.rootUrl), head: server.head, indexed: index.head },
      ),
    );
  }

  let saveFailure: LineageError | undefined;
  async function checkpoint(): Promise<void> {
    index.setServerRevision(server.rootUrl, Math.min(index.head, server.head));
    try {
      if (index.isDirty) await index.save();
      await point(job, index, pointers);
      saveFailure = undefined;
    } catch (error) {
      if (!hasCode(error, 'write-failed')) throw error;
      saveFailure = error;
    }
  }

  try {
    await fetchWithCheckpoints(job, index, checkpoint);
    await addContentDigest(index, server);
  } catch (error) {
    const isGivenUp = job.givesUpEarly && hasCode(error, 'history-too-large');
    if (!job.rebuild && !isGivenUp && commitCount(index) > countBefore) await checkpoint();
    if (index !== job.current) index.close();
    throw error;
  }
  await checkpoint();
  return { index, fetched: commitCount(index) - countBefore, saveFailure };
}

/** Revision 0 is no commit. */
function commitCount(index: HistoryIndex): number {
  return index.revisionCount - (index.revisionsUpTo(0, 1).length > 0 ? 1 : 0);
}

async function fetchWithCheckpoints(job: SyncJob, index: HistoryIndex, checkpoint: () => Promise<void>): Promise<void> {
  const first = index.head + 1;
  let due = performance.now() + FIRST_CHECKPOINT_MS;
  await fetchInto(index, job.server, job.limits, job, async () => {
    job.onProgress({ revision: index.head, first, head: job.server.head });
    const started = performance.now();
    if (job.rebuild || started < due) return;
    await checkpoint();
    due = performance.now() + Math.max(FIRST_CHECKPOINT_MS, (performance.now() - started) * WORK_PER_SAVE);
  });
}

async function chooseIndex(job: SyncJob, pointers: readonly Pointer[]): Promise<HistoryIndex> {
  const { cache, server } = job;
  const pointer = pointers.find((candidate) => isSameKey(candidate, server));
  const usual = pointer && cache.fileOf(pointer);
  const files = (await cache.indexFiles(server)).sort((a, b) => Number(b === usual) - Number(a === usual));
  const taken: LocalPath[] = [];
  let mismatch: Exclude<Verdict, { kind: 'same' }> | undefined;

  for (const file of files) {
    const index = await openCandidate(job, file, taken);
    if (!index) continue;
    let isChosen = false;
    try {
      if (index === job.current && job.onVerifying) setImmediate(job.onVerifying);
      const verdict = await verify(index, server);
      if (verdict.kind !== 'same') {
        mismatch ??= verdict;
        taken.push(file);
        continue;
      }
      if (usual && file !== usual && mismatch)
        job.onNotice(
          explain(server, mismatch, t("You are seeing this server's own history, and do not need to do anything.")),
        );
      if (job.rebuild && index.head <= server.head) return await createIndex(server, file);
      if (job.rebuild) {
        // Rebuilding from a server that is behind must not cost the revisions that it lacks.
        taken.push(file);
        continue;
      }
      index.editRevisions(verdict.edits);
      isChosen = true;
      return index;
    } finally {
      if (!isChosen && index !== job.current) index.close();
    }
  }

  if (mismatch)
    job.onNotice(
      explain(
        server,
        mismatch,
        t("This server's own history is now indexed separately. You do not need to do anything."),
      ),
    );
  job.onProgress({ revision: 0, first: 0, head: server.head });
  await removeAbandonedWrites(cache.folderOf(server.uuid));
  return createIndex(server, cache.newIndexFile(server, taken));
}

async function openCandidate(job: SyncJob, file: LocalPath, taken: LocalPath[]): Promise<HistoryIndex | undefined> {
  if (job.current?.file === file && !(await job.current.isStale())) return job.current;
  try {
    return await HistoryIndex.open(file);
  } catch (error) {
    if (!hasCode(error, 'damaged-index', 'newer-index')) throw error;
    if (error.code === 'newer-index') taken.push(file);
    job.onNotice(
      `${error.message} ${error.code === 'newer-index' ? t('A separate index is used.') : t('The history is fetched again.')}`,
    );
    return undefined;
  }
}

async function createIndex(
  { svn, rootUrl, uuid, scope, head, signal }: Server,
  file: LocalPath,
): Promise<HistoryIndex> {
  const segments = await traceScope(svn, rootUrl, scope, head, signal);
  const index = await HistoryIndex.create(file, { uuid, scope, segments }, head);
  index.log.append(0, scaffolding(segments));
  return index;
}

function explain({ rootUrl }: Server, { kind, revision }: Exclude<Verdict, { kind: 'same' }>, outcome: string): string {
  const url = decodePath(rootUrl);
  if (kind === 'wider access')
    return t('{url} now shows paths in r{revision} that it hid when it was indexed. {outcome}', {
      url,
      revision,
      outcome,
    });
  return t(
    '{url} has the same UUID as a repository that was indexed earlier, but its r{revision} is a different commit. This happens when someone commits to a copy or a restored backup. {outcome}',
    { url, revision, outcome },
  );
}

function birthmarkOf(index: HistoryIndex): string {
  const first = index.log.revisionOf(index.log.countThrough(0));
  if (first < 0) return '';
  const paths = index.log.changesOf(first).map(({ path }) => path);
  return shortDigest(String(first), index.revision(first).date ?? '', ...paths.sort());
}

/** Records which index this URL has, and says so when a new UUID is about to change the user's GUIDs. */
async function point(job: SyncJob, index: HistoryIndex, pointers: Pointer[]): Promise<void> {
  const { rootUrl, uuid, scope } = job.server;
  const file = basename(index.file);
  const latest = pointers.find((other) => other.rootUrl === rootUrl && other.scope === scope);
  const isKnown = latest?.uuid === uuid && latest.file === file;
  const isPartial = (index.head < job.server.head && (!isKnown || latest.isPartial)) || undefined;
  const recentLogs = recentLogsFor(rootUrl, index);
  if (isKnown && latest.birthmark !== '' && latest.isPartial === isPartial) {
    // They only save time, so a failure to keep them is none.
    if (JSON.stringify(latest.recentLogs) !== JSON.stringify(recentLogs))
      await job.cache.savePointer({ ...latest, recentLogs }).catch(() => undefined);
    return;
  }

  const pointer = {
    rootUrl,
    uuid,
    scope,
    file,
    birthmark: birthmarkOf(index),
    savedAt: Date.now(),
    isPartial,
    recentLogs,
  };
  const isNewUuid = !pointers.some((other) => other.uuid === uuid);
  const twin = isNewUuid && pointers.find((other) => other.birthmark !== '' && other.birthmark === pointer.birthmark);
  const consequence = t(
    'Its history is indexed again, and new IDs (GUIDs) are shown for its files. You do not need to do anything.',
  );
  if (twin) {
    job.onNotice(
      t(
        '{rootUrl} has the UUID {uuid}, but the same history was indexed earlier under the UUID {earlier}. {consequence}',
        { rootUrl: decodePath(rootUrl), earlier: twin.uuid, uuid, consequence },
      ),
    );
  } else if (latest && latest.uuid !== uuid) {
    job.onNotice(
      t('{rootUrl} is now a different repository: its UUID changed from {earlier} to {uuid}. {consequence}', {
        rootUrl: decodePath(rootUrl),
        uuid,
        earlier: latest.uuid,
        consequence,
      }),
    );
  }
  await job.cache.savePointer(pointer);
  pointers.unshift(pointer);
}
