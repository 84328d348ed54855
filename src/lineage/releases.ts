import picomatch from 'picomatch';
import { groupBy } from '../common/collections';
import { nameOf, type RepoPath } from '../common/paths';
import { familyOfTag } from '../common/versions';
import { looksLikeVersion } from './layout';

/** So many tags whose names differ only in their numbers were made by a machine, unless they are versions. */
const LEAST_IN_FAMILY = 10;
const BUILD = /build|nightly|daily|snapshot|(?<![a-z])ci(?![a-z])|\d{4}-\d\d-\d\d|\d{8}/i;

/** Whether the user's globs name a tag, by its name or its path. Without any, every tag is a release. */
export function releaseTest(globs: readonly string[]): (tag: RepoPath) => boolean {
  if (globs.length === 0) return () => true;
  const matcherOf = (some: readonly string[]): picomatch.Matcher =>
    picomatch([...some], { dot: true, nocase: true, windows: false });
  const wanted = globs.filter((glob) => !glob.startsWith('!'));
  const named = matcherOf(wanted.length > 0 ? wanted : ['**']);
  const barred = matcherOf(globs.flatMap((glob) => (glob.startsWith('!') ? glob.slice(1) : [])));
  return (tag) => [tag, nameOf(tag)].some((text) => named(text)) && ![tag, nameOf(tag)].some((text) => barred(text));
}

/** A guess by names: the tags that look like releases, where a family of others stands beside them. Otherwise nothing. */
export function likelyReleases(tags: readonly RepoPath[]): Set<RepoPath> | undefined {
  const likely = new Set(tags.filter((tag) => looksLikeVersion(nameOf(tag)) && !BUILD.test(nameOf(tag))));
  const families = groupBy(
    tags.filter((tag) => !likely.has(tag)),
    familyOfTag,
  );
  return likely.size > 0 && [...families.values()].some(({ length }) => length >= LEAST_IN_FAMILY) ? likely : undefined;
}

/** Those of some tags that are releases, by the user's globs or else by their names. Nothing if all count. */
export function releasesIn(tags: readonly RepoPath[], globs: readonly string[]): RepoPath[] | undefined {
  if (globs.length > 0) return tags.filter(releaseTest(globs));
  const likely = likelyReleases(tags);
  return likely && [...likely];
}
