import { unique } from '../common/collections';
import { t } from '../common/language';
import { listed, pathLabel, revisionLabel, series } from '../common/wording';
import { Flag } from '../history/change-log';
import { ancestry } from '../history/history';
import { NO_BRANCH } from '../lineage/branches';
import type { Stay } from '../lineage/family';
import { lateMovesOf } from '../lineage/late-moves';
import { arrivalKind, isRename, isRenamedBetween, movedTo } from '../lineage/stay-events';
import type { ResolvedTarget } from '../targets/resolved-target';
import type { Snapshot } from '../targets/snapshot';
import { presentStay } from './present-stay';

function when({ index, uncommittedRevision }: Snapshot, revision: number): string {
  return revision === uncommittedRevision ? t('your working copy') : revisionLabel(index.revision(revision));
}

export function startsOutOfSight({ snapshot, stay }: ResolvedTarget): boolean {
  return snapshot.lineages.log.has(snapshot.lineages.familyOf(stay).origin.change, Flag.HiddenSource);
}

function birth(resolved: ResolvedTarget): string {
  const { birth: born } = resolved.stay.guid;
  const [path, revision] = [pathLabel(born.path), when(resolved.snapshot, born.first)];
  if (born.source)
    return t('Copied from {source} to {path} in {revision}', { source: pathLabel(born.source.path), path, revision });
  return startsOutOfSight(resolved)
    ? t('First seen as {path} in {revision}', { path, revision })
    : t('Created as {path} in {revision}', { path, revision });
}

/** The GUID's stays that led to this one, oldest first. */
function past({ stay, revision }: ResolvedTarget): Stay[] {
  return ancestry(stay, revision)
    .map(({ arrival }) => arrival)
    .filter(({ guid }) => guid === stay.guid)
    .reverse();
}

function formerNames(resolved: ResolvedTarget): string[] {
  const names = past(resolved).flatMap((stay) => (isRename(stay) && stay.source?.pathInBranch) || []);
  return unique(names.reverse())
    .filter((name) => name !== resolved.stay.pathInBranch)
    .map(pathLabel);
}

/** "trunk, 2 branches and 14 tags", or nothing if it is live nowhere. */
function holders({ guid }: Stay): string | undefined {
  const counts = { trunk: 0, branch: 0, tag: 0 };
  let trunk = '';
  let isOutside = false;
  for (const { isLive, branch } of guid.stays) {
    if (!isLive) continue;
    if (branch === NO_BRANCH) isOutside = true;
    else counts[branch.kind]++;
    if (branch.kind === 'trunk') trunk = branch.path;
  }
  const parts = [
    counts.trunk > 0 &&
      (counts.trunk === 1 ? trunk : t('{count, plural, one {# trunk} other {# trunks}}', { count: counts.trunk })),
    counts.branch > 0 && t('{count, plural, one {# branch} other {# branches}}', { count: counts.branch }),
    counts.tag > 0 && t('{count, plural, one {# tag} other {# tags}}', { count: counts.tag }),
    isOutside && t('one path outside any branch'),
  ].filter((part) => typeof part === 'string');
  return parts.length === 0 ? undefined : listed(parts, 4);
}

/** What became of it, where that is news: the name it has today, or its deletion. */
function sequel({ snapshot, stay }: ResolvedTarget): string | undefined {
  const { lineages } = snapshot;
  const isOwnLine = stay.branch.kind !== 'tag' && stay.branch !== NO_BRANCH;
  const present = presentStay(lineages.log, stay, isOwnLine ? stay.branch : undefined);
  if (!present.isLive) {
    const [branch, revision] = [present.branch.path, when(snapshot, present.through + 1)];
    const heirs = lateMovesOf(lineages.history, present.guid).filter(({ branch }) => branch === present.branch);
    const isWhole = present.branch === NO_BRANCH || present.pathInBranch === '';
    return series([
      isWhole
        ? t('deleted in {revision}', { revision })
        : t('deleted from {branch} in {revision}', { branch, revision }),
      heirs.length > 0 && t('after it was copied to {paths}', { paths: listed(heirs.map(({ path }) => path)) }),
    ]);
  }
  if (movedTo(lineages.log, stay))
    return t('moved in r{revision}, now {path}', { revision: stay.through + 1, path: present.path });
  const isNews = isRenamedBetween(stay, present) || (!stay.isLive && present.path !== stay.path);
  return isNews ? t('now {path}', { path: present.path }) : undefined;
}

/** The file's story in one sentence. */
export function storyOf(resolved: ResolvedTarget): string {
  const { snapshot, stay } = resolved;
  const stays = past(resolved);
  const renames = stays.filter(isRename);
  const lastRename = renames.at(-1);
  const revival = stays.findLast((step) => step.previous && arrivalKind(snapshot.lineages.log, step) === 'revived');
  const move = stays.findLast((step) => step.source && arrivalKind(snapshot.lineages.log, step) === 'moved');
  const short = (step: Stay): string =>
    step.first === snapshot.uncommittedRevision ? t('your working copy') : `r${step.first}`;
  const renamed = (path: string, revision: string): string =>
    renames.length > 1
      ? t('renamed {count} times, last to {path} in {revision}', { count: renames.length, path, revision })
      : t('renamed to {path} in {revision}', { path, revision });
  const events = [
    lastRename && {
      at: lastRename.first,
      text: renamed(pathLabel(lastRename.pathInBranch), short(lastRename)),
    },
    move && { at: move.first, text: t('moved to {path} in {revision}', { path: move.path, revision: short(move) }) },
    revival && { at: revival.first, text: t('restored in {revision}', { revision: short(revival) }) },
  ].filter((event) => event !== undefined);

  const steps = [birth(resolved), ...events.sort((a, b) => a.at - b.at).map(({ text }) => text), sequel(resolved)];
  const held = holders(stay);
  const story = series(steps);
  return held
    ? t('{story}; it exists in {places}.', { story, places: held })
    : t('{story}; no branch or tag has it now.', { story });
}

export function hoverLines(resolved: ResolvedTarget, guid: string): string[] {
  const { snapshot, repository, stay } = resolved;
  const names = formerNames(resolved);
  const held = holders(stay);
  const next = sequel(resolved);
  const isProvisional = stay.guid.birth.first === snapshot.uncommittedRevision;
  return [
    birth(resolved),
    names.length > 0 && t('Formerly {names}', { names: listed(names) }),
    next !== undefined && next.charAt(0).toUpperCase() + next.slice(1),
    held ? t('In {places}', { places: held }) : t('Not in any branch or tag now'),
    isProvisional
      ? t('Gets a new GUID (its permanent ID) when it is committed')
      : guid
        ? t('GUID (the same under every name and on every branch): {guid}', { guid })
        : t('GUID not known yet'),
    !repository.verified && t('As of r{revision}', { revision: snapshot.revision }),
  ].filter((line) => line !== false);
}
