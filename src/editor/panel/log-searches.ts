import { hasCode } from '../../common/errors';
import { t } from '../../common/language';
import { looksLikeTicket, textTermOf } from '../../common/search-text';
import { sentences, withoutFlags } from '../../common/wording';
import { describeCoverage } from '../../words/text-search';
import type { AnswerTo, Request } from '../../protocol';
import type { TextSearch, TextSearchRow } from '../../results/log';
import type { RepositoryKey } from '../../results/repository';
import { historyTarget } from '../../targets/target';
import type { Services } from '../services';
import type { Visit } from './visits';

/** The searches of the panel's boxes. A new one ends the last. */
export class LogSearches {
  private running?: AbortController;
  private last?: { readonly visit: Visit['target']; readonly search: TextSearch };

  constructor(private readonly services: Services) {}

  async run(
    { target, isProject }: Visit,
    repository: RepositoryKey,
    { text: typed, timeZone, pair }: Extract<Request, { type: 'search' }>,
    leaving: AbortSignal,
    onSoFar: (answer: AnswerTo<'search'>) => void,
  ): Promise<AnswerTo<'search'>> {
    const { engine } = this.services;
    this.running?.abort();
    this.last = undefined;
    const signal = AbortSignal.any([leaving, (this.running = new AbortController()).signal]);
    if (pair && looksLikeTicket(typed)) {
      const [from, other] = [historyTarget(repository, pair[0]), historyTarget(repository, pair[1])];
      try {
        const { revisions, warnings } = await engine.unmergedRevisions(
          { target: from, other, search: typed },
          { signal },
        );
        return { revisions: revisions.map(({ revision }) => revision), note: withoutFlags(sentences(warnings)) };
      } catch (error) {
        if (!hasCode(error, 'not-found')) throw error;
      }
    }
    const term = textTermOf(typed);
    if (!term?.text.trim())
      return {
        revisions: await engine.searchLog(
          { target, text: term?.rest ?? typed, wholeProject: isProject, timeZone },
          { signal },
        ),
      };
    const answerOf = (search: TextSearch, hasEnded: boolean): AnswerTo<'search'> => {
      if (!signal.aborted) this.last = { visit: target, search };
      const note = hasEnded
        ? describeCoverage(search)
        : t('Searching file contents: {value}%. Clear the box to stop.', { value: Math.floor(100 * search.share) });
      return { revisions: search.rows.map(({ revision }) => revision), note };
    };
    const request = {
      ...term,
      target,
      search: [term.rest],
      timeZone,
      reach: isProject ? ('project' as const) : ('branches' as const),
    };
    return answerOf(
      await engine.textLog(request, { signal, onFound: (search) => onSoFar(answerOf(search, false)) }),
      true,
    );
  }

  /** What the text search on show found in a revision. */
  foundIn({ target }: Visit, revision: number): TextSearchRow | undefined {
    return this.last?.visit === target ? this.last.search.rows.find((row) => row.revision === revision) : undefined;
  }
}
