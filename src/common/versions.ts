import { nameOf } from './paths';

const PRERELEASE = /^[-._~]?(alpha|beta|rc|pre|dev|m$|snapshot)/i;

/** "1.9" before "1.10", and "2.0-rc1" before "2.0". */
export function compareVersions(left: string, right: string): number {
  const [ours, theirs] = [left.split(/(\d+)/), right.split(/(\d+)/)];
  for (let part = 0; part < Math.max(ours.length, theirs.length); part++) {
    const [one = '', other = ''] = [ours[part], theirs[part]];
    if (one === other) continue;
    const order =
      part % 2 === 1
        ? Number(one || -1) - Number(other || -1)
        : Number(PRERELEASE.test(other)) - Number(PRERELEASE.test(one));
    return order || (one < other ? -1 : 1);
  }
  return 0;
}

/** The version in the name of a release branch, such as "1.14.x", "v2" or "REL_1_4", but not "issue-12" or "1.9.x-r1234". */
export function releaseIn(name: string): string | undefined {
  return /(?:^[vr]?|[a-z][-_](?=\d+[._](?:\d|x)))(\d+(?:[._](?:\d+|x))*)(?:[-_](?:stable|maint\w*|release|branch))?$/i.exec(
    name,
  )?.[1];
}

/** The same for tags whose paths differ only in their numbers. */
export function familyOfTag(path: string): string {
  return path.replace(/\d+(?=[^/]*$)/g, '#');
}

/** Orders branches: those of releases by version, the newest first, and then the others as they are. */
export function newestReleaseFirst(left: string, right: string): number {
  const [ours, theirs] = [left, right].map((path) => releaseIn(nameOf(path)));
  if (ours === undefined || theirs === undefined) return Number(ours === undefined) - Number(theirs === undefined);
  return compareVersions(theirs, ours);
}
