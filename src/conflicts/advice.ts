import { placeOf, type Tools } from '../changes/site';
import { type LocalPath, relativeTo } from '../common/paths';
import { versionAt, wholeOf } from '../merging/plan/versions';
import type { AdvisedConflict } from '../results/conflicts';
import { isAdded, pathsWhere } from '../svn/status';
import { clashingProperties } from './property-conflict';
import { TextConflict } from './text/text-conflict';
import { choicesIn, situationOf } from './tree/situation';
import { storyOf } from './tree/story';
import { ifAtHand, type Victim } from './victim';
import { victimsAt } from './victims';

export interface ConflictsRequest {
  /** Files or folders of one working copy. */
  readonly paths: readonly LocalPath[];
  /** Other working copies, whose merges may have met the same conflicts. */
  readonly roots?: readonly LocalPath[];
}

async function advised(victim: Victim): Promise<AdvisedConflict> {
  const { wc, path, conflict } = victim;
  const plain = { ...conflict, file: wc.fileAt(path), proposal: null, sides: null, names: null, properties: [] };
  if (conflict.kind === 'property')
    return {
      ...plain,
      choices: ['mine', 'theirs', 'working'],
      properties: (await ifAtHand(victim, clashingProperties(victim))) ?? [],
    };
  if (conflict.kind === 'text') {
    const text = await TextConflict.at(victim);
    const found = await text.proposal();
    if (!found) return { ...plain, choices: text.choices };
    const { basis, reason, diff, fingerprint } = found;
    return { ...plain, choices: ['proposal', ...text.choices], proposal: { basis, reason, diff, fingerprint } };
  }
  const situation = await ifAtHand(victim, situationOf(victim));
  if (!situation) return { ...plain, choices: ['working'] };
  const [choices, { mine = '', theirName = path }] = [choicesIn(situation), situation];
  return {
    ...plain,
    choices,
    sides: storyOf(situation),
    names: choices.includes('my-name') ? { mine, theirs: theirName } : null,
  };
}

/** The open conflicts, each with the choices that fit and perhaps a proposal. It changes nothing. */
export async function conflictsOf(tools: Tools, { paths, roots }: ConflictsRequest): Promise<AdvisedConflict[]> {
  const place = await placeOf(tools, paths);
  const victims = await place.owner.steadily(
    async () => victimsAt(tools, place, await place.owner.journal(), roots),
    tools.context,
  );
  const all: AdvisedConflict[] = [];
  for (const victim of victims) all.push(await advised(victim));
  return all;
}

/** The files, or the folders, that the change of a tree conflict could be applied to. Those that are new come first. */
export async function placesForChange(
  tools: Tools,
  { path: file }: { readonly path: LocalPath },
): Promise<{ top: LocalPath; paths: string[] }> {
  const place = await placeOf(tools, [file]);
  const victim = (await victimsAt(tools, place, await place.owner.journal())).find(
    ({ conflict }) => conflict.kind === 'tree',
  );
  if (!victim) return { top: place.wc.top, paths: [] };
  const [{ wc, site, statuses }, { history, before, mine }] = [victim, await situationOf(victim)];
  const isFolder = before !== undefined && history.isDirectory(before.arrival);
  const branch = versionAt(history, { path: site.branch, revision: history.head });
  const committed = (branch ? wholeOf(history, branch).slice(1) : [])
    .filter(({ arrival }) => history.isDirectory(arrival) === isFolder)
    .sort((a, b) => b.arrival.first - a.arrival.first)
    .map(({ arrival }) => relativeTo(arrival.path, site.branch));
  const added = await wc.info(pathsWhere(statuses, isAdded));
  const fresh = [...added].flatMap(([path, { isDirectory }]) => (isDirectory === isFolder ? path : []));
  const isOther = (path: string): boolean =>
    path !== mine && path !== victim.path && statuses.get(path)?.item !== 'deleted';
  return { top: wc.top, paths: [...new Set([...fresh, ...committed])].filter(isOther) };
}
