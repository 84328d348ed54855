import type { Content, PropertyChange } from '../journal/format';
import { isSameValue, mergeValues, type Value } from '../state/properties';
import { type FileVersions, mergedText } from '../state/texts';
import { isSameSpot, type Place } from '../state/tree';

/**
 * What has become of one part of an operation's change.
 * - `there`: it is uncommitted, and can be taken out.
 * - `tangled`: it was changed further, so taking it out would take that along.
 * - `dropped`: it is gone, and the repository does not have it either.
 * - `settled`: it came with an update or was committed, so nothing of it is left to take out.
 */
export type Fate = 'there' | 'tangled' | 'dropped' | 'settled';

/** `value` is the part without the change. Where that is tangled, it is the one from before. */
export interface Without<Value> {
  readonly value: Value;
  readonly fate: Fate;
}

type States<Part> = readonly [before: Part, after: Part, now: Part];

export function placeWithout([before, after, now]: States<Place | null>, isCommitted: boolean): Without<Place | null> {
  if (isSameSpot(now, after)) return { value: before, fate: 'there' };
  if (isSameSpot(now, before)) return { value: now, fate: isCommitted ? 'settled' : 'dropped' };
  return { value: before, fate: 'tangled' };
}

/** Both states are first carried to the text that is checked out now, so nothing that an update brought is ever reversed. */
export async function textWithout(
  [before, after, now]: States<Content | undefined>,
  versions: FileVersions,
): Promise<Without<Content | undefined>> {
  if (versions.isOnBase(before) && versions.isOnBase(after)) {
    if (now?.digest === after?.digest) return { value: before, fate: 'there' };
    if (now?.digest === before?.digest) return { value: now, fate: 'dropped' };
  }
  const [earlier, later, own] = await Promise.all([before, after, now].map((one) => versions.updated(one)));
  if (later && earlier?.equals(later)) return { value: now, fate: 'settled' };
  const merged = mergedText(later, own, earlier);
  if (!merged) return now || !after ? { value: before, fate: 'tangled' } : { value: now, fate: 'settled' };
  if (own?.equals(merged)) return { value: now, fate: 'dropped' };
  return { value: await versions.contentOf(merged, now ?? before), fate: 'there' };
}

/** `base` is the value that is checked out now. */
export function propertyWithout(
  name: string,
  [before, after, now]: States<PropertyChange | undefined>,
  base: Value,
): Without<PropertyChange | undefined> {
  const [earlier, later] = [before, after].map((one) => (one ? mergeValues(name, one.was, one.value, base) : base));
  const own = now ? now.value : base;
  const isKnown = earlier !== undefined && later !== undefined;
  if (isKnown && isSameValue(name, earlier, later)) return { value: now, fate: 'settled' };
  const merged = isKnown ? mergeValues(name, later, own, earlier) : undefined;
  if (merged === undefined) return now ? { value: before, fate: 'tangled' } : { value: now, fate: 'settled' };
  if (isSameValue(name, merged, own)) return { value: now, fate: 'dropped' };
  return { value: isSameValue(name, merged, base) ? undefined : { name, was: base, value: merged }, fate: 'there' };
}
