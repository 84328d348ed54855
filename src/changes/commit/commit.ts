import { hasCode, LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, parentOf, selfAndAncestors } from '../../common/paths';
import type { Waiting } from '../../merging/pending/waiting';
import { namedPaths, refusal } from '../../words/refusals';
import type { CommitOutcome } from '../../results/changes';
import { pathFrom, readNearestProperties } from '../../svn/local-files';
import { isAdded, isChanged, isConflicted, pathsWhere, type Statuses, UNCHANGED } from '../../svn/status';
import type { LineSpan } from '../../texts/chosen-lines';
import { commitParcel, commitText } from '../../working-copy/commit/committing';
import { checkParcel, type Parcel, parcelOf } from '../../working-copy/commit/gate';
import type { Journal } from '../../working-copy/journal/journal';
import { closedOver, isInScope, scheduledIn, type Scope, scopeOf } from '../../working-copy/state/scope';
import { weigh } from '../../working-copy/undo/weighing';
import type { Writer } from '../../working-copy/writer';
import {
  checkKnown,
  checkOnline,
  isAmong,
  mergesWaiting,
  pathsOfMerge,
  type Place,
  placeOf,
  refreshed,
  type Tools,
} from '../site';
import { partOfFile } from './lines';
import { checkedMessage, type Wording } from './message-rules';

export interface CommitRequest extends Wording {
  readonly paths: readonly LocalPath[];
  /** They are the rows of a list that is kept up, so a folder among them stands for itself alone. */
  readonly areRows?: boolean;
  /** Only the changes in these lines of one file. */
  readonly lines?: readonly LineSpan[];
  /** What a dry run of those lines gave. Nothing is sent if that has changed. */
  readonly shownDiff?: string;
  readonly dryRun?: boolean;
  /** Sends a merge that lacks an incoming change, or holds the user's earlier edits. */
  readonly force?: boolean;
  readonly hasMarkersOnPurpose?: boolean;
}

/** With the other half of each move, and the new folders above. All that lies in a moved or copied folder goes together. */
function scopeOfChoice({ wc }: Place, statuses: Statuses, chosen: readonly string[]): Scope {
  const isPlainAddition = (path: string): boolean =>
    statuses.get(path)?.item === 'added' && !statuses.get(path)?.copied;
  const scheduled = scheduledIn(wc, statuses).filter(([path]) => !isPlainAddition(path));
  const scope = closedOver(scheduled, scopeOf({ nodes: chosen, trees: [] }));
  for (const path of [...scope.nodes, ...scope.trees])
    for (const above of selfAndAncestors(path).filter(isPlainAddition)) scope.nodes.add(above);
  return scope;
}

/** What is sent only because something else is, and would surprise whoever chose that. */
function unchosenIn({ wc }: Place, statuses: Statuses, { files }: Parcel, chosen: readonly string[]): string[] {
  const meant = new Set(
    chosen
      .flatMap(selfAndAncestors)
      .filter((path) => isAdded(statuses.get(path) ?? UNCHANGED))
      .concat(chosen),
  );
  const isEnd = (path: string): boolean => {
    const { movedFrom, movedTo, item } = statuses.get(path) ?? UNCHANGED;
    const other = pathFrom(wc.top, (item === 'deleted' ? movedTo : (movedFrom ?? movedTo)) ?? '');
    return (
      other !== undefined && (meant.has(other) || (item === 'deleted' && files.some((file) => file.path === other)))
    );
  };
  return files.flatMap(({ path }) => (meant.has(path) || isEnd(path) ? [] : path));
}

/** A merge is committed whole, with its record, or not at all. Gives the one that the choice touches. */
async function mergeAmong({ wc }: Place, waiting: readonly Waiting[], scope: Scope): Promise<Waiting | undefined> {
  let own: Waiting | undefined;
  for (const one of waiting) {
    if (!(await pathsOfMerge(one)).some((path) => isInScope(scope, path))) continue;
    if (one.site.place.top !== '' || one.runs.at(-1)?.remaining.length)
      throw refusal('merge waiting', wc.fileAt(one.site.place.top));
    own = one;
  }
  return own;
}

async function send(
  tools: Tools,
  place: Place,
  request: CommitRequest,
  journal: Journal,
  writer?: Writer,
): Promise<CommitOutcome> {
  const { wc, site, paths } = place;
  const [first = ''] = paths;
  const common = selfAndAncestors(first).find((top) => paths.every((path) => isWithin(path, top)) && wc.has(top)) ?? '';
  const [statuses, waiting, properties] = await Promise.all([
    tools.workingCopies.statusOf(
      wc.top,
      (request.areRows ?? request.lines) ? paths.filter((path) => path !== '') : undefined,
    ),
    mergesWaiting(tools, journal),
    readNearestProperties(wc.svn, wc.top, common).catch(() => readNearestProperties(wc.svn, wc.top, '')),
  ]);
  checkKnown(place, statuses);
  const exact = new Set(paths);
  const isChosen = (path: string): boolean => (request.areRows ? exact.has(path) : isAmong(paths, path));
  const chosen = pathsWhere(
    statuses,
    (status, path) => isChosen(path) && (isChanged(status) || isConflicted(status)) && !status.fileExternal,
  );
  const scope = scopeOfChoice(place, statuses, chosen);
  const merge = await mergeAmong(place, waiting, scope);
  const messageOf = (): string => checkedMessage(wc, properties, request);
  const outcome = { revision: null, target: site.branch, diff: null, warnings: [] };

  if (request.lines) {
    if (merge) throw refusal('merge waiting', wc.top);
    const part = await partOfFile(place, statuses, request.lines);
    if ((request.shownDiff ?? part.diff) !== part.diff) throw refusal('list outdated', wc.top);
    return {
      ...outcome,
      files: part.files,
      diff: part.diff,
      ...(writer && (await commitText(writer, site, part, messageOf()))),
    };
  }
  const scales = { wc, branch: site.branch, backups: journal.backups, follow: () => Promise.resolve(new Map()) };
  // Reading the text of every changed file would cost more than the commit.
  const concerned = new Map([...statuses].filter(([path, status]) => isInScope(scope, path) || status.treeConflicted));
  const parcel = await parcelOf(
    merge?.scales ?? scales,
    merge?.weighing ?? (await weigh(scales, concerned, [])),
    scope,
  );
  const open = chosen.filter((path) => isConflicted(statuses.get(path) ?? UNCHANGED));
  if (open.length > 0) throw refusal('open conflict', wc.top, open);
  const unchosen = unchosenIn(place, statuses, parcel, chosen);
  if (unchosen.length > 0) throw refusal('goes together', wc.top, unchosen);
  const consent = { force: request.force, hasMarkersOnPurpose: request.hasMarkersOnPurpose && !merge };
  checkParcel(wc.top, parcel, consent);

  const passedOver = (item: string): string[] =>
    pathsWhere(statuses, (status, path) => status.item === item && !status.fileExternal && isChosen(path));
  const [missing, shares] = [
    passedOver('missing'),
    pathsWhere(statuses, (one, path) => one.fileExternal && isChanged(one) && isChosen(path)),
  ];
  const warnings = [
    missing.length > 0 &&
      t(
        '{paths} is missing from the disk, so it was not committed. If you renamed it, repair the move (repair-moves). If you deleted it, run "svn delete" on it. Then commit again.',
        {
          paths: namedPaths(missing),
        },
      ),
    shares.length > 0 &&
      t(
        '{paths} is a shared file (a file external), so it was left out of this commit. Commit it separately, as a shared file (commit-shares).',
        { paths: namedPaths(shares) },
      ),
  ].filter((warning) => warning !== false);
  const files = parcel.files.map(({ path, state }) => ({ path: joinPath(site.branch, path), state }));
  if (!writer || files.length === 0) return { ...outcome, files, warnings };
  const unlocked = pathsWhere(
    statuses,
    ({ lock }, path) => lock !== undefined && isChosen(path) && wc.has(parentOf(path)),
  );
  const dispatch = { ...consent, message: messageOf(), keepsRuns: !merge, unlocked };
  const committed = await commitParcel(writer, site, { parcel, statuses }, dispatch);
  return { ...outcome, files, revision: committed.revision, warnings: [...warnings, ...committed.warnings] };
}

/** What a dry run lists is what is sent. It needs no index. */
export async function commit(tools: Tools, request: CommitRequest): Promise<CommitOutcome> {
  const given = await placeOf(tools, request.paths);
  const { owner, site } = given;
  if (request.dryRun)
    return owner.steadily(async () => send(tools, given, request, await owner.journal()), tools.context);
  checkOnline(tools);
  return owner
    .withLock('commit', tools.context, async (writer, { of, revision }) => {
      // It is the earlier try that the user means. What was changed since has not been listed.
      if (of === 'commit' && revision !== undefined)
        return { revision, target: site.branch, files: [], diff: null, warnings: [] };
      return send(tools, await refreshed(tools, given), request, writer.journal, writer);
    })
    .catch((error: unknown) => {
      if (!hasCode(error, 'out-of-date') || error.facts) throw error;
      throw new LineageError(
        error.code,
        t(
          'Nothing was committed, because someone else has committed to those files since your last update. Update, then commit again.',
        ),
      );
    });
}
