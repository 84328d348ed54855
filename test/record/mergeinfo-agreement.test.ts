import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { corpus, dumpNamed, someOf } from '../support/corpus';
import { runs, sample } from '../support/depth';
import { compareWithMergeinfo, merge } from '../support/merges';
import { copy, layout, loaded, mkdir, put, repository, svn } from '../support/repository';

const FILES = ['top', 'd/inner'];
const step = fc.record({
  kind: fc.constantFrom(
    'edit',
    'edit',
    'edit',
    'branch',
    'pick',
    'pick',
    'sync',
    'subtree',
    'shallow',
    'record',
    'reverse',
  ),
  picks: fc.array(fc.nat(99), { minLength: 3, maxLength: 3 }),
});

function playMerges(steps) {
  const repo = repository(
    [layout, mkdir('trunk/d'), ...FILES.map((file) => put(`trunk/${file}`))],
    copy('trunk', 'branches/b0'),
  );
  const branches = ['trunk', 'branches/b0'];
  const edits = FILES.map((file, index) => ({
    branch: branches[index],
    revision: repo.commit(put(`${branches[index]}/${file}`)),
  }));
  const picked: { target; branch; revision }[] = [];

  for (const { kind, picks } of steps) {
    const pick = (items, which) => items[picks[which] % items.length];
    const { branch, revision } = pick(edits, 0);
    const target = pick(
      branches.filter((other) => other !== branch),
      1,
    );
    if (kind === 'edit') edits.push({ branch: target, revision: repo.commit(put(`${target}/${pick(FILES, 2)}`)) });
    else if (kind === 'branch' && branches.length < 4)
      repo.commit(copy(branch, branches[branches.push(`branches/b${branches.length}`) - 1]));
    else if (kind === 'pick') picked.push({ target, branch, revision });
    if (kind === 'pick' || kind === 'record')
      merge(repo, target, ...(kind === 'record' ? ['--record-only'] : []), `-c${revision}`, `^/${branch}`);
    else if (kind === 'sync') merge(repo, target, '-r0:HEAD', `^/${branch}`);
    else if (kind === 'subtree') merge(repo, target, `-c${revision}`, `^/${branch}/d`, 'd');
    else if (kind === 'shallow') merge(repo, target, '--depth=files', `-c${revision}`, `^/${branch}`);
    else if (kind === 'reverse' && picked.length > 0) {
      const undone = picked.pop()!;
      merge(repo, undone.target, `-c-${undone.revision}`, `^/${undone.branch}`);
    }
  }
  return repo;
}

test('merged and missing agree with svn mergeinfo on random histories made with svn merge', async () => {
  const total = { merged: 0, missing: 0 };
  const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 14 }), async (steps) => {
    const repo = playMerges(steps);
    await repo.client.sync(repo.url);
    for (const file of FILES) {
      const { merged, missing, differences } = await compareWithMergeinfo(repo, `trunk/${file}`);
      expect(differences, svn(undefined, 'propget', '-R', 'svn:mergeinfo', repo.url)).toEqual([]);
      total.merged += merged;
      total.missing += missing;
    }
  });
  await fc.assert(property, runs(15, 2));
  expect(Math.min(total.merged, total.missing)).toBeGreaterThan(2);
});

describe.skipIf(corpus.length === 0)('on the corpus', () => {
  test.each(
    someOf(
      corpus.filter((name) => dumpNamed(name).includes('svn:mergeinfo')),
      5,
    ),
  )('%s', async (name) => {
    const repo = loaded(dumpNamed(name));
    const files = (await repo.ask('list', '')).filter(({ kind }) => kind === 'file');
    const differences: string[] = [];
    const paths = new Map<string, string>(files.map(({ guid, path }) => [guid, path]));
    for (const path of sample([...paths.values()], 5, 40)) {
      differences.push(...(await compareWithMergeinfo(repo, path)).differences);
    }
    expect(differences).toEqual([]);
  });
});
