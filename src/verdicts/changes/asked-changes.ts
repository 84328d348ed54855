import { ascending, unique } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { pathLabel } from '../../common/wording';
import { ancestry } from '../../history/history';
import type { Lineages } from '../../lineage/lineages';
import type { ResolvedTarget } from '../../targets/resolved-target';
import type { FoundQuery } from './change-query';
import { FileChanges, type FileChange } from './file-changes';

/** Each changed file is followed through every branch, so time and memory grow with both. */
export const MOST_CHANGED_PATHS = 5000;
const MOST_STAYS = 1_000_000;

/** Turns revisions into the changes that they made below a target, within the limits of one question. */
export class AskedChanges {
  readonly changes: FileChanges;
  private paths = 0;
  private stays = 0;

  constructor(
    private readonly resolved: ResolvedTarget,
    lineages: Lineages,
    bulkPaths?: number,
  ) {
    this.changes = new FileChanges(lineages, lineages.stayOf(resolved.stay), bulkPaths);
  }

  /** Oldest first. A revision that is named must have changed the target; a range or a search takes those that did. */
  of({ change = [], ranges = [], found: searched }: FoundQuery): FileChange[] {
    const { snapshot, path } = this.resolved;
    const named = new Set([change].flat());
    const future = [...named, ...ranges.map(([first]) => first)].find((revision) => revision > snapshot.revision);
    if (future !== undefined) {
      const message = t(
        'There is no r{future}: the newest known revision is r{revision}. Update the index, or choose an earlier revision.',
        { future, revision: snapshot.revision },
      );
      throw new LineageError('not-found', message);
    }
    const inRanges = ranges.flatMap(([first, last]) =>
      Array.from({ length: Math.min(last, snapshot.revision) - first + 1 }, (_, offset) => first + offset),
    );
    const found = searched?.revisions ?? [];

    const changes = unique([...named, ...inRanges, ...found])
      .sort(ascending)
      .flatMap((revision) => {
        const made = this.in(revision);
        if (!named.has(revision)) return made.filter((its) => !makesBranch(its));
        if (made.length > 0) return made;
        throw new LineageError('not-found', this.whyNot(revision));
      });
    const ports = [...(searched?.ports ?? [])].flatMap(([port, portOf]) =>
      this.in(port).map((made) => ({ ...made, portOf })),
    );
    if (changes.length > 0) return [...changes, ...ports];
    const place = path === '' ? t('a file') : path;
    const advice = found.length > 0 ? t('Search the whole repository instead.') : t('Check what you typed.');
    throw new LineageError(
      'not-found',
      searched === undefined
        ? t('No revision in that range changed {place}. {advice}', { place, advice })
        : t('No revision with "{search}" in its log message changed {place}. {advice}', {
            search: searched.text,
            place,
            advice,
          }),
    );
  }

  in(revision: number): FileChange[] {
    return this.changes.in(revision, (stays) => {
      if (++this.paths <= MOST_CHANGED_PATHS && (this.stays += stays) <= MOST_STAYS) return;
      throw new LineageError(
        'too-large',
        t(
          'That is too much to check at once. The limit is {count, plural, one {# changed path} other {# changed paths}}, or fewer if they are on hundreds of branches. Choose one folder or file, or fewer revisions.',
          { count: MOST_CHANGED_PATHS },
        ),
      );
    });
  }

  private whyNot(revision: number): string {
    const { snapshot, path, stay } = this.resolved;
    const { history } = snapshot.lineages;
    for (const { arrival } of ancestry(stay, stay.first)) {
      const earlier = revision < arrival.first && history.trace(arrival.path, revision);
      if (earlier && history.changedSpan(earlier, revision)?.last === revision)
        return t(
          'r{revision} changed an earlier file or folder named {path}. In r{first}, an unrelated one took its place. For the earlier one, use {path}@{revision}.',
          { revision, path: arrival.path, first: arrival.first },
        );
    }
    const advice = path === '' ? t('It did not change any file.') : t('Choose a revision from its log.');
    return t('r{revision} did not change {path} on any branch. {advice}', { revision, path: pathLabel(path), advice });
  }
}

function makesBranch({ kind, moments: [{ stay, revision }] }: FileChange): boolean {
  return kind === 'minor' && revision === stay.first;
}
