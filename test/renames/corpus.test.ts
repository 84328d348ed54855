import { expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { isWithin, parentOf, selfAndAncestors } from '../../src/common/paths';
import { Flag } from '../../src/history/change-log';
import { parseTarget } from '../../src/targets/target';
import { corpus, dumpNamed } from '../support/corpus';
import { isThorough } from '../support/depth';
import { loaded, tool } from '../support/repository';

/** Each revision with a move of files, as the tree before it and a commit that has no copy records. */
async function strippedRevisions(name) {
  const repo = loaded(dumpNamed(name));
  await repo.client.sync(repo.url);
  const { lineages } = (await repo.client.engine.locate(parseTarget(repo.url, '/'))).snapshot;
  const { history, log } = lineages;
  const textAt = (revision, path) =>
    tool('svnlook', ['cat', `-r${revision}`, repo.folder, path]).replace(/\P{ASCII}/gu, '?');
  const revisions = new Set(history.changesWith(Flag.Deleted).map(log.revisionOf));
  return [...revisions].flatMap((revision) => {
    const filesIn = (at) =>
      [...history.descendants(history.root, at)]
        .filter((file) => !history.isDirectory(file))
        .map((file) => lineages.stayOf(file));
    const [old, now] = [filesIn(revision - 1), filesIn(revision)];
    const moves = now.filter(
      ({ first, previous, path }) => first === revision && previous?.through === revision - 1 && previous.path !== path,
    );
    const branch = moves[0]?.branch.path;
    if (branch === undefined) return [];
    const inBranch = (files) => files.filter(({ path }) => isWithin(path, branch));
    const [before, after] = [inBranch(old), inBranch(now)];
    const folders = [...new Set([...before, ...after].flatMap(({ path }) => selfAndAncestors(parentOf(path))))]
      .filter(Boolean)
      .sort();
    const added =
      (at) =>
      ({ path }) =>
        dumpNode(path, 'add', {
          kind: 'file',
          text: textAt(at, path),
        });
    const texts = new Map(
      after.filter(({ first }) => first === revision).map(({ path }) => [path, textAt(revision, path)]),
    );
    const isShared = ({ path }) => [...texts].some(([other, text]) => other !== path && text === texts.get(path));
    const fresh = after.filter(({ first }) => first === revision);
    const dump = dumpOf([
      dumpRevision(1, [
        ...folders.map((path) => dumpNode(path, 'add', { kind: 'dir' })),
        ...before.map(added(revision - 1)),
      ]),
      dumpRevision(2, [
        ...before.filter(({ through }) => through < revision).map(({ path }) => dumpNode(path, 'delete')),
        ...fresh.map(added(revision)),
      ]),
    ]);
    return {
      dump,
      truth: fresh.map((stay) => [stay.path, moves.includes(stay) ? stay.previous.path : null, isShared(stay)]),
    };
  });
}

test.skipIf(corpus.length === 0 || !isThorough)(
  "without their copy records, 85% of the corpus's moves whose text no other file of the commit shares are found, and none is wrong",
  async () => {
    const [own, shared] = [0, 1].map(() => ({ found: [], missed: [] }));
    const wrong = [];
    for (const name of corpus) {
      for (const { dump, truth } of await strippedRevisions(name)) {
        const repo = loaded(dump);
        for (const [path, old, isShared] of truth) {
          const guess = (await repo.ask('renameGuesses', `${path}@2`)).likelyBefore?.path ?? null;
          const { found, missed } = isShared ? shared : own;
          const list = guess === null ? old && missed : guess === old ? found : wrong;
          list?.push(
            `${name}: ${old} to ${path}, ${JSON.stringify(repo.cat(`${path}@2`).slice(0, 40))}${guess === old ? '' : ` guessed ${guess}`}`,
          );
        }
      }
    }
    const share = ({ found, missed }) => `${found.length} of ${found.length + missed.length}`;
    console.info({ own: share(own), shared: share(shared), missed: own.missed });
    expect(wrong).toEqual([]);
    expect(own.found.length / (own.found.length + own.missed.length)).toBeGreaterThanOrEqual(0.85);
  },
);
