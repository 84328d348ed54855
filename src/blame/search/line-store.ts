import { randomBytes } from 'node:crypto';
import { readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { hasCode } from '../../common/errors';
import type { LocalPath } from '../../common/paths';
import { linesFolderOf } from '../../index/cache';
import type { HistoryIndex } from '../../index/history-index';
import { namesIn, writePrivately } from '../../system/private-files';
import type { NumberedLines } from '../../texts/changed-lines';
import type { Unread } from '../../texts/text-stream';

const MOST_STORED_BYTES = 200 * 1024 * 1024;

/** Part of each file. What another format wrote is dropped. */
const FORMAT = 1;
/** Of text, before it is packed. */
const SEGMENT_CHARACTERS = 2_000_000;
const NAME = /^(\d+)-(\d+)-\w+\.gz$/;

/** The lines that a change removed, or those that it added. */
export interface Side {
  /** The first number and the length of each run of lines. */
  readonly runs: readonly number[];
  /** Each line with its line end. */
  readonly text: string;
  /** Their encoding is not known, and these are their bytes as Latin-1. */
  readonly isLegacy: boolean;
}

export type StoredChange = readonly [removed: Side, added: Side] | Exclude<Unread, 'unreadable'>;

/** A change's key, and for each side its runs, the length of its text and whether it is in an old encoding. */
type Listed = [key: string, sides: [runs: readonly number[], length: number, isLegacy: boolean][] | 'binary' | 'huge'];

export function sideOf({ numbers, lines }: NumberedLines, isLegacy: boolean): Side {
  const runs: number[] = [];
  numbers.forEach((number, position) =>
    numbers[position - 1] === number - 1 ? runs.push((runs.pop() ?? 0) + 1) : runs.push(number, 1),
  );
  return { runs, text: lines.map((line) => `${line}\n`).join(''), isLegacy };
}

interface Segment {
  readonly name: string;
  readonly first: number;
  readonly last: number;
}

/** The lines that each change added and removed, packed in files beside the index. Past its bound, the oldest revisions go. */
export class LineStore {
  private readonly folder: LocalPath;
  private readonly stamp: string;
  private pending: { key: string; revision: number; change: StoredChange }[] = [];
  private pendingCharacters = 0;
  private writing = Promise.resolve();

  constructor(
    index: HistoryIndex,
    private readonly onWarning?: (message: string) => void,
    private readonly mostBytes = MOST_STORED_BYTES,
  ) {
    this.folder = linesFolderOf(index.file);
    this.stamp = `${FORMAT} ${index.note('madeAt')}`;
  }

  /** One file's changes at a time, of those that reach into a range, the newest first. */
  async *read(first: number, last: number): AsyncGenerator<Map<string, StoredChange>> {
    for (const { name } of (await this.segments()).filter((one) => one.first <= last && first <= one.last)) {
      const changes = await this.unpack(name).catch(() => undefined);
      if (changes) yield changes;
      else await this.drop(name);
    }
  }

  add(key: string, revision: number, change: StoredChange): void {
    this.pending.push({ key, revision, change });
    this.pendingCharacters +=
      key.length + (typeof change === 'string' ? 0 : change[0].text.length + change[1].text.length);
    if (this.pendingCharacters > SEGMENT_CHARACTERS) void this.flush();
  }

  flush(): Promise<void> {
    const { pending } = this;
    [this.pending, this.pendingCharacters] = [[], 0];
    if (pending.length === 0) return this.writing;
    const listed = pending.map(({ key, change }): Listed => [
      key,
      typeof change === 'string' ? change : change.map(({ runs, text, isLegacy }) => [runs, text.length, isLegacy]),
    ]);
    const texts = pending.flatMap(({ change }) => (typeof change === 'string' ? [] : change.map(({ text }) => text)));
    const packed = gzipSync(`${JSON.stringify([this.stamp, listed])}\n${texts.join('')}`, { level: 3 });
    const [first, last] = pending.reduce(
      ([low, high], { revision }) => [Math.min(low, revision), Math.max(high, revision)],
      [Infinity, 0],
    );
    return (this.writing = this.writing.then(() =>
      this.write(`${first}-${last}-${randomBytes(4).toString('hex')}.gz`, packed),
    ));
  }

  private async write(name: string, packed: Buffer): Promise<void> {
    try {
      await writePrivately(join(this.folder, name), packed, false);
    } catch (error) {
      if (!hasCode(error, 'write-failed')) throw error;
      return this.onWarning?.(error.message);
    }
    let total = 0;
    for (const segment of await this.segments()) {
      total += (await stat(join(this.folder, segment.name)).catch(() => undefined))?.size ?? 0;
      if (total > this.mostBytes) await this.drop(segment.name);
    }
  }

  private async segments(): Promise<Segment[]> {
    const segments = (await namesIn(this.folder)).flatMap((name) => {
      const [, first, last] = NAME.exec(name) ?? [];
      return first === undefined ? [] : { name, first: Number(first), last: Number(last) };
    });
    return segments.sort((a, b) => b.last - a.last);
  }

  /** The checksum of gzip vouches for the rest. */
  private async unpack(name: string): Promise<Map<string, StoredChange> | undefined> {
    const content = gunzipSync(await readFile(join(this.folder, name))).toString();
    let end = content.indexOf('\n') + 1;
    const [stamp, listed] = JSON.parse(content.slice(0, end)) as [string, Listed[]];
    if (stamp !== this.stamp) return undefined;
    const sideAt = ([runs, length, isLegacy]: Exclude<Listed[1], string>[number] = [[], 0, false]): Side => ({
      runs,
      isLegacy,
      text: content.slice(end, (end += length)),
    });
    return new Map(
      listed.map(([key, sides]) => [key, typeof sides === 'string' ? sides : [sideAt(sides[0]), sideAt(sides[1])]]),
    );
  }

  private drop(name: string): Promise<void> {
    return rm(join(this.folder, name), { force: true }).catch(() => undefined);
  }
}
