import { hasCode, LineageError, required } from '../common/errors';
import { t } from '../common/language';
import type { Location, RepoPath } from '../common/paths';
import type { History } from '../history/history';
import { placeOf, type Moment } from '../lineage/moment';
import { OLDER, readBlame, readHunks, type BlameCall, type Hunk } from '../svn/blame';
import { PARALLEL_CALLS } from '../svn/client';
import { UNMATCHED } from '../texts/alignment';
import { wideEncoding } from '../texts/decoding';
import { alignVersions, lineCountOf } from '../texts/line-keys';
import type { TextLimit, Texts } from '../texts/texts';
import { textVersions } from '../texts/versions';
import type { Blamed, BlameStore } from './blame-store';
import { conversionSuspects, isConversion } from './conversions';

/** Each step from a kept blame is a call, and a whole blame is one. */
const MOST_STEPS = 2 * PARALLEL_CALLS;
/** Each is fetched by itself. */
const MOST_WIDE_VERSIONS = 500;

export const BLAMED: TextLimit = {
  mostBytes: 5 * 1024 * 1024,
  tooLarge: ({ path }) =>
    new LineageError(
      'too-large',
      t('{path} is larger than {mostBytes} MB, which is the limit for blame. Use "svn blame" instead.', {
        path,
        mostBytes: BLAMED.mostBytes / 1024 / 1024,
      }),
    ),
  binary: ({ path }) =>
    new LineageError(
      'binary',
      t('{path} is a binary file, which has no lines to blame. See its log instead.', { path }),
    ),
};

/** Each takes about half a kilobyte of memory while it is blamed. */
const MOST_LINES = 300_000;

function checkLineCount(path: RepoPath, content: Buffer): Buffer {
  if (content.length <= MOST_LINES || lineCountOf(content) <= MOST_LINES) return content;
  throw new LineageError(
    'too-large',
    t(
      '{path} has more than {count, plural, one {# line} other {# lines}}, which is the limit for blame. Use "svn blame" instead.',
      { path, count: MOST_LINES },
    ),
  );
}

function unlessUnreadable(error: unknown): void {
  if (!hasCode(error, 'too-large', 'forbidden')) throw error;
}

function afterHunks<Item>(items: readonly Item[], hunks: readonly Hunk[], fresh: Item): Item[] {
  let position = 0;
  const parts = hunks.flatMap(({ start, removed, added }) => {
    const kept = items.slice(position, start);
    position = start + removed;
    return [kept, new Array<Item>(added).fill(fresh)];
  });
  return [...parts, items.slice(position)].flat();
}

/** What `svn blame` says of a text, from the store where it can. */
export class PlainBlame {
  constructor(
    private readonly history: History,
    private readonly texts: Texts,
    private readonly store: BlameStore,
    private readonly call: BlameCall,
    /** Throws if the server is not to be asked. */
    private readonly checkOnline: () => void,
  ) {}

  async whole(version: Moment): Promise<Blamed> {
    const kept = await this.store.read(version);
    if (kept) return kept;
    this.checkOnline();
    const versions = textVersions(this.history, version);
    const found = (await this.fromEarlier(versions)) ?? (await this.fetch(versions, 0));
    const blamed = await this.pastConversions(found, versions, 0);
    await this.store.keep(version, blamed);
    return blamed;
  }

  /** Only the latest `count` versions are told apart, unless the whole is known. Lines from before them are `OLDER`. */
  async latest(version: Moment, count: number): Promise<Blamed> {
    const versions = textVersions(this.history, version);
    if (count >= versions.length) return this.whole(version);
    const kept = await this.store.read(version);
    if (kept) return kept;
    this.checkOnline();
    const start = versions.length - count;
    return this.pastConversions(await this.fetch(versions, start), versions, start);
  }

  /** `svn` compares bytes, so it gives lines to a commit that only changed the encoding. That counts as white space. */
  private async pastConversions(blamed: Blamed, versions: readonly Moment[], start: number): Promise<Blamed> {
    if (this.call.whitespace || wideEncoding(blamed.content)) return blamed;
    const revisions = [...blamed.revisions];
    const suspects = conversionSuspects(blamed).map((revision) =>
      versions.findIndex((version) => version.revision === revision),
    );
    const passOver = async (position: number): Promise<void> => {
      const [before, version] = [required(versions[position - 1], 'version'), required(versions[position], 'version')];
      const [old, converted] = await Promise.all([this.textOrNone(before), this.textOrNone(version)]);
      if (!isConversion(old, converted)) return;
      const earlier = position > start ? (await this.latest(before, position - start)).revisions : [];
      const inOld = alignVersions(old, converted, false);
      alignVersions(converted, blamed.content, false).forEach((then, line) => {
        const source = blamed.revisions[line] === version.revision ? (inOld[then] ?? UNMATCHED) : UNMATCHED;
        if (source !== UNMATCHED) revisions[line] = earlier[source] ?? OLDER;
      });
    };
    await Promise.all(
      suspects.filter((position) => position > 0).map((position) => passOver(position).catch(unlessUnreadable)),
    );
    return {
      ...blamed,
      revisions,
      origins: blamed.origins.map((origin, line) => (revisions[line] === blamed.revisions[line] ? origin : null)),
    };
  }

  private async fromEarlier(versions: readonly Moment[]): Promise<Blamed | undefined> {
    for (let count = 2; count <= Math.min(MOST_STEPS + 1, versions.length); count++) {
      const steps = versions.slice(-count);
      const kept = await this.store.read(required(steps[0], 'version'));
      if (kept) return wideEncoding(kept.content) === undefined ? this.carriedOn(kept, steps.map(placeOf)) : undefined;
    }
    return undefined;
  }

  private async carriedOn(kept: Blamed, places: readonly Location[]): Promise<Blamed | undefined> {
    const later = places.slice(1);
    const [content, ...changes] = await Promise.all([
      this.texts.read(required(later.at(-1), 'version'), BLAMED),
      ...later.map((place, step) => readHunks(this.call, required(places[step], 'version'), place)),
    ]);
    let { revisions, origins } = kept;
    changes.forEach((hunks, step) => {
      revisions = afterHunks(revisions, hunks, later[step]?.revision ?? OLDER);
      origins = afterHunks(origins, hunks, null);
    });
    const fits = wideEncoding(content) === undefined && revisions.length === lineCountOf(content);
    return fits ? { ...kept, content, revisions, origins } : undefined;
  }

  private async fetch(versions: readonly Moment[], start: number): Promise<Blamed> {
    const place = placeOf(required(versions.at(-1), 'version'));
    const from = start === 0 ? 0 : (versions[start]?.revision ?? 0);
    // The text comes long before the blame, and may show that none is wanted.
    const unwanted = new AbortController();
    const signal = AbortSignal.any([unwanted.signal, ...(this.call.signal ? [this.call.signal] : [])]);
    const blaming = readBlame({ ...this.call, signal }, place, from);
    blaming.catch(() => undefined);
    try {
      const content = checkLineCount(place.path, await this.texts.read(place, BLAMED));
      if (wideEncoding(content) !== undefined) unwanted.abort();
      const { revisions, infos } = unwanted.signal.aborted
        ? { revisions: await this.ownBlame(versions, start), infos: [] }
        : await blaming;
      const unindexed = infos.filter(({ revision }) => revision < (versions[0]?.revision ?? 0));
      return { content, revisions, origins: revisions.map(() => null), unindexed };
    } finally {
      unwanted.abort();
    }
  }

  /** `svn` takes a byte of a UTF-16 letter for a line end, so those texts are compared here. */
  private async ownBlame(versions: readonly Moment[], start: number): Promise<number[]> {
    const steps = versions.slice(Math.max(0, start - 1));
    if (steps.length > MOST_WIDE_VERSIONS) {
      throw new LineageError(
        'too-large',
        t(
          'This UTF-16 or UTF-32 file has more than {most, number} revisions, which is the limit for blame. See its log instead.',
          { most: MOST_WIDE_VERSIONS },
        ),
      );
    }
    let [last, revisions]: [Buffer, number[]] = [Buffer.alloc(0), []];
    for (let first = 0; first < steps.length; first += PARALLEL_CALLS) {
      const batch = steps.slice(first, first + PARALLEL_CALLS);
      const contents = await Promise.all(batch.map((version) => this.textOrNone(version)));
      contents.forEach((content, step) => {
        const revision = start > 0 && first + step === 0 ? OLDER : (batch[step]?.revision ?? OLDER);
        revisions = alignVersions(last, content, this.call.whitespace).map(
          (position) => revisions[position] ?? revision,
        );
        last = content;
      });
    }
    return revisions;
  }

  /** No line comes through a version that was binary. */
  async textOrNone(version: Moment): Promise<Buffer> {
    const place = placeOf(version);
    if (!this.texts.located.repository.verified && !(await this.texts.kept(place))) this.checkOnline();
    return this.texts.read(place, BLAMED).catch((error: unknown) => {
      if (hasCode(error, 'binary')) return Buffer.alloc(0);
      throw error;
    });
  }
}
