import { groupBy, once, remember, unique } from '../common/collections';
import { linesOfDescent } from '../lineage/idle-tags';
import type { Lineages } from '../lineage/lineages';
import type { RevisionInfo } from '../results/repository';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { Judge } from '../verdicts/judge/judge';
import { type Effort, ruleOn } from '../verdicts/lacking/rulings';
import { type BackOut, backOutsAmong, revisionsIn, type Suspicion, unnamedSuspects } from './back-outs';
import type { BranchPair } from '../verdicts/lacking/branch-pair';
import { type LineChange, Lines } from './lines';
import { Overlaps } from './overlaps';
import { type Sorted, TicketRecord } from './ticket-record';

/** A change that was made for a ticket. */
export interface Original {
  readonly change: LineChange;
  /** The same change, made by hand on other lines, or there in the same commit. */
  readonly ports: LineChange[];
  /** The revision that took it back on its own line. */
  readonly withdrawnIn?: LineChange;
}

export interface Ticket {
  readonly name: string;
  /** Oldest first. Where all were withdrawn, they are still what the ticket is. */
  readonly originals: readonly Original[];
  /** Withdrawn, and no part of it any more. */
  readonly withdrawn: readonly Original[];
  /** Left on a branch that was deleted, and no part of it either. */
  readonly abandoned: readonly LineChange[];
}

/** More changes than this are not held against each other, which takes their square. */
const MOST_PAIRED = 200;

/** The one place that decides which changes make up a ticket. */
export class Tickets {
  readonly lines: Lines;
  readonly judge: Judge;
  readonly overlaps: Overlaps;
  /** Every committed revision, oldest first. */
  readonly log: () => RevisionInfo[];
  /** Whether a text that could show a back-out was left unread. */
  isOpen = false;
  /** False if a merge record could not be read. */
  isChecked = true;

  constructor(
    readonly resolved: ResolvedTarget,
    readonly question: Question,
    lineages: Lineages = linesOfDescent(resolved.snapshot.lineages, [resolved.path]),
  ) {
    const { index, revision } = resolved.snapshot;
    this.lines = new Lines(lineages, resolved);
    this.judge = new Judge(lineages, resolved, question);
    this.overlaps = new Overlaps(this.lines, index);
    this.log = once(() => index.revisions(index.revisionsUpTo(revision, revision + 1).reverse()));
  }

  /** Those of a pair's left side, which is the source of a merge. */
  static ofSource({ left, lineages, located }: BranchPair, question: Question): Tickets {
    return new Tickets({ ...located, ...left, path: left.stay.path, warnings: [] }, question, lineages);
  }

  async readRecord<Result>(ask: (record: TicketRecord) => Result): Promise<Result> {
    const { result, isComplete } = await this.judge.readRecord((record) =>
      ask(new TicketRecord(record, this.lines, this.resolved.snapshot.index)),
    );
    this.isChecked &&= isComplete;
    return result;
  }

  /** `named` has the revisions whose messages name each ticket, oldest first. One that changed nothing is left out. */
  async of(named: ReadonlyMap<string, readonly number[]>, effort: Effort): Promise<Ticket[]> {
    const sorted = await this.readRecord((record) =>
      [...named].map(([name, revisions]) => {
        const found = record.sort(revisions);
        const abandoned = found.changes.length > 1 ? found.changes.filter((one) => record.isAbandoned(one)) : [];
        const changes = found.changes.filter((one) => !abandoned.includes(one));
        const kept = changes.length > 0 ? { ...found, changes, abandoned } : { ...found, abandoned: [] };
        return { name, ...kept, suspicions: this.suspicionsAmong(kept.changes, record) };
      }),
    );
    const backOuts = await this.backOutsOf(sorted, effort);
    const tickets = await this.readRecord((record) =>
      sorted.map(({ name, changes, abandoned }): Ticket => {
        const all = this.originalsAmong(changes, backOuts, record);
        const inForce = all.filter(({ withdrawnIn }) => !withdrawnIn);
        const withdrawn = inForce.length > 0 ? all.filter(({ withdrawnIn }) => withdrawnIn) : [];
        return { name, originals: inForce.length > 0 ? inForce : all, withdrawn, abandoned };
      }),
    );
    return tickets.filter(({ originals }) => originals.length > 0);
  }

  private pairsAmong(changes: readonly LineChange[]): Suspicion[] {
    return changes.flatMap((later, position) =>
      changes
        .slice(Math.max(0, position - MOST_PAIRED), position)
        .flatMap((change) => (change.revision < later.revision ? { change, later } : [])),
    );
  }

  private suspicionsAmong(changes: readonly LineChange[], record: TicketRecord): Suspicion[] {
    return this.pairsAmong(changes).filter(
      ({ change, later }) =>
        this.overlaps.cover([later], change) && record.hasGot(this.lines.momentOf(later, later.revision - 1), change),
    );
  }

  /** By the change that was taken back. One that a revision without the ticket's name put in again is left out. */
  private async backOutsOf(
    sorted: readonly (Sorted & { readonly suspicions: readonly Suspicion[] })[],
    effort: Effort,
  ): Promise<Map<LineChange, (BackOut & { readonly isRedone: boolean })[]>> {
    const { lines, judge } = this;
    const changes = unique(sorted.flatMap((one) => one.changes));
    const suspicions = [...sorted.flatMap((one) => one.suspicions), ...unnamedSuspects(lines, changes, this.log())];
    const byText = await backOutsAmong(this, suspicions, effort);
    const all = [...byText.backOuts, ...sorted.flatMap((one) => one.backOuts.map((its) => ({ ...its, isPure: true })))];
    const { rulings } = await ruleOn(
      judge,
      all.map(({ change, later }) => ({ change, tree: lines.momentOf(later), presumed: false, doubt: 'suspect' })),
      'suspects',
    );
    this.isOpen ||= byText.isOpen || rulings.some(({ isOpen }) => isOpen);
    const isRedone = all.map((_, position) => rulings[position]?.verdict?.text === 'present');
    return groupBy(
      all.map((one, position) => ({ ...one, isRedone: isRedone[position] ?? false })),
      ({ change }) => change,
    );
  }

  private originalsAmong(
    changes: readonly LineChange[],
    backOuts: ReadonlyMap<LineChange, readonly (BackOut & { readonly isRedone: boolean })[]>,
    record: TicketRecord,
  ): Original[] {
    const { lines } = this;
    const own = changes.flatMap((change) => backOuts.get(change) ?? []);
    const events = new Set(own.flatMap(({ later, isPure }) => (isPure ? later : [])));
    const originals: Original[] = [];
    const byRevision = new Map<number, Original>();
    for (const change of changes) {
      // To take a back-out back is to make the change again.
      if (events.has(change) && !own.some((one) => one.later === change && events.has(one.change))) continue;
      const isHome = ({ later }: BackOut): boolean =>
        later.top === change.top || (lines.isWorkBranch(change) && lines.descendsFrom(change.root, later.root));
      const isMadeAgain = ({ later }: BackOut): boolean =>
        changes.some(
          (one) => one.revision > later.revision && one.top === later.top && this.overlaps.cover([one], change),
        );
      const withdrawnIn = backOuts
        .get(change)
        ?.find((one) => isHome(one) && (!one.isRedone || isMadeAgain(one)))?.later;
      const twin = byRevision.get(change.revision);
      const ported = twin
        ? [twin].filter((one) => this.overlaps.share(change, one.change))
        : originals.slice(-MOST_PAIRED).filter((one) => this.isPort(change, one.change, own, record));
      for (const { ports } of withdrawnIn ? [] : ported) ports.push(change);
      if (ported.length > 0) continue;
      const original = { change, ports: [], withdrawnIn };
      originals.push(original);
      remember(byRevision, change.revision, () => original);
    }
    return originals;
  }

  /** Whether a change makes an earlier one again, by hand, on a line that did not have it. The log cannot prove that. */
  private isPort(change: LineChange, earlier: LineChange, backOuts: readonly BackOut[], record: TicketRecord): boolean {
    const { lines, overlaps } = this;
    if (change.top === earlier.top || !overlaps.share(change, earlier)) return false;
    const wasTakenOut = backOuts.some(
      ({ change: undone, later }) => undone === earlier && later.top === change.top && later.revision < change.revision,
    );
    if (record.hasGot(lines.momentOf(change, change.revision - 1), earlier)) return wasTakenOut;
    const { message } = this.resolved.snapshot.index.revision(change.revision);
    if (revisionsIn(message).includes(earlier.revision)) return true;
    const [here, there] = [lines.momentOf(change), lines.momentOf(earlier)];
    // Two changes that a merge has brought together are two halves.
    if (record.hasGot(here, earlier) || record.hasGot(there, change)) return false;
    const hasSameFiles = overlaps.cover([change], earlier) && overlaps.cover([earlier], change);
    return (
      hasSameFiles || record.isOnRecord(here, earlier) || ![change, earlier].some((one) => lines.isWorkBranch(one))
    );
  }
}
