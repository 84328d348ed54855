import { groupBy, unique } from '../../common/collections';
import { t } from '../../common/language';
import { isWithin, type RepoPath, selfAndAncestors } from '../../common/paths';
import { listed, pathLabel, revisionList } from '../../common/wording';
import { Flag } from '../../history/change-log';
import { isRecorded } from '../../record/file-status';
import { contentRowsOf, pathInTree } from '../../record/tree-changes';
import type { Question } from '../../targets/question';
import { TextAllowance } from '../../texts/allowance';
import { textVersion, textVersions } from '../../texts/versions';
import { Judge } from '../../verdicts/judge/judge';
import { hasGone, hasIt, type Judgement } from '../../verdicts/judge/judgements';
import type { BranchPair } from '../../verdicts/lacking/branch-pair';
import type { Weighed } from '../../verdicts/lacking/lacking';
import { type Shapes, shapesIn } from './shapes';

/** What the target surely has of the revisions that its record lacks. */
export interface AlreadyHad {
  /** Those that are only to be recorded, each with what shows that. An empty one changed nothing but the record. */
  readonly whole: ReadonlyMap<number, 'text' | 'record' | 'empty'>;
  /** Of the others, the source's files whose edit is there. */
  readonly files: ReadonlyMap<number, ReadonlySet<RepoPath>>;
  /** Those that are applied because a text could not be read. */
  readonly open: readonly number[];
}

export const NOTHING_HAD: AlreadyHad = { whole: new Map(), files: new Map(), open: [] };

const pathOf = ({ change }: Judgement): RepoPath => change.moments[0].stay.path;

/** Goes through a merge in its order. The judge speaks of the target before it, which its earlier revisions may alter. */
class Sieve {
  readonly whole = new Map<number, 'text' | 'record' | 'empty'>();
  readonly files = new Map<number, ReadonlySet<RepoPath>>();
  readonly open = new Set<number>();
  private readonly applied = new Set<number>();
  /** The paths that the applied revisions add or delete, and those whose properties they may change. */
  private readonly reshaped = new Set<string>();
  private readonly withProperties = new Set<string>();
  private readonly allowance: TextAllowance;

  constructor(
    private readonly judge: Judge,
    private readonly shapes: Shapes,
  ) {
    this.allowance = new TextAllowance(judge.texts);
  }

  /** Says whether the revision is only to be recorded. */
  async sift(one: Weighed): Promise<boolean> {
    const { log } = this.judge.lineages;
    const { change, verdict, has, isOpen } = one;
    const { revision, carriesBack } = change;
    if (isOpen) this.open.add(revision);
    const judged = verdict?.judged.filter((judgement) => judgement.change.kind !== 'minor') ?? [];
    const answers = await Promise.all(judged.map((judgement) => this.hasFile(one, judgement)));
    const had = judged.filter((_, position) => answers[position]);
    const isJudged = verdict !== undefined || contentRowsOf(log, change.lacked).length === 0;
    const mayBeWhole = isJudged && !isOpen && (carriesBack || has === true) && had.length === judged.length;
    if (mayBeWhole && change.lacked.every((row) => this.keepsShape(one, row))) {
      const isEmpty = judged.length === 0 && !change.rows.some((row) => this.shapes.withProperties.has(row));
      const isByRecord = carriesBack || judged.every(({ status, isMoot }) => isMoot || isRecorded(status));
      this.whole.set(revision, isEmpty ? 'empty' : isByRecord ? 'record' : 'text');
      return true;
    }
    // svn itself passes over what a subtree has on record.
    const edits = change.lacked.length < change.rows.length ? [] : change.rows;
    const plain = new Set(edits.flatMap((row) => (log.has(row, Flag.Added | Flag.Properties) ? [] : log.pathOf(row))));
    const paths = had.filter(({ change: { kind }, isMoot }) => kind === 'edit' && !isMoot).map(pathOf);
    if (paths.some((path) => plain.has(path)))
      this.files.set(revision, new Set(paths.filter((path) => plain.has(path))));
    return false;
  }

  apply({ change }: Weighed): void {
    const { log } = this.judge.lineages;
    this.applied.add(change.revision);
    for (const row of change.rows) {
      if (log.has(row, Flag.Added | Flag.Deleted)) this.reshaped.add(pathInTree(log, change, row));
      if (log.has(row, Flag.Properties)) this.withProperties.add(pathInTree(log, change, row));
    }
  }

  private keepsShape({ change, verdict }: Weighed, row: number): boolean {
    const { log } = this.judge.lineages;
    const path = pathInTree(log, change, row);
    if (log.has(row, Flag.Added | Flag.Deleted) && selfAndAncestors(path).some((above) => this.reshaped.has(above)))
      return false;
    if (this.shapes.withProperties.has(row) && this.withProperties.has(path)) return false;
    const wasDeletedHere = (judgement: Judgement): boolean =>
      judgement.isMoot && isWithin(log.pathOf(row), pathOf(judgement));
    return !this.shapes.unshown.has(row) || (verdict?.judged.some(wasDeletedHere) ?? false);
  }

  private async hasFile({ change, isOpen }: Weighed, judgement: Judgement): Promise<boolean> {
    const { history } = this.judge.lineages;
    const { file, isMoot, text, ownEdits } = judgement;
    const [moment] = judgement.change.moments;
    if (isMoot) return true;
    if (isOpen && text !== 'present') return false;
    const inspector = this.judge.inspectorOf(judgement.change, this.allowance);
    const isOneOf = (finding: string | undefined, ...wanted: string[]): boolean => {
      if (finding === undefined) this.open.add(change.revision);
      return wanted.includes(finding ?? '');
    };
    // The target took out a change that the source only carried back. To apply that would put it in again.
    if (change.carriesBack && hasGone(judgement) && file && ownEdits === 'unknown') {
      if (!isOneOf(await inspector.findOwnEdits(moment, textVersion(history, file)), 'none', 'present')) return false;
    } else if (hasIt(judgement) !== true) return false;
    if (judgement.change.kind !== 'edit' && judgement.change.kind !== 'addition') return true;

    // Where an applied revision wrote the same lines, only the two together lead to what the target has.
    const versions = textVersions(history, moment);
    const isApplied = versions.map(
      ({ stay, revision }) => this.applied.has(revision) && !this.files.get(revision)?.has(stay.path),
    );
    for (const position of versions.keys()) {
      if (!isApplied[position] || isApplied[position - 1]) continue;
      const start = versions[position - 1];
      if (!start || !isOneOf(await inspector.find(moment, start), 'absent')) return false;
    }
    return true;
  }
}

/**
 * Which of some revisions the target has already, so surely that they are recorded and not applied.
 * `applied` are those that are applied otherwise, and `backedOut` gives the back-out of each merge that has one.
 */
export async function alreadyHad(
  { lineages, located, right }: BranchPair,
  question: Question,
  candidates: readonly Weighed[],
  applied: ReadonlySet<number>,
  backedOut: ReadonlyMap<number, number>,
): Promise<AlreadyHad> {
  const inOrder = unique(candidates).sort((a, b) => a.change.revision - b.change.revision);
  const likely = inOrder.flatMap(({ change, has }) => (has || change.carriesBack ? change : []));
  const tree = { arrival: right.stay, revision: right.revision };
  const sieve = new Sieve(
    new Judge(lineages, located, question),
    await shapesIn(lineages, question.fetcher, tree, likely),
  );
  // In one range, a merge and its back-out cancel out. The back-out alone would take the change out of the target.
  const windows = [...backedOut].filter(([merge, backOut]) => applied.has(merge) && applied.has(backOut));
  for (const one of inOrder) {
    const { revision } = one.change;
    const isTied = windows.some(([first, last]) => first <= revision && revision <= last);
    if ((isTied || !(await sieve.sift(one))) && applied.has(revision)) sieve.apply(one);
  }
  await question.fetcher.keepFetched();
  return {
    // An empty one does no harm within its range, which is best left in one piece.
    whole: new Map([...sieve.whole].filter(([revision, way]) => way !== 'empty' || !applied.has(revision))),
    files: new Map([...sieve.files].filter(([revision]) => applied.has(revision))),
    open: [...sieve.open].filter((revision) => applied.has(revision)),
  };
}

export function describeHad({ right }: BranchPair, { whole, files, open }: AlreadyHad): string[] {
  const target = pathLabel(right.stay.path);
  const byWay = groupBy(whole.keys(), (revision) => whole.get(revision));
  const [byText = [], byRecord = []] = [byWay.get('text'), byWay.get('record')];
  const valuesOf = (revisions: readonly number[]): { revisions: string; count: number; target: string } => ({
    revisions: revisionList(revisions, 8),
    count: revisions.length,
    target,
  });
  return [
    byText.length > 0 &&
      t(
        'The files of {target} already contain the changes of {revisions}, so only the mergeinfo is updated for {count, plural, one {that revision} other {those revisions}}.',
        valuesOf(byText),
      ),
    byRecord.length > 0 &&
      t(
        '{target} already got the changes of {revisions} from another commit, merge or copy, so only the mergeinfo is updated for {count, plural, one {that revision} other {those revisions}}.',
        valuesOf(byRecord),
      ),
    ...[...files].map(([revision, paths]) =>
      t('r{revision} is merged without its changes to {paths}, because {target} already has those.', {
        revision,
        paths: listed([...paths], 5),
        target,
      }),
    ),
    open.length > 0 &&
      t(
        'Some files could not be read to check whether {target} already has {revisions}. Review the merge for changes that appear twice.',
        valuesOf(open),
      ),
  ].filter((warning) => warning !== false);
}
