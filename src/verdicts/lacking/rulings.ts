import { remember } from '../../common/collections';
import { t } from '../../common/language';
import { joinPath, relativeTo } from '../../common/paths';
import type { Stay } from '../../lineage/family';
import type { Lineages } from '../../lineage/lineages';
import type { Moment } from '../../lineage/moment';
import type { TreeChange } from '../../record/tree-changes';
import { MOST_TEXTS, TextAllowance } from '../../texts/allowance';
import { MOST_CHANGED_PATHS } from '../changes/asked-changes';
import { Counterparts } from '../judge/counterparts';
import { FileChanges, type FileChange } from '../changes/file-changes';
import { holdingIn } from '../judge/holdings';
import type { Case, Judge } from '../judge/judge';
import type { Judgement } from '../judge/judgements';
import { verdictOf, type WholeVerdict } from '../judge/verdict';

/** So many texts are fetched unasked: about one round of calls to a server. */
const FEW_TEXTS = { remote: 8, local: 40 };

/** Why the texts may overturn the record, the likeliest first.  */
const DOUBTS = ['suspect', 'possible', 'slight'] as const;

export type Doubt = (typeof DOUBTS)[number];

/** Which doubts are settled even if that takes many texts. */
export type Effort = 'none' | 'suspects' | 'all';

/** Whether one tree has one revision. */
export interface Inquiry {
  readonly change: TreeChange;
  readonly tree: Moment;
  /** What the log and the tree's record say. Without a doubt, the judge would find the same. */
  readonly presumed: boolean | null;
  readonly doubt: Doubt | null;
  /** The record of its files, under their own names, may say otherwise. */
  readonly needsFiles?: boolean;
}

export interface Ruling extends Inquiry {
  readonly has: boolean | null;
  /** Absent where the presumption stands. */
  readonly verdict?: WholeVerdict;
  /** Whether a text that could alter it was left unread. */
  readonly isOpen: boolean;
}

export interface Rulings {
  /** In the order of the inquiries. */
  readonly rulings: readonly Ruling[];
  /** How to get the open ones settled. */
  readonly advice: string;
}

function casesOf(lineages: Lineages, inquiries: readonly Inquiry[]): Map<Inquiry, Case[]> {
  const counterparts = new Counterparts(lineages);
  const splitters = new Map<Stay, FileChanges>();
  function split({ change, tree }: Inquiry): Case[] {
    const files = remember(splitters, tree.stay, () => new FileChanges(lineages, tree.stay)).of(change);
    return files.map((file) => {
      const path = joinPath(change.folder ?? '', relativeTo(file.file.path, change.top));
      return { change: file, holding: holdingIn(lineages, counterparts, file, tree, path) };
    });
  }
  return new Map(inquiries.map((inquiry) => [inquiry, split(inquiry)]));
}

/** Puts to the judge those of many inquiries that the log leaves in doubt, as far as the effort reaches. */
export async function ruleOn(judge: Judge, inquiries: readonly Inquiry[], effort: Effort): Promise<Rulings> {
  const { fetcher } = judge.question;
  const few = FEW_TEXTS[fetcher.isRemote ? 'remote' : 'local'];
  const isForced = (doubt: Doubt): boolean => effort === 'all' || (effort === 'suspects' && doubt === 'suspect');
  const sizeOf = (some: readonly Inquiry[]): number => some.reduce((sum, { change }) => sum + change.rows.length, 0);

  let room = MOST_CHANGED_PATHS;
  const tiers = DOUBTS.map((doubt) => {
    const all = inquiries.filter((inquiry) => inquiry.doubt === doubt);
    const optional = all.filter(({ needsFiles }) => !needsFiles);
    const wanted = isForced(doubt) || sizeOf(optional) <= few ? all : all.filter(({ needsFiles }) => needsFiles);
    return {
      doubt,
      judged: wanted.filter(({ change }) => change.rows.length <= room && (room -= change.rows.length) >= 0),
    };
  });
  const cases = casesOf(
    judge.lineages,
    tiers.flatMap(({ judged }) => judged),
  );
  const { result } = await judge.byRecord([...cases.values()].flat());
  const byChange = new Map(result.map((judgement) => [judgement.change, judgement]));
  const judgementsOf = (inquiry: Inquiry): Judgement[] =>
    (cases.get(inquiry) ?? []).flatMap(({ change }) => byChange.get(change) ?? []);

  // A first pass uses what is kept, and counts what each kind of doubt would cost.
  const open = new Set<FileChange>();
  const toFetch: Judgement[] = [];
  let cost = 0;
  for (const { doubt, judged } of tiers) {
    const counter = new TextAllowance(judge.texts, 0, few);
    const judgements = judged.flatMap(judgementsOf);
    const unread = await judge.byTexts(judgements, counter, false);
    if (isForced(doubt) || (cost += counter.refused.size) <= few)
      toFetch.push(...judgements.filter(({ change }) => unread.has(change)));
    else for (const change of unread) open.add(change);
  }
  const allowance = new TextAllowance(judge.texts, effort === 'none' ? 3 * few : MOST_TEXTS);
  for (const change of await judge.byTexts(toFetch, allowance, false).finally(() => fetcher.keepFetched()))
    open.add(change);

  const rulings = inquiries.map((inquiry): Ruling => {
    const judgements = judgementsOf(inquiry);
    if (judgements.length === 0)
      return { ...inquiry, has: inquiry.presumed, isOpen: inquiry.doubt !== null && !cases.has(inquiry) };
    const verdict = verdictOf(judgements);
    return { ...inquiry, has: verdict.has, verdict, isOpen: judgements.some(({ change }) => open.has(change)) };
  });
  const tooMany = t(
    'File contents are checked for at most {count, plural, one {# changed path} other {# changed paths}} at a time. Choose one folder to check it fully.',
    { count: MOST_CHANGED_PATHS },
  );
  return {
    rulings,
    advice: allowance.advice ?? (effort === 'all' ? tooMany : t('Check the file contents to be sure (--check-texts).')),
  };
}
