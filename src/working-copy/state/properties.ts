import { unique } from '../../common/collections';
import { MERGEINFO } from '../../history/property-names';
import { isSameMergeinfo, mergeMergeinfo } from '../../record/mergeinfo-sums';
import type { ExactProperties } from '../../svn/local-files';
import { mergeThreeWays } from '../../texts/three-way';
import { type Translation, translationOf } from '../../texts/working-form';
import type { PropertyChange } from '../journal/format';

/** In Base64. Null is no property. */
export type Value = string | null;

export const NO_PROPERTIES: ExactProperties = new Map();

export const encoded = (text: string | null): Value => text && Buffer.from(text).toString('base64');

export const decoded = (value: Value): string | null => value && Buffer.from(value, 'base64').toString();

export function isSameValue(name: string, one: Value, other: Value): boolean {
  return one === other || (name === MERGEINFO && isSameMergeinfo(decoded(one), decoded(other)));
}

export function changesBetween(base: ExactProperties, now: ExactProperties): PropertyChange[] {
  return unique([...base.keys(), ...now.keys()])
    .sort()
    .map((name) => ({ name, was: base.get(name) ?? null, value: now.get(name) ?? null }))
    .filter(({ was, value }) => was !== value);
}

/** Two edits of one value. Nothing if they conflict. */
export function mergeValues(name: string, base: Value, ours: Value, theirs: Value): Value | undefined {
  if (ours === theirs || theirs === base) return ours;
  if (ours === base) return theirs;
  if (name === MERGEINFO) return encoded(mergeMergeinfo(decoded(base), decoded(ours), decoded(theirs)));
  if (base === null || ours === null || theirs === null) return undefined;
  const bytes = (value: string): Buffer => Buffer.from(value, 'base64');
  const outcome = mergeThreeWays(bytes(base), bytes(ours), bytes(theirs), false);
  return 'merged' in outcome ? outcome.merged.toString('base64') : undefined;
}

/** What `svn` rewrites in a file that has these properties, or had them before the changes. */
export function translationBy(base: ExactProperties, changes: readonly PropertyChange[] = []): Translation {
  return translationOf((name) =>
    decoded(changes.find((change) => change.name === name)?.value ?? base.get(name) ?? null),
  );
}

/** `svn` merges no such file by lines. */
export function isMarkedBinary(properties: ExactProperties): boolean {
  return !/^(text\/|image\/x-x(bit|pix)map)/.test(decoded(properties.get('svn:mime-type') ?? null) ?? 'text/');
}
