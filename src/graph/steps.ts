import type { Graph } from './lanes';
import type { Selection } from './lineage-model';

const PAGE_ROWS = 10;
const ROW_STEPS: Partial<Record<string, number>> = {
  ArrowUp: -1,
  ArrowDown: 1,
  PageUp: -PAGE_ROWS,
  PageDown: PAGE_ROWS,
};

/** Where a key moves the selection in the graph. Past the ends of a lane, left and right follow the file's own past and renames. */
export function stepFrom({ model, lanes, laneOfStay }: Graph, from: Selection, key: string): Selection | undefined {
  const { stay, revision } = from;
  const moments = model.moments(stay);
  const rowStep = ROW_STEPS[key];
  if (rowStep !== undefined) {
    const selectable = lanes.filter(({ share }) => !share);
    const position = selectable.findIndex((lane) => lane.stay === stay) + rowStep;
    const lane = selectable[Math.max(0, Math.min(selectable.length - 1, position))];
    return lane && model.latestOf(lane.stay, revision);
  }
  if (key === 'Home' || key === 'End') return { stay, revision: moments.at(key === 'Home' ? 0 : -1) ?? revision };
  if (key === 'ArrowLeft') {
    const earlier = moments.findLast((moment) => moment < revision);
    const source = model.sourceOf(stay);
    return earlier !== undefined
      ? { stay, revision: earlier }
      : source
        ? model.latestOf(source, stay.source?.revision)
        : from;
  }
  if (key !== 'ArrowRight') return undefined;
  const later = moments.find((moment) => moment > revision);
  const next = [...laneOfStay.values()].find(
    (lane) => lane.parent?.stay === stay && (lane.edge === 'rename' || lane.edge === 'revival'),
  )?.stay;
  return later !== undefined ? { stay, revision: later } : next ? { stay: next, revision: next.firstRevision } : from;
}
