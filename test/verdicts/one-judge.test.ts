import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseTarget } from '../../src/targets/target';
import { thoroughTest } from '../support/depth';
import { merge } from '../support/merges';
import { numbersOf } from '../support/pairs';
import { tryMerge } from '../support/random-project';
import {
  cli,
  Client,
  copy,
  layout,
  mkdir,
  move,
  put,
  read,
  remove,
  repository,
  scratch,
  setProperty,
  svn,
} from '../support/repository';

const text = (...changed) =>
  Array.from({ length: 20 }, (_, line) => `${changed.includes(line) ? 'changed' : 'line'} ${line}\n`).join('');

const project = (...later) =>
  repository(
    [layout, mkdir('trunk/d'), put('trunk/a', text()), put('trunk/d/b', text())],
    copy('trunk', 'branches/x'),
    ...later,
  );

/** A side is a path in the repository, or a working copy. */
async function ask(repo, question, one, other, extra = {}) {
  await repo.client.sync(repo.url);
  const [target, second] = [one, other].map((side) => (side.startsWith(repo.folder) ? side : repo.urlOf(side)));
  return repo.client.ask(question, target, { other: parseTarget(second, '/'), shell: 'posix', ...extra });
}
const unmerged = async (...args) => numbersOf((await ask(args[0], 'unmergedRevisions', args[1], args[2])).revisions);
const notes = async (repo, older, newer) =>
  (await ask(repo, 'releaseNotes', older, newer)).markdown
    .match(/^ *- .*/gm)
    ?.map((item) => item.replace(/- .*\((r\d+).*/, '$1')) ?? [];
const compared = async (repo, left, right, extra?) =>
  (await ask(repo, 'compare', left, right, extra)).files.map(
    (file) => `${file.status} ${file.kind} ${file.right ?? file.left} ${file.differs}`,
  );

/** Merges, lets the merger edit, and commits. */
function mergeAndEdit(repo, branch, args, edit) {
  const cwd = repo.workingCopy(branch);
  svn(cwd, 'merge', '--accept=postpone', ...args);
  edit(cwd);
  svn(cwd, 'resolve', '--accept=working', '--recursive', '.');
  svn(cwd, 'commit', '-m', 'Merge');
  return repo.head;
}

describe('a back-out and its redo', () => {
  function backedOut() {
    const repo = project([put('branches/x/a', text(1)), put('branches/x/new')]);
    merge(repo, 'trunk', '^/branches/x');
    merge(repo, 'trunk', '-c-4', '^/trunk');
    return repo;
  }

  thoroughTest('are no change for the branch that was merged', async () => {
    const repo = backedOut();
    expect(await unmerged(repo, 'trunk', 'branches/x')).toEqual([5]);
    merge(repo, 'trunk', '^/branches/x');
    expect(await ask(repo, 'unmergedRevisions', 'trunk', 'branches/x')).toMatchObject({
      revisions: [],
      refuted: [],
      takenBack: [{ revision: 5, undoneIn: 6 }],
    });
    expect((await ask(repo, 'mergePlan', 'trunk', 'branches/x', { revisions: [5] })).script).toEqual([]);
  });

  thoroughTest('go together where the redo has more, and where no text can be read', async () => {
    const repo = backedOut();
    mergeAndEdit(repo, 'trunk', ['^/branches/x'], (cwd) => writeFileSync(join(cwd, 'a'), text(1, 15)));
    expect((await ask(repo, 'mergePlan', 'trunk', 'branches/x', { revisions: [5] })).script).toEqual([
      "svn merge -c 5-6 '^/trunk@6' . --accept postpone",
    ]);

    const blind = new Client(scratch());
    await blind.fresh('log', repo.urlOf('trunk'), { merged: true });
    await blind.ask('log', repo.urlOf('branches/x'), { merged: true });
    const answer = await blind.ask('unmergedRevisions', repo.urlOf('trunk'), {
      other: parseTarget(repo.urlOf('branches/x'), '/'),
      fetch: false,
    });
    expect(answer.revisions).toMatchObject([{ revision: 5, undoneIn: 6 }, { revision: 6 }]);
  });

  test('go together when they were made by hand, with any message', async () => {
    const repo = project(put('trunk/a', text(1)), put('trunk/a', text()), put('trunk/a', text(1)));
    merge(repo, 'branches/x', '-c3', '^/trunk');
    const { script, warnings } = await ask(repo, 'mergePlan', 'trunk', 'branches/x', { revisions: [4] });
    expect(script).toEqual(["svn merge -c 4-5 '^/trunk@6' . --accept postpone"]);
    expect(warnings).toEqual([expect.stringContaining('also merges r5')]);
  });
});

describe('a merge with edits of its own', () => {
  test('is a change as well as a merge, until those are merged too', async () => {
    const repo = project(put('trunk/a', text(1)));
    const sync = mergeAndEdit(repo, 'branches/x', ['^/trunk'], (cwd) =>
      appendFileSync(join(cwd, 'a'), 'check for null\n'),
    );
    expect((await ask(repo, 'unmergedRevisions', 'branches/x', 'trunk')).revisions).toMatchObject([
      { revision: sync, hasOwnEdits: true },
    ]);
    const { rows, summary } = await repo.ask('contains', 'branches/x', { change: sync });
    expect(rows[0]).toMatchObject({ branch: 'trunk', has: false, partial: true, lacksOwnEdits: true });
    expect(summary).toContain('is a merge with extra edits. trunk has the merged changes, but not the extra edits');
    expect(await notes(repo, 'trunk', 'branches/x')).toEqual([`r${sync}`]);

    const cwd = repo.workingCopy();
    for (const line of (await ask(repo, 'mergePlan', 'branches/x', 'trunk')).script)
      svn(cwd, ...line.replaceAll("'", '').split(' ').slice(1));
    expect(read(cwd, 'a')).toBe(`${text(1)}check for null\n`);
    svn(cwd, 'commit', '-m', 'Merge back');
    expect(await unmerged(repo, 'branches/x', 'trunk')).toEqual([]);
  });

  test('is none if the merger only adapted the change', async () => {
    const repo = project(put('trunk/a', text(1)));
    const port = mergeAndEdit(repo, 'branches/x', ['^/trunk'], (cwd) =>
      writeFileSync(join(cwd, 'a'), text(1).replace('changed', 'adapted')),
    );
    expect(await unmerged(repo, 'branches/x', 'trunk')).toEqual([]);
    expect((await repo.ask('contains', 'branches/x', { change: port })).rows[0]).toMatchObject({
      branch: 'trunk',
      has: true,
    });
  });
});

describe('a working copy means what is in it', () => {
  test('its own commits, although its root is older', async () => {
    const repo = project();
    const cwd = repo.workingCopy('branches/x');
    writeFileSync(join(cwd, 'a'), text(1));
    svn(cwd, 'commit', '-m', 'Edit');
    svn(cwd, 'delete', 'd/b');
    svn(cwd, 'commit', '-m', 'Delete');
    repo.commit(put('branches/x/theirs'));
    expect(await unmerged(repo, cwd, 'trunk')).toEqual([3, 4]);
    expect(await compared(repo, 'trunk', cwd)).toEqual([
      'changed file branches/x/a text',
      'deleted file trunk/d/b text',
    ]);
    expect((await ask(repo, 'mergePlan', cwd, 'trunk')).script).toEqual([
      "svn merge -c 3-4 '^/branches/x@4' . --accept postpone",
    ]);
    expect(await unmerged(repo, `${cwd}@BASE`, 'trunk')).toEqual([]);
  });

  thoroughTest('merges that are not committed, at the root or on a subtree', async () => {
    const repo = project(put('trunk/a', text(1)), put('trunk/d/b', text(1)), [
      put('trunk/a', text(1, 9)),
      put('trunk/new'),
    ]);
    const cwd = repo.workingCopy('branches/x');
    expect(await unmerged(repo, 'trunk', cwd)).toEqual([3, 4, 5]);
    svn(cwd, 'merge', '-c4', '^/trunk/d', 'd');
    expect(await unmerged(repo, 'trunk', cwd)).toEqual([3, 5]);
    svn(cwd, 'merge', '-c3,5', '^/trunk');
    expect(await ask(repo, 'unmergedRevisions', 'trunk', cwd)).toMatchObject({
      revisions: [],
      refuted: [],
      isByRecord: false,
    });
    expect(await compared(repo, 'trunk', cwd)).toEqual([]);
    svn(cwd, 'revert', 'd/b');
    expect((await ask(repo, 'unmergedRevisions', 'trunk', cwd)).refuted).toMatchObject([
      { revision: 4, fate: 'blocked' },
    ]);
  });

  test('a part that is switched or held back, but not one that is only left out', async () => {
    const repo = project(put('trunk/d/b', text(1)), put('branches/x/a', text(2)), put('trunk/a', text(9)));
    const cwd = repo.workingCopy('branches/x');
    svn(cwd, 'switch', '^/trunk/d', 'd');
    svn(cwd, 'update', '-r3', 'a');
    expect(await unmerged(repo, 'trunk', cwd)).toEqual([5]);
    expect(await unmerged(repo, cwd, 'trunk')).toEqual([]);
    expect(await unmerged(repo, cwd, 'branches/x')).toEqual([3]);
    expect(await compared(repo, 'trunk@3', cwd)).toEqual([]);

    const sparse = repo.workingCopy('trunk', '--depth=immediates');
    writeFileSync(join(sparse, 'a'), 'edited\n');
    repo.commit(remove('trunk/d/b'));
    expect(await ask(repo, 'unmergedRevisions', sparse, 'branches/x')).toMatchObject({
      revisions: [{ revision: 3 }, { revision: 5 }],
      warnings: [expect.stringContaining('also has uncommitted edits')],
    });
    expect(await compared(repo, 'trunk@5', sparse)).toEqual(['changed file trunk/a text']);
  });
});

describe('release notes hold what shipped', () => {
  thoroughTest('what an earlier release had blocked, and not the block', async () => {
    const repo = project(put('trunk/a', text(1)));
    merge(repo, 'branches/x', '--record-only', '-c3', '^/trunk');
    repo.commit([copy('branches/x', 'tags/1.1'), copy('trunk', 'tags/2.0')]);
    expect([await notes(repo, 'tags/1.1', 'tags/2.0'), await notes(repo, 'trunk@1', 'tags/1.1')]).toEqual([['r3'], []]);
    const run = (...args) =>
      cli(['unmerged', repo.urlOf('trunk'), repo.urlOf('branches/x'), '--cache-dir', repo.client.cache, ...args]);
    expect((await run()).stdout).toContain('Blocked (recorded as merged without the changes): r3.');
    expect((await run('--blocked', '--json')).json).toMatchObject([{ revision: 3, text: 'absent' }]);
  });

  thoroughTest('what merges brought, in their place, and log -g has it below them', async () => {
    const repo = project(copy('branches/x', 'branches/y'), put('branches/y/a', text(1)), put('trunk/d/b', text(1)));
    repo.setRevisionProperty(4, 'svn:log', 'APP-7');
    merge(repo, 'branches/x', '^/branches/y');
    merge(repo, 'branches/x', '^/trunk');
    merge(repo, 'trunk', '^/branches/x');
    expect(await notes(repo, 'trunk@5', 'trunk')).toEqual(['r4']);

    const log = async (path, extra = {}) =>
      (await repo.ask('log', path, { merged: true, ...extra })).map(({ revision, mergedVia }) =>
        [revision, ...mergedVia].join(' via '),
      );
    expect(await log('trunk')).toEqual([
      '8',
      '7 via 8',
      '6 via 8',
      '5',
      '4 via 6 via 8',
      '3 via 6 via 8',
      '2 via 8',
      '1',
    ]);
    expect(await log('trunk/a')).toEqual(['8', '6 via 8', '4 via 6 via 8', '1']);
    expect(await log('trunk', { limit: 2 })).toEqual(['8', '7 via 8']);
    const { stdout } = await cli([
      'log',
      repo.urlOf('trunk'),
      '-g',
      '--search',
      'APP-7',
      '--cache-dir',
      repo.client.cache,
    ]);
    expect(stdout).toMatch(/^r4 .* merged via r6, r8\n +APP-7\n\s*$/);
  });

  test('what a tag from a mixed working copy has, whatever its root says', async () => {
    const repo = project(put('trunk/a', text(1)), put('trunk/d/b', text(1)));
    const cwd = repo.workingCopy('trunk', '-r3');
    svn(cwd, 'update', '-r2', 'a');
    svn(cwd, 'update', 'd');
    svn(cwd, 'copy', '.', '^/tags/mixed', '-m', 'Tag');
    expect([await notes(repo, 'trunk@1', 'tags/mixed'), await notes(repo, 'tags/mixed', 'trunk')]).toEqual([
      ['r4'],
      ['r3'],
    ]);
  });

  test('not what was undone before the release, but what only the older one undid', async () => {
    const repo = project(
      put('trunk/a', text(1)),
      copy('trunk', 'branches/y'),
      put('branches/y/a', text()),
      put('trunk/d/b', text(1)),
      put('trunk/d/b', text()),
    );
    expect(await notes(repo, 'branches/y', 'trunk')).toEqual(['r7', 'r3']);
  });
});

describe('later commits', () => {
  test('that tidy some of a change away leave it had, and are named', async () => {
    const repo = project(
      [put('trunk/a', text(1, 9)), put('trunk/d/b', text(1))],
      put('trunk/d/b', text()),
      put('trunk/a', text(1)),
      copy('trunk', 'tags/1.0'),
      put('trunk/a', text()),
    );
    const { rows, summary } = await repo.ask('contains', '', { change: 3 });
    expect(rows).toMatchObject([
      { branch: 'trunk', has: false, partial: false },
      { branch: 'branches/x', has: false },
      {
        has: true,
        partial: false,
        firstRelease: true,
        tidied: [
          { path: 'trunk/a', revision: 5 },
          { path: 'trunk/d/b', revision: 4 },
        ],
      },
    ]);
    expect(summary).toContain('In tags/1.0, r4 and r5 later removed part of it, in a and b.');
    expect(rows[0].undoneIn).toEqual([4, 7]);
  });

  test('do not hide that only a part was merged', async () => {
    const repo = project([put('trunk/a', text(1)), put('trunk/d/b', text(1))]);
    mergeAndEdit(repo, 'branches/x', ['^/trunk'], (cwd) => svn(cwd, 'revert', 'a'));
    expect((await repo.ask('contains', '', { change: 3 })).rows[1]).toMatchObject({
      has: false,
      partial: true,
      tidied: [],
    });
    expect((await ask(repo, 'unmergedRevisions', 'trunk', 'branches/x')).refuted).toMatchObject([
      { revision: 3, fate: 'partial' },
    ]);
  });

  test('that add the file anew are judged like an edit, and an error names them', async () => {
    const anew = (content) => [remove('trunk/a'), put('trunk/a', content)];
    const repo = project(
      put('trunk/a', text(1, 2)),
      anew(text(1, 2).replace('changed 2', 'other')),
      copy('trunk', 'tags/1'),
      anew(text()),
    );
    expect((await repo.ask('contains', '', { change: 3 })).rows).toMatchObject([
      { branch: 'trunk', has: false },
      { branch: 'branches/x', has: false },
      { branch: 'tags/1', has: true, replacedIn: 4 },
    ]);
    await expect(repo.ask('contains', 'tags/1/a', { change: 3 })).rejects.toThrow(/In r4, .* use trunk\/a@3/);
  });
});

test('tags between which nothing happened to a file share one verdict, under their own names', async () => {
  const tags = (...names) => names.flatMap((name) => [copy('trunk', `tags/${name}`), put('trunk/d/b')]);
  const repo = project(
    ...tags(1, 2),
    put('trunk/a', text(1)),
    ...tags(3, 4),
    move('trunk/a', 'trunk/c'),
    ...tags(5, 6),
    put('tags/6/c', text()),
  );
  const { rows } = await repo.ask('contains', 'trunk/c', { change: 7 });
  expect(rows.slice(2).map(({ path, has, firstRelease }) => [path, has, firstRelease].join())).toEqual([
    'tags/1/a,false,false',
    'tags/2/a,false,false',
    'tags/3/a,true,true',
    'tags/4/a,true,false',
    'tags/5/c,true,false',
    'tags/6/c,false,false',
  ]);
});

describe('compare', () => {
  test('leaves out what a merge made equal, and tells text from properties', async () => {
    const repo = project(put('trunk/a', text(1)), put('trunk/d/b', text(1)));
    merge(repo, 'branches/x', '-c3', '^/trunk');
    merge(repo, 'branches/x', '-c4', '^/trunk/d/b', 'd/b');
    expect(await compared(repo, 'trunk', 'branches/x', { fetch: false })).toEqual([
      'changed dir branches/x null',
      'changed file branches/x/a null',
      'changed file branches/x/d/b null',
    ]);
    expect(await compared(repo, 'trunk', 'branches/x')).toEqual([]);
    expect(await compared(repo, 'trunk', 'branches/x', { fetch: false })).toEqual([]);

    repo.commit([
      setProperty('trunk/a', 'svn:executable', '*'),
      setProperty('trunk/d', 'svn:externals', '^/tags t'),
      mkdir('trunk/empty'),
    ]);
    repo.commit([move('branches/x/d/b', 'branches/x/d/c'), mkdir('branches/x/full'), put('branches/x/full/f')]);
    expect(await compared(repo, 'branches/x', 'trunk')).toEqual([
      'changed file trunk/a properties',
      'changed dir trunk/d properties',
      'renamed file trunk/d/b ',
      'added dir trunk/empty ',
      'deleted file branches/x/full/f text',
    ]);
  });

  thoroughTest('marks many candidates as unchecked until it is told to check them', async () => {
    const files = (branch, content) => Array.from({ length: 501 }, (_, name) => put(`${branch}/${name}`, content));
    const repo = repository(
      [layout, ...files('trunk', 'old\n')],
      copy('trunk', 'branches/x'),
      [...files('trunk', 'new\n'), ...files('branches/x', 'new\n')],
      put('trunk/7'),
    );
    const run = (...args) =>
      cli(['compare', repo.urlOf('trunk'), repo.urlOf('branches/x'), '--cache-dir', repo.client.cache, ...args]);
    expect(await run()).toMatchObject({
      stdout: expect.stringContaining('501 possibly changed'),
      stderr: expect.stringContaining('--check-texts'),
    });
    expect((await run('--check-texts', '--json')).json).toMatchObject([{ left: 'trunk/7', differs: ['text'] }]);
  });
});

test('property conflicts are foreseen exactly where svn meets them', async () => {
  const set = (path, value, name = 'p') => setProperty(path, name, value);
  const repo = project(
    [set('trunk/d', 'theirs'), set('trunk/a', 'theirs'), set('trunk/d/b', 'same'), set('trunk', 'theirs')],
    [set('trunk/a', 'again'), set('trunk/d/b', 'later')],
    [
      set('branches/x/d', 'ours'),
      set('branches/x/a', 'ours', 'other'),
      set('branches/x/d/b', 'same'),
      set('branches/x', 'ours'),
    ],
  );
  const { conflicts } = await ask(repo, 'mergePlan', 'trunk', 'branches/x', { revisions: [3] });
  expect(conflicts.map(({ kind, path, reason }) => `${kind} ${path}: ${reason}`)).toEqual([
    'property : its properties changed on both sides: p',
    'property d: its properties changed on both sides: p',
  ]);
  const cwd = repo.workingCopy('branches/x');
  tryMerge(cwd, '-c3', '^/trunk');
  expect(svn(cwd, 'status').match(/(?<=^.C +)\S+/gm)).toEqual(['.', 'd']);
});
