import { createHash } from 'node:crypto';
import { hasCode } from '../errors';
import { Flag, type ChangeLog } from '../lineage/change-log';
import { compareUtf8, type Location } from '../paths';
import { listProperties } from '../svn/properties';
import { pegged } from '../svn/urls';
import type { Server } from './server';

const PLACES = 8;
const CHANGES_SEARCHED = 5000;
const BYTES = 1024 * 1024;

/** The latest changes with all of the flags, in an order that does not depend on the server's. */
function latestChanged(log: ChangeLog, revision: number, wanted: number, also: number): Location[] {
  const places: Location[] = [];
  const end = log.countThrough(revision);
  for (let change = end - 1; change >= Math.max(0, end - CHANGES_SEARCHED) && places.length < PLACES; change--) {
    if (log.has(change, wanted) && log.has(change, also) && !log.has(change, Flag.Inferred)) {
      places.push({ path: log.pathOf(change), revision: log.revisionOf(change) });
    }
  }
  return places;
}

/**
 * A digest of what the latest commits wrote. The log cannot tell an edited date from a twin that changed the same
 * paths, but contents never change. Nothing if the server will not show them.
 */
export async function witnessDigest(server: Server, log: ChangeLog, revision: number): Promise<string | undefined> {
  const { svn, rootUrl, signal } = server;
  const files = latestChanged(log, revision, Flag.Text, Flag.File).map((file) =>
    pegged(rootUrl, file.path, file.revision),
  );
  const withProperties = latestChanged(log, revision, Flag.Properties, Flag.Properties);
  try {
    const [content, properties] = await Promise.all([
      files.length === 0
        ? Buffer.alloc(0)
        : svn.runUpTo(['cat', '--ignore-keywords', ...files], { url: rootUrl, signal }, BYTES),
      listProperties(svn, rootUrl, withProperties, signal),
    ]);
    if (properties.size < withProperties.length) return undefined;
    const values = withProperties.map((place) =>
      [...(properties.get(place) ?? [])].sort(([a], [b]) => compareUtf8(a, b)),
    );
    return createHash('sha256').update(content.subarray(0, BYTES)).update(JSON.stringify(values)).digest('hex');
  } catch (error) {
    if (hasCode(error, 'forbidden', 'not-found', 'svn-failed', 'mixed-line-ends')) return undefined;
    throw error;
  }
}
