import { groupBy } from '../../common/collections';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { shortNames } from '../../common/short-names';
import { newestReleaseFirst, releaseIn } from '../../common/versions';
import { branchLabel, listed, revisionList, sentences } from '../../common/wording';
import { describeTidying, isBackedOut } from '../../words/containment';
import { likelyReleases, releaseTest } from '../../lineage/releases';
import { isRecorded } from '../../record/file-status';
import type { ContainmentRow } from '../../results/verdicts';
import { isUnfrozenTag } from './containment-rows';

type Sentence = string | false | undefined;
type LabelledRow = ContainmentRow & { readonly label: string };
type Rows = readonly LabelledRow[];

const KINDS = ['trunk', 'branch', 'tag'];
/** Of the rows in one sentence. Trunks and release branches are not to hide in "and 2 more". */
const MOST_NAMED = { usual: 3, mainLines: 10 };

const isMainLine = ({ branch, branchKind }: ContainmentRow): boolean =>
  branchKind === 'trunk' || (branchKind === 'branch' && releaseIn(nameOf(branch)) !== undefined);

/** Trunks first, then the release branches by version, the newest other branches, and the newest tags. Nothing if there are none. */
function about(rows: Rows, sentence: (names: string, count: number, first: ContainmentRow) => string): Sentence {
  const lacksFile = ({ file }: ContainmentRow): number => Number(file === 'none' || file === 'deleted');
  const ordered = rows
    .toReversed()
    .sort(
      (a, b) =>
        KINDS.indexOf(a.branchKind) - KINDS.indexOf(b.branchKind) ||
        (a.branchKind === 'branch' ? newestReleaseFirst(a.branch, b.branch) : 0) ||
        lacksFile(a) - lacksFile(b),
    );
  const most = Math.max(MOST_NAMED.usual, Math.min(MOST_NAMED.mainLines, rows.filter(isMainLine).length));
  const names = ordered.map(({ label }) => label);
  return ordered[0] && sentence(listed(names, most), ordered.length, ordered[0]);
}

/** Which tags are releases. */
export interface Releases {
  readonly isNamed: boolean;
  readonly includes: (tag: string) => boolean;
  /** Where no setting names them, and many tags look like builds. */
  readonly likely: ReadonlySet<string> | undefined;
}

export function releasesAmong(rows: readonly ContainmentRow[], globs: readonly string[]): Releases {
  const tags = rows.flatMap(({ branchKind, branch }) => (branchKind === 'tag' ? branch : []));
  const isNamed = globs.length > 0;
  return { isNamed, includes: releaseTest(globs), likely: isNamed ? undefined : likelyReleases(tags) };
}

export function withFirstRelease(rows: readonly ContainmentRow[], { includes, likely }: Releases): ContainmentRow[] {
  const having = rows.filter((row) => row.branchKind === 'tag' && row.has && !isUnfrozenTag(row));
  const first = having.find(({ branch }) => includes(branch));
  const guessed = having.find(({ branch }) => likely?.has(branch));
  const byLine = groupBy(
    having.filter(({ branch }) => includes(branch) && likely?.has(branch) !== false),
    ({ line }) => line,
  );
  const firstInLines = new Set([...byLine.values()].map(([oldest]) => oldest));
  return rows.map((own) => {
    const row = firstInLines.has(own) ? { ...own, firstInLine: true as const } : own;
    return own === first
      ? { ...row, firstRelease: true }
      : own === guessed
        ? { ...row, firstLikelyRelease: true }
        : row;
  });
}

function aboutLikelyRelease(tags: Rows, likely: ReadonlySet<string>): Sentence {
  const guessed = tags.find(({ firstLikelyRelease }) => firstLikelyRelease);
  if (guessed)
    return t('The first tag that has it and is named like a release is {branch}.', { branch: guessed.label });
  return (
    tags.every(({ branch, has }) => has !== null || !likely.has(branch)) &&
    t('It is not in any tag that is named like a release.')
  );
}

/** A tag that looks like a build is not called a release. */
function aboutOldestTag(
  tags: Rows,
  { branch, label: tag }: LabelledRow,
  isFirst: boolean,
  { likely }: Releases,
): Sentence[] {
  if (!likely || likely.has(branch))
    return [isFirst ? t('First released in {tag}.', { tag }) : t('Released in {tag}.', { tag })];
  return [
    isFirst ? t('First tagged in {tag}.', { tag }) : t('Tagged in {tag}.', { tag }),
    aboutLikelyRelease(tags, likely),
  ];
}

function aboutTags(all: Rows, isSure: boolean, releases: Releases): Sentence[] {
  const tags = all.filter(({ branch }) => releases.includes(branch));
  const [nowhere, nowhereKnown] = releases.isNamed
    ? [t('Not in any release.'), t('No known release has it.')]
    : [t('Not in any tag.'), t('No known tag has it.')];
  const release = tags.find(({ firstRelease }) => firstRelease);
  const earlier = release ? tags.slice(0, tags.indexOf(release)) : tags;
  const isFirstKnown = !earlier.some(({ has }) => has === null);
  const unfrozen = tags.filter(isUnfrozenTag);
  const isInSome = earlier.some(({ has, partial, secondCopy }) => has === true || partial || secondCopy !== null);
  return [
    ...(release ? aboutOldestTag(tags, release, isFirstKnown && isSure, releases) : []),
    tags.length === 0 && all.length > 0 && t('No tag matches svnLineage.releaseTags (--release-tag).'),
    !release && isFirstKnown && !isInSome && (isSure ? nowhere : nowhereKnown),
    !release &&
      about(
        earlier.filter(({ partial }) => partial),
        (names) => t('Released only in part, in {names}.', { names }),
      ),
    about(
      earlier.filter(({ secondCopy }) => secondCopy !== null),
      (names, _, { secondCopy }) =>
        t('In {names}, the change is not in this file, but it is in a copy of it: {secondCopy}.', {
          names,
          secondCopy: secondCopy ?? '',
        }),
    ),
    about(unfrozen, (names, count) =>
      t(
        '{names} can still change, because {count, plural, one {its external follows} other {their externals follow}} HEAD.',
        { names, count },
      ),
    ),
  ];
}

function aboutBranches(branches: Rows, isSure: boolean): Sentence[] {
  const lacking = branches.filter(({ has, partial, moot }) => has === false && !partial && !moot);
  const withoutExtraEdits = branches.filter(({ lacksOwnEdits, partial }) => lacksOwnEdits && partial);
  const moot = branches.filter((row) => row.moot);
  const holding = (...files: ContainmentRow['file'][]): Rows => lacking.filter(({ file }) => files.includes(file));
  return [
    about(
      lacking.filter((row) => !isBackedOut(row)),
      (names) => t('Missing from {names}.', { names }),
    ),
    about(lacking.filter(isBackedOut), (names, count, { undoneIn }) =>
      count === 1
        ? t('Backed out of {names} in {revisions}.', { names, revisions: revisionList(undoneIn) })
        : t('Backed out of {names}.', { names }),
    ),
    about(
      branches.filter(({ partial }) => partial),
      (names) => t('Only part of it is in {names}.', { names }),
    ),
    isSure && branches.length > 0 && branches.every(({ has }) => has) && t('Every branch has it.'),
    about(holding('none', 'deleted'), (names, count) =>
      t('{names} {count, plural, one {does} other {do}} not have the file at all.', { names, count }),
    ),
    about(
      branches.filter(({ file, replacedIn }) => file === 'twin' && replacedIn === null),
      (names, count) =>
        t('{names} {count, plural, one {has} other {have}} a different file at the same path.', { names, count }),
    ),
    about(
      branches.filter(({ replacedIn }) => replacedIn !== null),
      (names, _, { replacedIn }) =>
        t('In {names}, the file was added again without its history in r{replacedIn}.', {
          names,
          replacedIn: replacedIn ?? '',
        }),
    ),
    ...[...groupBy(withoutExtraEdits, ({ lacking }) => lacking[0]?.revision ?? 0)].map(([revision, some]) =>
      about(some, (names, count) =>
        t(
          'r{revision} is a merge with extra edits. {names} {count, plural, one {has} other {have}} the merged changes, but not the extra edits.',
          { revision, names, count },
        ),
      ),
    ),
    about(holding('related'), (names, _, { otherPath }) =>
      t(
        '{names} does not have this very file, so the change was looked for in {otherPath}, which has the same origin.',
        { names, otherPath: otherPath ?? '' },
      ),
    ),
    about(
      moot.filter(({ file }) => file === 'deleted'),
      (names) => t('The file has since been deleted from {names}.', { names }),
    ),
    about(
      moot.filter(({ file }) => file === 'none'),
      (names) => t('{names} never had the file.', { names }),
    ),
  ];
}

/** Where the text and the record disagree, or the record alone is weak. */
function aboutTexts(rows: Rows): Sentence[] {
  const refuted = rows.filter(({ status, text }) => isRecorded(status) && text === 'absent');
  const isBareRecord = ({ mergedIn }: ContainmentRow): boolean => mergedIn?.touchedFile === false;
  return [
    about([...refuted.filter(isBareRecord), ...rows.filter(({ blockedIn }) => blockedIn !== null)], (names) =>
      t('Blocked in {names}: it is recorded as merged, but the files do not contain it.', { names }),
    ),
    about(
      refuted.filter((row) => !isBareRecord(row)),
      (names, count, { undoneIn }) =>
        count === 1 && undoneIn.length > 0
          ? t('Backed out of {names} in {revisions}, although svn still counts it as merged.', {
              names,
              revisions: revisionList(undoneIn),
            })
          : t('Backed out of {names}, although svn still counts it as merged.', { names }),
    ),
    about(
      rows.filter(({ has, tidied }) => has && tidied.length > 0),
      (names, _, first) => t('In {names}, {tidying}.', { names, tidying: describeTidying(first) }),
    ),
    about(
      rows.filter(({ blocked }) => blocked),
      (names) => t('Blocked with svnmerge in {names}.', { names }),
    ),
    about(
      rows.filter(({ portedIn, branchKind }) => portedIn.length > 0 && branchKind !== 'tag'),
      (names) => t('It was probably ported to {names} by hand.', { names }),
    ),
    about(
      rows.filter(({ status, has }) => status === 'missing' && has),
      (names) => t('Applied by hand in {names}: the files contain it, but no merge is recorded.', { names }),
    ),
    about(
      rows.filter((row) => isBareRecord(row) && row.has && row.text !== 'present'),
      (names) =>
        t('It may be blocked in {names}: it is recorded as merged, but that commit did not change any file.', {
          names,
        }),
    ),
  ];
}

/** The answer in a few sentences. With a `doubt` about the layout it speaks for no more than the rows. */
export function summarise(
  all: readonly ContainmentRow[],
  doubt: string | undefined,
  releases: Releases,
  hasShortNames = false,
): string {
  const short = shortNames(hasShortNames ? all.map(({ branch }) => branchLabel(branch)) : []);
  const rows = all.map((row) => ({ ...row, label: short(branchLabel(row.branch)) }));
  const unchecked = rows.filter(({ has }) => has === null).length;
  const isSure = doubt === undefined;
  const guessed = rows.filter(({ kindIsGuess, has, firstRelease }) => kindIsGuess && (!has || firstRelease));
  return sentences([
    ...aboutTags(
      rows.filter(({ branchKind }) => branchKind === 'tag'),
      isSure,
      releases,
    ),
    ...aboutBranches(
      rows.filter(({ branchKind }) => branchKind !== 'tag'),
      isSure && guessed.every(({ has }) => has),
    ),
    about(
      guessed.filter(({ has }) => !has),
      (names) =>
        t(
          'Missing from {names}, which is listed as a tag because nothing has been committed to it since it was created. It may really be a branch.',
          { names },
        ),
    ),
    about(
      guessed.filter(({ has }) => has),
      (names) =>
        t('{names} has had no commits since it was copied, so it is listed as a tag, but it may be a branch.', {
          names,
        }),
    ),
    ...aboutTexts(rows),
    unchecked > 0 &&
      t('{count, plural, one {# branch or tag} other {# branches and tags}} could not be checked.', {
        count: unchecked,
      }),
    doubt,
  ]);
}
