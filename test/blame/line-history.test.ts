import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyOfLineHistory } from '../../scripts/bench/line-history';
import { remember } from '../../src/common/collections';
import { blamed, blamedBySvn, filesIn, revisionsOf } from '../support/blame';
import { scratch, svn, TestRepository } from '../support/repository';

const bare = (line) => line.replace(/\s+/g, '');

// Only this check reads the messages of the merges, which name what was merged.
test.skipIf(!process.env.THOROUGH)(
  'on the line history it equals svn blame, and finds 97% of merged lines',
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

    const tally = { files: 0, ofMerges: 0, merged: 0, ours: 0, svn: 0 };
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
        tally.svn += isRight(theirs[line]);
      });
    }
    console.info(tally);
    expect(tally.ours / tally.merged).toBeGreaterThanOrEqual(0.97);
  },
);
