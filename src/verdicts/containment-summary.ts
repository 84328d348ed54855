import { groupBy } from '../common/collections';
import { newestReleaseFirst } from '../common/versions';
import { counted, listed, revisionList } from '../common/wording';
import { describeTidying, rowLabel } from '../descriptions';
import { likelyReleases, releaseTest } from '../lineage/releases';
import { isRecorded } from '../record/file-status';
import type { ContainmentRow } from '../results/verdicts';
import { isUnfrozenTag } from './containment-rows';

type Sentence = string | false | undefined;
type Rows = readonly ContainmentRow[];

const KINDS = ['trunk', 'branch', 'tag'];

/** Trunks first, then the release branches by version, the newest other branches, and the newest tags. Nothing if there are none. */
function about(rows: Rows, sentence: (names: string, isOne: boolean, first: ContainmentRow) => string): Sentence {
  const lacksFile = ({ file }: ContainmentRow): number => Number(file === 'none' || file === 'deleted');
  const ordered = rows
    .toReversed()
    .sort(
      (a, b) =>
        KINDS.indexOf(a.branchKind) - KINDS.indexOf(b.branchKind) ||
        (a.branchKind === 'branch' ? newestReleaseFirst(a.branch, b.branch) : 0) ||
        lacksFile(a) - lacksFile(b),
    );
  return ordered[0] && sentence(listed(ordered.map(rowLabel)), ordered.length === 1, ordered[0]);
}

/** Which tags are releases. */
export interface Releases {
  readonly isNamed: boolean;
  readonly includes: (tag: string) => boolean;
  /** Where no setting names them, and many tags look like builds. */
  readonly likely: ReadonlySet<string> | undefined;
}

export function releasesAmong(rows: Rows, globs: readonly string[]): Releases {
  const tags = rows.flatMap(({ branchKind, branch }) => (branchKind === 'tag' ? branch : []));
  const isNamed = globs.length > 0;
  return { isNamed, includes: releaseTest(globs), likely: isNamed ? undefined : likelyReleases(tags) };
}

export function withFirstRelease(rows: Rows, { includes, likely }: Releases): ContainmentRow[] {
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

function aboutLikelyRelease(tags: Rows, release: ContainmentRow, { likely }: Releases): Sentence {
  if (!likely || likely.has(release.branch)) return undefined;
  const guessed = tags.find(({ firstLikelyRelease }) => firstLikelyRelease);
  if (guessed) return `The first that looks like a release is ${guessed.branch}.`;
  return (
    tags.every(({ branch, has }) => has !== null || !likely.has(branch)) && 'No tag that looks like a release has it.'
  );
}

function aboutTags(all: Rows, isSure: boolean, releases: Releases): Sentence[] {
  const tags = all.filter(({ branch }) => releases.includes(branch));
  const kind = releases.isNamed ? 'release' : 'tag';
  const release = tags.find(({ firstRelease }) => firstRelease);
  const earlier = release ? tags.slice(0, tags.indexOf(release)) : tags;
  const isFirstKnown = !earlier.some(({ has }) => has === null);
  const unfrozen = tags.filter(isUnfrozenTag);
  const isInSome = earlier.some(({ has, partial, secondCopy }) => has === true || partial || secondCopy !== null);
  return [
    release && `${isFirstKnown && isSure ? 'First released' : 'Released'} in ${release.branch}.`,
    release && aboutLikelyRelease(tags, release, releases),
    tags.length === 0 && all.length > 0 && 'No tag matches svnLineage.releaseTags (--release-tag).',
    !release && isFirstKnown && !isInSome && (isSure ? `Not in any ${kind}.` : `No known ${kind} has it.`),
    !release &&
      about(
        earlier.filter(({ partial }) => partial),
        (names) => `Released only in part, in ${names}.`,
      ),
    about(
      earlier.filter(({ secondCopy }) => secondCopy !== null),
      (names, _, { secondCopy }) => `In ${names} only a second copy has it: ${secondCopy}.`,
    ),
    about(
      unfrozen,
      (names, isOne) =>
        `${names} ${isOne ? 'is not frozen: its external follows' : 'are not frozen: their externals follow'} the head.`,
    ),
  ];
}

function aboutBranches(branches: Rows, isSure: boolean): Sentence[] {
  const lacking = branches.filter(({ has, partial, moot }) => has === false && !partial && !moot);
  const moot = branches.filter((row) => row.moot);
  const holding = (...files: ContainmentRow['file'][]): Rows => lacking.filter(({ file }) => files.includes(file));
  return [
    about(lacking, (names) => `Missing from ${names}.`),
    about(
      branches.filter(({ partial }) => partial),
      (names) => `Only part of it is in ${names}.`,
    ),
    isSure && branches.length > 0 && branches.every(({ has }) => has) && 'Every live branch has it.',
    about(holding('none', 'deleted'), (names, isOne) => `${names} ${isOne ? 'lacks' : 'lack'} the file itself.`),
    about(
      branches.filter(({ file, replacedIn }) => file === 'twin' && replacedIn === null),
      (names, isOne) => `${names} ${isOne ? 'has' : 'have'} a twin: another file at the same path.`,
    ),
    about(
      branches.filter(({ replacedIn }) => replacedIn !== null),
      (names, _, { replacedIn }) => `In ${names} the file was added anew, without its history, in r${replacedIn}.`,
    ),
    about(
      branches.filter(({ lacksOwnEdits }) => lacksOwnEdits),
      (names, isOne) => `The merge also made edits of its own, which ${names} ${isOne ? 'lacks' : 'lack'}.`,
    ),
    about(holding('related'), (names, _, { otherPath }) => `In ${names} the file is the related ${otherPath}.`),
    about(
      moot.filter(({ file }) => file === 'deleted'),
      (names) => `The file has since been deleted from ${names}.`,
    ),
    about(
      moot.filter(({ file }) => file === 'none'),
      (names) => `${names} never had the file.`,
    ),
  ];
}

/** Where the text and the record disagree, or the record alone is weak. */
function aboutTexts(rows: Rows): Sentence[] {
  const refuted = rows.filter(({ status, text }) => isRecorded(status) && text === 'absent');
  const isBareRecord = ({ mergedIn }: ContainmentRow): boolean => mergedIn?.touchedFile === false;
  return [
    about(refuted.filter(isBareRecord), (names) => `Blocked in ${names}: recorded as merged, but the text lacks it.`),
    about(
      refuted.filter((row) => !isBareRecord(row)),
      (names, isOne, { undoneIn }) =>
        `Undone in ${names}${isOne && undoneIn.length > 0 ? ` by ${revisionList(undoneIn)}` : ''}: the record has it, but the text lacks it.`,
    ),
    about(
      rows.filter(({ has, tidied }) => has && tidied.length > 0),
      (names, _, first) => `In ${names}, ${describeTidying(first)}.`,
    ),
    about(
      rows.filter(({ blocked }) => blocked),
      (names) => `Blocked with svnmerge in ${names}.`,
    ),
    about(
      rows.filter(({ status, has }) => status === 'missing' && has),
      (names) => `Applied by hand in ${names}: the text has it, but no merge is recorded.`,
    ),
    about(
      rows.filter((row) => isBareRecord(row) && row.has && row.text !== 'present'),
      (names) => `In ${names} it may only be blocked: the merge changed no file.`,
    ),
  ];
}

/** The answer in a few sentences. With a `doubt` about the layout it speaks for no more than the rows. */
export function summarise(rows: Rows, doubt: string | undefined, releases: Releases): string {
  const unchecked = rows.filter(({ has }) => has === null).length;
  const isSure = doubt === undefined;
  const guessed = rows.filter(({ kindIsGuess, has, firstRelease }) => kindIsGuess && (!has || firstRelease));
  return [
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
      (names) => `Not in ${names}, taken for a tag only because it never changed.`,
    ),
    about(
      guessed.filter(({ has }) => has),
      (names) => `${names} is taken for a tag only because it never changed.`,
    ),
    ...aboutTexts(rows),
    unchecked > 0 && `${counted(unchecked, 'branch or tag', 'branches and tags')} not checked.`,
    doubt,
  ]
    .filter(Boolean)
    .join(' ');
}
