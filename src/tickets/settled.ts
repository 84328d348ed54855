import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { isWithin } from '../common/paths';
import { pathLabel, revisionList } from '../common/wording';
import { ancestorAt } from '../history/history';
import type { Question } from '../targets/question';
import type { BranchPair } from '../verdicts/lacking/branch-pair';
import { describeStanding } from './reasons';
import { type Standing, standingsIn } from './standing';
import { Tickets } from './tickets';

/** Finding the merge of each costs mergeinfo from the server, and nobody reads a sentence for each of a long range. */
const MOST_EXPLAINED = 5;

async function standingsOf(
  pair: BranchPair,
  question: Question,
  revisions: readonly number[],
): Promise<Map<number, Standing | undefined>> {
  const tickets = Tickets.ofSource(pair, question);
  // A revision may have changed other branches too, and those parts may have fared differently.
  const originals = revisions.flatMap((revision) => {
    const source = ancestorAt(pair.left.stay, pair.left.revision, revision)?.arrival.path ?? '';
    const change = tickets.lines.of(revision).find(({ top }) => isWithin(source, top));
    return change ? [{ change, ports: [] }] : [];
  });
  const { of } = await standingsIn(tickets, pair, originals, new Map(), 'none');
  return new Map(originals.map((original) => [original.change.revision, of.get(original)]));
}

/** Why a merge skips revisions of its source that the target counts as merged: when each was merged or blocked, or that it is inherited. */
export async function describeSettled(
  pair: BranchPair,
  question: Question,
  revisions: readonly number[],
): Promise<string[]> {
  if (revisions.length === 0) return [];
  const standings = revisions.length > MOST_EXPLAINED ? undefined : await standingsOf(pair, question, revisions);
  const branch = pathLabel(pair.right.stay.path);
  const alike = groupBy(revisions, (revision) => JSON.stringify(standings?.get(revision)));
  return [...alike.values()].map((some) => {
    const [standing, changes] = [standings?.get(some[0] ?? 0), revisionList(some, 8)];
    if (!standing || standing.state === 'missing' || standing.way === 'text')
      return t('Skipped {changes}, which {branch} has already merged, has blocked, or has had since it was created.', {
        changes,
        branch,
      });
    // A working copy counts as one more revision.
    return (standing.revision ?? 0) > pair.located.snapshot.revision
      ? t('{changes} is already merged or blocked in your working copy, but that is not committed yet.', { changes })
      : describeStanding(standing, { changes, branch });
  });
}
