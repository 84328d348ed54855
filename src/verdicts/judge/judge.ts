import pLimit from 'p-limit';
import { groupBy, remember } from '../../common/collections';
import { required } from '../../common/errors';
import { MERGEINFO } from '../../history/property-names';
import type { Stay } from '../../lineage/family';
import type { Lineages } from '../../lineage/lineages';
import { MergeFinder } from '../../record/merge-finder';
import { MergeRecord } from '../../record/merge-record';
import type { Memo } from '../../record/rounds';
import type { Reading } from '../../targets/property-fetcher';
import type { Question } from '../../targets/question';
import type { LocatedTarget } from '../../targets/resolved-target';
import type { TextAllowance } from '../../texts/allowance';
import { Texts } from '../../texts/texts';
import type { FileChange } from '../changes/file-changes';
import { Findings } from '../by-text/findings';
import type { Holding } from './holdings';
import { judgeByRecord, type Judgement } from './judgements';
import { checkTexts } from '../by-text/text-check';
import { TextInspector, type AskRecord } from '../by-text/text-inspector';

/** The texts of this many files are in memory at once. */
const FILES_AT_ONCE = 12;

type FinderOf = (change: FileChange) => MergeFinder;

/** A changed file, and what one branch or tree has of it. */
export interface Case {
  readonly change: FileChange;
  readonly holding: Holding;
}

/** The one judge of who has a change: first by the record, then by the texts. `verdictOf` sums its judgements up. */
export class Judge {
  readonly texts: Texts;
  /** About malformed records. */
  readonly warnings = new Set<string>();
  private record?: MergeRecord;
  private readonly finders = new Map<readonly Stay[], MergeFinder>();

  constructor(
    /** The lines of descent that the question is about. */
    readonly lineages: Lineages,
    readonly located: LocatedTarget,
    readonly question: Question,
  ) {
    this.texts = new Texts(located, question);
  }

  /** Runs a question about the record until all that it needs has been fetched. */
  readRecord<Result>(ask: (record: MergeRecord, finderOf: FinderOf) => Result): Promise<Reading<Result>> {
    const { fetcher } = this.question;
    return fetcher.read(MERGEINFO, (reader) => {
      const record = (this.record ??= new MergeRecord(this.lineages.history, reader, {
        sparesCalls: fetcher.isRemote,
      }));
      record.readOn(reader);
      const result = ask(record, ({ relatives }) =>
        remember(this.finders, relatives, () => new MergeFinder(record, relatives)),
      );
      for (const warning of record.warnings.values()) this.warnings.add(warning);
      return result;
    });
  }

  /** In the order of the cases. */
  byRecord(cases: readonly Case[]): Promise<Reading<Judgement[]>> {
    let judged: Memo<Case, Judgement> | undefined;
    return this.readRecord(({ rounds }, finderOf) =>
      cases.map((one) =>
        (judged ??= rounds.memo())(one, () => judgeByRecord(finderOf(one.change), one.change, one.holding)),
      ),
    );
  }

  /** For the texts of the file that a change was made to. */
  inspectorOf(change: FileChange, allowance: TextAllowance): TextInspector {
    const askRecord: AskRecord = async (ask) => (await this.readRecord((_, finderOf) => ask(finderOf(change)))).result;
    return new TextInspector(this.lineages.history, allowance, new Findings(this.located), askRecord);
  }

  /**
   * Fills in what the texts say, and gives the changes for which one could not be had. Of changes that are asked about
   * `together`, a later one speaks for an earlier that it rewrote.
   */
  async byTexts(
    judgements: readonly Judgement[],
    allowance: TextAllowance,
    together: boolean,
  ): Promise<Set<FileChange>> {
    const { lineages } = this;
    const byChange = groupBy(judgements, ({ change }) => change);
    const open = new Set<FileChange>();
    const checkFile = async (changes: readonly FileChange[]): Promise<void> => {
      const inspector = this.inspectorOf(required(changes[0], 'change'), allowance);
      for (const change of changes)
        if (!(await checkTexts(lineages, inspector, change, byChange.get(change) ?? [], together ? changes : [])))
          open.add(change);
    };
    const inTurn = pLimit(FILES_AT_ONCE);
    await Promise.all(
      [...groupBy(byChange.keys(), ({ file }) => file.guid).values()].map((changes) => inTurn(checkFile, changes)),
    );
    return open;
  }
}
