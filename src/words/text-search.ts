import { t } from '../common/language';
import { listed, sentences } from '../common/wording';
import type { TextSearch } from '../results/log';

const STOPS = {
  limit: '',
  cancelled: t('The search was cancelled. The next search continues from there.'),
  offline: t('The server is needed to search the remaining revisions.'),
  'too many': t('Too many lines match. Search for a longer text.'),
};

/** What a search of the text covered. */
export function describeCoverage({ searched, passedOver, stop, isComplete, share }: TextSearch): string {
  const [first = 0, last = 0] = searched ?? [];
  const { binary, huge, unreadable } = passedOver;
  const kinds = [
    binary > 0 && t('{count, plural, one {# change} other {# changes}} to binary files', { count: binary }),
    huge > 0 && t('{count, plural, one {# change} other {# changes}} to very large files', { count: huge }),
    unreadable > 0 && t('{count, plural, one {# change} other {# changes}} to unreadable files', { count: unreadable }),
  ].filter((kind) => kind !== false);
  const range =
    first === last
      ? t('Searched r{first, number}.', { first })
      : t('Searched r{first, number} to r{last, number}.', { first, last });
  return sentences([
    searched
      ? range
      : isComplete
        ? t('No revision matches the rest of your search, so no file contents were searched.')
        : t('Searched {percent}% of the changes.', { percent: Math.floor(100 * share) }),
    kinds.length > 0 && t('Skipped {kinds}.', { kinds: listed(kinds) }),
    stop && STOPS[stop],
  ]);
}
