import pLimit, { type LimitFunction } from 'p-limit';
import { hasCode, isServerFailure } from '../common/errors';
import { t } from '../common/language';
import type { Location } from '../common/paths';
import { textOf, type Text } from './readings';
import type { Texts } from './texts';

/** For one question. Asking again goes on from what was fetched. */
export const MOST_TEXTS = 400;

/** Reads texts for a question that can do without some. Those that are kept cost nothing. */
export class TextAllowance {
  readonly warnings: string[] = [];
  /** The texts that were wanted and not fetched. */
  readonly refused = new Set<string>();
  beforeFirstFetch?: () => void;
  private readonly fetches = new Map<string, Promise<boolean>>();
  private readonly inTurn: LimitFunction;

  constructor(
    private readonly texts: Texts,
    private readonly most = MOST_TEXTS,
    /** Once more than this were refused, even the kept ones are no longer looked for. */
    private readonly mostRefused = Infinity,
  ) {
    this.inTurn = pLimit(texts.atOnce);
  }

  /** Why texts were left out, and what to do. */
  get advice(): string | undefined {
    if (!this.texts.located.repository.verified) return t('Try again when the server can be reached.');
    const isSpent = this.most === MOST_TEXTS && this.refused.size > 0 && this.fetches.size === this.most;
    return isSpent
      ? t('At most {most} file versions are fetched at a time. Run it again to fetch more.', { most: MOST_TEXTS })
      : this.warnings[0];
  }

  /** Nothing if the text cannot be had now. */
  async read(place: Location): Promise<Text | undefined> {
    if (this.refused.size > this.mostRefused) return undefined;
    const bytes = (await this.texts.kept(place)) ?? (await this.fetch(place));
    return bytes && textOf(bytes);
  }

  private async fetch(place: Location): Promise<Buffer | undefined> {
    const { located, question } = this.texts;
    const key = `${place.revision}:${place.path}`;
    const earlier = this.fetches.get(key);
    if (earlier) return (await earlier) ? this.ifReadable(place) : undefined;
    if (!question.fetcher.mayFetch || !located.repository.verified || this.fetches.size >= this.most)
      return void this.refused.add(key);
    if (this.fetches.size === 0) this.beforeFirstFetch?.();
    const fetching = this.inTurn(() => this.ifReadable(place));
    this.fetches.set(
      key,
      fetching.then(Boolean, () => false),
    );
    return fetching;
  }

  private async ifReadable(place: Location): Promise<Buffer | undefined> {
    const { located, question } = this.texts;
    try {
      return located.repository.verified ? await this.texts.read(place) : undefined;
    } catch (error) {
      if (hasCode(error, 'too-large', 'forbidden', 'not-found', 'svn-failed'))
        return void this.warnings.push(error.message);
      if (!isServerFailure(error)) throw error;
      return void located.repository.lose(error, question.context.onWarning);
    }
  }
}
