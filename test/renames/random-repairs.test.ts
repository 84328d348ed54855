import { cpSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs, sample, thoroughTest } from '../support/depth';
import { pathIn, renameIn, repairer, source, statusOf, treeOf, write } from '../support/renames';
import { layout, mkdir, put, repository, scratch, svn } from '../support/repository';

const FILES = ['a', 'b', 'c', 'd/f', 'd/g', 'd/h', 'd/e/i', 'd/e/j', 'k/l', 'k/m'];
const step = fc.record({
  kind: fc.constantFrom('rename', 'move', 'new folder', 'folder', 'edit', 'swap'),
  one: fc.nat(99),
  other: fc.nat(99),
});
const plays = fc.tuple(fc.array(step, { minLength: 4, maxLength: 6 }), fc.boolean());

/** Gives each file's present path by its first. */
function play([steps, isScheduled]) {
  const repo = repository([
    layout,
    mkdir('trunk/d', 'trunk/d/e', 'trunk/k'),
    ...FILES.map((path) => put(`trunk/${path}`, source(path))),
  ]);
  const root = repo.workingCopy();
  const now = new Map(FILES.map((path) => [path, path]));
  function rename(from, to) {
    renameIn(root, from, to);
    for (const [first, path] of now)
      if (`${path}/`.startsWith(`${from}/`)) now.set(first, to + path.slice(from.length));
  }
  svn(root, 'propset', 'early', 'edit', ...(isScheduled ? ['.'] : ['a', 'd/f']));
  steps.forEach(({ kind, one, other }, count) => {
    const [first, second] = [FILES[one % FILES.length], FILES[other % FILES.length]];
    const [path, otherPath] = [now.get(first), now.get(second)];
    const folderOf = (file) => file.replace(/[^/]*$/, '');
    if (kind === 'edit') write(root, path, source(first, 2));
    else if (kind === 'folder' && folderOf(path)) rename(folderOf(path).slice(0, -1), `folder${count}`);
    else if (kind === 'swap' && path !== otherPath && !(path + otherPath).includes('/')) {
      for (const pair of [
        [path, 'spare'],
        [otherPath, path],
        ['spare', otherPath],
      ])
        rename(...pair);
    } else
      rename(
        path,
        `${kind === 'new folder' ? `new${count}/deep/` : folderOf(kind === 'move' ? otherPath : path)}file${count}`,
      );
  });
  if (isScheduled) {
    schedule(root);
    for (const path of statusOf(root).flatMap((line) => /^A (.*)/.exec(line)?.[1] ?? []))
      svn(root, 'propset', 'late', path, path);
  }
  return { repo, root, now };
}

function schedule(root) {
  svn(root, 'add', '--force', '.');
  for (let missing; (missing = statusOf(root).find((line) => line.startsWith('!')));)
    svn(root, 'delete', '--force', missing.split(' ').at(-1));
}

async function repair(root, afterStep = undefined, onCall = undefined) {
  const repairing = repairer(afterStep, onCall);
  const warnings = [...(await repairing.finish(root)).warnings];
  const plan = await repairing.find(root);
  return [...warnings, ...plan.warnings, ...(await repairing.record(plan.moves, {})).warnings];
}

const lateProperties = (root) => svn(root, 'propget', '-R', 'late').split(/\r?\n/).sort();

test('after random renames and edits, a repair and a commit, every file has its bytes and its log', async () => {
  const property = fc.asyncProperty(plays, async (given) => {
    const { repo, root, now } = play(given);
    const [tree, late] = [treeOf(root), lateProperties(root)];
    expect(await repair(root)).toEqual([]);
    expect([treeOf(root), lateProperties(root)]).toEqual([tree, late]);
    schedule(root);
    svn(root, 'commit', '-m', 'Rename');
    for (const [first, path] of now) {
      expect([pathIn(repo, `trunk/${path}`, 1), repo.cat(`trunk/${path}`)]).toEqual([`trunk/${first}`, tree[path]]);
      if (!given[1] && ['a', 'd/f'].includes(first)) expect(svn(root, 'propget', 'early', path).trim()).toBe('edit');
    }
  });
  await fc.assert(property, runs(16, 1, 20));
});

// An exception that passes every handler stands in for the kill, which could not be timed to a step.
thoroughTest('a repair that is killed after any step loses nothing, and the next one finishes it', async () => {
  let kills = 0;
  const property = fc.asyncProperty(plays, async (given) => {
    const { root } = play(given);
    const copy = () => ((folder) => (cpSync(root, folder, { recursive: true }), folder))(join(scratch(), 'copy'));
    const outcomeIn = (folder) => [treeOf(folder), lateProperties(folder), svn(folder, 'status')];
    const whole = copy();
    let steps = 0;
    await repair(whole, () => steps++);
    for (const last of sample(
      Array.from({ length: steps }, (_, step) => step + 1),
      4,
    )) {
      kills++;
      const folder = copy();
      let count = 0;
      await expect(repair(folder, () => ++count === last && expect.fail('killed'))).rejects.toThrow('killed');
      expect(Object.values(treeOf(folder))).toEqual(expect.arrayContaining(Object.values(treeOf(root))));
      expect(await repair(folder)).toEqual([]);
      expect(outcomeIn(folder), `after step ${last}`).toEqual(outcomeIn(whole));
    }
  });
  await fc.assert(property, runs(17, 1));
  expect(kills).toBeGreaterThan(0);
});

// A stand-in for a full disk or a lock, which could not be timed to a call.
test.each(['move', 'revert', 'delete'])('if svn %s fails, all is as it was', async (command) => {
  const { root } = play([[{ kind: 'folder', one: 3, other: 0 }], true]);
  const before = [treeOf(root), statusOf(root), lateProperties(root)];
  let calls = 0;
  const warnings = await repair(
    root,
    undefined,
    (line) => line.startsWith(`svn ${command}`) && calls++ === 0 && expect.fail('no space'),
  );
  expect(warnings).toEqual([expect.stringContaining('was not recorded: no space')]);
  expect([treeOf(root), statusOf(root), lateProperties(root)]).toEqual(before);
});
