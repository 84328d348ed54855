import { nameOf, type RepoPath } from '../common/paths';
import type { LineageStay } from '../results/identity';
import type { Tick } from './axis';
import { copyEdges, mergeEdges, startOf } from './edges';
import { LABEL_LEFT, type Frame } from './frame';
import { laneTitle } from './lane-titles';
import { describeTags, endOf, type Lane } from './lanes';
import type { Selection } from './lineage-model';
import { marksOf, tagMarksOf } from './marks';
import type { MergeLinks } from './merge-links';
import {
  AXIS_HEIGHT,
  box,
  densityOutline,
  joined,
  label,
  markOutline,
  path,
  round,
  ROW_HEIGHT,
  shorten,
  type Shape,
} from './shapes';
import { SIGN_LETTERS, type VerdictSign } from './verdict-signs';

/** What is drawn over the bare graph. */
export interface Highlights {
  readonly selection?: Selection;
  /** The first of two revisions that are to be compared. */
  readonly marked?: Selection;
  readonly workingStay?: LineageStay;
  readonly merges?: MergeLinks;
  /** Whether each live path has the selected change. */
  readonly signs?: ReadonlyMap<RepoPath, VerdictSign>;
  /** Folded text. Changes that lack it are not marked. */
  readonly search?: string;
}

const TICK_GAP = 14;
/** With fewer ticks than this in view, a finer unit is used. */
const ENOUGH_TICKS = 3;

/** The shapes of what is in the viewport, back to front. Their number does not depend on the size of the graph. */
export function sceneOf(frame: Frame, highlights: Highlights): Shape[] {
  const { visibleLanes: lanes, plotLeft, plotRight, viewport } = frame;
  const { merges, selection, marked } = highlights;
  const ticks = ticksOf(frame);
  const selected = lanes.filter(({ stay, share }) => !share && stay === selection?.stay);
  const band = (left: number, width: number): Shape[] =>
    selected.map((lane) => box('selected-row', left, frame.y(lane) - ROW_HEIGHT / 2, width, ROW_HEIGHT));

  return [
    ...band(plotLeft, plotRight - plotLeft),
    path('grid', ticks.map(({ x }) => `M${round(x)} ${AXIS_HEIGHT}V${viewport.height}`).join('')),
    ...copyEdges(frame),
    ...(merges ? mergeEdges(frame, merges, selection) : []),
    ...lanes.flatMap((lane) => [...laneShapes(frame, lane, highlights), ...tagShapes(frame, lane)]),
    ...ring(frame, marked, 'ring marked'),
    ...ring(frame, selection, 'ring'),
    // The gutters and the axis cover what has been panned or scrolled under them.
    box('paper', 0, 0, plotLeft, viewport.height),
    box('paper', plotRight, 0, viewport.width - plotRight, viewport.height),
    ...band(0, plotLeft),
    ...band(plotRight, viewport.width - plotRight),
    ...lanes.flatMap((lane) => laneLabels(frame, lane, highlights)),
    box('paper', 0, 0, viewport.width, AXIS_HEIGHT),
    path('rule', `M0 ${AXIS_HEIGHT - 0.5}H${viewport.width}`),
    ...ticks.map(({ x, text }) => label('tick quiet', x, AXIS_HEIGHT / 2, text)),
  ];
}

function ticksOf(frame: Frame): { x: number; text: string }[] {
  const { plotLeft, plotRight, viewport } = frame;
  const isInView = ({ revision }: Tick): boolean => frame.x(revision) >= plotLeft && frame.x(revision) <= plotRight;
  const units = frame.graph.axis.ticks;
  const dated = units.at(-2)?.filter(isInView) ?? [];
  const unit =
    units.slice(0, -1).find((ticks) => ticks.filter(isInView).length >= ENOUGH_TICKS) ??
    (dated.length > 1 ? dated : units.at(-1)) ??
    [];
  const ticks = [];
  // From the newest, which matters most.
  let free = viewport.width + TICK_GAP;
  for (const { revision, text } of unit.filter(isInView).reverse()) {
    const x = frame.x(revision);
    if (x > free - TICK_GAP) continue;
    const half = viewport.measure(text) / 2;
    if (x + half + TICK_GAP > free) continue;
    free = x - half;
    ticks.push({ x, text });
  }
  return ticks;
}

function signOf({ stay, share }: Lane, { signs }: Highlights): VerdictSign | undefined {
  return stay.lastRevision === null && !share ? signs?.get(stay.path) : undefined;
}

function laneShapes(frame: Frame, lane: Lane, highlights: Highlights): Shape[] {
  const { model } = frame.graph;
  const { stay, share } = lane;
  const { search = '', merges } = highlights;
  const y = frame.lineY(lane);
  const [start, end] = [frame.x(startOf(frame, lane)), frame.x(share ? model.head : endOf(model, stay))];
  const tone = lane.isContext || stay.relation !== 'same' ? ' faded' : '';
  const marks = share
    ? [{ kind: 'unchanged', x: start, revisions: [] } as const]
    : marksOf(frame, lane, (revision) => model.matches({ stay, revision }, search));
  const outlines = marks.map(({ kind, x, revisions }) => {
    if (kind === 'dense') return { className: `mark dense${tone}`, outline: densityOutline(x, y, revisions.length) };
    const isMerge = kind === 'change' && merges?.madeBy({ stay, revision: revisions[0] ?? 0 }).length;
    return {
      className: `mark ${isMerge ? 'merge' : kind}${tone}`,
      outline: markOutline(isMerge ? 'merge' : kind, x, y),
    };
  });
  if (stay.lastRevision === null && frame.showsX(end))
    outlines.push({ className: `mark live${tone}`, outline: markOutline('live', end, y) });

  const weight = share || stay.changes.length === 0 ? 'thin' : 'own';
  const line = path(
    `lane ${weight} ${signOf(lane, highlights) ?? ''}${tone}`,
    `M${round(frame.clampX(start))} ${y}H${round(frame.clampX(end))}`,
  );
  return [line, ...joined(outlines)];
}

/** A tag is named where there is room before the next. */
function tagShapes(frame: Frame, lane: Lane): Shape[] {
  const marks = tagMarksOf(frame, lane);
  const y = frame.lineY(lane);
  const names = marks.flatMap(({ x, tags: [tag, ...others] }, position) => {
    const name = tag && others.length === 0 ? nameOf(tag.branch) : '';
    const room = (marks[position + 1]?.x ?? frame.plotRight) - x - 10;
    const fits =
      name !== '' && y - 16 >= AXIS_HEIGHT && x > frame.plotLeft && frame.viewport.measure(name) * 0.85 <= room;
    return fits ? [label('tag-name', x + 5, y - 11, name)] : [];
  });
  const kindOf = ({ length }: readonly LineageStay[]): 'tag' | 'tags' => (length > 1 ? 'tags' : 'tag');
  return [
    ...joined(marks.map(({ x, tags }) => ({ className: 'mark tag', outline: markOutline(kindOf(tags), x, y) }))),
    ...names,
  ];
}

function ring(frame: Frame, selection: Selection | undefined, className: string): Shape[] {
  const lane = selection && frame.graph.laneOfStay.get(selection.stay);
  return lane ? [path(`mark ${className}`, markOutline('ring', frame.x(selection.revision), frame.lineY(lane)))] : [];
}

function laneLabels(frame: Frame, lane: Lane, highlights: Highlights): Shape[] {
  const { measure, width } = frame.viewport;
  const y = frame.y(lane) + 2;
  const sign = signOf(lane, highlights);
  const isOwn = !lane.share && lane.stay === highlights.workingStay;
  const room = frame.plotLeft - LABEL_LEFT - 6;
  const title = laneTitle(frame.graph.model, lane);
  const branch = shorten(
    title.branch,
    title.name === '' ? room : Math.max(room * 0.55, room - measure(title.name) - 8),
    measure,
  );
  const nameLeft = measure(branch) + 8;
  const isQuiet = lane.isContext || lane.stay.lastRevision !== null || lane.stay.relation !== 'same';
  return [
    sign && label(`sign ${sign}`, 6, y, SIGN_LETTERS[sign]),
    isOwn && box('own-row', 0, frame.y(lane) - ROW_HEIGHT / 2, 3, ROW_HEIGHT),
    label(`name${isQuiet ? ' quiet' : ''}`, LABEL_LEFT, y, branch),
    title.name !== '' &&
      label('name file quiet', LABEL_LEFT + nameLeft, y, shorten(title.name, room - nameLeft, measure)),
    lane.tags.length > 0 && label('tag-fold', width - 4, y, `${describeTags(lane)} ${lane.showsTags ? '▾' : '▸'}`),
  ].filter((shape) => typeof shape === 'object');
}
