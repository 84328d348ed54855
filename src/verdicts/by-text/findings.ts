import type { Location } from '../../common/paths';
import type { LocatedTarget } from '../../targets/resolved-target';
import type { TextFinding } from './text-findings';

/** What can be asked of two texts, and the answers. These words are stored in the index. */
interface Answers {
  /** What a text shows of a change. A look at the history settles "gone" as undone or rewritten. */
  readonly change: TextFinding | 'undone' | 'rewritten';
  /** The same as 0.2.0 found it, which took too much for a keyword. */
  readonly 'unsure change': Answers['change'];
  /** What a text shows of the edits that a merge made besides merging. */
  readonly 'own edits': TextFinding | 'none';
  readonly 'same text': 'yes' | 'no';
}

export type KeptFinding = Answers['change'];

export type OwnEditsFinding = Answers['own edits'];

/** What was found in texts. It is kept in the index, so it outlasts the texts and the server. */
export class Findings {
  constructor(private readonly located: LocatedTarget) {}

  get<Asked extends keyof Answers>(question: Asked, one: Location, other: Location): Answers[Asked] | undefined {
    const { snapshot, repository } = this.located;
    const finding =
      snapshot.index.finding(question, one, other) ??
      (question === 'change' && !repository.verified ? snapshot.index.finding('unsure change', one, other) : undefined);
    // Only `keep` writes them.
    return finding as Answers[Asked] | undefined;
  }

  /** A text that is not committed may change at any time. */
  keep<Asked extends keyof Answers>(question: Asked, one: Location, other: Location, finding: Answers[Asked]): void {
    const { index, revision } = this.located.snapshot;
    if (one.revision <= revision && other.revision <= revision) index.addFinding(question, one, other, finding);
  }
}
