import { unique } from '../common/collections';
import { NO_BRANCH } from '../lineage/branches';
import { Flag } from '../history/change-log';
import type { Stay } from '../lineage/family';
import { ancestry } from '../history/history';
import { lateMovesOf } from '../lineage/late-moves';
import { arrivalKind, isRename, isRenamedBetween, movedTo } from '../lineage/stay-events';
import { counted, listed, pathLabel, revisionLabel } from '../common/wording';
import type { Snapshot } from '../targets/snapshot';
import type { Subject } from '../targets/resolved-target';
import { presentStay } from './other-places';

function when({ index, uncommittedRevision }: Snapshot, revision: number): string {
  return revision === uncommittedRevision ? 'your working copy' : revisionLabel(index.revision(revision));
}

export function startsOutOfSight({ snapshot, stay }: Subject): boolean {
  return snapshot.atlas.log.has(snapshot.atlas.familyOf(stay).origin.change, Flag.HiddenSource);
}

function birth(subject: Subject): string {
  const { birth: born } = subject.stay.guid;
  const place = `${pathLabel(born.path)} in ${when(subject.snapshot, born.first)}`;
  if (born.source) return `Copied from ${pathLabel(born.source.path)} to ${place}`;
  return startsOutOfSight(subject) ? `First seen as ${place}` : `Created as ${place}`;
}

/** The GUID's stays that led to this one, oldest first. */
function past({ stay, revision }: Subject): Stay[] {
  return ancestry(stay, revision)
    .map(({ arrival }) => arrival)
    .filter(({ guid }) => guid === stay.guid)
    .reverse();
}

function formerNames(subject: Subject): string[] {
  const names = past(subject).flatMap((stay) => (isRename(stay) && stay.source?.pathInBranch) || []);
  return unique(names.reverse())
    .filter((name) => name !== subject.stay.pathInBranch)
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
    counts.trunk > 0 && (counts.trunk === 1 ? trunk : counted(counts.trunk, 'trunk')),
    counts.branch > 0 && counted(counts.branch, 'branch', 'branches'),
    counts.tag > 0 && counted(counts.tag, 'tag'),
    isOutside && 'one path outside any branch',
  ].filter((part) => typeof part === 'string');
  return parts.length === 0 ? undefined : listed(parts, 4);
}

/** What became of it, where that is news: the name it has today, or its deletion. */
function sequel({ snapshot, stay }: Subject): string | undefined {
  const { atlas } = snapshot;
  const isOwnLine = stay.branch.kind !== 'tag' && stay.branch !== NO_BRANCH;
  const present = presentStay(atlas.log, stay, isOwnLine ? stay.branch : undefined);
  if (!present.isLive) {
    const from = present.branch === NO_BRANCH || present.pathInBranch === '' ? '' : ` from ${present.branch.path}`;
    const heirs = lateMovesOf(atlas.history, present.guid).filter(({ branch }) => branch === present.branch);
    const copied = heirs.length > 0 ? `, after it was copied to ${listed(heirs.map(({ path }) => path))}` : '';
    return `deleted${from} in ${when(snapshot, present.through + 1)}${copied}`;
  }
  if (movedTo(atlas.log, stay)) return `moved in r${stay.through + 1}, now ${present.path}`;
  const isNews = isRenamedBetween(stay, present) || (!stay.isLive && present.path !== stay.path);
  return isNews ? `now ${present.path}` : undefined;
}

/** The file's story in one sentence. */
export function storyOf(subject: Subject): string {
  const { snapshot, stay } = subject;
  const stays = past(subject);
  const renames = stays.filter(isRename);
  const lastRename = renames.at(-1);
  const revival = stays.findLast((step) => step.previous && arrivalKind(snapshot.atlas.log, step) === 'revived');
  const move = stays.findLast((step) => step.source && arrivalKind(snapshot.atlas.log, step) === 'moved');
  const short = (step: Stay): string =>
    step.first === snapshot.uncommittedRevision ? 'your working copy' : `r${step.first}`;
  const times = renames.length > 1 ? `${renames.length} times, last ` : '';
  const events = [
    lastRename && {
      at: lastRename.first,
      text: `renamed ${times}to ${pathLabel(lastRename.pathInBranch)} in ${short(lastRename)}`,
    },
    move && { at: move.first, text: `moved to ${move.path} in ${short(move)}` },
    revival && { at: revival.first, text: `revived in ${short(revival)}` },
  ].filter((event) => event !== undefined);

  const steps = [birth(subject), ...events.sort((a, b) => a.at - b.at).map(({ text }) => text), sequel(subject)];
  const held = holders(stay);
  return `${steps.filter(Boolean).join(', ')}; ${held ? `it lives in ${held}` : 'no branch or tag holds it now'}.`;
}

export function hoverLines(subject: Subject, guid: string): string[] {
  const { snapshot, repository, stay } = subject;
  const names = formerNames(subject);
  const held = holders(stay);
  const next = sequel(subject);
  const isProvisional = stay.guid.birth.first === snapshot.uncommittedRevision;
  return [
    birth(subject),
    names.length > 0 && `Formerly ${listed(names)}`,
    next !== undefined && next.charAt(0).toUpperCase() + next.slice(1),
    held ? `In ${held}` : 'In no branch or tag now',
    isProvisional ? 'Gets a new GUID when it is committed' : `GUID ${guid}`,
    !repository.verified && `As of r${snapshot.revision}`,
  ].filter((line) => line !== false);
}
