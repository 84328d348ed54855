import { createHash } from 'node:crypto';
import { readFile, rm, stat, utimes } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import * as v from 'valibot';
import { remember } from '../common/collections';
import { hasCode } from '../common/errors';
import type { LocalPath } from '../common/paths';
import { Flag } from '../history/change-log';
import type { Moment } from '../lineage/moment';
import type { LineOrigin } from '../results/blame';
import type { RevisionInfo } from '../results/repository';
import { namesIn, writePrivately } from '../system/private-files';
import type { Snapshot } from '../targets/snapshot';

export const MOST_KEPT_BYTES = 200 * 1024 * 1024;
/** Part of each name. What another format wrote is never read, and is dropped in time. */
const FORMAT = 1;

/** One text, and the revision that `svn blame` gives for each of its lines. */
export interface Blamed {
  readonly content: Buffer;
  readonly revisions: readonly number[];
  /** Through merges. Null for a line that has not been followed. */
  readonly origins: readonly (LineOrigin | null)[];
  /** The revisions from before the part of the history that is indexed. */
  readonly unindexed: readonly RevisionInfo[];
}

const text = v.nullable(v.string());
/** The file's checksum vouches for the items, and there is one for each line. */
const numbers = v.custom<number[]>(Array.isArray);
const keptSchema = v.object({
  content: v.string(),
  revisions: numbers,
  distinct: v.array(
    v.nullable(
      v.object({
        revision: v.number(),
        path: text,
        merges: v.array(v.object({ path: v.string(), revision: v.number() })),
        caveat: v.nullable(v.picklist(['merge', 'unreadable'])),
      }),
    ),
  ),
  positions: numbers,
  unindexed: v.array(v.object({ revision: v.number(), author: text, date: text, message: text })),
});

/** Equal items once, and the position of each item among those. */
export function tabulate<Item>(items: readonly Item[]): { distinct: Item[]; positions: number[] } {
  const distinct: Item[] = [];
  const byIdentity = new Map<Item, number>();
  const byValue = new Map<string, number>();
  const positions = items.map((item) =>
    remember(byIdentity, item, () => remember(byValue, JSON.stringify(item), () => distinct.push(item) - 1)),
  );
  return { distinct, positions };
}

/** Blames on disk, each under the change that wrote its text. A tag therefore shares that of its branch. */
export class BlameStore {
  private readonly folder: LocalPath;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly whitespace: boolean,
    private readonly onWarning?: (message: string) => void,
    private readonly mostBytes = MOST_KEPT_BYTES,
  ) {
    this.folder = join(snapshot.settings.cacheDirectory, 'blame');
  }

  /** One that cannot be read counts as absent. */
  async read(version: Moment): Promise<Blamed | undefined> {
    const file = this.fileOf(version);
    try {
      const { content, distinct, positions, ...rest } = v.parse(
        keptSchema,
        JSON.parse(gunzipSync(await readFile(file)).toString()),
      );
      await utimes(file, new Date(), new Date()).catch(() => undefined);
      return { ...rest, content: Buffer.from(content, 'latin1'), origins: positions.map((at) => distinct[at] ?? null) };
    } catch {
      return undefined;
    }
  }

  async keep(version: Moment, { content, origins, ...rest }: Blamed): Promise<void> {
    const json = JSON.stringify({ ...rest, ...tabulate(origins), content: content.toString('latin1') });
    try {
      await writePrivately(this.fileOf(version), gzipSync(json, { level: 1 }));
      await this.dropLeastUsed();
    } catch (error) {
      if (!hasCode(error, 'write-failed')) throw error;
      this.onWarning?.(error.message);
    }
  }

  private async dropLeastUsed(): Promise<void> {
    const files = (await namesIn(this.folder)).map((name) => join(this.folder, name));
    // Another process may be dropping them too.
    const facts = await Promise.all(
      files.map((file) =>
        stat(file).then(
          ({ size, mtimeMs }) => [{ file, size, mtimeMs }],
          () => [],
        ),
      ),
    );
    let bytes = 0;
    for (const { file, size } of facts.flat().sort((a, b) => b.mtimeMs - a.mtimeMs))
      if ((bytes += size) > this.mostBytes) await rm(file, { force: true }).catch(() => undefined);
  }

  /** The index's file tells diverged histories apart. A rebuilt index may see further back, or other commits. */
  private fileOf({ stay, revision }: Moment): LocalPath {
    const { index, lineages } = this.snapshot;
    const { first, change } = stay.guid.family.origin;
    const sight = [first, lineages.log.has(change, Flag.HiddenSource)];
    const key = [
      FORMAT,
      index.header.uuid,
      basename(index.file),
      stay.path,
      revision,
      index.revision(revision).date,
      sight,
      this.whitespace,
    ];
    return join(this.folder, `${createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 32)}.json.gz`);
  }
}
