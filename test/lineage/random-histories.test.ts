import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dumpOf } from '../../scripts/lib/dump';
import { runs, thoroughTest } from '../support/depth';
import { correspondence, expectToAgreeWithSubversion } from '../support/oracle';
import { branchOf, eagerGuids, histories, play } from '../support/random-history';
import { Client, loaded, repository } from '../support/repository';

function pathTables(trees, guids) {
  const tables = new Map();
  trees.forEach((tree, revision) => {
    for (const [path, { since }] of tree) {
      if (since !== revision) continue;
      const end = trees.findIndex((later, at) => at > revision && later.get(path)?.since !== revision);
      const guid = guids[revision].get(path);
      tables.set(guid, [...(tables.get(guid) ?? []), `${path} ${revision} ${end < 0 ? null : end - 1}`]);
    }
  });
  return tables;
}

test('GUIDs, branches and path tables agree with an eager model of the rules', async () => {
  const property = fc.asyncProperty(histories, async (history) => {
    const { trees, revisions } = play(history);
    const repo = loaded(dumpOf(revisions));
    const guids = eagerGuids(trees);
    const sameGuid = correspondence('GUID');
    await repo.client.sync(repo.url);

    for (let revision = 1; revision < trees.length; revision++) {
      const entries = await repo.client.ask('list', `${repo.url}@${revision}`);
      expect(entries.map(({ path, branch }) => `${path} in ${branch}`).sort()).toEqual(
        [...trees[revision].keys()].map((path) => `${path} in ${branchOf(path)}`).sort(),
      );
      for (const { path, guid } of entries) sameGuid(guid, guids[revision].get(path), `${path}@${revision}`);
    }
    for (const [minted, rows] of pathTables(trees, guids)) {
      const { paths, guid } = await repo.client.ask('identity', repo.urlOf(minted));
      expect(
        paths
          .map((row) => `${[row.branch, row.path].filter(Boolean).join('/')} ${row.firstRevision} ${row.lastRevision}`)
          .sort(),
      ).toEqual(rows.sort());
      expect((await repo.client.ask('findGuid', repo.url, { uri: guid }))?.guid, minted).toBe(guid);
    }
  });
  await fc.assert(property, runs(2006, 10));
});

test('node IDs, copy IDs, trees and logs agree with Subversion', async () => {
  await fc.assert(
    fc.asyncProperty(histories, (history) => expectToAgreeWithSubversion(loaded(dumpOf(play(history).revisions)), 15)),
    runs(2006, 2),
  );
});

thoroughTest('indexing one revision at a time gives the same answers as indexing at once', async () => {
  const property = fc.asyncProperty(histories, async (history) => {
    const repo = repository();
    for (const revision of play(history).revisions) {
      loaded(dumpOf([revision]), repo);
      // Alternately the same running engine, and a new start from the saved index.
      const client = repo.head % 2 === 0 ? repo.client : new Client(repo.client.cache);
      expect((await client.sync(repo.url)).fetched).toBe(1);
    }
    const atOnce = new Client();
    const entries = await atOnce.fresh('list', repo.url);
    expect(await repo.ask('list', '')).toEqual(entries);
    for (const { path } of entries)
      expect(await repo.client.ask('lineage', repo.urlOf(path))).toEqual(await atOnce.ask('lineage', repo.urlOf(path)));
  });
  await fc.assert(property, runs(2006, 1));
});
