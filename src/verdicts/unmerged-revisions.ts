import { counted } from '../common/wording';
import { originOf } from '../history/history';
import { MERGEINFO } from '../history/property-names';
import { placeOf } from '../lineage/moment';
import { MergeRecord } from '../record/merge-record';
import { BranchRecord, type LackedChange } from '../record/tree-record';
import type { UnmergedRevision, UnmergedRevisions } from '../results/verdicts';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import type { Snapshot } from '../targets/snapshot';
import { AppliedByHand } from './applied-by-hand';
import { pairOf, type BranchPair } from './branch-pair';
import { MOST_TEXTS, TextFetcher } from './text-fetcher';

/** So many texts are fetched unasked: about one round of calls to a server. */
const FEW_TEXTS = { remote: 8, local: 40 };

type Overlooked = NonNullable<UnmergedRevision['hasItBy']>;

export interface UnmergedRevisionsRequest {
  readonly fetch?: boolean;
  /** Looks for changes that were applied by hand, even if that takes many texts. */
  readonly checkTexts?: boolean;
}

/** What the right side lacks of the left, by the record. `overlooked` are those that it has in a way which `svn` does not see. */
export async function lackedChanges(
  { snapshot }: ResolvedTarget,
  { fetcher }: Question,
  { left, right }: BranchPair,
): Promise<{ changes: LackedChange[]; overlooked: Map<LackedChange, Overlooked>; warnings: string[] }> {
  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const { history } = snapshot.lineages;
    const isPieced = originOf(left.stay).change !== originOf(right.stay).change;
    const lackedBy = (record: MergeRecord, byParts: boolean): LackedChange[] =>
      new BranchRecord(record, right, fetcher.isRemote).lackedOf(left, byParts);
    const record = new MergeRecord(history, reader);
    const changes = lackedBy(record, isPieced);
    const listed = new Set(changes.map(({ revision }) => revision));
    const overlooked = new Map<LackedChange, Overlooked>();
    function addUnlisted(more: readonly LackedChange[], way: Overlooked): void {
      for (const change of more.filter(({ revision }) => !listed.has(revision))) {
        listed.add(change.revision);
        overlooked.set(change, way);
      }
    }
    if (isPieced) addUnlisted(lackedBy(record, false), 'copy');
    if (history.hasProperties && record.hasSvnmergeAt(right))
      addUnlisted(lackedBy(new MergeRecord(history, reader, false), false), 'svnmerge');
    return { changes, overlooked, record };
  });
  const unchecked = result.changes.filter(({ isChecked }) => !isChecked).length;
  const caveat = `The merge record could not be read for ${counted(unchecked, 'revision')}, which may have been merged. Ask again when the server can be reached.`;
  return {
    changes: result.changes,
    overlooked: result.overlooked,
    warnings: [...result.record.warnings.values(), ...(unchecked > 0 ? [caveat] : [])],
  };
}

/** The panel asks again at each return to its page, and working it out takes longer than the server would. */
const lastAnswers = new WeakMap<Snapshot, { readonly key: string; readonly answer: UnmergedRevisions }>();

export async function unmergedRevisions(
  sides: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  request: UnmergedRevisionsRequest,
): Promise<UnmergedRevisions> {
  const [{ snapshot, repository }] = sides;
  const keyNow = (): string =>
    JSON.stringify([
      sides.map(({ path, revision, warnings }) => [path, revision, warnings]),
      [request.fetch, snapshot.index.changeCount, repository.verified],
    ]);
  const last = lastAnswers.get(snapshot);
  if (last?.key === keyNow() && !request.checkTexts) return last.answer;
  const answer = await workOut(sides, question, request);
  if (answer.revisions.every(({ checked }) => checked) && !request.checkTexts)
    lastAnswers.set(snapshot, { key: keyNow(), answer });
  return answer;
}

async function workOut(
  [from, to]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { fetch = true, checkTexts = false }: UnmergedRevisionsRequest,
): Promise<UnmergedRevisions> {
  const { svn, context, fetcher } = question;
  const { lineages, index } = from.snapshot;
  const pair = pairOf(from, to);
  const { changes, overlooked, warnings } = await lackedChanges(from, question, pair);

  const byHand = new AppliedByHand(lineages, pair.left, pair.right, changes);
  const isCheap =
    byHand.cost(new TextFetcher(svn, from, context, false)) <= FEW_TEXTS[fetcher.isRemote ? 'remote' : 'local'];
  const texts = new TextFetcher(svn, from, context, fetch && (checkTexts || isCheap));
  const verdicts = await byHand.verdicts(texts).finally(() => fetcher.keepFetched());
  const open = [...verdicts.values()].filter((verdict) => verdict === null).length;
  const advice = !from.repository.verified
    ? 'Ask again when the server can be reached.'
    : texts.isPastLimit
      ? `One question fetches ${MOST_TEXTS} texts: ask again for more.`
      : (texts.warnings[0] ?? 'Check the texts to find out (--check-texts).');

  const all = [...changes, ...overlooked.keys()].sort((a, b) => a.revision - b.revision);
  const infos = index.revisions(all.map(({ revision }) => revision));
  return {
    from: placeOf(pair.left),
    to: placeOf(pair.right),
    revisions: all.map((change, position) => ({
      ...(infos[position] ?? index.revision(change.revision)),
      partial: change.lacked.length < change.rows.length,
      text: verdicts.get(change) ?? null,
      checked: change.isChecked,
      hasItBy: overlooked.get(change) ?? null,
    })),
    hasUncheckedTexts: open > 0,
    warnings: [
      ...pair.warnings,
      ...warnings,
      ...(open > 0 ? [`${counted(open, 'revision')} may have been applied by hand. ${advice}`] : []),
    ],
  };
}
