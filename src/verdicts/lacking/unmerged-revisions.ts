import { unique } from '../../common/collections';
import { required } from '../../common/errors';
import { isLacked } from '../../record/tree-record';
import type { RefutedRevision, TextVerdict, UnmergedRevision, UnmergedRevisions } from '../../results/verdicts';
import type { Question } from '../../targets/question';
import type { ResolvedTarget } from '../../targets/resolved-target';
import type { Snapshot } from '../../targets/snapshot';
import { pairOf } from './branch-pair';
import { hasGone } from '../judge/judgements';
import { hasOwnEdits, lackingOf, type Weighed } from './lacking';

export interface UnmergedRevisionsRequest {
  readonly fetch?: boolean;
  /** Reads every text that could alter the answer, even if those are many. */
  readonly checkTexts?: boolean;
  /** The same for those that could show a revision to be blocked. */
  readonly blocked?: boolean;
}

/** The panel asks again at each return to its page, and working it out takes longer than the server would. */
const lastAnswers = new WeakMap<Snapshot, { readonly key: string; readonly answer: UnmergedRevisions }>();

/** What the texts say of the part that the record lacks. */
function textOf({ verdict, isOpen, hasItBy }: Weighed): TextVerdict | null {
  if (!verdict || isOpen || hasItBy) return null;
  if (verdict.has) return verdict.text && 'present';
  const [text = null, ...others] = unique(
    verdict.judged.filter(({ status }) => status === verdict.status).map((part) => part.text),
  );
  return others.length > 0 || text === 'present' ? 'unclear' : text;
}

function fateOf({ verdict }: Weighed): RefutedRevision['fate'] {
  return verdict?.partial ? 'partial' : verdict?.lacked.some(hasGone) ? 'undone' : 'blocked';
}

/** Whether one side is a working copy as it stands, and the other the newest revision of its own branch. */
function isOwnWorkingCopy(from: ResolvedTarget, { local, path, revision, snapshot }: ResolvedTarget): boolean {
  const isAsItStands = local !== undefined && (revision === local.info.revision || revision > snapshot.revision);
  return isAsItStands && from.path === path && from.revision === snapshot.revision;
}

/** With `only`, it tells of just those revisions. */
export async function unmergedRevisions(
  sides: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { fetch, checkTexts, blocked }: UnmergedRevisionsRequest,
  only?: ReadonlySet<number>,
): Promise<UnmergedRevisions> {
  const [{ snapshot, repository }] = sides;
  const effort = checkTexts ? 'all' : blocked || only ? 'suspects' : 'none';
  const keyNow = (): string =>
    JSON.stringify([
      sides.map(({ path, revision, warnings, local }) => [path, revision, warnings, local !== undefined]),
      [fetch, snapshot.index.changeCount, repository.verified],
    ]);
  const last = lastAnswers.get(snapshot);
  if (last?.key === keyNow() && effort === 'none') return last.answer;

  const pair = pairOf(...sides);
  const lacking = await lackingOf(pair, question, effort, only);
  const { hasUncheckedTexts, isByRecord, warnings, textWarnings } = lacking;
  const isAsked = ({ revision }: { readonly revision: number }): boolean => only?.has(revision) ?? true;
  const [listed = [], refuted = []] = [lacking.listed, lacking.refuted].map((all) =>
    all.filter(({ change }) => isAsked(change)),
  );
  const takenBack = lacking.takenBack.filter(isAsked);
  const infos = new Map(
    snapshot.index
      .revisions([...listed, ...refuted].map(({ change }) => change.revision))
      .map((info) => [info.revision, info]),
  );
  const rowOf = (one: Weighed): UnmergedRevision => {
    const { change, hasItBy, undoneIn } = one;
    return {
      ...required(infos.get(change.revision), 'revision'),
      partial: isLacked(change) && change.lacked.length < change.rows.length,
      text: textOf(one),
      checked: change.isChecked,
      hasItBy,
      hasOwnEdits: hasOwnEdits(one),
      undoneIn,
    };
  };
  const answer = {
    from: pair.places[0],
    to: pair.places[1],
    isBehind: isOwnWorkingCopy(...sides),
    revisions: listed.map(rowOf),
    refuted: refuted.map((one) => ({ ...rowOf(one), fate: fateOf(one) })),
    takenBack,
    hasUncheckedTexts,
    isByRecord,
    warnings: [...warnings, ...textWarnings],
  };
  if (listed.every(({ change }) => change.isChecked) && effort === 'none')
    lastAnswers.set(snapshot, { key: keyNow(), answer });
  return answer;
}
