import { counted } from '../common/wording';
import { MERGEINFO } from '../history/property-names';
import type { UnmergedRevisions } from '../results';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { AppliedByHand } from './applied-by-hand';
import { pairOf, type BranchPair } from './branch-pair';
import { BranchRecord, type LackedChange } from './branch-record';
import { MergeRecord, placeOf } from './merge-record';
import { MOST_TEXTS, TextFetcher } from './text-fetcher';

/** So many texts are fetched unasked: about one round of calls to a server. */
const FEW_TEXTS = { remote: 8, local: 40 };

export interface UnmergedRevisionsRequest {
  readonly fetch?: boolean;
  /** Looks for changes that were applied by hand, even if that takes many texts. */
  readonly checkTexts?: boolean;
}

/** What the right side lacks of the left, by the record. `bySvnmerge` are those that only svnmerge.py has recorded. */
export async function lackedChanges(
  { snapshot }: ResolvedTarget,
  { fetcher }: Question,
  { left, right }: BranchPair,
): Promise<{ changes: LackedChange[]; bySvnmerge: LackedChange[]; warnings: string[] }> {
  const { result } = await fetcher.read(MERGEINFO, (reader) => {
    const { history } = snapshot.lineages;
    const lackedBy = (record: MergeRecord): LackedChange[] =>
      new BranchRecord(record, right, fetcher.isRemote).lackedOf(left);
    const record = new MergeRecord(history, reader);
    const changes = lackedBy(record);
    const lacked = new Set(changes.map(({ revision }) => revision));
    const forSvn =
      history.hasProperties && record.hasSvnmergeAt(right) ? lackedBy(new MergeRecord(history, reader, false)) : [];
    return { changes, bySvnmerge: forSvn.filter(({ revision }) => !lacked.has(revision)), record };
  });
  const unchecked = result.changes.filter(({ isChecked }) => !isChecked).length;
  const caveat = `The merge record could not be read for ${counted(unchecked, 'revision')}, which may have been merged. Ask again when the server can be reached.`;
  return {
    changes: result.changes,
    bySvnmerge: result.bySvnmerge,
    warnings: [...result.record.warnings.values(), ...(unchecked > 0 ? [caveat] : [])],
  };
}

export async function unmergedRevisions(
  [from, to]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { fetch = true, checkTexts = false }: UnmergedRevisionsRequest,
): Promise<UnmergedRevisions> {
  const { svn, context, fetcher } = question;
  const { lineages, index } = from.snapshot;
  const pair = pairOf(from, to);
  const { changes, bySvnmerge, warnings } = await lackedChanges(from, question, pair);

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

  const recorded = new Set(bySvnmerge);
  const all = [...changes, ...bySvnmerge].sort((a, b) => a.revision - b.revision);
  const infos = index.revisions(all.map(({ revision }) => revision));
  return {
    from: placeOf(pair.left),
    to: placeOf(pair.right),
    revisions: all.map((change, position) => ({
      ...(infos[position] ?? index.revision(change.revision)),
      partial: change.lacked.length < change.rows.length,
      text: verdicts.get(change) ?? null,
      checked: change.isChecked,
      svnmerge: recorded.has(change),
    })),
    hasUncheckedTexts: open > 0,
    warnings: [
      ...pair.warnings,
      ...warnings,
      ...(open > 0 ? [`${counted(open, 'revision')} may have been applied by hand. ${advice}`] : []),
    ],
  };
}
