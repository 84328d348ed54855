import { unique } from '../common/collections';
import { counted, listed, pathLabel, revisionLabel } from '../common/wording';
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
  return revision === uncommittedRevision ? 'your working copy' : revisionLabel(index.revision(revision));
}

export function startsOutOfSight({ snapshot, stay }: ResolvedTarget): boolean {
  return snapshot.lineages.log.has(snapshot.lineages.familyOf(stay).origin.change, Flag.HiddenSource);
}

function birth(resolved: ResolvedTarget): string {
  const { birth: born } = resolved.stay.guid;
  const place = `${pathLabel(born.path)} in ${when(resolved.snapshot, born.first)}`;
  if (born.source) return `Copied from ${pathLabel(born.source.path)} to ${place}`;
  return startsOutOfSight(resolved) ? `First seen as ${place}` : `Created as ${place}`;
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
    counts.trunk > 0 && (counts.trunk === 1 ? trunk : counted(counts.trunk, 'trunk')),
    counts.branch > 0 && counted(counts.branch, 'branch', 'branches'),
    counts.tag > 0 && counted(counts.tag, 'tag'),
    isOutside && 'one path outside any branch',
  ].filter((part) => typeof part === 'string');
  return parts.length === 0 ? undefined : listed(parts, 4);
}

/** What became of it, where that is news: the name it has today, or its deletion. */
function sequel({ snapshot, stay }: ResolvedTarget): string | undefined {
  const { lineages } = snapshot;
  const isOwnLine = stay.branch.kind !== 'tag' && stay.branch !== NO_BRANCH;
  const present = presentStay(lineages.log, stay, isOwnLine ? stay.branch : undefined);
  if (!present.isLive) {
    const from = present.branch === NO_BRANCH || present.pathInBranch === '' ? '' : ` from ${present.branch.path}`;
    const heirs = lateMovesOf(lineages.history, present.guid).filter(({ branch }) => branch === present.branch);
    const copied = heirs.length > 0 ? `, after it was copied to ${listed(heirs.map(({ path }) => path))}` : '';
    return `deleted${from} in ${when(snapshot, present.through + 1)}${copied}`;
  }
  if (movedTo(lineages.log, stay)) return `moved in r${stay.through + 1}, now ${present.path}`;
  const isNews = isRenamedBetween(stay, present) || (!stay.isLive && present.path !== stay.path);
  return isNews ? `now ${present.path}` : undefined;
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

  const steps = [birth(resolved), ...events.sort((a, b) => a.at - b.at).map(({ text }) => text), sequel(resolved)];
  const held = holders(stay);
  return `${steps.filter(Boolean).join(', ')}; ${held ? `it lives in ${held}` : 'no branch or tag holds it now'}.`;
}

export function hoverLines(resolved: ResolvedTarget, guid: string): string[] {
  const { snapshot, repository, stay } = resolved;
  const names = formerNames(resolved);
  const held = holders(stay);
  const next = sequel(resolved);
  const isProvisional = stay.guid.birth.first === snapshot.uncommittedRevision;
  return [
    birth(resolved),
    names.length > 0 && `Formerly ${listed(names)}`,
    next !== undefined && next.charAt(0).toUpperCase() + next.slice(1),
    held ? `In ${held}` : 'In no branch or tag now',
    isProvisional ? 'Gets a new GUID when it is committed' : `GUID ${guid || 'not known yet'}`,
    !repository.verified && `As of r${snapshot.revision}`,
  ].filter((line) => line !== false);
}
