import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../src/common/collections';
import { ConflictedText } from '../../src/conflicts/text/conflicted-text';
import { lessonsOf } from '../../src/conflicts/text/past-merges';
import { type Lessons, proposedFor } from '../../src/conflicts/text/proposing';
import { BASES } from '../../src/results/conflicts';
import { LocalRepository, svn } from '../lib/history-builder';
import type { Figure } from './measure';
import { Mirror, type RealConflict } from './real-backports';

interface Replay extends RealConflict {
  /** Nothing once a conflict has had no proposal. */
  text: Buffer | undefined;
  hadConflict: boolean;
  /** The least trusted so far. */
  basis: number;
}

const squeezed = (text: Buffer): string => text.toString('latin1').replace(/[ \t\r\n]+/g, '');

/** What the earlier backports of one change to the same file teach. */
function lessonsFor({ revision, path, merged }: RealConflict, step: number, all: readonly RealConflict[]): Lessons {
  const earlier = all.filter(
    (other) => other.revision < revision && other.path === path && other.merged.some((one) => one === merged[step]),
  );
  return new Map(earlier.sort((a, b) => a.revision - b.revision).flatMap((other) => [...lessonsOf(other, '')]));
}

/** Has `svn` merge each change in turn, all files at once, and takes the proposal where it leaves a conflict. */
export function replay(cases: readonly RealConflict[], scratch: string): Replay[] {
  const all = cases.map((one): Replay => ({ ...one, text: one.mine, hadConflict: false, basis: 0 }));
  const repository = LocalRepository.create(join(scratch, 'repository'));
  for (let step = 0; all.some(({ text, changes }) => text && changes[step]); step++) {
    const folder = repository.checkout('', join(scratch, `step-${step}`), '--depth=empty');
    const open = all.flatMap((one, at) =>
      one.text && one.changes[step] ? { one, file: join(folder, `${step}-${at}`) } : [],
    );
    for (const side of [0, 1] as const) {
      for (const { one, file } of open) writeFileSync(file, one.changes[step]?.[side] ?? '');
      // Without properties, so that svn takes none of them for binary.
      if (side === 0) svn(folder, 'add', '--no-auto-props', ...open.map(({ file }) => file));
      if (side === 0) svn(folder, 'propdel', '-q', 'svn:mime-type', ...open.map(({ file }) => file));
      svn(folder, 'commit', '-m', 'One side');
    }
    svn(folder, 'update', `-r${2 * step + 1}`);
    for (const { one, file } of open) writeFileSync(file, one.text ?? '');
    svn(folder, 'update', '--accept=postpone');
    const conflicted = svn(folder, 'status').match(/(?<=^C\s+)\S+/gm) ?? [];
    for (const { one, file } of open) {
      const [[base, theirs] = [], mine] = [one.changes[step], one.text];
      const hasConflict = conflicted.some((name) => join(folder, name) === file);
      const text = hasConflict && base && mine && theirs ? ConflictedText.of({ base, mine, theirs }) : undefined;
      const proposed = text && proposedFor(text, lessonsFor(one, step, cases), true);
      one.text = hasConflict ? proposed?.text : readFileSync(file);
      one.hadConflict ||= hasConflict;
      one.basis = Math.max(one.basis, proposed ? BASES.indexOf(proposed.basis) : 0);
    }
  }
  return all;
}

/** The rules were tuned on the backports with an even revision. Those with an odd one were held back. */
export function proposals({ scratch: parent }: { scratch: string }): Figure[] {
  const [folder, scratch] = [process.env.SVN_LINEAGE_GIT_MIRROR, join(parent, 'proposals')];
  if (!folder) {
    console.error('Skipped: proposals. Set SVN_LINEAGE_GIT_MIRROR to a clone of apache/subversion.');
    return [];
  }
  mkdirSync(scratch);
  const all = replay([...new Mirror(folder, scratch).conflicts()], scratch);
  const half = (rest: number): Replay[] => all.filter(({ revision }) => revision % 2 === rest);
  return [...figuresOf('Held back', half(1)), ...figuresOf('Tuned on', half(0))];
}

function figuresOf(half: string, all: readonly Replay[]): Figure[] {
  const isEqual = ({ text, committed }: Replay): boolean =>
    text !== undefined && squeezed(text) === squeezed(committed);
  const conflicts = all.filter(({ hadConflict }) => hadConflict);
  const offered = conflicts.filter(({ text }) => text);
  const rows: (readonly [string, readonly Replay[]])[] = [
    ["A conflict in Git's merge", all],
    [
      'Of those, merged by svn itself and equal to the committed text',
      all.filter((one) => !one.hadConflict && isEqual(one)),
    ],
    ['A conflict in svn too', conflicts],
    ['With a proposal that equals the committed text', offered.filter(isEqual)],
    ['With one that differs', offered.filter((one) => !isEqual(one))],
    ...[...groupBy(offered, (one) => `${BASES[one.basis]}: ${isEqual(one) ? 'equal' : 'differs'}`)].sort(([a], [b]) =>
      a.localeCompare(b),
    ),
  ];
  return rows.map(([work, { length }]) => ({ work: `${half}. ${work}`, value: length, unit: 'files' }));
}
