import { isAscii } from 'node:buffer';
import * as vscode from 'vscode';
import type { Engine } from '../../engine/api';
import type { Blame, LineOrigin } from '../../results/blame';
import type { RevisionInfo } from '../../results/repository';

/** The position of a line that the committed text lacks. */
const OWN = -1;
const SETTLE_MS = 250;

/** A blame, kept in step with a document that is being edited. It runs no `svn`. */
export class BlamedDocument implements vscode.Disposable {
  /** For each line of the document, its position in the committed text. */
  positions: number[] = [];
  private readonly infos: ReadonlyMap<number, RevisionInfo>;
  private settling?: NodeJS.Timeout;

  constructor(
    readonly document: vscode.TextDocument,
    readonly blame: Blame,
    /** False for the plain answer, which shows while merges are followed. */
    readonly hasMerges: boolean,
    private readonly engine: Engine,
    private readonly onMove: () => void,
  ) {
    this.infos = new Map(blame.revisions.map((info) => [info.revision, info]));
  }

  /** "own" for a line that is not committed, and nothing after the last line end. */
  originAt(line: number): LineOrigin | 'own' | undefined {
    const position = this.positions[line];
    return position === OWN ? 'own' : this.blame.origins[this.blame.lines[position ?? -1] ?? -1];
  }

  infoOf(revision: number): RevisionInfo {
    return this.infos.get(revision) ?? { revision, author: null, date: null, message: null };
  }

  async align(): Promise<void> {
    const { document } = this;
    // The document may have been converted since, or be open in a wrong encoding.
    const { content } = this.blame;
    const committed = [
      await vscode.workspace.decode(content, { encoding: document.encoding }).then(String, () => ''),
      ...(isAscii(content) ? [] : [content]),
    ];
    for (let version = -1; version !== document.version;) {
      version = document.version;
      const positions = await this.engine.alignTexts({
        committed,
        edited: document.getText(),
        keywords: this.blame.keywords,
        // Blame looks through a change of indentation once that is committed. Until then it is the user's own.
        whitespace: true,
      });
      if (version === document.version) this.moveTo(positions);
    }
  }

  /** Moves the lines at once. The texts are compared when the typing rests, which also sees an undone edit. */
  follow(changes: readonly vscode.TextDocumentContentChangeEvent[], onFailure: (error: unknown) => void): void {
    let { positions } = this;
    for (const { range, text } of changes) {
      const lines = text.split(/\r\n|\r|\n/);
      const keepsLast = range.end.character === 0 && lines.at(-1) === '' && range.start.character === 0;
      const keepsFirst = range.isEmpty && !keepsLast && lines.length > 1 && lines[0] === '';
      positions = [
        ...positions.slice(0, range.start.line + Number(keepsFirst)),
        ...lines.slice(Number(keepsFirst || keepsLast)).map(() => OWN),
        ...positions.slice(range.end.line + Number(!keepsLast)),
      ];
    }
    this.moveTo(positions);
    clearTimeout(this.settling);
    this.settling = setTimeout(() => void this.align().catch(onFailure), SETTLE_MS);
  }

  dispose(): void {
    clearTimeout(this.settling);
  }

  private moveTo(positions: number[]): void {
    const isSame =
      positions.length === this.positions.length && positions.every((at, line) => at === this.positions[line]);
    this.positions = positions;
    if (!isSame) this.onMove();
  }
}
