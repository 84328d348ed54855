import { groupBy, remember } from '../common/collections';
import { hasCode, required } from '../common/errors';
import { isWithin, parentOf, selfAndAncestors, type Location } from '../common/paths';
import type { History } from '../history/history';
import { listBelow } from '../svn/content';
import { mayHaveKeywords, withBareKeywords } from '../texts/keywords';
import type { Texts } from '../texts/texts';
import type { LooseEnd } from './candidates';
import { fingerprintsOf, type Fingerprint } from './fingerprint';

/** Each is a call. */
const MOST_LISTINGS = 6;
/** One listing of a whole tree beats many of its folders, up to this many paths. */
const MOST_LISTED_PATHS = 5000;

const keyOf = ({ path, revision }: Location): string => `${revision}:${path}`;

/** Fetches the sizes and the contents of candidates, each once. */
export class CandidateReader {
  /** Whether a file could not be read, so that a verdict is not worth keeping. */
  hasGaps = false;
  private readonly sizes = new Map<string, number | undefined>();
  private readonly contents = new Map<string, Promise<Buffer | undefined>>();

  private readonly history: History;

  constructor(private readonly texts: Texts) {
    this.history = texts.located.snapshot.lineages.history;
  }

  readonly sizeOf = (end: LooseEnd): number | undefined => this.sizes.get(keyOf(end));

  /** `ends` come the likeliest first, since not every folder may be listed. */
  async learnSizes(ends: readonly LooseEnd[]): Promise<void> {
    const { svn, context } = this.texts.question;
    const { rootUrl } = this.texts.located.repository.key;
    const listings = [...groupBy(ends, ({ revision }) => revision)].flatMap(
      ([revision, own]): (Location & { depth: 'files' | 'infinity' })[] => {
        const folders = [...groupBy(own, ({ path }) => parentOf(path)).keys()];
        const path = selfAndAncestors(folders[0] ?? '').find((top) => folders.every((one) => isWithin(one, top))) ?? '';
        return folders.length > 2 && this.isSmall({ path, revision })
          ? [{ path, revision, depth: 'infinity' }]
          : folders.map((folder) => ({ path: folder, revision, depth: 'files' }));
      },
    );
    await Promise.all(
      listings.slice(0, MOST_LISTINGS).map(async ({ depth, ...top }) => {
        for (const { path, size } of (await this.ifReadable(listBelow(svn, rootUrl, top, context.signal, depth))) ?? [])
          this.sizes.set(keyOf({ path, revision: top.revision }), size);
      }),
    );
  }

  /** Those that can be read. A file that was renamed without `svn` has lost its svn:keywords, so the others' count too. */
  async printsOf(ends: readonly LooseEnd[]): Promise<Map<LooseEnd, Fingerprint>> {
    const read = await Promise.all(ends.map(async (end) => ({ end, content: await this.contentOf(end) })));
    const readable = read.flatMap(({ end, content }) => (content ? { end, content } : []));
    const contents = readable.map(({ content }) => content);
    const names = contents.some((content) => mayHaveKeywords(content, 'expanded'))
      ? await this.texts.keywordsAt(ends)
      : [];
    this.hasGaps ||= !names;
    const prints = fingerprintsOf(contents.map((content) => withBareKeywords(content, names ?? [])));
    return new Map(readable.map(({ end }, at) => [end, required(prints[at], 'print')]));
  }

  private contentOf(end: LooseEnd): Promise<Buffer | undefined> {
    return remember(this.contents, keyOf(end), () => this.ifReadable(this.texts.read(end)));
  }

  private isSmall({ path, revision }: Location): boolean {
    const top = this.history.trace(path, revision);
    const below = top && this.history.descendants(top, revision);
    for (let count = 0; below && count < MOST_LISTED_PATHS; count++) if (below.next().done) return true;
    return false;
  }

  private ifReadable<Result>(reading: Promise<Result>): Promise<Result | undefined> {
    return reading.catch((error: unknown) => {
      if (!hasCode(error, 'too-large', 'bad-date', 'forbidden', 'not-found')) throw error;
      this.hasGaps ||= hasCode(error, 'forbidden', 'not-found');
      return undefined;
    });
  }
}
