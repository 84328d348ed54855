import { groupBy, remember } from '../common/collections';
import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, type Location, type RepoPath } from '../common/paths';
import type { History } from '../history/history';
import { inParallel } from '../svn/client';
import { type DumpedText, readDump, textFrom } from '../svn/dump';
import { isBinary } from './decoding';
import { mayHaveKeywords } from './keywords';
import type { TextLimit, Texts } from './texts';
import { textPlace } from './versions';

/** One file of one revision. */
export interface TextChange {
  readonly revision: number;
  /** The path that holds it, which is what a stream is asked for. */
  readonly top: RepoPath;
  readonly before: Location | null;
  readonly after: Location | null;
}

export type Unread = 'binary' | 'huge' | 'unreadable';

export type Receiver<Change> = (change: Change, texts: readonly [Buffer, Buffer] | Unread) => void;

const MOST_STREAMED_BYTES = 5 * 1024 * 1024;

const LIMIT: TextLimit = {
  mostBytes: MOST_STREAMED_BYTES,
  tooLarge: () => new LineageError('too-large', t('The file is too large.')),
  binary: () => new LineageError('binary', t('The file is binary.')),
  isOneOfMany: true,
};
const EMPTY = Buffer.alloc(0);
/** Fewer changes are fetched one by one. */
const FEWEST_DUMPED = 32;
/** A stream passes every revision of its range. Over HTTP each is a request. */
const MOST_REVISIONS_PER_CHANGE = { http: 3, other: 300 };
/** One text by itself costs about as much as this many in a stream. */
const TEXTS_PER_CALL = 50;
const BASES_AT_ONCE = 32;
const HTTP_STREAMS = 8;
const REVISIONS_PER_HTTP_STREAM = 100;
/** The texts that are held as the bases of later ones. */
const MOST_HELD_BYTES = 150 * 1024 * 1024;

const keyOf = ({ path, revision }: Location): string => `${revision}:${path}`;

/** The texts that changes still to come are made from. */
class Bases {
  private readonly uses = new Map<string, number>();
  private readonly texts = new Map<string, Buffer>();
  private bytes = 0;

  want(key: string): void {
    this.uses.set(key, (this.uses.get(key) ?? 0) + 1);
  }

  isWanted(key: string): boolean {
    return (this.uses.get(key) ?? 0) > 0;
  }

  offer(key: string, text: Buffer): void {
    if (!this.isWanted(key) || this.texts.has(key) || this.bytes + text.length > MOST_HELD_BYTES) return;
    this.texts.set(key, text);
    this.bytes += text.length;
  }

  use(key: string): Buffer | undefined {
    const text = this.texts.get(key);
    this.uses.set(key, (this.uses.get(key) ?? 1) - 1);
    if (text && !this.isWanted(key) && this.texts.delete(key)) this.bytes -= text.length;
    return text;
  }
}

/** All that one stream needs before it starts. */
interface Start<Change> {
  readonly changes: readonly Change[];
  readonly bases: Bases;
  readonly baseKeys: ReadonlyMap<Change, string>;
  /** The stream itself brings every file as it was before the first change. */
  readonly startsWhole: boolean;
}

/** Fetches the two texts of many changes: by `svnrdump` where that pays, and else one by one. The result is the same. */
export class TextStream {
  private readonly history: History;
  private readonly isHttp: boolean;
  private readonly reading = new Map<string, Promise<Buffer>>();
  private canDump = true;

  constructor(private readonly texts: Texts) {
    this.history = texts.located.snapshot.lineages.history;
    this.isHttp = texts.located.repository.key.rootUrl.startsWith('http');
  }

  /** Each change is given once, in no certain order. They are all of a range of revisions, oldest first. */
  async fetch<Change extends TextChange>(changes: readonly Change[], receive: Receiver<Change>): Promise<void> {
    const open = new Set(changes);
    const give: Receiver<Change> = (change, texts) => void (open.delete(change) && receive(change, texts));
    // One text that a stream lacked leaves all later ones of its file to a second.
    for (let round = 0; round < 2; round++) {
      const parts = [...groupBy(open, ({ top }) => top).values()].flatMap((own) => this.partsOf(own));
      // A stream holds its connection for long, so none starts before all have the texts that they start from.
      const starts = await Promise.all(parts.map((part) => this.startOf(part, round > 0)));
      const endings = await Promise.allSettled(starts.map((start) => this.dump(start, give)));
      for (const ending of endings) if (ending.status === 'rejected') throw ending.reason;
    }
    await inParallel([...open].reverse(), async (change) => give(change, await this.oneByOne(change)));
  }

  /** The texts that some changes start from, and that none of them writes. */
  private basesOf(changes: readonly TextChange[]): Location[] {
    const made = new Set(changes.flatMap(({ after }) => (after ? keyOf(after) : [])));
    const places = changes.flatMap(({ before }) => (before ? [[this.writtenKey(before), before] as const] : []));
    return [...new Map(places.filter(([key]) => !made.has(key))).values()];
  }

  private writtenKey({ path, revision }: Location): string {
    const file = this.history.trace(path, revision);
    return file ? keyOf(textPlace(this.history, file, revision)) : '';
  }

  private partsOf<Change extends TextChange>(changes: readonly Change[]): Change[][] {
    const range = (changes.at(-1)?.revision ?? 0) - (changes[0]?.revision ?? 0);
    const isWorth =
      changes.length >= FEWEST_DUMPED &&
      range <= changes.length * MOST_REVISIONS_PER_CHANGE[this.isHttp ? 'http' : 'other'];
    if (!this.canDump || !isWorth) return [];
    const count = this.isHttp ? Math.min(HTTP_STREAMS, Math.ceil((range + 1) / REVISIONS_PER_HTTP_STREAM)) : 1;
    const oldest = changes[0]?.revision ?? 0;
    return [...groupBy(changes, ({ revision }) => Math.floor((count * (revision - oldest)) / (range + 1))).values()];
  }

  /** One change's text is the next one's base, and the two are fetched side by side. */
  private readOnce(place: Location): Promise<Buffer> {
    const key = this.writtenKey(place);
    return remember(this.reading, key, () => this.texts.read(place, LIMIT).finally(() => this.reading.delete(key)));
  }

  private async oneByOne({ before, after }: TextChange): Promise<readonly [Buffer, Buffer] | Unread> {
    const read = async (place: Location | null): Promise<Buffer> => (place ? this.readOnce(place) : EMPTY);
    try {
      return await Promise.all([read(before), read(after)]);
    } catch (error) {
      if (hasCode(error, 'binary')) return 'binary';
      if (hasCode(error, 'too-large')) return 'huge';
      if (hasCode(error, 'forbidden', 'not-found')) return 'unreadable';
      throw error;
    }
  }

  private async startOf<Change extends TextChange>(
    changes: readonly Change[],
    isSecond: boolean,
  ): Promise<Start<Change>> {
    const { history, texts } = this;
    const [{ top = '', revision: first = 0 } = {}] = changes;
    const bases = new Bases();
    const baseKeys = new Map(
      changes.flatMap((change) => (change.before ? [[change, this.writtenKey(change.before)] as const] : [])),
    );
    for (const key of baseKeys.values()) bases.want(key);
    const needed = this.basesOf(changes);
    const start = history.trace(top, first - 1);
    const startsWhole =
      !isSecond &&
      start !== undefined &&
      history.isDirectory(start) &&
      needed.length > FEWEST_DUMPED &&
      this.hasAtMost(top, first - 1, TEXTS_PER_CALL * needed.length);
    const comes = (place: Location): boolean => startsWhole && isWithin(place.path, top) && place.revision >= first - 1;
    await inParallel(
      needed.filter((place) => !comes(place)),
      async (place) => {
        const text = await texts.read(place, { ...LIMIT, binary: undefined }).catch((error: unknown) => {
          if (!hasCode(error, 'too-large', 'forbidden', 'not-found')) throw error;
        });
        if (text) bases.offer(this.writtenKey(place), text);
      },
      Math.min(texts.atOnce, BASES_AT_ONCE),
    );
    return { changes, bases, baseKeys, startsWhole };
  }

  private async dump<Change extends TextChange>(start: Start<Change>, give: Receiver<Change>): Promise<void> {
    const [{ texts }, { changes, bases, baseKeys, startsWhole }] = [this, start];
    const [{ top = '', revision: first = 0 } = {}, last] = [changes[0], changes.at(-1)?.revision ?? 0];
    const byAfter = new Map(
      changes.flatMap((change) => (change.after ? [[keyOf(change.after), change] as const] : [])),
    );
    function hand(change: Change, old: Buffer | undefined, now: Buffer): void {
      // Keywords that were committed with their values need the file's properties.
      if (!old || [old, now].some((text) => !isBinary(text) && mayHaveKeywords(text, 'expanded'))) return;
      give(change, isBinary(old) || isBinary(now) ? 'binary' : [old, now]);
    }
    const onText = (dumped: DumpedText): void => {
      const change = byAfter.get(keyOf(dumped));
      const key = change ? keyOf(dumped) : this.writtenKey(dumped);
      if (!change && !(dumped.isWhole && bases.isWanted(key))) return;
      const baseKey = change && baseKeys.get(change);
      const old = baseKey === undefined ? EMPTY : bases.use(baseKey);
      const base = dumped.isWhole ? EMPTY : old;
      // On Windows, a base that was fetched by itself may have other line ends than the repository's.
      const text =
        base &&
        (textFrom(base, dumped, MOST_STREAMED_BYTES) ??
          textFrom(
            Buffer.from(base.toString('latin1').replaceAll('\r\n', '\n'), 'latin1'),
            dumped,
            MOST_STREAMED_BYTES,
          ));
      if (!text) return;
      bases.offer(key, text);
      if (change) hand(change, old, text);
    };
    try {
      const { svn, context } = texts.question;
      const call = {
        top,
        first: startsWhole ? first - 1 : first,
        last,
        startsWhole,
        mostBytes: MOST_STREAMED_BYTES,
        signal: context.signal,
      };
      if (byAfter.size > 0) await readDump(svn, texts.located.repository.key.rootUrl, call, onText);
    } catch (error) {
      if (!(error instanceof LineageError) || error.code === 'cancelled') throw error;
      this.canDump = false;
      texts.question.context.onNote?.(`The texts are fetched one by one, which is slower. ${error.message}`);
    }
    for (const [change, key] of baseKeys) if (!change.after) hand(change, bases.use(key), EMPTY);
  }

  private hasAtMost(top: RepoPath, revision: number, most: number): boolean {
    const folder = this.history.trace(top, revision);
    const below = folder && this.history.descendants(folder, revision);
    for (let count = 0; count <= most; count++) if (!below || below.next().done) return true;
    return false;
  }
}
