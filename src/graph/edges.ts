import type { Frame } from './frame';
import type { Lane } from './lanes';
import type { Selection } from './lineage-model';
import type { MergeLinks } from './merge-links';
import { AXIS_HEIGHT, joined, round, type Shape } from './shapes';

const CORNER = 6;
/** A merge may have brought hundreds of changes, and then its latest ones stand for the rest. */
const MOST_SINGLE_EDGES = 12;

export function startOf({ graph }: Frame, { stay, share }: Lane): number {
  return share ? (share.pinnedRevision ?? graph.model.head) : stay.firstRevision;
}

/** One path for each kind. Edges that only pass through on their way down are faint, and at most one in three pixels. */
export function copyEdges(frame: Frame): Shape[] {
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
    const start = `M${round(frame.clampX(from))} ${frame.clampY(frame.lineY(parent))}`;

    if (lane.row <= lastRow) {
      const bend = round(Math.min(CORNER, to - from));
      const outline = `${start}V${frame.lineY(lane) - bend}q0 ${bend} ${bend} ${bend}H${round(frame.clampX(to))}`;
      outlines.push({ className: `edge ${lane.edge}`, outline });
    } else if (!passing.has(Math.round(from / 3))) {
      passing.add(Math.round(from / 3));
      outlines.push({ className: 'edge passing', outline: `${start}V${frame.viewport.height}` });
    }
  }
  return joined(outlines);
}

function arrow(
  frame: Frame,
  from: Selection | undefined,
  to: Selection,
  kind: string,
): { className: string; outline: string }[] {
  const { laneOfStay } = frame.graph;
  const [source, target] = [from && laneOfStay.get(from.stay), laneOfStay.get(to.stay)];
  if (!from || !source || !target || source === target) return [];
  const isOnScreen = (y: number): boolean => y > AXIS_HEIGHT && y < frame.viewport.height;
  const [x1, y1, x2, y2] = [frame.x(from.revision), frame.lineY(source), frame.x(to.revision), frame.lineY(target)];
  // A bundle whose branch is out of sight would only be one more line across the others.
  const isSeen = isOnScreen(y2) || (kind === 'chosen' && isOnScreen(y1));
  if (x2 < frame.plotLeft || x1 > frame.plotRight || !isSeen) return [];
  const direction = y2 >= y1 ? 1 : -1;
  const [left, right, start, tip] = [
    round(frame.clampX(x1)),
    round(frame.clampX(x2)),
    frame.clampY(y1),
    frame.clampY(y2) - 5 * direction,
  ];
  const middle = (start + tip) / 2;
  return [
    {
      className: `edge merge ${kind}`,
      outline: `M${left} ${start}C${left} ${middle} ${right} ${middle} ${right} ${tip}`,
    },
    { className: `merge-head ${kind}`, outline: `M${right} ${tip}l-3 ${-5 * direction}h6z` },
  ];
}

/** One quiet arrow for all merges between two branches, at the latest of them, and clear ones for the selection. */
export function mergeEdges(frame: Frame, merges: MergeLinks, selection: Selection | undefined): Shape[] {
  const bundles = merges.bundles.flatMap((links) =>
    links.slice(-1).flatMap(({ from, to }) => arrow(frame, from.at(-1), to, 'bundle')),
  );
  const chosen = selection && [
    ...merges
      .madeBy(selection)
      .flatMap(({ from }) =>
        from.slice(-MOST_SINGLE_EDGES).flatMap((change) => arrow(frame, change, selection, 'chosen')),
      ),
    ...merges.carrying(selection).flatMap(({ to }) => arrow(frame, selection, to, 'chosen')),
  ];
  return joined([...bundles, ...(chosen ?? [])]);
}
