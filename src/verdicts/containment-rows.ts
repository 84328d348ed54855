import { groupBy } from '../common/collections';
import { compareUtf8, isWithin, joinPath, relativeTo, type RepoPath } from '../common/paths';
import { NO_BRANCH, type Branch } from '../lineage/branches';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import { placeOf } from '../lineage/moment';
import type { ContainmentRow, HeldFile } from '../results/verdicts';
import type { Judgement } from './judgements';
import { departuresOf, verdictOf } from './verdict';

const NEAREST_FIRST: readonly HeldFile[] = ['same', 'external', 'related', 'twin', 'deleted', 'none'];
const LACKING_LISTED = 20;

function pathIn(
  branch: Branch,
  { held, file, external }: Judgement,
  target: Stay,
  isDirectory: boolean,
): RepoPath | null {
  if (!isDirectory) {
    if (!file || (held !== 'same' && held !== 'external')) return null;
    return external ? joinPath(external.path, relativeTo(file.stay.path, external.content.path)) : file.stay.path;
  }
  const own = target.guid.stays.find((stay) => stay.isLive && stay.branch === branch && branch !== NO_BRANCH);
  if (own || external) return own?.path ?? external?.path ?? null;
  if (branch === NO_BRANCH) return file?.stay.path ?? null;
  return target.branch === NO_BRANCH || target.path === target.branch.path || held === 'same' ? branch.path : null;
}

function rowOf(branch: Branch, all: Judgement[], target: Stay, isDirectory: boolean): ContainmentRow | undefined {
  const { status, text, has, partial, moot, judged, lacked, tidied } = verdictOf(all);
  const [nearest] = judged.toSorted((a, b) => NEAREST_FIRST.indexOf(a.held) - NEAREST_FIRST.indexOf(b.held));
  if (!nearest) return undefined;

  const merged = status === 'merged' ? judged.filter((judgement) => judgement.status === 'merged') : [];
  const [lastMerge] = merged.flatMap(({ merge }) => merge ?? []).sort((a, b) => b.revision - a.revision);
  const { held, file, place, external } = nearest;
  return {
    branch: branch.path,
    branchKind: branch.kind,
    kindIsGuess: branch.isGuess === true,
    path: pathIn(branch, nearest, target, isDirectory),
    status,
    mergedIn: lastMerge
      ? { ...placeOf(lastMerge), touchedFile: merged.some(({ mergeTouchedFile }) => mergeTouchedFile) }
      : null,
    text,
    has,
    partial,
    firstRelease: false,
    file: held,
    otherPath: file && held !== 'same' && held !== 'deleted' ? file.stay.path : null,
    external: external
      ? {
          path: external.path,
          pinnedRevision: external.pinnedRevision,
          frozen: external.pinnedRevision !== null || (file ?? place)?.stay.branch.kind === 'tag',
        }
      : null,
    likelyFile: null,
    blocked: lacked.some(({ isBlocked }) => isBlocked),
    moot,
    secondCopy:
      (lacked.every(({ secondCopyWithIt }) => secondCopyWithIt) && lacked[0]?.secondCopyWithIt?.stay.path) || null,
    lacking: partial ? lacked.slice(0, LACKING_LISTED).map(({ change }) => placeOf(change.moments[0])) : [],
    tidied: tidied
      .slice(0, LACKING_LISTED)
      .map((part) => ({ path: part.change.moments[0].stay.path, revision: departuresOf([part])[0] ?? null })),
    undoneIn: has === false && !partial ? departuresOf(lacked) : [],
    lacksOwnEdits: lacked.some(({ ownEdits }) => ownEdits === 'lacking'),
    replacedIn: nearest.replaced ? nearest.replaced.stay.through + 1 : null,
  };
}

/** A tag whose external follows the head has the change today, but was not released with it. */
export function isUnfrozenTag({ branchKind, external }: ContainmentRow): boolean {
  return branchKind === 'tag' && external?.frozen === false;
}

/** The row of one tag for another that is alike. */
function relabelled(row: ContainmentRow, { path: branch, isGuess }: Branch): ContainmentRow {
  const moved = (path: RepoPath | null): RepoPath | null =>
    path !== null && isWithin(path, row.branch) ? joinPath(branch, relativeTo(path, row.branch)) : path;
  return {
    ...row,
    branch,
    kindIsGuess: isGuess === true,
    path: moved(row.path),
    otherPath: moved(row.otherPath),
    secondCopy: moved(row.secondCopy),
  };
}

/** A row for each branch and tag, in the order in which they were made, which is the order of releases. */
export function rowsOf(
  { branches, history }: Lineages,
  target: Stay,
  judgements: readonly Judgement[],
  alike: ReadonlyMap<Branch, readonly Branch[]>,
): ContainmentRow[] {
  const isDirectory = history.isDirectory(target);
  const spared = new Set([...alike.values()].flatMap((group) => group.slice(1)));
  const rows = [...groupBy(judgements, ({ branch }) => branch)]
    .filter(([branch]) => !spared.has(branch))
    .flatMap(([judged, own]) => {
      const row = rowOf(judged, own, target, isDirectory);
      return row ? (alike.get(judged) ?? [judged]).map((branch) => ({ branch, row: relabelled(row, branch) })) : [];
    })
    .sort(({ branch: a }, { branch: b }) => branches.madeIn(a) - branches.madeIn(b) || compareUtf8(a.path, b.path))
    .map(({ row }) => row);
  const release = rows.find((row) => row.branchKind === 'tag' && row.has && !isUnfrozenTag(row));
  return rows.map((row) => (row === release ? { ...row, firstRelease: true } : row));
}
