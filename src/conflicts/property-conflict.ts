import { unique } from '../common/collections';
import { MERGEINFO } from '../history/property-names';
import type { AdvisedConflict } from '../results/conflicts';
import { listProperties, readProperties } from '../svn/properties';
import { decoded } from '../working-copy/state/properties';
import type { Victim } from './victim';

/** The properties that the other side changed, and that do not have its value. `svn` names them only in prose. */
export async function clashingProperties({ wc, path, info, tools }: Victim): Promise<AdvisedConflict['properties']> {
  const [places, { signal }] = [(info.conflictSources ?? []).flatMap((place) => place ?? []), tools.context];
  const listed = await listProperties(wc.svn, wc.rootUrl, places, signal);
  const wanted = unique([...listed.values()].flatMap((values) => [...values.keys()])).filter(
    (name) => name !== MERGEINFO,
  );
  const [exact, own] = await Promise.all([
    readProperties(wc.svn, wc.rootUrl, places, { wanted }, signal),
    wc.properties([path]),
  ]);
  return wanted.sort().flatMap((name) => {
    const [old, theirs = null] = (info.conflictSources ?? []).map(
      (place) => (place && exact.get(place)?.get(name)) ?? null,
    );
    const mine = decoded(own.get(path)?.get(name) ?? null);
    return theirs === old || theirs === mine ? [] : { name, mine, theirs };
  });
}
