import { groupBy } from '../collections';
import { LineageError } from '../errors';
import { judge } from '../merges/record-verdict';
import type { Stay } from '../lineage/family';
import { ancestry } from '../lineage/history';
import { MergeRecord, type Moment } from '../merges/merge-record';
import { MERGEINFO } from '../merges/mergeinfo';
import { MergeFinder } from '../merges/merge-finder';
import type { Location, RepoPath } from '../paths';
import { branchLabel, counted, listed, pathLabel } from '../wording';
import { relatedStays } from './lineage';
import { mergeCommands } from './merge-command';
import type { PropertyFetcher } from './property-fetcher';
import type { Containment, ContainmentRow, Gap, MergeEdge } from './results';
import type { Subject } from './subjects';

function placeOf({ stay, revision }: Moment): Location {
  return { path: stay.path, revision };
}

/** The change that a revision made to the file: in the subject's own past if it is there, else on any branch. */
function changeIn(subject: Subject, revision: number): Moment {
  const { history } = subject.snapshot.atlas;
  const ownPast = ancestry(subject.stay, subject.revision).map(({ arrival }) => arrival);
  const stay = [...ownPast, ...subject.stay.guid.stays].find(
    (candidate) => revision <= candidate.through && history.changedSpan(candidate, revision)?.last === revision,
  );
  if (stay) return { stay, revision };
  throw new LineageError(
    'not-found',
    `r${revision} did not change ${pathLabel(subject.path)} on any branch. Pick a revision from its log.`,
  );
}

function summarise(rows: readonly ContainmentRow[]): string {
  const has = ({ status }: ContainmentRow): boolean => status === 'inherited' || status === 'merged';
  const tags = rows.filter(({ branchKind }) => branchKind === 'tag');
  const lines = rows.filter(({ branchKind }) => branchKind !== 'tag');
  const missing = lines.filter(({ status }) => status === 'missing').map(({ branch }) => branchLabel(branch));
  const unchecked = rows.filter(({ status }) => status === 'unchecked').length;
  const release = tags.find(has);
  const isFirstKnown = !tags.slice(0, release && tags.indexOf(release)).some(({ status }) => status === 'unchecked');

  return [
    release && `${isFirstKnown ? 'First released' : 'Released'} in ${release.branch}.`,
    !release && isFirstKnown && 'Not in any tag.',
    missing.length > 0 && `Missing from ${listed(missing.reverse())}.`,
    lines.length > 0 && lines.every(has) && 'Every live branch has it.',
    unchecked > 0 && `${counted(unchecked, 'branch or tag', 'branches and tags')} not checked.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export async function containmentOf(
  subject: Subject,
  fetcher: PropertyFetcher,
  revision: number,
): Promise<Containment> {
  const { history, branches, head } = subject.snapshot.atlas;
  const change = changeIn(subject, revision);
  // In the order in which the branches and tags were made, which is the order of releases.
  const madeAt = (stay: Stay): number => history.trace(branches.of(stay).path, head)?.first ?? 0;
  const live = subject.stay.guid.stays.filter(({ isLive }) => isLive).map((stay) => ({ stay, made: madeAt(stay) }));
  live.sort((a, b) => a.made - b.made);

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const record = new MergeRecord(history, reader);
    const rows = live.map(({ stay }): ContainmentRow => {
      const { status, merge } = judge(record, stay, change, true);
      const mergedIn = merge ? { ...placeOf(merge), touchedFile: record.touches(merge) } : null;
      return { branch: stay.branch.path, path: stay.path, status, branchKind: stay.branch.kind, mergedIn };
    });
    return { rows, warnings: [...record.warnings.values()] };
  });
  return { change: placeOf(change), summary: summarise(result.rows), ...result };
}

export async function mergesOf(subject: Subject, fetcher: PropertyFetcher): Promise<MergeEdge[]> {
  const { history } = subject.snapshot.atlas;
  if (!history.hasProperties) return [];
  const stays = relatedStays(subject).filter(({ guid }) => guid === subject.stay.guid);

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const finder = new MergeFinder(new MergeRecord(history, reader), stays);
    const moments = stays.flatMap((stay) =>
      history.changedRevisions(stay, stay.through).map((revision) => ({ stay, revision })),
    );
    return moments.flatMap((moment) => {
      const merged = finder.mergedBy(moment)?.filter((change) => finder.isWorthMerging(change)) ?? [];
      return [...groupBy(merged, ({ stay }) => stay)].map(([stay, changes]) => {
        const revisions = changes.map(({ revision }) => revision);
        return { from: { path: stay.path, revision: revisions.at(-1) ?? 0 }, to: placeOf(moment), revisions };
      });
    });
  });
  return result;
}

export async function gapsBetween(
  subject: Subject,
  fetcher: PropertyFetcher,
  paths: readonly [RepoPath, RepoPath],
): Promise<Gap[]> {
  const { atlas, index } = subject.snapshot;
  function liveAt(path: RepoPath): Stay {
    const stay = subject.stay.guid.stays.find((candidate) => candidate.isLive && candidate.path === path);
    if (stay) return stay;
    throw new LineageError('not-found', `${pathLabel(path)} does not hold this file now. Pick a live branch.`);
  }
  const [one, other] = [liveAt(paths[0]), liveAt(paths[1])];

  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const finder = new MergeFinder(new MergeRecord(atlas.history, reader), relatedStays(subject));
    function gap(from: Stay, to: Stay): Gap {
      const lacked = finder.lackedBy(to, from);
      const certain = lacked.filter(({ isChecked }) => isChecked).map(({ change }) => change);
      return {
        from: from.branch.path,
        to: to.branch.path,
        changes: lacked.map(({ change, isChecked }) => ({
          ...index.revision(change.revision),
          path: change.stay.path,
          checked: isChecked,
        })),
        commands: [...groupBy(certain, ({ stay }) => stay)].flatMap(([source, changes]) =>
          mergeCommands(
            subject.repository.key.rootUrl,
            source,
            changes.map(({ revision }) => revision),
            to.pathInBranch,
          ),
        ),
      };
    }
    return [gap(one, other), gap(other, one)];
  });
  return result;
}
