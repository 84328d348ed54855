import { join } from 'node:path';
import fc from 'fast-check';
import * as v from 'valibot';
import { beforeAll, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { contentHeight, Frame } from '../../src/graph/frame';
import { laneTitle } from '../../src/graph/lane-titles';
import { describeFold, describeTags, layOut } from '../../src/graph/lanes';
import { LineageModel, NO_FILTERS } from '../../src/graph/lineage-model';
import { sceneOf } from '../../src/graph/scene';
import { AXIS_HEIGHT, estimateWidth } from '../../src/graph/shapes';
import { envelopeSchema } from '../../src/protocol';
import { lastingScratch, layout, loaded, mkdir, move, put, repository, repositoryAt } from '../support/repository';

const COPIES = 300;
let model: LineageModel;

// Every third copy is a branch with a change, and every ninth is deleted again. The rest are tags.
beforeAll(async () => {
  const directory = (path) => dumpNode(path, 'add', { kind: 'dir' });
  const records = [
    [...['trunk', 'branches', 'tags'].map(directory), dumpNode('trunk/a', 'add', { kind: 'file', text: '' })],
  ];
  for (let number = 0; number < COPIES; number++) {
    const path = number % 3 === 0 ? `branches/${'long-name-'.repeat(number % 7)}${number}` : `tags/版本-${number}`;
    records.push([dumpNode(path, 'add', { kind: 'dir', from: { path: 'trunk', revision: records.length } })]);
    if (number % 3 === 0) records.push([dumpNode(`${path}/a`, 'change', { kind: 'file', text: `${number}` })]);
    if (number % 9 === 0) records.push([dumpNode(path, 'delete')]);
  }
  const dump = dumpOf(records.map((nodes, index) => dumpRevision(index + 1, nodes)));
  const repo = loaded(dump, repositoryAt(join(lastingScratch(), 'repo')));
  model = new LineageModel(await repo.ask('lineage', 'trunk/a'));
});

const graphWith = (filters = {}, unfolded: Set<number | string> | 'all' = 'all') =>
  layOut(model, { filters: { ...NO_FILTERS, ...filters }, unfolded });

test('tags are marks on their line, and in a crowd deleted branches fold', () => {
  const { lanes, folds } = graphWith({}, new Set());
  expect([lanes.length, graphWith().lanes.length]).toEqual([101 - 34, 301]);
  expect([describeTags(lanes[0]), folds.map(describeFold)]).toEqual(['200 tags', ['34 deleted or moved branches']]);
  expect([graphWith({}, new Set([0])).lanes.length, graphWith({}, new Set(['ended'])).lanes.length]).toEqual([
    267, 101,
  ]);
});

test('filters leave out tags, deleted branches and what lacks the text', () => {
  expect(graphWith({ tags: false }).lanes).toHaveLength(101);
  expect(graphWith({ deletedBranches: false }).lanes).toHaveLength(301 - 34);
  expect(graphWith({ text: ' 版本-299 ' }).lanes.map(({ stay, isContext }) => [stay.branch, isContext])).toEqual([
    ['trunk', true],
    ['tags/版本-299', false],
  ]);
});

test('in any viewport no two labels overlap, and the shapes follow what is visible', () => {
  const graph = graphWith();
  const viewports = fc.record({
    width: fc.integer({ min: 280, max: 2000 }),
    height: fc.integer({ min: 100, max: 900 }),
    scrollTop: fc.nat(contentHeight(graph) - 900),
    zoom: fc.integer({ min: 1, max: 40 }),
    pan: fc.nat(100),
  });
  const property = fc.property(viewports, ({ pan, ...viewport }) => {
    const panX = (-pan / 200) * viewport.width * (viewport.zoom - 1);
    const frame = new Frame(graph, { ...viewport, panX, measure: estimateWidth });
    const shapes = sceneOf(frame, {});
    expect(shapes.length).toBeLessThan(80 + 8 * frame.visibleLanes.length + viewport.width / 30);

    const labels = shapes
      .filter(({ tag }) => tag === 'text')
      // The axis is painted over the lanes that scroll under it.
      .filter(({ className, attributes }) => className.includes('tick') || Number(attributes.y) > AXIS_HEIGHT + 4)
      .map(({ className, attributes, text }) => {
        const width = estimateWidth(text!) * (className === 'tag-name' ? 10 / 12 : 1);
        const left =
          Number(attributes.x) - (className.includes('tick') ? width / 2 : className === 'tag-fold' ? width : 0);
        return { text, left, right: left + width, y: Number(attributes.y) };
      });
    expect(labels.length).toBeGreaterThan(1);
    const overlaps = labels.flatMap((one, index) =>
      labels
        .slice(index + 1)
        .filter((other) => Math.abs(one.y - other.y) < 12 && one.left < other.right && other.left < one.right),
    );
    expect(overlaps).toEqual([]);
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test('the host accepts only well-formed messages from the panel', () => {
  const accepts = (request) => v.is(envelopeSchema, { id: 1, request });
  expect(accepts({ type: 'open', place: { path: 'trunk/a', revision: 3 } })).toBe(true);
  const malformed = [
    null,
    { type: 'run', command: 'workbench.action.quit' },
    { type: 'open', place: { path: 'trunk/a', revision: '3 --force' } },
    { type: 'restore', place: { path: 'trunk/a', revision: -1 } },
    { type: 'fixShare', share: 'trunk/a', action: 'unshare' },
  ];
  expect(malformed.filter(accepts)).toEqual([]);
});

test('the lane of a moved file ends with what is new in its path', async () => {
  const repo = repository(
    [layout, mkdir('trunk/src', 'trunk/src/old', 'trunk/src/old/io'), put('trunk/src/old/io/a.c')],
    move('trunk/src/old', 'trunk/src/new'),
    move('trunk/src/new/io', 'trunk/src/new/files'),
    move('trunk/src/new/files/a.c', 'trunk/src/new/files/b.c'),
    move('trunk/src/new/files/b.c', 'trunk/b.c'),
  );
  const moved = new LineageModel(await repo.ask('lineage', 'trunk/b.c'));
  expect(
    layOut(moved, { filters: NO_FILTERS, unfolded: 'all' }).lanes.map((lane) => laneTitle(moved, lane).name),
  ).toEqual(['a.c', 'src/new/…', 'src/new/files/…', 'b.c', 'b.c']);
});
