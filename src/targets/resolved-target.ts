import { LineageError } from '../common/errors';
import { t } from '../common/language';
import {
  foldName,
  isWithin,
  joinPath,
  nameOf,
  relativeTo,
  segmentsOf,
  selfAndAncestors,
  type RepoPath,
} from '../common/paths';
import { pathLabel } from '../common/wording';
import { ancestorAt, type Arrival, type History } from '../history/history';
import type { Stay } from '../lineage/family';
import { laterStays } from '../lineage/stay-events';
import { revisionAtDate } from './dated-revision';
import type { Repository } from './repository';
import type { Snapshot } from './snapshot';
import type { Peg } from './target';
import type { LocalEntry } from './working-copies';

/** The index that a target belongs to, and the target's path in it. The path need not exist. */
export interface LocatedTarget {
  readonly repository: Repository;
  readonly snapshot: Snapshot;
  readonly path: RepoPath;
  readonly local?: LocalEntry;
}

/** A target that exists in the index. */
export interface ResolvedTarget extends LocatedTarget {
  readonly stay: Stay;
  readonly revision: number;
  readonly warnings: readonly string[];
}

export function revisionOf(peg: Peg, located: LocatedTarget): number {
  const { snapshot, local } = located;
  if (typeof peg === 'number') return peg;
  if (typeof peg === 'object') return revisionAtDate(located, peg.date);
  if (peg === 'HEAD') return snapshot.revision;
  const changed = local?.unversioned.length === 0 ? local.info.changedRevision : undefined;
  if (changed === undefined)
    throw new LineageError(
      'invalid-input',
      t('@{peg} works only for a committed path in a working copy. Use a revision number instead.', { peg }),
    );
  return peg === 'PREV' ? changed - 1 : changed;
}

export function checkRevisionExists(
  { snapshot, repository }: LocatedTarget,
  revision: number,
  head = snapshot.lineages.head,
): number {
  if (revision <= head) return revision;
  const advice = repository.verified
    ? t('Choose an earlier revision.')
    : t('Update the index, or choose an earlier revision.');
  throw new LineageError(
    'not-found',
    t('There is no r{revision}: the newest known revision is r{head}. {advice}', { revision, head, advice }),
  );
}

export function resolveAt(located: LocatedTarget, revision: number): ResolvedTarget {
  const { lineages, index } = located.snapshot;
  checkRevisionExists(located, revision);
  const arrival =
    lineages.history.trace(located.path, revision) ?? traceByComposition(lineages.history, located.path, revision);
  if (!index.header.segments.some(({ path }) => isWithin(located.path, path))) {
    throw new LineageError(
      'not-found',
      t(
        '{path} is outside the indexed project {scope}. Choose a path in that project, or set svnLineage.scope (--scope) to "repository".',
        {
          path: pathLabel(located.path),
          scope: index.header.scope,
        },
      ),
    );
  }
  if (!arrival) {
    const advice = t(
      'Check the spelling, add @REV for a revision in which it existed, or search the history for "{name}".',
      {
        name: nameOf(located.path),
      },
    );
    throw new LineageError(
      'not-found',
      t('{path} does not exist in r{revision}. {advice}', {
        path: located.path,
        revision,
        advice:
          caseHint(lineages.history, located.path, revision) ??
          otherNameHint(located, revision) ??
          nameOnBranchHint(located, revision) ??
          advice,
      }),
    );
  }
  return { ...located, path: arrival.path, stay: lineages.stayOf(arrival), revision, warnings: [] };
}

/** What was last at a path that is empty now. */
export function resolveLastOccupant(located: LocatedTarget): ResolvedTarget | undefined {
  const { history, head } = located.snapshot.lineages;
  const last = history.lastOccupant(located.path, head);
  return last && resolveAt(located, history.lastRevisionOf(last));
}

/** A file's place in another revision: back through its copies as `svn -r` goes, or on through its renames. */
function placeIn(
  { snapshot, stay, revision: peg }: ResolvedTarget,
  revision: number,
): Pick<ResolvedTarget, 'stay' | 'revision'> | undefined {
  if (revision > peg) {
    const later = laterStays(snapshot.lineages.log, stay).find(
      ({ first, through }) => first <= revision && revision <= through,
    );
    return later && { stay: later, revision };
  }
  const earlier = ancestorAt(stay, peg, revision);
  return earlier && { stay: earlier.arrival, revision: earlier.revision };
}

export function followTo(resolved: ResolvedTarget, revision: number): ResolvedTarget {
  const place = placeIn(resolved, checkRevisionExists(resolved, revision));
  if (place) return { ...resolved, ...place, path: place.stay.path };
  const { path } = resolved;
  throw new LineageError(
    'not-found',
    revision > resolved.revision
      ? t('{path} had already been deleted in r{revision}. Choose a revision from its log.', { path, revision })
      : t('{path} did not exist yet in r{revision}, under any name. Choose a revision from its log.', {
          path,
          revision,
        }),
  );
}

/** On through its renames, to the newest revision or to its last. */
export function followToLatest(resolved: ResolvedTarget): ResolvedTarget {
  const { snapshot, stay } = resolved;
  const last = laterStays(snapshot.lineages.log, stay).at(-1) ?? stay;
  return { ...resolved, stay: last, path: last.path, revision: Math.min(last.through, snapshot.revision) };
}

function otherNameHint(located: LocatedTarget, revision: number): string | undefined {
  const last = resolveLastOccupant(located);
  const then = last && placeIn(last, revision);
  if (!last || !then) return undefined;
  const [path, place] = [then.stay.path, `${then.stay.path}@${then.revision}`];
  return last.stay.isLive
    ? t('At that time the file was called {path}. Use {place}, or use its present name with -r {revision}.', {
        path,
        place,
        revision,
      })
    : t(
        'At that time the file was called {path}. Use {place}, or use its present name with @{peg} and -r {revision}.',
        {
          path,
          place,
          peg: last.revision,
          revision,
        },
      );
}

/** Someone who knows a file from one branch tries that name on the next. */
function nameOnBranchHint({ snapshot: { lineages }, path }: LocatedTarget, revision: number): string | undefined {
  const { history, branches, projects } = lineages;
  const branch = selfAndAncestors(path)
    .filter((one) => history.trace(one, revision))
    .map((one) => branches.at(one, revision))
    .find((one) => one.path !== '');
  if (!branch) return undefined;
  const trunks = projects.around(branch.path, revision).roots.filter(({ kind }) => kind === 'trunk');
  const there = trunks
    .flatMap(({ arrival }) => history.trace(joinPath(arrival.path, relativeTo(path, branch.path)), revision) ?? [])
    .flatMap((arrival) => lineages.stayOf(arrival).guid.stays)
    .find((stay) => stay.branch.path === branch.path && stay.first <= revision && revision <= stay.through);
  return there && t('On that branch, the file is called {path}.', { path: there.path });
}

/** The one path that is spelled the same once both are put through `fold`. */
function traceSimilar(
  history: History,
  path: RepoPath,
  revision: number,
  fold: (name: string) => string,
): Arrival | undefined {
  let current = history.trace('', revision);
  for (const name of segmentsOf(path)) {
    const matches: Arrival[] = current
      ? history.children(current, revision).filter((child) => fold(nameOf(child.path)) === fold(name))
      : [];
    current = matches.length === 1 ? matches[0] : matches.find((child) => nameOf(child.path) === name);
  }
  return current;
}

function traceByComposition(history: History, path: RepoPath, revision: number): Arrival | undefined {
  return traceSimilar(history, path, revision, (name) => name.normalize());
}

function caseHint(history: History, path: RepoPath, revision: number): string | undefined {
  const similar = traceSimilar(history, path, revision, foldName);
  return similar && t('Subversion paths are case-sensitive. Did you mean {path}?', { path: similar.path });
}
