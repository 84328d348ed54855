import { groupBy, unique } from '../../common/collections';
import { required } from '../../common/errors';
import { compareUtf8, isWithin, joinPath, relativeTo, type RepoPath } from '../../common/paths';
import { ancestry } from '../../history/history';
import { NO_BRANCH, type Branch } from '../../lineage/branches';
import type { Stay } from '../../lineage/family';
import type { Lineages } from '../../lineage/lineages';
import { placeOf } from '../../lineage/moment';
import type { ContainmentRow, HeldFile } from '../../results/verdicts';
import type { Case } from '../judge/judge';
import type { Judgement } from '../judge/judgements';
import { type Run, stretchesOf } from './tag-lines';
import { departuresOf, verdictOf } from '../judge/verdict';

const NEAREST_FIRST: readonly HeldFile[] = ['same', 'external', 'related', 'twin', 'deleted', 'none'];
const LACKING_LISTED = 20;

/** The summary names that merge. */
const mergeWithEditsFirst = (a: Judgement, b: Judgement): number =>
  Number(b.ownEdits === 'lacking') - Number(a.ownEdits === 'lacking');

/** The target of a question, and where the branch of a row has it, if it is a directory. */
interface Subject {
  readonly target: Stay;
  readonly isDirectory: boolean;
  readonly own: RepoPath | undefined;
}

function pathIn(
  branch: Branch,
  { held, file, external }: Judgement,
  { target, isDirectory, own }: Subject,
): RepoPath | null {
  if (!isDirectory) {
    if (!file || (held !== 'same' && held !== 'external')) return null;
    return external ? joinPath(external.path, relativeTo(file.stay.path, external.content.path)) : file.stay.path;
  }
  if (own !== undefined || external) return own ?? external?.path ?? null;
  if (branch === NO_BRANCH) return file?.stay.path ?? null;
  return target.branch === NO_BRANCH || target.path === target.branch.path || held === 'same' ? branch.path : null;
}

/** A path in one tag as it is in another that is alike. */
function moved(path: RepoPath | null | undefined, from: RepoPath, to: RepoPath): RepoPath | null {
  return typeof path === 'string' && from !== to && isWithin(path, from)
    ? joinPath(to, relativeTo(path, from))
    : (path ?? null);
}

/** Each judgement is of that branch, or of a tag that is alike for its file. */
function rowOf(branch: Branch, all: readonly Judgement[], subject: Subject): ContainmentRow | undefined {
  const { status, text, has, partial, moot, judged, lacked, tidied } = verdictOf(all);
  const nearest = NEAREST_FIRST.map((held) => judged.find((one) => one.held === held)).find(Boolean);
  if (!nearest) return undefined;
  const here = (judgement: Judgement | undefined, path: RepoPath | null | undefined): RepoPath | null =>
    moved(path, judgement?.branch.path ?? '', branch.path);

  const merged = status === 'merged' ? judged.filter((judgement) => judgement.status === 'merged') : [];
  const [lastMerge] = merged.flatMap(({ merge }) => merge ?? []).sort((a, b) => b.revision - a.revision);
  const { held, file, place, external } = nearest;
  return {
    branch: branch.path,
    branchKind: branch.kind,
    kindIsGuess: branch.isGuess === true,
    path: here(nearest, pathIn(branch, nearest, subject)),
    status,
    mergedIn: lastMerge
      ? { ...placeOf(lastMerge), touchedFile: merged.some(({ mergeTouchedFile }) => mergeTouchedFile) }
      : null,
    text,
    has,
    partial,
    firstRelease: false,
    file: held,
    otherPath: file && held !== 'same' && held !== 'deleted' ? here(nearest, file.stay.path) : null,
    external: external
      ? {
          path: external.path,
          pinnedRevision: external.pinnedRevision,
          frozen: external.pinnedRevision !== null || (file ?? place)?.stay.branch.kind === 'tag',
        }
      : null,
    likelyFile: null,
    blocked: lacked.some(({ isBlocked }) => isBlocked),
    blockedIn:
      has === false && !partial && lacked.every(({ passedOverIn }) => passedOverIn)
        ? (lacked[0]?.passedOverIn ?? null)
        : null,
    moot,
    secondCopy: lacked.every(({ secondCopyWithIt }) => secondCopyWithIt)
      ? here(lacked[0], lacked[0]?.secondCopyWithIt?.stay.path)
      : null,
    lacking: partial
      ? lacked
          .toSorted(mergeWithEditsFirst)
          .slice(0, LACKING_LISTED)
          .map(({ change }) => placeOf(change.moments[0]))
      : [],
    tidied: tidied
      .slice(0, LACKING_LISTED)
      .map((part) => ({ path: part.change.moments[0].stay.path, revision: departuresOf([part])[0] ?? null })),
    undoneIn:
      has === false && !partial
        ? unique([...departuresOf(lacked), ...lacked.flatMap(({ backedOutIn }) => backedOutIn ?? [])])
        : [],
    portedIn: unique(judged.flatMap(({ change }) => (change.portOf ? change.moments[0].revision : []))),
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
  const [path, otherPath, secondCopy] = [row.path, row.otherPath, row.secondCopy].map((own) =>
    moved(own, row.branch, branch),
  );
  return {
    ...row,
    branch,
    kindIsGuess: isGuess === true,
    path: path ?? null,
    otherPath: otherPath ?? null,
    secondCopy: secondCopy ?? null,
  };
}

/** A row for each branch and tag, in the order in which they were made, which is the order of releases. */
export function rowsOf(
  lineages: Lineages,
  target: Stay,
  judgements: ReadonlyMap<Case, Judgement>,
  { cases, runs }: { readonly cases: readonly Case[]; readonly runs: readonly Run[] },
): ContainmentRow[] {
  const { branches, history } = lineages;
  const isDirectory = history.isDirectory(target);
  const { stays } = target.guid;
  const judgementsOf = (some: readonly Case[]): Judgement[] =>
    some.map((one) => required(judgements.get(one), 'judgement'));
  const rows: { row: ContainmentRow; age: number }[] = [];
  function lineOf(tag: Branch): RepoPath | undefined {
    const root = history.trace(tag.path, lineages.head);
    const past = root ? ancestry(root, root.first).map(({ arrival }) => branches.of(arrival)) : [];
    return past.find(({ kind }) => kind !== 'tag')?.path;
  }
  function add(alike: readonly Branch[], own: RepoPath | undefined, some: readonly Case[]): void {
    const line = alike[0]?.kind === 'tag' && { line: lineOf(alike[0]) };
    const row = alike[0] && rowOf(alike[0], judgementsOf(some), { target, isDirectory, own });
    if (row)
      for (const branch of alike)
        rows.push({ row: { ...relabelled(row, branch), ...line }, age: branches.madeIn(branch) });
  }
  for (const [branch, some] of groupBy(cases, ({ holding }) => holding.branch))
    add([branch], stays.find((stay) => stay.isLive && stay.branch === branch && branch !== NO_BRANCH)?.path, some);
  const breaks = isDirectory ? stays.flatMap(({ first, through }) => [first, through + 1]) : [];
  for (const { tags, cases: some } of stretchesOf(runs, breaks)) {
    const { change, source, sourceRevision: cut } = required(tags[0], 'tag');
    const own = stays.find(
      ({ path, first, through }) => first <= cut && cut <= through && isWithin(path, source?.path ?? ''),
    );
    add(
      tags.map((tag) => branches.of(tag)),
      own && lineages.carriedBy(change, own).path,
      some,
    );
  }
  return rows.sort((a, b) => a.age - b.age || compareUtf8(a.row.branch, b.row.branch)).map(({ row }) => row);
}
