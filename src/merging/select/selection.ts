import { ascending, groupBy } from '../../common/collections';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { pathLabel, revisionList } from '../../common/wording';
import { describeTakenBack } from '../../words/unmerged';
import { ancestry, keyOf } from '../../history/history';
import { onLineOf } from '../../record/tree-changes';
import type { RecordedChange } from '../../record/tree-record';
import type { MergeChoice } from '../../results/merging';
import type { Question } from '../../targets/question';
import { describeSettled } from '../../tickets/settled';
import type { Span } from '../../verdicts/changes/change-query';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import { lackingOf, type Weighed } from '../../verdicts/lacking/lacking';
import { type AlreadyHad, alreadyHad, describeHad, NOTHING_HAD } from './already-had';
import { lastOfSource, spansAsked } from './asked-spans';
import { type Chosen, chooseRevisions, unrecorded } from './chosen-revisions';
import { type Leg, legsIn, splitLeg } from './legs';
import { reintegrationOf } from './reintegration';
import { legsOfDrop } from './vendor-drops';

export interface Selection {
  readonly legs: readonly Leg[];
  /** The revisions of which a subtree of the target has merged a part. */
  readonly partlyMerged: readonly number[];
  /** What the target's record lacks of each revision that is merged, but for those that it has in another way. */
  readonly changes: readonly RecordedChange[];
  readonly warnings: readonly string[];
}

const numberOf = ({ change }: Weighed): number => change.revision;

/** The last revision of the source that the target descends from. */
function forkOf({ left, right }: BranchPair): number | undefined {
  const ours = new Map(ancestry(right.stay, right.revision).map(({ arrival, through }) => [keyOf(arrival), through]));
  const shared = ancestry(left.stay, left.revision).find(({ arrival }) => ours.has(keyOf(arrival)));
  return shared && Math.min(shared.through, ours.get(keyOf(shared.arrival)) ?? 0);
}

async function backOutLegs(pair: BranchPair, question: Question, choice: MergeChoice): Promise<Selection> {
  const asked = await spansAsked(pair, question, choice);
  if (!asked) throw new LineageError('invalid-input', t('Name the revisions to back out.'));
  const open = unrecorded(await lackingOf(pair, question, 'none', new Set(asked.changed)));
  const chosen = new Set(asked.changed.filter((revision) => !open.has(revision)));
  const absent = asked.changed.filter((revision) => open.has(revision));
  const legs = asked.spans.flatMap((span) => legsIn(pair, span, asked.changed, chosen, () => false));
  const facts = { right: pathLabel(pair.right.stay.path), revisions: revisionList(absent, 8) };
  const lacking =
    choice.mode === 'unblock'
      ? t('{right} has not blocked {revisions}.', facts)
      : t('There is nothing to back out, because {right} has not merged {revisions}.', facts);
  return {
    legs: legs.reverse().map(({ revisions, before, after }) => ({
      revisions: revisions.map((revision) => -revision).reverse(),
      before: after,
      after: before,
      asked: { from: revisions.at(-1) ?? 0, to: (revisions[0] ?? 0) - 1 },
      isRecordOnly: choice.mode === 'unblock',
    })),
    partlyMerged: [],
    changes: [],
    warnings: [...asked.warnings, ...(absent.length > 0 ? [lacking] : [])],
  };
}

/** What is merged though it was not asked for, and what is not though it was. */
async function describeChosen(
  pair: BranchPair,
  question: Question,
  chosen: Chosen,
  merged: ReadonlySet<number>,
): Promise<string[]> {
  const { left, right } = pair;
  const { lacking, offered, asked } = chosen;
  const isOnLine = onLineOf(left);
  const added = [...merged].filter((revision) => !asked.has(revision) && chosen.wanted.has(revision));
  const elsewhere = offered.filter((one) => chosen.wanted.has(numberOf(one)) && !isOnLine(one.change));
  const explained = new Set([...merged, ...elsewhere.map(numberOf), ...lacking.takenBack.map((one) => one.revision)]);
  const [own, fork] = [new Set(lacking.apart), forkOf(pair) ?? 0];
  const isSettled = (revision: number): boolean => own.has(revision) || revision <= fork;
  const others = [...asked].filter((revision) => !explained.has(revision));
  const foreign = others.filter((revision) => !isSettled(revision));
  const names = { left: pathLabel(left.stay.path), right: pathLabel(right.stay.path) };
  return [
    ...lacking.warnings,
    ...describeTakenBack(lacking),
    lacking.hasOpenUndoings &&
      t(
        'Some files could not be read, so the merge may include a revision that was backed out later. Review it before you commit.',
      ),
    added.length > 0 &&
      t('This also merges {revisions}. When one revision backs out another, the two are always merged together.', {
        revisions: revisionList(added, 8),
      }),
    ...[...groupBy(elsewhere, ({ change }) => change.top)].map(([top, some]) =>
      t(
        'The changes of {revisions} were made on {top}, and reached {left} only because files were copied from there. Merge from {top} instead.',
        {
          left: names.left,
          revisions: revisionList(some.map(numberOf), 8),
          top,
        },
      ),
    ),
    ...(await describeSettled(pair, question, others.filter(isSettled))),
    foreign.length > 0 &&
      t('Skipped {revisions}: nothing there needs to be merged from {left} into {right}.', {
        ...names,
        revisions: revisionList(foreign, 8),
      }),
  ].filter((warning) => warning !== false);
}

/** Gives legs of their own to the revisions that the target has, in whole or in some files. */
function apartFromHad(pair: BranchPair, leg: Leg, { whole, files }: AlreadyHad): Leg[] {
  const areApart = (one: number, next: number): boolean =>
    whole.has(one) !== whole.has(next) || files.has(one) || files.has(next);
  return splitLeg(pair, leg, areApart).map((piece) => {
    const [first = 0] = piece.revisions;
    return { ...piece, isRecordOnly: whole.has(first), had: files.get(first) };
  });
}

/** What is to be merged, in the order of merging. With `mayBeIdle`, a number that did not change the source is only a warning. */
export async function selectionOf(
  pair: BranchPair,
  question: Question,
  choice: MergeChoice,
  mayBeIdle = false,
): Promise<Selection> {
  if (choice.since) return { legs: legsOfDrop(pair, choice.since), partlyMerged: [], changes: [], warnings: [] };
  if (choice.mode === 'back out' || choice.mode === 'unblock') return backOutLegs(pair, question, choice);
  const isBlock = choice.mode === 'block';
  const named = await spansAsked(pair, question, choice, mayBeIdle);
  const home = named || isBlock ? undefined : await reintegrationOf(pair, question);
  if (home?.leg) return { legs: [home.leg], partlyMerged: [], changes: home.changes, warnings: home.warnings };

  const singles = (choice.spans ?? []).flatMap(([first, last]) => (first === last ? first : []));
  const chosen = await chooseRevisions(pair, question, named && [...named.changed, ...singles]);
  const { lacking, offered, asked, wanted } = chosen;
  const isOnLine = onLineOf(pair.left);
  const lacked = offered.filter((one) => isOnLine(one.change) && (isBlock ? asked : wanted).has(numberOf(one)));
  const applied = new Set(lacked.map(numberOf));
  const companions = [...applied].filter((revision) => !asked.has(revision));
  // To record these alone would make a new revision for the other side to record, and so on for ever.
  const echoes = [...lacking.listed.filter(({ hasItBy }) => hasItBy !== null), ...lacking.carriedBack].filter(
    (one) => isOnLine(one.change) && (named ? asked.has(numberOf(one)) : lacked.length > 0),
  );
  // Unless the target surely has it, what the source carried back stays in its range, as in svn.
  for (const { change } of named ? [] : echoes) if (change.carriesBack) applied.add(change.revision);
  const had = isBlock
    ? NOTHING_HAD
    : await alreadyHad(pair, question, [...lacked, ...echoes], applied, lacking.backedOut);

  const merged = new Set([...applied, ...had.whole.keys()].sort(ascending));
  const open = unrecorded(lacking);
  const all: Span = [(forkOf(pair) ?? ([...merged][0] ?? 1) - 1) + 1, lastOfSource(pair)];
  const spans = [...(named?.spans ?? [all]), ...companions.map((revision): Span => [revision, revision])];
  const legs = spans
    .sort((a, b) => a[0] - b[0])
    .flatMap((span) => legsIn(pair, span, lacking.apart, merged, (revision) => !open.has(revision)))
    .flatMap((leg) => (isBlock ? { ...leg, isRecordOnly: true } : apartFromHad(pair, leg, had)));
  const changes = lacked.map(({ change }) => change);
  return {
    legs,
    partlyMerged: changes.filter((one) => one.lacked.length < one.rows.length).map(({ revision }) => revision),
    changes,
    warnings: [
      ...(named?.warnings ?? []),
      ...(await describeChosen(pair, question, chosen, merged)),
      ...(home?.warnings ?? []),
      ...describeHad(pair, had),
    ],
  };
}
