import { remember } from '../common/collections';
import type { Location } from '../common/paths';
import type { History } from '../history/history';
import { isSameMoment, placeOf, type Moment } from '../lineage/moment';
import { inherits, isRecorded } from '../record/file-status';
import type { MergeFinder } from '../record/merge-finder';
import { textVersion, textVersions, versionBefore } from '../texts/versions';
import { findChange, leavesNoTrace, type Text, type TextFinding } from './text-findings';

/** A look at the history settles "gone" as one of the last two. These words are stored in the index. */
export type KeptFinding = TextFinding | 'undone' | 'rewritten';

export interface TextSource {
  /** Nothing if the text cannot be had now. */
  readonly read: (version: Location) => Promise<Text | undefined>;
  readonly kept: (change: Location, version: Location) => KeptFinding | undefined;
  readonly keep: (change: Location, version: Location, finding: KeptFinding) => void;
}

/** Runs a question about the file's merges, and fetches the record that it needs. */
export type AskRecord = <Result>(ask: (finder: MergeFinder) => Result) => Promise<Result>;

const NO_TEXT: Text = { bytes: Buffer.alloc(0), lines: [] };
const LACKING: readonly KeptFinding[] = ['absent', 'gone', 'undone', 'rewritten'];

/** Looks for changes in the texts of one file. Each text is fetched once, and each finding is kept. */
export class TextInspector {
  private readonly texts = new Map<string, Promise<Text | undefined>>();

  constructor(
    private readonly history: History,
    private readonly source: TextSource,
    /** Only `findRecorded` has use for it. */
    private readonly askRecord?: AskRecord,
  ) {}

  /** What the log or an earlier look says, at no cost. */
  known(change: Moment, version: Moment): KeptFinding | undefined {
    if (isSameMoment(version, change)) return 'present';
    if (isSameMoment(version, versionBefore(this.history, change))) return 'absent';
    return this.source.kept(placeOf(change), placeOf(version));
  }

  /** Nothing if a text cannot be had. */
  async find(change: Moment, version: Moment): Promise<KeptFinding | undefined> {
    const known = this.known(change, version);
    if (known) return known;
    const [before, after, text] = await this.read(versionBefore(this.history, change), change, version);
    const finding = before && after && text && findChange(before, after, text);
    if (finding) this.source.keep(placeOf(change), placeOf(version), finding);
    return finding;
  }

  /** For a text that has the change by the record, since `gain`. Added lines that are gone were undone or rewritten. */
  async findRecorded(change: Moment, version: Moment, gain: Moment | undefined): Promise<KeptFinding | undefined> {
    const finding = await this.find(change, version);
    if (finding !== 'gone' || !gain) return finding;
    const fate = await this.fateOfLines(change, version, gain);
    if (fate) this.source.keep(placeOf(change), placeOf(version), fate);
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

    let [within, without] = neverCame ? [start - 1, start] : [start, versions.length - 1];
    while (without - within > 1) {
      const middle = (within + without) >> 1;
      const isLacking = await lacksLines(middle);
      if (isLacking === undefined) return undefined;
      if (isLacking) without = middle;
      else within = middle;
    }
    const step = versions[without] ?? version;
    const [before, after, earlier, later] = await this.read(
      versionBefore(this.history, change),
      change,
      versions[within],
      step,
    );
    if (!before || !after || !earlier || !later) return undefined;
    return leavesNoTrace(before, after, earlier, later) ? 'undone' : this.fateAtSource(change, step);
  }

  /** A merge may bring the undoing together with other lines for the same place. */
  private async fateAtSource(change: Moment, step: Moment): Promise<KeptFinding | undefined> {
    const source = await this.askRecord?.((finder) => {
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
        return remember(this.texts, `${place.revision}:${place.path}`, () => this.source.read(place));
      }),
    );
  }
}
