import { groupBy, remember, unique } from '../common/collections';
import type { Location } from '../common/paths';
import { revisionsUndoneBy } from '../common/search-text';
import { Flag } from '../history/change-log';
import { contentRowsOf, nodeOf, type TreeChange } from '../record/tree-changes';
import type { RevisionInfo } from '../results/repository';
import { TextAllowance } from '../texts/allowance';
import { textPlace } from '../texts/versions';
import type { Judge } from '../verdicts/judge/judge';
import { type Effort, type Inquiry, ruleOn } from '../verdicts/lacking/rulings';
import { isTakenBack, onlyDeletes } from '../verdicts/lacking/undoings';
import type { LineChange, Lines } from './lines';
import type { Overlaps } from './overlaps';

/** A later revision that may have taken a change back. */
export interface Suspicion {
  readonly change: LineChange;
  readonly later: LineChange;
}

export interface BackOut extends Suspicion {
  /** It did nothing besides. */
  readonly isPure: boolean;
}

/** The numbers in a message that may be revisions, in any language. A ticket's number is none. */
export function revisionsIn(message: string | null | undefined): number[] {
  return [...(message?.normalize('NFKC').matchAll(/(?<![\w#.-])r?(\d+)(?!\d)/gi) ?? [])].map(([, digits]) =>
    Number(digits),
  );
}

/** The revisions on the changes' own lines whose messages point to one of them, or speak of undoing what came just before. */
export function unnamedSuspects(
  lines: Lines,
  changes: readonly LineChange[],
  log: readonly RevisionInfo[],
): Suspicion[] {
  const { history } = lines;
  const byRevision = groupBy(changes, ({ revision }) => revision);
  const first = changes.reduce((least, { revision }) => Math.min(least, revision), Infinity);
  function justBefore({ rows, revision }: TreeChange): number[] {
    const [row] = contentRowsOf(history.log, rows);
    const file = row === undefined ? undefined : history.trace(history.log.pathOf(row), revision - 1);
    return file ? history.changedRevisions(file, revision - 1).slice(-1) : [];
  }
  return log.flatMap(({ revision, message }) => {
    if (revision <= first) return [];
    const named = revisionsIn(message).filter((number) => number < revision && byRevision.has(number));
    if (named.length === 0 && !revisionsUndoneBy(message)) return [];
    return lines.of(revision).flatMap((later) =>
      unique([...named, ...justBefore(later)])
        .flatMap((number) => byRevision.get(number) ?? [])
        .flatMap((change) => (change.top === later.top ? { change, later } : [])),
    );
  });
}

/** Whether the lines that some changes add and remove cancel out, file by file. Nothing if a text cannot be had. */
async function cancelOut(
  lines: Lines,
  allowance: TextAllowance,
  all: readonly TreeChange[],
): Promise<boolean | undefined> {
  const { history } = lines;
  const { log } = history;
  const balance = new Map<string, number>();
  const sides = all.flatMap(({ rows, revision }) =>
    rows.flatMap((row): { row: number; place: Location; sign: number }[] => {
      const isEdit = log.has(row, Flag.Text) && !log.has(row, Flag.Added);
      const file = isEdit ? history.arrivalOf(row) : undefined;
      return file
        ? [1, -1].map((sign) => ({ row, sign, place: textPlace(history, file, revision - Number(sign < 0)) }))
        : [];
    }),
  );
  const texts = await Promise.all(sides.map(({ place }) => allowance.read(place)));
  for (const [position, { row, sign }] of sides.entries()) {
    const text = texts[position];
    if (!text) return undefined;
    for (const line of text.lines ?? [text.bytes.toString('base64')]) {
      const key = `${nodeOf(history, row)}:${line.trim()}`;
      balance.set(key, (balance.get(key) ?? 0) + sign);
    }
  }
  return [...balance.values()].every((count) => count === 0);
}

/** Which suspicions the texts bear out. The messages only decide which texts are read first. */
export async function backOutsAmong(
  { judge, lines, overlaps }: { readonly judge: Judge; readonly lines: Lines; readonly overlaps: Overlaps },
  suspicions: readonly Suspicion[],
  effort: Effort,
): Promise<{ backOuts: BackOut[]; isOpen: boolean }> {
  const { log } = lines.history;
  const distinct = new Map(
    suspicions.map((one) => [`${one.change.revision}:${one.change.top}:${one.later.revision}`, one]),
  );
  const likely = [...distinct.values()].filter(
    ({ change, later }) => overlaps.cover([later], change) && !onlyDeletes(log, later, change),
  );
  const infos = judge.located.snapshot.index.revisions(likely.map(({ later }) => later.revision));
  const inquiries = likely.map(({ change, later }, position): Inquiry => {
    const message = infos[position]?.message;
    const doubt = revisionsUndoneBy(message)
      ? 'suspect'
      : revisionsIn(message).includes(change.revision)
        ? 'possible'
        : 'slight';
    return { change, tree: lines.momentOf(later, later.revision), presumed: true, doubt };
  });
  const { rulings } = await ruleOn(judge, inquiries, effort === 'none' ? 'suspects' : effort);
  const found = likely.filter((_, position) => rulings[position] && isTakenBack(rulings[position]));

  const [allowance, purities] = [new TextAllowance(judge.texts), new Map<LineChange, Promise<boolean>>()];
  async function isPure(later: LineChange): Promise<boolean> {
    const undone = unique(found.flatMap((one) => (one.later === later ? one.change : [])));
    return overlaps.cover(undone, later) && (await cancelOut(lines, allowance, [...undone, later])) !== false;
  }
  return {
    backOuts: await Promise.all(
      found.map(async (one) => ({ ...one, isPure: await remember(purities, one.later, () => isPure(one.later)) })),
    ),
    isOpen: rulings.some(({ isOpen }) => isOpen),
  };
}
