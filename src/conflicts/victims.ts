import { checkKnown, indexFor, isAmong, mergesWaiting, type Place, type Tools } from '../changes/site';
import { once } from '../common/collections';
import { joinPath, type LocalPath, relativeTo } from '../common/paths';
import { conflictsIn } from '../merging/pending/conflicts';
import { localTarget } from '../targets/target';
import type { Journal } from '../working-copy/journal/journal';
import type { Victim } from './victim';

/** The conflicts at and below some paths, of a merge, an update, a switch or an unshelving alike. */
export async function victimsAt(
  tools: Tools,
  place: Place,
  journal: Journal,
  roots: readonly LocalPath[] = [],
): Promise<Victim[]> {
  const merges = await mergesWaiting(tools, journal);
  const statuses = merges.find(({ site }) => site.place.top === '')?.statuses ?? (await place.wc.status());
  checkKnown(place, statuses, true);
  const common = {
    tools,
    uuid: place.info.uuid,
    roots: [place.wc.top, ...roots],
    index: once(() => indexFor(tools, localTarget(place.wc.top))),
  };
  const asked = new Map([...statuses].filter(([path]) => isAmong(place.paths, path)));
  const found = await conflictsIn(place.wc, place.site.branch, asked);
  const infos = await place.wc.info(found.map(({ path }) => relativeTo(path, place.site.branch)));
  return found.flatMap((conflict): Victim | Victim[] => {
    const path = relativeTo(conflict.path, place.site.branch);
    const info = infos.get(path);
    if (!info) return [];
    const merge = merges.find(({ open, site }) => open.some((own) => joinPath(site.place.top, own) === path));
    if (!merge || conflict.isFromUpdate)
      return { ...common, wc: place.wc, site: place.site, statuses, path, info, conflict };
    const { wc, site, runs } = merge;
    const known = runs
      .flatMap((run) => run.conflicts)
      .findLast((one) => one.path === conflict.path && one.kind === conflict.kind);
    return {
      ...{ ...common, wc, merge, info, site: site.place, statuses: merge.statuses },
      path: relativeTo(path, site.place.top),
      conflict: { ...conflict, needs: known?.needs ?? [] },
    };
  });
}
