import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, relativeTo, type Location } from '../../common/paths';
import { pathLabel } from '../../common/wording';
import { originOf } from '../../history/history';
import { NO_BRANCH, type Branch } from '../../lineage/branches';
import type { Stay } from '../../lineage/family';
import { linesOfDescent } from '../../lineage/idle-tags';
import type { Lineages } from '../../lineage/lineages';
import type { Moment } from '../../lineage/moment';
import type { LocatedTarget, ResolvedTarget } from '../../targets/resolved-target';

/** Two states of one tree, whose paths correspond. */
export interface BranchPair {
  readonly left: Moment;
  readonly right: Moment;
  /** The two as they can be named to `svn`. For a working copy, that is its newest revision. */
  readonly places: readonly [Location, Location];
  /** The lines of descent, which the two are stays of. */
  readonly lineages: Lineages;
  readonly located: LocatedTarget;
  readonly warnings: readonly string[];
}

function committedPlaceOf({ snapshot }: LocatedTarget, { stay, revision }: Moment): Location {
  const { log } = snapshot.lineages;
  if (revision <= snapshot.revision) return { path: stay.path, revision };
  const sources = log.rowsOf(revision).flatMap((row) => {
    const source = log.sourceOf(row);
    return source?.path === log.pathOf(row) ? source.revision : [];
  });
  return { path: stay.path, revision: sources.reduce((newest, other) => Math.max(newest, other), 0) };
}

/** The directory below one side that the other is a branch of. */
function counterpartIn({ stay: outer, revision }: Moment, { stay: inner }: Moment): Stay | undefined {
  return inner.guid.stays.find(
    (stay) =>
      stay.first <= revision && revision <= stay.through && stay.path.startsWith(`${outer.path}/`) && stay !== inner,
  );
}

function warningOfGoneCounterpart({ stay: outer, revision }: Moment, { stay: inner }: Moment): string[] {
  const gone = inner.guid.stays.find((stay) => stay.through < revision && stay.path.startsWith(`${outer.path}/`));
  return gone
    ? [
        t(
          '{path} corresponds to the subfolder {gonePath}, not to a whole branch. That folder no longer exists, so files on the two sides may be paired wrongly.',
          {
            path: inner.path,
            gonePath: gone.path,
          },
        ),
      ]
    : [];
}

function areRelated({ history, branches }: Lineages, left: Moment, right: Moment): boolean {
  const project = (branch: Branch): string | undefined =>
    branch === NO_BRANCH ? undefined : branches.projectOf(branch);
  const namesIn = ({ stay, revision }: Moment): string[] =>
    history.children(stay, revision).map(({ path }) => nameOf(path));
  // A branch that was imported shares no node with its trunk, only names.
  const home = project(left.stay.branch);
  if (home !== undefined && home === project(right.stay.branch)) {
    const areTrunks = [left, right].every(({ stay }) => stay.branch.kind === 'trunk');
    const names = new Set(namesIn(left));
    if (!areTrunks && namesIn(right).some((name) => names.has(name))) return true;
  }
  const nodes = new Set([...history.descendants(left.stay, left.revision)].map((below) => originOf(below).change));
  for (const below of history.descendants(right.stay, right.revision))
    if (nodes.has(originOf(below).change)) return true;
  return false;
}

export function pairOf(
  one: ResolvedTarget,
  other: ResolvedTarget,
  lineages = linesOfDescent(one.snapshot.lineages, [one.path, other.path]),
  mayBeUnrelated = false,
): BranchPair {
  const { left, right, warnings } = corresponding(lineages, one, other, mayBeUnrelated);
  return {
    left,
    right,
    places: [committedPlaceOf(one, left), committedPlaceOf(one, right)],
    lineages,
    located: one,
    warnings,
  };
}

/** Where one side was cut from a folder of the other, that folder stands in for it. */
function corresponding(
  lineages: Lineages,
  one: ResolvedTarget,
  other: ResolvedTarget,
  mayBeUnrelated: boolean,
): Pick<BranchPair, 'left' | 'right' | 'warnings'> {
  const warnings = [...one.warnings, ...other.warnings];
  const [left, right]: [Moment, Moment] = [
    { stay: lineages.stayOf(one.stay), revision: one.revision },
    { stay: lineages.stayOf(other.stay), revision: other.revision },
  ];
  if (originOf(left.stay).change === originOf(right.stay).change) return { left, right, warnings };

  const narrowed = (outer: Moment, stay: Stay, inner: Moment): string[] => [
    ...warnings,
    t(
      '{path} corresponds to the subfolder "{stayPath}", not to a whole branch, so the comparison uses {other} instead of {outerStayPath}.',
      {
        path: inner.stay.path,
        stayPath: relativeTo(stay.path, outer.stay.path),
        other: stay.path,
        outerStayPath: pathLabel(outer.stay.path),
      },
    ),
  ];
  const [inLeft, inRight] = [counterpartIn(left, right), counterpartIn(right, left)];
  if (inLeft) return { left: { ...left, stay: inLeft }, right, warnings: narrowed(left, inLeft, right) };
  if (inRight) return { left, right: { ...right, stay: inRight }, warnings: narrowed(right, inRight, left) };
  warnings.push(...warningOfGoneCounterpart(left, right), ...warningOfGoneCounterpart(right, left));
  if (mayBeUnrelated || areRelated(lineages, left, right)) return { left, right, warnings };
  throw new LineageError(
    'unrelated',
    t('{path} and {other} have no files in common. Choose two branches or tags of one project.', {
      path: pathLabel(one.path),
      other: pathLabel(other.path),
    }),
  );
}
