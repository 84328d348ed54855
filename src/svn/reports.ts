export interface MergeReport {
  readonly hasConflicts: boolean;
  /** It met a conflict with part of its range still to merge. */
  readonly isStopped: boolean;
  /** What it said of paths that it passed over, in the user's language. */
  readonly skipped: readonly string[];
  /** The paths that it said it changed, as far as the system's code page can spell them. */
  readonly changed: readonly string[];
}

const CHANGE = /^[ A-Z]{4} /;
/** In each of svn's translations a heading ends with a colon or begins with dashes, and a count is indented. */
const HEADING_OR_COUNT = /^(--|\s|$)|[:：]$/;

/** `svn merge` has no XML, so its lines are told apart by their shape. `pathOf` takes a path as `svn` prints it. */
export function mergeReportOf(output: string, pathOf: (printed: string) => string): MergeReport {
  const lines = output.split(/\r?\n/);
  const changes = lines.filter((line) => CHANGE.test(line));
  return {
    changed: changes.map((line) => pathOf(line.slice(5))),
    hasConflicts: changes.some((line) => line.slice(0, 4).includes('C')),
    isStopped: false,
    skipped: lines.filter((line) => !CHANGE.test(line) && !HEADING_OR_COUNT.test(line)),
  };
}

export interface UpdateReport {
  readonly revision: number | undefined;
  /** As `svn` marks them: a letter each for the text, the properties, the lock and a tree conflict. */
  readonly changed: ReadonlyMap<string, string>;
}

/** The same for `svn update`, `svn switch` and `svn checkout`, whose last sentence names the revision. */
export function updateReportOf(output: string, pathOf: (printed: string) => string): UpdateReport {
  const lines = output.split(/\r?\n/);
  const receipt = lines.findLast((line) => !CHANGE.test(line) && !HEADING_OR_COUNT.test(line) && /\d/.test(line));
  const changed = new Map<string, string>();
  for (const line of lines.filter((one) => CHANGE.test(one))) {
    const [path, marks] = [pathOf(line.slice(5)), line.slice(0, 4)];
    const earlier = changed.get(path) ?? '';
    // A replacement is told as a deletion and an addition.
    changed.set(path, earlier[3] === 'C' ? earlier : earlier[0] === 'D' ? `R${marks.slice(1)}` : marks);
  }
  return { revision: receipt === undefined ? undefined : Number(receipt.match(/\d+/g)?.at(-1)), changed };
}

/** What `svn commit` printed after it named the revision, which is the complaint of a post-commit hook. */
export function remarksAfter(revision: number, output: string): string {
  const paragraphs = output.replaceAll('\r\n', '\n').trim().split('\n\n');
  const isReceipt = (paragraph: string): boolean =>
    paragraph.split('\n').at(-1)?.match(/\d+/g)?.includes(String(revision)) ?? false;
  return paragraphs.slice(Math.max(0, paragraphs.findIndex(isReceipt)) + 1).join('\n\n');
}
