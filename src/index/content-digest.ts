import { createHash } from 'node:crypto';
import { hasCode } from '../common/errors';
import { compareUtf8, type Location } from '../common/paths';
import { Flag, type ChangeLog } from '../history/change-log';
import { readStartOf } from '../svn/content';
import { listProperties } from '../svn/properties';
import { pegged } from '../svn/urls';
import type { ContentDigest, HistoryIndex } from './history-index';
import type { Server } from './server';

/** Which changes go into a digest. Each costs a connection. */
interface Sample {
  /** Only those after this revision. */
  readonly since: number;
  readonly files: number;
  readonly properties: number;
  /** Whether the files are read by one call, which one limit on bytes then covers. */
  readonly isJoined: boolean;
}

const OF_FORMAT_1: Sample = { since: -1, files: 8, properties: 8, isJoined: true };
const sampleSince = (since: number): Sample => ({ since, files: 3, properties: 1, isJoined: false });
const CHANGES_SEARCHED = 5000;
const BYTES = 1024 * 1024;

/** The latest changes with all of the flags, in an order that does not depend on the server's. */
function latestChanged(log: ChangeLog, since: number, revision: number, count: number, ...flags: number[]): Location[] {
  const places: Location[] = [];
  const end = log.countThrough(revision);
  const start = Math.max(log.countThrough(since), end - CHANGES_SEARCHED);
  for (let change = end - 1; change >= start && places.length < count; change--) {
    if (flags.every((flag) => log.has(change, flag)) && !log.has(change, Flag.Inferred))
      places.push({ path: log.pathOf(change), revision: log.revisionOf(change) });
  }
  return places;
}

/** Nothing if the server will not show those contents. */
async function digestOf(server: Server, log: ChangeLog, revision: number, sample: Sample): Promise<string | undefined> {
  const { svn, rootUrl, signal } = server;
  const files = latestChanged(log, sample.since, revision, sample.files, Flag.Text, Flag.File).map((file) =>
    pegged(rootUrl, file.path, file.revision),
  );
  const withProperties = latestChanged(log, sample.since, revision, sample.properties, Flag.Properties);
  const calls = sample.isJoined && files.length > 0 ? [files] : files.map((file) => [file]);
  try {
    const [properties, ...contents] = await Promise.all([
      listProperties(svn, rootUrl, withProperties, signal),
      ...calls.map((urls) => readStartOf(svn, rootUrl, urls, BYTES, signal)),
    ]);
    if (properties.size < withProperties.length) return undefined;
    const values = withProperties.map((place) =>
      [...(properties.get(place) ?? [])].sort(([a], [b]) => compareUtf8(a, b)),
    );
    const hash = createHash('sha256');
    for (const content of contents) hash.update(content.subarray(0, BYTES));
    return hash.update(JSON.stringify(values)).digest('hex');
  } catch (error) {
    if (hasCode(error, 'forbidden', 'not-found', 'svn-failed', 'mixed-line-ends')) return undefined;
    throw error;
  }
}

/**
 * Keeps a digest of what the commits since the last one wrote. The log cannot tell an edited date from a twin that
 * changed the same paths, but contents never change.
 */
export async function addContentDigest(index: HistoryIndex, server: Server): Promise<void> {
  const since = index.contentDigestsUpTo(server.head, 1)[0]?.revision ?? 0;
  const digest = since === server.head ? undefined : await digestOf(server, index.log, server.head, sampleSince(since));
  if (digest !== undefined) index.addContentDigest({ revision: server.head, digest: `${since}:${digest}` });
}

/** Whether the server has the contents that a digest was made of. Nothing if it will not show them. */
export async function agreesWith(server: Server, log: ChangeLog, kept: ContentDigest): Promise<boolean | undefined> {
  const [, since, expected] = /^(?:(\d+):)?(.*)$/.exec(kept.digest) ?? [];
  const digest = await digestOf(
    server,
    log,
    kept.revision,
    since === undefined ? OF_FORMAT_1 : sampleSince(Number(since)),
  );
  return digest === undefined ? undefined : digest === expected;
}
