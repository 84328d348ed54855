import { unique } from '../common/collections';
import { isServerFailure, required } from '../common/errors';
import { t } from '../common/language';
import type { Stay } from '../lineage/family';
import type { Lineages } from '../lineage/lineages';
import { laterStays } from '../lineage/stay-events';
import type { RenameGuess, RenameGuesses } from '../results/renames';
import { PARALLEL_CALLS } from '../svn/client';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { Texts } from '../texts/texts';
import { CandidateReader } from './candidate-reader';
import {
  bystandersOf,
  canSucceed,
  commitOf,
  endsIn,
  foldersAround,
  looseEndOf,
  matesOf,
  nearbyCommits,
  ranked,
  type LooseEnd,
  type Side,
} from './candidates';
import type { Fingerprint } from './fingerprint';
import { seriesAmong, type NameSeries } from './name-series';
import { pairFiles, type Pair } from './pairing';

/** How many files' contents are fetched. Each round of calls fits what a server is asked at once. */
const MOST = { ofSameCommit: 2 * PARALLEL_CALLS - 1, nearby: PARALLEL_CALLS, rivals: PARALLEL_CALLS - 3 };

export const NOT_GUESSED = t(
  'Renames made without svn move could not be searched for, because the server could not be reached.',
);

type Printed = LooseEnd & { readonly print: Fingerprint };

/** Guesses which file another was before a plain addition, or became with a deletion. The index keeps the verdicts. */
export class Guesser {
  /** False once a guess was given up, for want of the server. */
  isComplete = true;
  private readonly lineages: Lineages;

  constructor(
    private readonly resolved: ResolvedTarget,
    private readonly question: Question,
    private readonly mayFetch = true,
  ) {
    this.lineages = resolved.snapshot.lineages;
  }

  before(stay: Stay): Promise<RenameGuess | null> {
    return this.guess(stay.guid.birth, 'added');
  }

  after(stay: Stay): Promise<RenameGuess | null> {
    return this.guess(this.lastOf(stay), 'deleted');
  }

  /** Where the file's own line ends. */
  lastOf(stay: Stay): Stay {
    return laterStays(this.lineages.log, stay).at(-1) ?? stay;
  }

  stayOf({ path, revision }: RenameGuess): Stay {
    return required(this.lineages.stayAt(path, revision), 'guessed file');
  }

  private async guess(stay: Stay, side: Side): Promise<RenameGuess | null> {
    const { snapshot, repository } = this.resolved;
    const { context, fetcher } = this.question;
    const subject = looseEndOf(this.lineages, stay, side);
    if (!subject || commitOf(subject) > snapshot.revision) return null;
    const reader = new CandidateReader(new Texts(this.resolved, this.question));
    const branch = stay.branch.path;
    const nearby = nearbyCommits(this.lineages, branch, subject).filter((commit) => commit <= snapshot.revision);

    for (const commits of [[commitOf(subject)], nearby]) {
      const endsOf = (wanted: Side): LooseEnd[] => endsIn(this.lineages, branch, commits, wanted);
      const others = endsOf(side === 'added' ? 'deleted' : 'added').filter(
        (other) =>
          (commits !== nearby || commitOf(other) !== commitOf(subject)) && canSucceed(this.lineages, subject, other),
      );
      if (this.best(ranked(subject, others), 1).length === 0) continue;

      // Later commits may bring the other half, and other settings another branch.
      const key = JSON.stringify(['rename 2', side, subject.path, subject.revision, branch, commits]);
      // What 0.2.0 guessed, by fewer rules, still serves where the server is gone.
      const kept =
        snapshot.index.note(key) ?? (repository.verified ? undefined : snapshot.index.note(key.replace(' 2"', '"')));
      // Only this method writes them.
      let guess = kept === undefined ? undefined : (JSON.parse(kept) as RenameGuess | null);
      if (guess === undefined && this.mayFetch && repository.verified) {
        const most = commits === nearby ? MOST.nearby : MOST.ofSameCommit;
        guess = await this.compare(reader, subject, others, endsOf(side), most).catch((error: unknown) => {
          if (!isServerFailure(error)) throw error;
          context.onWarning?.(error.message);
          return undefined;
        });
        if (guess !== undefined && !reader.hasGaps) snapshot.index.setNote(key, JSON.stringify(guess));
        await fetcher.keepFetched();
      }
      this.isComplete &&= guess !== undefined;
      if (guess !== null) return guess ?? null;
    }
    return null;
  }

  /** Whether a file's history is cut takes its whole family to tell, so that is asked of the first few only. */
  private best(ends: readonly LooseEnd[], count: number): LooseEnd[] {
    const found: LooseEnd[] = [];
    for (const end of ends) {
      if (found.length === count) break;
      if (looseEndOf(this.lineages, this.lineages.stayOf(end.arrival), end.side)) found.push(end);
    }
    return found;
  }

  /** `peers` are the files of the subject's own side, any of which may have a better claim to its partner. */
  private async compare(
    reader: CandidateReader,
    subject: LooseEnd,
    others: readonly LooseEnd[],
    peers: readonly LooseEnd[],
    most: number,
  ): Promise<RenameGuess | null> {
    const rivals = peers.filter(({ path, revision }) => path !== subject.path || revision !== subject.revision);
    if (others.length > most || rivals.length > MOST.rivals)
      await Promise.all([reader.learnSizes(ranked(subject, others)), reader.learnSizes([subject, ...rivals])]);
    const ends = [...others, ...peers];
    const hasSubject = ({ files }: NameSeries): boolean =>
      files.some((move) => [move.from, move.to].includes(subject.path));
    const pathsOn = (side: Side): string[] => ends.filter((end) => end.side === side).map(({ path }) => path);
    const folders = foldersAround(this.lineages, ends).filter(hasSubject);
    const series = seriesAmong(pathsOn('deleted'), pathsOn('added')).filter(hasSubject);
    const mates = matesOf(subject, ends, folders[0] ?? series[0]);
    const candidates = unique([
      subject,
      ...mates,
      ...this.best(ranked(subject, others, reader.sizeOf), most - mates.length),
    ]);

    async function pairAmong(
      read: readonly LooseEnd[],
      bystanders: readonly LooseEnd[],
    ): Promise<Pair<LooseEnd> | undefined> {
      const prints = await reader.printsOf([...read, ...bystanders]);
      const printed = new Map([...prints].map(([end, print]) => [end, { ...end, print }]));
      const printedOf = (some: readonly LooseEnd[]): Printed[] => some.flatMap((end) => printed.get(end) ?? []);
      const onSide = (side: Side): Printed[] => printedOf(read).filter((end) => end.side === side);
      const { sure } = pairFiles(onSide('deleted'), onSide('added'), {
        bystanders: printedOf(bystanders),
        folders,
        series,
      });
      return sure.find(({ from, to }) => [from, to].some((end) => end === printed.get(subject)));
    }

    const first = await pairAmong(candidates, []);
    if (!first) return null;
    const partnerIn = ({ from, to }: Pair<LooseEnd>): LooseEnd => (subject.side === 'added' ? from : to);
    const claimants = rivals.filter((rival) => canSucceed(this.lineages, rival, partnerIn(first)));
    const pair = await pairAmong(
      unique([...candidates, ...this.best(ranked(partnerIn(first), claimants, reader.sizeOf), MOST.rivals)]),
      bystandersOf(this.lineages, first.from, first.to),
    );
    if (!pair || partnerIn(pair).arrival !== partnerIn(first).arrival) return null;
    const { path, revision } = partnerIn(pair);
    return { path, revision, similarity: pair.similarity, renamedIn: pair.to.revision };
  }
}

export async function renameGuessesOf(
  resolved: ResolvedTarget,
  question: Question,
  { fetch }: { readonly fetch?: boolean },
): Promise<RenameGuesses> {
  const guesser = new Guesser(resolved, question, fetch);
  const [likelyBefore, likelyAfter] = await Promise.all([guesser.before(resolved.stay), guesser.after(resolved.stay)]);
  return { likelyBefore, likelyAfter, warnings: guesser.isComplete ? [] : [NOT_GUESSED] };
}
