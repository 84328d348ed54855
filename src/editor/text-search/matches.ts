import type { TextMatch, TextSearchRow } from '../../results/log';
import type { RepositoryKey } from '../../results/repository';
import { FileActions, type Showing } from '../old-content/file-actions';
import type { Services } from '../services';

/** The diff of the file that a line was added to or removed from, at that line. */
export async function openMatch(
  services: Services,
  repository: RepositoryKey,
  { files }: TextSearchRow,
  match: TextMatch | undefined,
  showing: Showing,
): Promise<void> {
  const isOld = match?.change === 'removed';
  const diff = files.find(({ before, after }) => (isOld ? before : after)?.path === match?.path);
  const root = services.indexer.ofRepository(repository)?.root;
  if (diff && match)
    await new FileActions(services, root, {
      ...showing,
      preserveFocus: true,
      at: { line: match.line, column: match.column, isOld },
    }).showDiff(repository, diff);
}
