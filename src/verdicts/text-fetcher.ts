import pLimit from 'p-limit';
import { hasCode, isServerFailure } from '../common/errors';
import type { Location } from '../common/paths';
import { PARALLEL_CALLS, type Svn } from '../svn/client';
import { readContent } from '../svn/content';
import { linesOf } from '../svn/text';
import type { CallContext } from '../targets/environment';
import type { LocatedTarget } from '../targets/resolved-target';
import type { Text } from './text-findings';
import type { KeptFinding, TextSource } from './text-inspector';

/** For one question. Asking again goes on from what was found. */
export const MOST_TEXTS = 400;

/** Fetches texts for one question, and keeps what was found in them in the index. The texts themselves are not kept. */
export class TextFetcher implements TextSource {
  readonly warnings: string[] = [];
  isPastLimit = false;
  beforeFirstFetch?: () => void;
  private count = 0;
  private readonly limit = pLimit(PARALLEL_CALLS);

  constructor(
    private readonly svn: Svn,
    private readonly located: LocatedTarget,
    private readonly context: CallContext,
    private readonly mayFetch: boolean,
  ) {}

  kept(change: Location, version: Location): KeptFinding | undefined {
    // Only `keep` writes them.
    return this.located.snapshot.index.textFinding(change, version) as KeptFinding | undefined;
  }

  keep(change: Location, version: Location, finding: KeptFinding): void {
    this.located.snapshot.index.addTextFinding(change, version, finding);
  }

  async read(version: Location): Promise<Text | undefined> {
    const { snapshot, repository } = this.located;
    if (!this.mayFetch || !repository.verified || version.revision > snapshot.revision) return undefined;
    if (this.count === 0) this.beforeFirstFetch?.();
    this.isPastLimit = ++this.count > MOST_TEXTS;
    return this.isPastLimit ? undefined : this.limit(() => this.fetch(version));
  }

  private async fetch(version: Location): Promise<Text | undefined> {
    const { repository } = this.located;
    if (!repository.verified) return undefined;
    try {
      const bytes = await readContent(this.svn, repository.key.rootUrl, version, false, this.context.signal);
      return { bytes, lines: linesOf(bytes) };
    } catch (error) {
      if (hasCode(error, 'too-large', 'forbidden', 'not-found', 'mixed-line-ends', 'svn-failed')) {
        this.warnings.push(error.message);
        return undefined;
      }
      if (!isServerFailure(error)) throw error;
      if (repository.verified) this.context.onWarning?.(error.message);
      repository.verified = false;
      return undefined;
    }
  }
}
