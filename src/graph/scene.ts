import { groupBy } from '../common/collections';
import { nameOf, type RepoPath } from '../common/paths';
import { dayOf, pathLabel } from '../common/wording';
import type { ContainmentRow, ContainmentStatus, LineageStay, MergeEdge } from '../results';
import type { Frame } from './frame';
import { endOf, isAllUnchanged, type Lane } from './lanes';
import { isDeleted, pathInBranch, type LineageModel, type Selection } from './lineage-model';
import {
  AXIS_HEIGHT,
  box,
  label,
  markOutline,
  path,
  round,
  ROW_HEIGHT,
  shorten,
  type MarkKind,
  type Shape,
} from './shapes';

export interface MergeLink {
  readonly from: Selection;
  readonly to: Selection;
}

/** What is drawn over the bare graph. */
export interface Highlights {
  readonly selection?: Selection;
  /** The first of two dots that are to be compared. */
  readonly marked?: Selection;
  readonly workingStay?: LineageStay;
  readonly merges?: readonly MergeLink[];
  /** Whether each live path has the selected change. */
  readonly signs?: ReadonlyMap<RepoPath, VerdictSign>;
  /** Folded text whose revisions stand out. */
  readonly search?: string;
}

/** How a branch is marked. It follows `has`, so the text overrules the record. */
export type VerdictSign = ContainmentStatus | 'partial';

export function signOfRow({ has, partial, status }: ContainmentRow): VerdictSign {
  if (has === null) return 'unchecked';
  if (has) return status === 'inherited' ? status : 'merged';
  return partial ? 'partial' : 'missing';
}

export const SIGN_LETTERS: Record<VerdictSign, string> = {
  partial: '◐',
  inherited: '✓',
  merged: '✓',
  missing: '✗',
  unchecked: '?',
};

const TICK_SPACING = 96;
const DOT_SPACING = 5;
const CORNER = 6;

export function mergeLinks(model: LineageModel, merges: readonly MergeEdge[]): MergeLink[] {
  return merges.flatMap((merge) => {
    const [from, to] = [model.stayAt(merge.from), model.stayAt(merge.to)];
    return from && to
      ? [{ from: { stay: from, revision: merge.from.revision }, to: { stay: to, revision: merge.to.revision } }]
      : [];
  });
}

/** The shapes of what is in the viewport, back to front. Their number does not depend on the size of the graph. */
export function sceneOf(frame: Frame, highlights: Highlights): Shape[] {
  const { visibleLanes: lanes, plotLeft, plotRight, viewport } = frame;
  const ticks = ticksOf(frame);
  const selected = lanes.filter(({ stay, share }) => !share && stay === highlights.selection?.stay);
  const band = (left: number, width: number): Shape[] =>
    selected.map((lane) => box('selected-row', left, frame.y(lane) - ROW_HEIGHT / 2, width, ROW_HEIGHT));

  return [
    ...band(plotLeft, plotRight - plotLeft),
    path('grid', ticks.map(({ x }) => `M${round(x)} ${AXIS_HEIGHT}V${viewport.height}`).join('')),
    ...edges(frame),
    ...mergeEdges(frame, highlights.merges ?? []),
    ...lanes.flatMap((lane) => laneShapes(frame, lane, highlights)),
    ...ring(frame, highlights.marked, 'ring marked'),
    ...ring(frame, highlights.selection, 'ring'),
    // The gutters and the axis cover what has been panned or scrolled under them.
    box('paper', 0, 0, plotLeft, viewport.height),
    box('paper', plotRight, 0, viewport.width - plotRight, viewport.height),
    ...band(0, plotLeft),
    ...band(plotRight, viewport.width - plotRight),
    ...lanes.flatMap((lane) => [...laneLabels(frame, lane, highlights), ...foldPill(frame, lane, highlights)]),
    box('paper', 0, 0, viewport.width, AXIS_HEIGHT),
    path('rule', `M0 ${AXIS_HEIGHT - 0.5}H${viewport.width}M${plotLeft + 0.5} ${AXIS_HEIGHT}V${viewport.height}`),
    ...ticks.flatMap(({ x, name, day }) => [label('tick', x, 10, name), label('tick quiet', x, 24, day)]),
  ];
}

function ticksOf(frame: Frame): { x: number; name: string; day: string }[] {
  const { axis, model } = frame.graph;
  const ticks = [];
  // Counted from the axis's start and not the viewport's, so that ticks keep their places during a pan.
  let previous = -Infinity;
  for (const revision of axis) {
    const x = frame.x(revision);
    const info = model.revision(revision);
    if (!info || x - previous < TICK_SPACING) continue;
    previous = x;
    if (x >= frame.plotLeft && x <= frame.viewport.width - 40 && x <= frame.plotRight) {
      ticks.push({ x, name: model.revisionName(revision), day: dayOf(info.date) });
    }
  }
  return ticks;
}

function startOf({ graph }: Frame, { stay, share }: Lane): number {
  return share ? (share.pinnedRevision ?? graph.model.head) : stay.firstRevision;
}

/** One path for each kind. Edges that only pass through on their way down are faint, and at most one in three pixels. */
function edges(frame: Frame): Shape[] {
  const firstRow = frame.visibleLanes[0]?.row ?? 0;
  const lastRow = frame.visibleLanes.at(-1)?.row ?? 0;
  const outlines: { className: string; outline: string }[] = [];
  const passing = new Set<number>();

  for (const lane of frame.graph.lanes) {
    const { parent, stay, share } = lane;
    if (!parent || lane.row < firstRow || parent.row > lastRow) continue;
    const from = frame.x(share ? startOf(frame, lane) : (stay.source?.revision ?? 0));
    const to = frame.x(startOf(frame, lane));
    if (to < frame.plotLeft || from > frame.plotRight) continue;
    const start = `M${round(frame.clampX(from))} ${frame.clampY(frame.y(parent))}`;

    if (lane.row <= lastRow) {
      const bend = round(Math.min(CORNER, to - from));
      const outline = `${start}V${frame.y(lane) - bend}q0 ${bend} ${bend} ${bend}H${round(frame.clampX(to))}`;
      outlines.push({ className: `edge ${lane.edge}`, outline });
    } else if (!passing.has(Math.round(from / 3))) {
      passing.add(Math.round(from / 3));
      outlines.push({ className: 'edge passing', outline: `${start}V${frame.viewport.height}` });
    }
  }
  return joined(outlines);
}

function joined(outlines: readonly { className: string; outline: string }[]): Shape[] {
  return [...groupBy(outlines, ({ className }) => className)].map(([className, group]) =>
    path(className, group.map(({ outline }) => outline).join('')),
  );
}

function mergeEdges(frame: Frame, merges: readonly MergeLink[]): Shape[] {
  const isOnScreen = (y: number): boolean => y > AXIS_HEIGHT && y < frame.viewport.height;
  return joined(
    merges.flatMap(({ from, to }) => {
      const [source, target] = [frame.graph.laneOfStay.get(from.stay), frame.graph.laneOfStay.get(to.stay)];
      if (!source || !target) return [];
      const [x1, y1, x2, y2] = [
        round(frame.x(from.revision)),
        frame.y(source),
        round(frame.x(to.revision)),
        frame.y(target),
      ];
      if (x2 < frame.plotLeft || x1 > frame.plotRight || !(isOnScreen(y1) || isOnScreen(y2))) return [];
      const direction = y2 >= y1 ? 1 : -1;
      const [tip, middle] = [y2 - 5 * direction, (y1 + y2) / 2 - 3 * direction];
      return [
        {
          className: 'edge merge',
          outline: `M${x1} ${y1}C${x1} ${middle} ${x2} ${middle - 4 * direction} ${x2} ${tip}`,
        },
        { className: 'merge-head', outline: `M${x2} ${tip}l-3.5 ${-6 * direction}h7z` },
      ];
    }),
  );
}

function arrivalMark({ began, changes, firstRevision }: LineageStay): MarkKind {
  if (began === 'created' || began === 'copied') return 'created';
  if (began === 'revived') return 'revived';
  return changes[0] === firstRevision ? 'change' : 'unchanged';
}

function signOf({ stay, share }: Lane, { signs }: Highlights): VerdictSign | undefined {
  return stay.lastRevision === null && !share ? signs?.get(stay.path) : undefined;
}

function laneShapes(frame: Frame, lane: Lane, highlights: Highlights): Shape[] {
  const { model } = frame.graph;
  const { stay, share } = lane;
  const y = frame.y(lane);
  const [start, end] = [frame.x(startOf(frame, lane)), frame.x(share ? model.head : endOf(model, stay))];
  const tone = lane.isContext || stay.relation !== 'same' ? ' faded' : '';
  const outlines: { className: string; outline: string }[] = [];
  const mark = (kind: MarkKind, x: number, extra = ''): void => {
    if (frame.showsX(x)) outlines.push({ className: `mark ${kind}${extra}${tone}`, outline: markOutline(kind, x, y) });
  };

  let previous = -Infinity;
  for (const revision of share ? [] : stay.changes) {
    const x = frame.x(revision);
    const isMatch = highlights.search ? model.revisionMatches(revision, highlights.search) : false;
    if (isMatch) mark('ring', x, ' match');
    if (revision === stay.firstRevision || (x - previous < DOT_SPACING && !isMatch)) continue;
    mark('change', x);
    previous = x;
  }
  mark(share ? 'unchanged' : arrivalMark(stay), start);
  if (isDeleted(stay)) mark('deleted', end);
  if (stay.lastRevision === null) mark('live', end);

  const weight = share || stay.changes.length === 0 ? 'thin' : 'own';
  const line = path(
    `lane ${weight} ${signOf(lane, highlights) ?? ''}${tone}`,
    `M${round(frame.clampX(start))} ${y}H${round(frame.clampX(end))}`,
  );
  return [line, ...joined(outlines)];
}

function ring(frame: Frame, selection: Selection | undefined, className: string): Shape[] {
  const lane = selection && frame.graph.laneOfStay.get(selection.stay);
  return lane ? [path(`mark ${className}`, markOutline('ring', frame.x(selection.revision), frame.y(lane)))] : [];
}

/** The branch, and the file's name wherever that is news. */
function laneTitle(model: LineageModel, { stay, share }: Lane): { branch: string; name: string } {
  if (share) return { branch: share.path, name: '' };
  if (stay.branch === '') return { branch: pathLabel(stay.path), name: '' };
  const source = model.sourceOf(stay);
  const [own, earlier] = [pathInBranch(stay), source && pathInBranch(source)];
  if (own === earlier && source?.branch !== stay.branch) return { branch: stay.branch, name: '' };
  return {
    branch: stay.branch,
    name: earlier !== undefined && earlier !== own && nameOf(earlier) === nameOf(own) ? own : nameOf(own),
  };
}

function laneLabels(frame: Frame, lane: Lane, highlights: Highlights): Shape[] {
  const { measure } = frame.viewport;
  const y = frame.y(lane);
  const sign = signOf(lane, highlights);
  const isOwn = !lane.share && lane.stay === highlights.workingStay;
  const left = 22;
  const room = frame.plotLeft - left - 6;
  const title = laneTitle(frame.graph.model, lane);
  const branch = shorten(
    title.branch,
    title.name === '' ? room : Math.max(room * 0.55, room - measure(title.name) - 8),
    measure,
  );
  const nameLeft = measure(branch) + 8;
  const isQuiet = lane.isContext || lane.stay.lastRevision !== null || lane.stay.relation !== 'same';
  return [
    ...(sign ? [label(`sign ${sign}`, 7, y, SIGN_LETTERS[sign])] : []),
    ...(isOwn ? [box('own-row', 0, y - ROW_HEIGHT / 2, 3, ROW_HEIGHT)] : []),
    label(`name${isQuiet ? ' quiet' : ''}`, left, y, branch),
    ...(title.name === ''
      ? []
      : [label('name file quiet', left + nameLeft, y, shorten(title.name, room - nameLeft, measure))]),
  ];
}

function foldPill(frame: Frame, lane: Lane, { signs }: Highlights): Shape[] {
  const { folded, isUnfolded } = lane;
  if (folded.length === 0) return [];
  const statuses = folded.flatMap((stay) => (stay.lastRevision === null && signs?.get(stay.path)) || []);
  const reached = statuses.filter((status) => SIGN_LETTERS[status] === '✓').length;
  const detail = statuses.length > 0 ? ` · ${reached} ✓` : isAllUnchanged(lane) ? ' unchanged' : ' more';
  const [left, width, y] = [frame.plotRight + 4, frame.viewport.width - frame.plotRight - 10, frame.y(lane)];
  return [
    box('pill', left, y - 9, width, 18, 9),
    label('pill-text', left + width / 2, y, `${isUnfolded ? '−' : '+'}${folded.length}${frame.isWide ? detail : ''}`),
  ];
}
