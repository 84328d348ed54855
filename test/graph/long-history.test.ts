import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { compareVersions, releaseIn } from '../../src/common/versions';
import { changeRows } from '../../src/graph/change-list';
import { FirstReleases } from '../../src/graph/first-releases';
import { Frame } from '../../src/graph/frame';
import { layOut } from '../../src/graph/lanes';
import { LineageModel, NO_FILTERS } from '../../src/graph/lineage-model';
import { marksOf, tagMarksOf } from '../../src/graph/marks';
import { MergeLinks } from '../../src/graph/merge-links';
import { sceneOf } from '../../src/graph/scene';
import { estimateWidth } from '../../src/graph/shapes';
import { runs, sample } from '../support/depth';
import { longHistory, RELEASES } from '../support/long-history';
import { copy, lastingScratch, layout, move, put, remove, repository, repositoryAt } from '../support/repository';

let repo, model: LineageModel, merges: MergeLinks;
beforeAll(async () => {
  repo = longHistory(repositoryAt(join(lastingScratch(), 'repo')));
  model = new LineageModel(await repo.ask('lineage', 'trunk/a.c'));
  merges = new MergeLinks(model, await repo.ask('merges', 'trunk/a.c'));
});

const graphOf = (working = undefined) => layOut(model, { filters: NO_FILTERS, unfolded: new Set(), working });
const frameAt = (width, zoom = 1, panX = 0) =>
  new Frame(graphOf(), { width, height: 900, scrollTop: 0, zoom, panX, measure: estimateWidth });
const rowsOf = (of, choices = {}, unfolded = [], links = new MergeLinks(of)) =>
  changeRows(of, {
    choices: { ...NO_FILTERS, allBranches: false, ...choices },
    merges: links,
    unfolded: new Set(unfolded),
  });

test("the user's own branch comes first, then the releases by version", () => {
  const branches = (graph) => graph.lanes.slice(0, 7).map(({ stay }) => stay.branch.replace('branches/', ''));
  expect(branches(graphOf())).toEqual(['trunk', '1.14.x', '1.13.x', '1.12.x', '1.11.x', '1.10.x', '1.9.x']);
  expect(branches(graphOf(model.stays.find(({ branch }) => branch === 'branches/1.2.x'))).slice(0, 3)).toEqual([
    'trunk',
    '1.2.x',
    '1.14.x',
  ]);
});

test('versions sort as versions, and a feature branch is no release', () => {
  const sorted = ['1.9', '1.9.1', '1.10.0-beta2', '1.10.0-rc1', '1.10.0', '1.10.1', '2'];
  expect(sorted.toReversed().sort(compareVersions)).toEqual(sorted);
  expect(['1.14.x', 'v2', 'REL_1_4', 'release-3.1', 'issue-12', '1.9.x-r1234'].map(releaseIn)).toEqual([
    '1.14.x',
    '2',
    '1_4',
    '3.1',
    undefined,
    undefined,
  ]);
});

test('at any width and zoom no two marks overlap, and all changes are behind one when the whole axis is in view', () => {
  const HALF_WIDTHS = { dense: 1.25, change: 3.5, unchanged: 4.25, created: 5.5 };
  const property = fc.property(
    fc.integer({ min: 300, max: 1800 }),
    fc.integer({ min: 1, max: 200 }),
    fc.nat(100),
    (width, zoom, pan) => {
      const frame = frameAt(width, zoom, (-pan / 200) * width * (zoom - 1));
      for (const lane of frame.visibleLanes) {
        const line = marksOf(frame, lane).map(({ kind, x }) => [x - HALF_WIDTHS[kind], x + HALF_WIDTHS[kind]]);
        for (const spans of [line, tagMarksOf(frame, lane).map(({ x }) => [x - 3, x + 3])])
          expect(spans.filter(([left], position) => !(left >= (spans[position - 1]?.[1] ?? -Infinity)))).toEqual([]);
      }
    },
  );
  fc.assert(property, runs(5, 60));
  const frame = frameAt(560);
  expect(marksOf(frame, frame.visibleLanes[0]).flatMap(({ revisions }) => revisions)).toEqual(model.current.changes);
});

test('recent changes have room, dense ones come apart on zooming, and the axis tells years', () => {
  const kinds = (frame) => marksOf(frame, frame.visibleLanes[0]).map(({ kind }) => kind);
  expect([kinds(frameAt(900)).includes('dense'), kinds(frameAt(900)).slice(-3)]).toEqual([
    true,
    ['change', 'change', 'change'],
  ]);
  expect(kinds(frameAt(900, 100))).not.toContain('dense');
  const ticks = sceneOf(frameAt(900), {}).filter(({ className }) => className.includes('tick'));
  expect([ticks.length > 3, ticks.every(({ text }) => /^20\d\d$/.test(text!))]).toEqual([true, true]);
});

test('merges are one arrow for each pair of branches, and single ones for the selection', () => {
  const arrows = (kind, selection = undefined) =>
    String(
      sceneOf(frameAt(900), { merges, selection }).find(({ className }) => className === `edge merge ${kind}`)
        ?.attributes.d ?? '',
    ).match(/M/g)?.length ?? 0;
  expect([merges.bundles.flat().length, arrows('bundle'), arrows('chosen')]).toEqual([2 * RELEASES, RELEASES, 0]);
  expect(arrows('chosen', merges.bundles[3][0].to)).toBe(1);
});

test('the first release on a chip is the one that "who has" names by the record', async () => {
  const releases = new FirstReleases(model, merges);
  const changes = [
    ...sample(rowsOf(model).slice(0, -1), 6),
    ...sample(merges.bundles.flat(), 4).flatMap(({ from, to }) => [from[0], to]),
  ];
  for (const change of changes) {
    const { rows } = await repo.ask('contains', 'trunk/a.c', { change: change.revision, fetch: false });
    expect(releases.of(change)?.branch, `r${change.revision}`).toBe(
      rows.find(({ firstRelease }) => firstRelease)?.branch,
    );
  }
});

test("a directory's change has no chip where a tag was pieced together", async () => {
  const pieced = repository([layout, put('trunk/a')], put('trunk/a'), [
    copy('trunk', 'tags/1'),
    remove('tags/1/a'),
    copy('trunk/a@1', 'tags/1/a'),
  ]);
  const own = new LineageModel(await pieced.ask('lineage', 'trunk'));
  expect(new FirstReleases(own, new MergeLinks(own)).of({ stay: own.current, revision: 2 })).toBeUndefined();
});

test('the list has all branches on request, follows the filter, and unfolds a merge to what it merged', () => {
  const [{ from, to }] = merges.bundles[0];
  expect([rowsOf(model).length, rowsOf(model, { allBranches: true }).length]).toEqual([601, 601 + 2 * RELEASES]);
  expect(rowsOf(model, { allBranches: true, text: '1.1.X' }, [to.revision], merges).slice(-2)).toEqual([
    { ...to, isUnfolded: true },
    { ...from[0], mergedIn: to },
  ]);
  expect(rowsOf(model, { text: 'ISSUE #599' })).toHaveLength(1);
});

test("a file's own line runs through its renames, its revival and its branch point, from any of its names", async () => {
  const renamed = repository(
    [layout, put('trunk/a')],
    copy('trunk', 'branches/x'),
    put('trunk/a'),
    move('branches/x/a', 'branches/x/b'),
    remove('branches/x/b'),
    copy('branches/x/b@4', 'branches/x/c'),
    put('branches/x/c'),
  );
  for (const path of ['branches/x/c', 'branches/x/a@2']) {
    const own = new LineageModel(await renamed.ask('lineage', path));
    expect(rowsOf(own).map((row) => `r${row.revision} ${own.eventAt(row)}`)).toEqual([
      'r7 changed',
      'r6 restored from r4',
      'r5 deleted',
      'r4 renamed from a',
      'r2 branched from trunk',
      'r1 created',
    ]);
  }
});
