import * as v from 'valibot';
import { remember } from '../common/collections';
import { placeOf, type Moment } from '../lineage/moment';
import type { LineOrigin } from '../results/blame';
import type { RevisionInfo } from '../results/repository';
import type { Texts } from '../texts/texts';

/** Part of each name. What another format wrote is never read, and is dropped in time. */
const FORMAT = 'blame 2';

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
  constructor(
    private readonly texts: Texts,
    private readonly whitespace: boolean,
  ) {}

  /** One that cannot be read, or whose text has been dropped, counts as absent. */
  async read(version: Moment): Promise<Blamed | undefined> {
    const json = await this.texts.cache.read(this.keyOf(version));
    const kept = json && v.safeParse(v.pipe(v.string(), v.parseJson(), keptSchema), json.toString());
    const content = kept?.success && (await this.texts.kept(placeOf(version)));
    if (!content || !kept.success) return undefined;
    const { distinct, positions, ...rest } = kept.output;
    return { ...rest, content, origins: positions.map((at) => distinct[at] ?? null) };
  }

  keep(version: Moment, { revisions, origins, unindexed }: Blamed): Promise<void> {
    return this.texts.cache.keep(this.keyOf(version), JSON.stringify({ revisions, unindexed, ...tabulate(origins) }));
  }

  /** An index that was rebuilt may see further back, and more of a merge's sources. */
  private keyOf(version: Moment): unknown[] {
    return [
      FORMAT,
      ...this.texts.keyOf(placeOf(version)),
      this.texts.located.snapshot.index.note('madeAt'),
      this.whitespace,
    ];
  }
}
