import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyOfLineHistory } from '../../scripts/bench/line-history';
import { remember } from '../../src/common/collections';
import { nameOf, parentOf } from '../../src/common/paths';
import { blamed, blamedBySvn, filesIn, revisionsOf } from '../support/blame';
import { scratch, svn, TestRepository } from '../support/repository';

const bare = (line) => line.replace(/\s+/g, '');

// Only this check reads the messages of the merges, which name what was merged.
test.skipIf(!process.env.THOROUGH)(
  'on the line history it equals svn blame, and finds 97% of merged lines, counting those that it follows through a redo',
  { timeout: 3_600_000 },
  async ({ skip }) => {
    const repo = new TestRepository(copyOfLineHistory(join(scratch(), 'history'))?.folder ?? skip());
    const log = await repo.ask('log', '');
    const named = new Map(
      log.flatMap(({ revision, message }) =>
        message?.startsWith('Merge r') ? [[revision, message.match(/(?<=r)\d+/g).map(Number)]] : [],
      ),
    );
    const additions = new Map();
    const addedBy = (revision) =>
      remember(
        additions,
        revision,
        () =>
          new Set(
            svn(undefined, 'diff', `-c${revision}`, repo.url)
              .match(/(?<=^\+).*/gm)
              ?.map(bare),
          ),
      );

    const read = new Map();
    const textAt = (path, revision) =>
      remember(read, `${path}@${revision}`, () => {
        const isThere = svn(undefined, 'list', repo.urlOf(`${parentOf(path)}@${revision}`))
          .split('\n')
          .includes(nameOf(path));
        return isThere ? repo.cat(`${path}@${revision}`) : `none in r${revision}`;
      });

    const tally = { files: 0, ofMerges: 0, merged: 0, ours: 0, restored: 0, svn: 0 };
    for (const path of filesIn(repo, 'branches')) {
      const plain = revisionsOf(await blamed(repo, path, { merges: false }));
      expect(plain, path).toEqual(blamedBySvn(repo.urlOf(path)));
      tally.files++;
      if (!plain.some((revision) => named.has(revision))) continue;
      const [texts, origins] = [repo.cat(path).split('\n'), await blamed(repo, path)];
      const theirs = blamedBySvn(repo.urlOf(path), undefined, '-g');
      plain.forEach((merge, line) => {
        if (!named.has(merge)) return;
        const isRight = (revision) => named.get(merge).includes(revision) && addedBy(revision).has(bare(texts[line]));
        tally.ofMerges++;
        // The rest were written for the backport, and no revision that it names has them.
        tally.merged += named.get(merge).some(isRight);
        tally.ours += isRight(origins[line].revision);
        // The named revision put back, byte for byte, a text that had been reverted. Blame goes on to who wrote that.
        const { revision: writer, path: source } = origins[line];
        const restores = (revision) =>
          isRight(revision) && writer < revision && textAt(source, writer) === textAt(source, revision);
        tally.restored += !isRight(writer) && named.get(merge).some(restores) && addedBy(writer).has(bare(texts[line]));
        tally.svn += isRight(theirs[line]);
      });
    }
    console.info(tally);
    expect((tally.ours + tally.restored) / tally.merged).toBeGreaterThanOrEqual(0.97);
  },
);
