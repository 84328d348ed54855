import { t } from '../../common/language';
import { textTermOf } from '../../common/search-text';
import { describeCoverage } from '../../descriptions';
import type { AnswerTo } from '../../protocol';
import type { TextSearch, TextSearchRow } from '../../results/log';
import type { Services } from '../services';
import type { Visit } from './visits';

/** The searches of the panel's boxes. A new one ends the last. */
export class LogSearches {
  private running?: AbortController;
  private last?: { readonly visit: Visit['target']; readonly search: TextSearch };

  constructor(private readonly services: Services) {}

  async run(
    { target, isProject }: Visit,
    typed: string,
    leaving: AbortSignal,
    onSoFar: (answer: AnswerTo<'search'>) => void,
  ): Promise<AnswerTo<'search'>> {
    const { engine } = this.services;
    this.running?.abort();
    this.last = undefined;
    const signal = AbortSignal.any([leaving, (this.running = new AbortController()).signal]);
    const term = textTermOf(typed);
    if (!term?.text.trim())
      return {
        revisions: await engine.searchLog({ target, text: term?.rest ?? typed, wholeProject: isProject }, { signal }),
      };
    const answerOf = (search: TextSearch, hasEnded: boolean): AnswerTo<'search'> => {
      if (!signal.aborted) this.last = { visit: target, search };
      const note = hasEnded
        ? describeCoverage(search)
        : t('Searching the text: {value}%. Clear the box to stop.', { value: Math.floor(100 * search.share) });
      return { revisions: search.rows.map(({ revision }) => revision), note };
    };
    const request = {
      ...term,
      target,
      search: [term.rest],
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
