import type { LineageStay } from '../results/identity';
import type { Frame } from './frame';
import type { Lane } from './lanes';
import { marksOf, tagMarksOf } from './marks';
import { AXIS_HEIGHT, ROW_HEIGHT } from './shapes';

export type Hit =
  | { readonly kind: 'lane' | 'tag fold'; readonly lane: Lane }
  | { readonly kind: 'mark'; readonly lane: Lane; readonly revisions: readonly number[] }
  | { readonly kind: 'tags'; readonly lane: Lane; readonly tags: readonly LineageStay[] };

const NEAR = 8;

function nearest<Item extends { x: number }>(items: readonly Item[], x: number): Item | undefined {
  return items.filter((item) => Math.abs(item.x - x) <= NEAR).sort((a, b) => Math.abs(a.x - x) - Math.abs(b.x - x))[0];
}

/** What is drawn at a point. `isShown` is the filter that the marks were drawn with. */
export function hitAt(
  frame: Frame,
  x: number,
  y: number,
  isShown?: (lane: Lane, revision: number) => boolean,
): Hit | undefined {
  const lane =
    y < AXIS_HEIGHT
      ? undefined
      : frame.graph.lanes[Math.floor((y - AXIS_HEIGHT + frame.viewport.scrollTop) / ROW_HEIGHT)];
  if (!lane) return undefined;
  if (x > frame.plotRight && lane.tags.length > 0) return { kind: 'tag fold', lane };
  if (x < frame.plotLeft || lane.share) return { kind: 'lane', lane };
  const tags = y < frame.lineY(lane) - 6 ? nearest(tagMarksOf(frame, lane), x)?.tags : undefined;
  if (tags) return { kind: 'tags', lane, tags };
  const mark = nearest(marksOf(frame, lane, isShown && ((revision) => isShown(lane, revision))), x);
  return mark ? { kind: 'mark', lane, revisions: mark.revisions } : { kind: 'lane', lane };
}
