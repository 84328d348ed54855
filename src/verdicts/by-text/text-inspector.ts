import { remember } from '../../common/collections';
import type { History } from '../../history/history';
import { isSameMoment, placeOf, type Moment } from '../../lineage/moment';
import { inherits, isRecorded } from '../../record/file-status';
import type { MergeFinder } from '../../record/merge-finder';
import type { TextAllowance } from '../../texts/allowance';
import type { Text } from '../../texts/readings';
import { runsOf, textVersion, textVersions, versionBefore } from '../../texts/versions';
import type { Findings, KeptFinding, OwnEditsFinding } from './findings';
import { withoutOwnEdits, type Step } from './own-edits';
import { findChange, leavesNoTrace } from './text-findings';

/** Runs a question about the file's merges, and fetches the record that it needs. */
export type AskRecord = <Result>(ask: (finder: MergeFinder) => Result) => Promise<Result>;

const NO_TEXT: Text = { bytes: Buffer.alloc(0), lines: [] };
const LACKING: readonly KeptFinding[] = ['absent', 'gone', 'undone', 'rewritten'];

/** Bisects between a position that fails a test and one that passes it. Nothing if the test cannot be made. */
async function firstThat(
  passes: (position: number) => Promise<boolean | undefined>,
  failing: number,
  passing: number,
): Promise<number | undefined> {
  if (passing - failing <= 1) return passing;
  const middle = (failing + passing) >> 1;
  const outcome = await passes(middle);
  if (outcome === undefined) return undefined;
  return outcome ? firstThat(passes, failing, middle) : firstThat(passes, middle, passing);
}

/** Looks for changes in the texts of one file. Each text is fetched once, and each finding is kept. */
export class TextInspector {
  private readonly texts = new Map<string, Promise<Text | undefined>>();

  constructor(
    private readonly history: History,
    private readonly allowance: TextAllowance,
    private readonly findings: Findings,
    private readonly askRecord: AskRecord,
  ) {}

  /** What the log or an earlier look says, at no cost. */
  known(change: Moment, version: Moment): KeptFinding | undefined {
    if (isSameMoment(version, change)) return 'present';
    if (isSameMoment(version, versionBefore(this.history, change))) return 'absent';
    return this.findings.get('change', placeOf(change), placeOf(version));
  }

  /** Nothing if a text cannot be had. */
  async find(change: Moment, version: Moment): Promise<KeptFinding | undefined> {
    const known = this.known(change, version);
    if (known) return known;
    const [before, after, text] = await this.read(versionBefore(this.history, change), change, version);
    const finding = before && after && text && findChange(before, after, text);
    if (finding) this.findings.keep('change', placeOf(change), placeOf(version), finding);
    return finding;
  }

  /** For a text that has the change by the record, since `gain`. Added lines that are gone were undone or rewritten. */
  async findRecorded(change: Moment, version: Moment, gain: Moment | undefined): Promise<KeptFinding | undefined> {
    const finding = await this.find(change, version);
    if (finding !== 'gone' || !gain) return finding;
    const fate = await this.fateOfLines(change, version, gain);
    if (fate) this.findings.keep('change', placeOf(change), placeOf(version), fate);
    return fate;
  }

  /** For a text that lacks it by the record. One that already looked so when the lines parted has had nothing applied. */
  async findUnrecorded(change: Moment, version: Moment): Promise<KeptFinding | undefined> {
    const finding = await this.find(change, version);
    if (finding !== 'present' && finding !== 'mixed') return finding;
    const fork = textVersions(this.history, version).findLast((earlier) => inherits(change, earlier));
    if (!fork) return finding;
    const atFork = await this.find(change, fork);
    return atFork && (atFork === finding ? 'unclear' : finding);
  }

  /** For a text that lacks all or some of a recorded change: the revision that took it out, if it ever came whole. */
  async departureOf(change: Moment, version: Moment, gain: Moment): Promise<number | 'never came' | undefined> {
    const versions = textVersions(this.history, version);
    const start = versions.findLastIndex(({ revision }) => revision <= gain.revision);
    const showsAny =
      (findings: readonly KeptFinding[]) =>
      async (position: number): Promise<boolean | undefined> => {
        const finding = await this.find(change, versions[position] ?? version);
        return finding && findings.includes(finding);
      };
    const lacksSome = showsAny([...LACKING, 'mixed']);
    // A file that was added anew in its place has no text from then.
    const neverCame = start >= 0 && (await lacksSome(start));
    if (neverCame !== false) return neverCame && 'never came';
    const isAsNow = this.known(change, version) === 'mixed' ? lacksSome : showsAny(LACKING);
    return versions[(await firstThat(isAsNow, start, versions.length - 1)) ?? -1]?.revision;
  }

  /** What a text shows of the edits that a merge made besides merging. */
  async findOwnEdits(merge: Moment, version: Moment): Promise<OwnEditsFinding | undefined> {
    const [own, other] = [placeOf(merge), placeOf(version)];
    const known = this.findings.get('own edits', own, own) ?? this.findings.get('own edits', own, other);
    if (known) return known;
    const runs = runsOf(this.history, await this.askRecord((finder) => finder.broughtBy(merge)));
    const steps = await Promise.all(
      [[versionBefore(this.history, merge), merge], ...runs].map((ends) => this.read(...ends)),
    );
    const [whole, ...sources] = steps.flatMap(([before, after]): Step[] => (before && after ? [[before, after]] : []));
    if (!whole || sources.length < runs.length) return undefined;
    const merged = withoutOwnEdits(whole, sources);
    const [text] = merged ? await this.read(version) : [];
    const finding = merged ? text && findChange(merged, whole[1], text) : 'none';
    if (finding) this.findings.keep('own edits', own, merged ? other : own, finding);
    return finding;
  }

  /** Bisects to the step in which the lines went, or failed to come. */
  private async fateOfLines(change: Moment, version: Moment, gain: Moment): Promise<KeptFinding | undefined> {
    const versions = textVersions(this.history, version);
    const start = versions.findLastIndex(({ revision }) => revision <= gain.revision);
    const lacksLines = async (index: number): Promise<boolean | undefined> => {
      const finding = await this.find(change, versions[index] ?? version);
      return finding && LACKING.includes(finding);
    };
    const neverCame = await lacksLines(start);
    if (neverCame === undefined) return undefined;
    if (neverCame && versions[start]?.revision !== gain.revision) return 'undone';

    const without = neverCame ? start : await firstThat(lacksLines, start, versions.length - 1);
    if (without === undefined) return undefined;
    const step = versions[without] ?? version;
    const [before, after, earlier, later] = await this.read(
      versionBefore(this.history, change),
      change,
      versions[without - 1],
      step,
    );
    if (!before || !after || !earlier || !later) return undefined;
    return leavesNoTrace(before, after, earlier, later) ? 'undone' : this.fateAtSource(change, step);
  }

  /** A merge may bring the undoing together with other lines for the same place. */
  private async fateAtSource(change: Moment, step: Moment): Promise<KeptFinding | undefined> {
    const source = await this.askRecord((finder) => {
      const moment = finder
        .mergedBy(step)
        ?.toSorted((left, right) => left.revision - right.revision)
        .at(-1);
      return moment && { moment, ...finder.judge(moment, change, true) };
    });
    if (!source || !isRecorded(source.status)) return 'rewritten';
    const there = await this.findRecorded(change, textVersion(this.history, source.moment), source.merge ?? change);
    return there && (there === 'undone' || there === 'absent' ? 'undone' : 'rewritten');
  }

  private read(...versions: (Moment | undefined)[]): Promise<(Text | undefined)[]> {
    return Promise.all(
      versions.map((version) => {
        if (!version) return Promise.resolve(NO_TEXT);
        const place = placeOf(version);
        return remember(this.texts, `${place.revision}:${place.path}`, () => this.allowance.read(place));
      }),
    );
  }
}
