import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import type { LocalPath } from '../common/paths';
import type { RepositoryKey } from '../results/repository';
import { namesIn, writePrivately } from '../system/private-files';

const pointerSchema = v.object({
  rootUrl: v.string(),
  uuid: v.pipe(v.string(), v.regex(/^[\w-]+$/)),
  scope: v.string(),
  file: v.pipe(v.string(), v.regex(/^[\w-]+\.sqlite$/)),
  /** A digest of the first commit, which shows that two UUIDs name the same content. */
  birthmark: v.string(),
  savedAt: v.number(),
  /** Set until a first index has reached the server's head. */
  isPartial: v.optional(v.boolean()),
  /** What the next sync will ask, so that it can do so while the index is being opened. */
  recentLogs: v.optional(
    v.array(v.object({ path: v.string(), from: v.number(), detail: v.picklist(['messages', 'all']) })),
  ),
});

/** Which index last matched the server at a URL. It is a hint online, and all there is to go by offline. */
export type Pointer = v.InferOutput<typeof pointerSchema>;

export function shortDigest(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
}

/** The cache folder: a folder of indexes for each UUID, and a pointer for each URL. */
export class Cache {
  constructor(readonly folder: LocalPath) {}

  folderOf(uuid: string): LocalPath {
    return join(this.folder, uuid);
  }

  fileOf(pointer: Pointer): LocalPath {
    return join(this.folderOf(pointer.uuid), pointer.file);
  }

  /** All indexes of one UUID and scope: more than one where histories have diverged. */
  async indexFiles({ uuid, scope }: RepositoryKey): Promise<LocalPath[]> {
    const names = await namesIn(this.folderOf(uuid));
    return names
      .filter((name) => name.startsWith(`${shortDigest(scope)}-`) && name.endsWith('.sqlite'))
      .map((name) => join(this.folderOf(uuid), name));
  }

  /** The same for two processes that index one server at once, and different for two servers. */
  newIndexFile({ rootUrl, uuid, scope }: RepositoryKey, taken: readonly LocalPath[]): LocalPath {
    for (let number = 1; ; number++) {
      const file = join(this.folderOf(uuid), `${shortDigest(scope)}-${shortDigest(rootUrl)}-${number}.sqlite`);
      if (!taken.includes(file)) return file;
    }
  }

  /** Newest first, and the partial ones last. A pointer that cannot be read counts as absent, and the next sync writes it again. */
  async pointers(): Promise<Pointer[]> {
    const folder = join(this.folder, 'servers');
    const names = (await namesIn(folder)).filter((name) => name.endsWith('.json'));
    const texts = await Promise.all(names.map((name) => readFile(join(folder, name), 'utf8').catch(() => '')));
    return texts
      .map((text) => v.safeParse(v.pipe(v.string(), v.parseJson(), pointerSchema), text))
      .flatMap((parsed) => (parsed.success ? [parsed.output] : []))
      .sort(
        (left, right) =>
          Number(left.isPartial ?? false) - Number(right.isPartial ?? false) || right.savedAt - left.savedAt,
      );
  }

  /** Whether the whole repository was found to be past the limits. */
  isTooLarge(key: Omit<RepositoryKey, 'scope'>): boolean {
    return existsSync(this.markOf(key));
  }

  /** If this cannot be kept, it is only found out again. */
  async setTooLarge(key: Omit<RepositoryKey, 'scope'>, isTooLarge: boolean): Promise<void> {
    const mark = this.markOf(key);
    await (isTooLarge ? writePrivately(mark, '') : rm(mark, { force: true })).catch(() => undefined);
  }

  private markOf({ rootUrl, uuid }: Omit<RepositoryKey, 'scope'>): LocalPath {
    return join(this.folder, 'servers', `${shortDigest(rootUrl, uuid)}.large`);
  }

  async savePointer(pointer: Pointer): Promise<void> {
    const name = `${shortDigest(pointer.rootUrl, pointer.uuid, pointer.scope)}.json`;
    await writePrivately(join(this.folder, 'servers', name), JSON.stringify(pointer));
  }
}

export function isSameKey(left: RepositoryKey, right: RepositoryKey): boolean {
  return left.rootUrl === right.rootUrl && left.uuid === right.uuid && left.scope === right.scope;
}

/** Where the lines that searches have fetched are kept, beside their index. */
export function linesFolderOf(indexFile: LocalPath): LocalPath {
  return `${indexFile}.lines`;
}
