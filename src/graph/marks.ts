import type { LineageStay } from '../results/identity';
import type { Frame } from './frame';
import { endOf, placeOfTag, type Lane } from './lanes';
import { isDeleted } from './lineage-model';
import type { MarkKind } from './shapes';

/** One thing that is drawn on a line, for one revision or for several that are too close to tell apart. */
export interface Mark {
  readonly kind: MarkKind | 'dense';
  readonly x: number;
  /** Oldest first. */
  readonly revisions: number[];
}

export interface TagMark {
  readonly x: number;
  readonly tags: LineageStay[];
}

/** In pixels, from centre to centre: what the marks at a line's ends keep free, a lone dot, a bar and a tag. */
const ROOM = { end: 11.5, dot: 9, bar: 4, tag: 8 };

function arrivalMark({ began, changes, firstRevision }: LineageStay): MarkKind {
  if (began === 'created' || began === 'copied') return 'created';
  if (began === 'revived') return 'revived';
  return changes[0] === firstRevision ? 'change' : 'unchanged';
}

/** The marks of a lane that are in view, from left to right. No two overlap. */
export function marksOf(frame: Frame, lane: Lane, isShown: (revision: number) => boolean = () => true): Mark[] {
  const { model } = frame.graph;
  const { stay } = lane;
  const first: Mark = { kind: arrivalMark(stay), x: frame.x(stay.firstRevision), revisions: [stay.firstRevision] };
  const end = endOf(model, stay);
  const last: Mark | undefined = isDeleted(stay) ? { kind: 'deleted', x: frame.x(end), revisions: [] } : undefined;
  if (last && last.x - first.x < ROOM.end)
    return [{ ...last, revisions: [...model.moments(stay)] }].filter(({ x }) => frame.showsX(x));

  const between: { revision: number; x: number }[] = [];
  for (const revision of stay.changes) {
    const x = frame.x(revision);
    if (revision === stay.firstRevision || !frame.showsX(x, ROOM.dot) || !isShown(revision)) continue;
    if (x - first.x < ROOM.end) first.revisions.push(revision);
    else if (last && last.x - x < ROOM.end) last.revisions.push(revision);
    else between.push({ revision, x });
  }

  const marks = [first];
  between.forEach(({ revision, x }, position) => {
    const room = Math.min(x - (between[position - 1]?.x ?? -Infinity), (between[position + 1]?.x ?? Infinity) - x);
    const bar = frame.snap(x, ROOM.bar);
    const previous = marks.at(-1);
    if (room >= ROOM.dot) marks.push({ kind: 'change', x, revisions: [revision] });
    else if (previous?.kind === 'dense' && previous.x === bar) previous.revisions.push(revision);
    else marks.push({ kind: 'dense', x: bar, revisions: [revision] });
  });
  if (last) marks.push({ ...last, revisions: [...last.revisions, end] });
  return marks.filter(({ x }) => frame.showsX(x));
}

/** The tags of a lane that are in view, with those that would overlap under one mark. */
export function tagMarksOf(frame: Frame, { stay, tags }: Lane): TagMark[] {
  const placed = tags
    .map((tag) => ({ tag, x: frame.x(placeOfTag(frame.graph.model, stay, tag)) }))
    .sort((a, b) => a.x - b.x);
  const marks: TagMark[] = [];
  for (const { tag, x } of placed) {
    const previous = marks.at(-1);
    if (previous && x - previous.x < ROOM.tag) previous.tags.push(tag);
    else marks.push({ x, tags: [tag] });
  }
  return marks.filter(({ x }) => frame.showsX(x));
}
