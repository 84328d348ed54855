import { basename, dirname } from 'node:path';
import pLimit from 'p-limit';
import { unique } from '../common/collections';
import { hasCode, LineageError, required } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Location } from '../common/paths';
import type { Arrival } from '../history/history';
import { KEYWORDS, MIME_TYPE } from '../history/property-names';
import { readLocalValues } from '../svn/checked-out-properties';
import { PARALLEL_CALLS } from '../svn/client';
import { readContent } from '../svn/content';
import { ownStatOf, readBytes } from '../system/disk';
import type { Question } from '../targets/question';
import type { LocatedTarget } from '../targets/resolved-target';
import { batchReaderFor } from './batch-readers';
import { Batches } from './batches';
import { decode, isBinary, needsCharset, type Decoded, type EncodingHints } from './decoding';
import { keywordsNamedBy, mayHaveKeywords, withBareKeywords, withKeywordsOf, type KeywordNames } from './keywords';
import { TextCache } from './text-cache';
import { textPlace } from './versions';

/** What a reader can use. More is refused as soon as it shows. */
export interface TextLimit {
  readonly mostBytes: number;
  readonly tooLarge: (place: Location) => LineageError;
  readonly binary?: (place: Location) => LineageError;
  /** It may be read together with others, although it is then refused later. */
  readonly isOneOfMany?: boolean;
}

export const MOST_OPENED_BYTES = 20 * 1024 * 1024;

const OPENED: TextLimit = {
  mostBytes: MOST_OPENED_BYTES,
  tooLarge: ({ path, revision }) =>
    new LineageError(
      'too-large',
      t(
        '{path} in r{revision} is larger than {most} MB, which is the limit for opening a file. Save it with "svn export" instead.',
        {
          path,
          revision,
          most: MOST_OPENED_BYTES / 1024 / 1024,
        },
      ),
    ),
};

function within(limit: TextLimit, place: Location, content: Buffer): Buffer {
  if (limit.binary && isBinary(content)) throw limit.binary(place);
  if (content.length > limit.mostBytes) throw limit.tooLarge(place);
  return content;
}

/** The one way to the contents of files. Each distinct text is fetched once, whichever tag or question asks for it. */
export class Texts {
  readonly cache: TextCache;
  private readonly batches?: Batches;
  private readonly inTurn = pLimit(PARALLEL_CALLS);
  private failure?: LineageError;

  constructor(
    readonly located: LocatedTarget,
    readonly question: Question,
  ) {
    this.cache = new TextCache(located.snapshot.settings.cacheDirectory, question.context.onWarning);
    const reader = batchReaderFor(located, question);
    this.batches = reader && new Batches(reader);
  }

  /** How many are best asked for at once. */
  get atOnce(): number {
    return this.batches?.reader.size ?? PARALLEL_CALLS;
  }

  /** Like `read`, but nothing where that would ask the server. */
  async kept(place: Location): Promise<Buffer | undefined> {
    const file = this.located.snapshot.uncommittedFile(this.writtenAt(place));
    if (file === undefined) return this.cache.read(this.keyOf(place));
    const isSmall = (ownStatOf(file)?.size ?? Infinity) <= MOST_OPENED_BYTES;
    const content = isSmall ? await readBytes(file).catch(() => undefined) : undefined;
    return content && withBareKeywords(content, (await this.keywordsIn(place, content, 'expanded')) ?? []);
  }

  /** A file's bytes, with bare keywords. */
  async read(place: Location, limit = OPENED): Promise<Buffer> {
    const kept = await this.kept(place);
    if (kept) return within(limit, place, kept);
    const stored = await this.fetch(place, false, limit);
    const names = await this.keywordsIn(place, stored, 'expanded');
    const content = withBareKeywords(stored, names ?? []);
    if (names && place.revision <= this.located.snapshot.revision) await this.keep(this.keyOf(place), content);
    return content;
  }

  /** As a checkout of that place would have it. */
  async expanded(place: Location): Promise<Buffer> {
    const bare = await this.kept(place);
    if (bare && !mayHaveKeywords(bare)) return bare;
    const key = [...this.keyOf(place), this.located.repository.key.rootUrl, place.path, place.revision];
    const kept = await this.cache.read(key);
    if (kept) return kept;
    const content = await this.fetch(place, true, OPENED);
    await this.keep(mayHaveKeywords(content) ? key : this.keyOf(place), content);
    return content;
  }

  /** With the values that the keywords have in a working file, so that a diff of the two does not show them. */
  async like(place: Location, file: LocalPath): Promise<Buffer> {
    const content = await this.read(place);
    if (!mayHaveKeywords(content)) return content;
    const { svn, workingCopies } = this.question;
    const { infoPath } = await workingCopies.entryOf(file);
    const values = await readLocalValues(svn, dirname(infoPath), KEYWORDS, { depth: 'files' });
    return withKeywordsOf(await readBytes(file), content, keywordsNamedBy(values.get(basename(infoPath))));
  }

  /** A content of the file at a place, as it is to be shown. */
  async decoded(place: Location, content: Buffer, hints: EncodingHints): Promise<Decoded> {
    return decode(content, {
      ...hints,
      mimeType: needsCharset(content) && !hints.given ? await this.mimeTypeAt(place) : null,
    });
  }

  async mimeTypeAt(place: Location): Promise<string | null> {
    const { result } = await this.question.fetcher.read(MIME_TYPE, (reader) =>
      reader.valueOf(this.fileAt(place), place.revision),
    );
    return result ?? null;
  }

  /** The keywords of the file at a place, if its content has anything like one. Nothing while they are not known. */
  async keywordsIn(place: Location, content: Buffer, form: 'any' | 'expanded'): Promise<KeywordNames | undefined> {
    return mayHaveKeywords(content, form) ? this.keywordsAt([place]) : [];
  }

  /** Those of any of the files. */
  async keywordsAt(places: readonly Location[]): Promise<KeywordNames | undefined> {
    const { result, isComplete } = await this.question.fetcher.read(KEYWORDS, (reader) =>
      places.flatMap((place) => keywordsNamedBy(reader.valueOf(this.fileAt(place), place.revision))),
    );
    return isComplete ? unique(result) : undefined;
  }

  /** The index's file tells diverged histories apart, and the date a history that was loaded anew. */
  keyOf(place: Location): unknown[] {
    const { index, lineages } = this.located.snapshot;
    const { path, revision } = this.writtenAt(place);
    // They decide the line ends, and what is a keyword.
    const properties = lineages.history.propertyOriginAt(place);
    return [index.header.uuid, basename(index.file), path, revision, index.dateOf(revision), properties];
  }

  /** A server that the index was not checked against may hold another history. */
  private async keep(key: readonly unknown[], content: Buffer): Promise<void> {
    if (this.located.repository.verified) await this.cache.keep(key, content);
  }

  private async fetch(place: Location, expandsKeywords: boolean, limit: TextLimit): Promise<Buffer> {
    const { repository, snapshot } = this.located;
    const committed = snapshot.committedPlace(place) ?? place;
    const batched =
      (limit === OPENED || limit.isOneOfMany) && !expandsKeywords ? await this.batches?.read(committed) : undefined;
    if (batched) return within(limit, place, batched);
    const call = {
      expandsKeywords,
      mostBytes: limit.mostBytes,
      isUnwanted: limit.binary && isBinary,
      signal: this.question.context.signal,
    };
    const content = await this.inTurn(async () => {
      // Each of those that are waiting would wait as long for a server that hangs.
      if (this.failure) throw this.failure;
      return readContent(this.question.svn, repository.key.rootUrl, committed, call).catch((error: unknown) => {
        if (hasCode(error, 'unreachable')) this.failure = error;
        throw error;
      });
    });
    return within(limit, place, content);
  }

  /** The change that wrote the text at a place. */
  writtenAt(place: Location): Location {
    return textPlace(this.located.snapshot.lineages.history, this.fileAt(place), place.revision);
  }

  private fileAt({ path, revision }: Location): Arrival {
    return required(this.located.snapshot.lineages.history.trace(path, revision), `file at ${path}@${revision}`);
  }
}
