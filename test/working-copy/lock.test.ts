import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WorkingCopy } from '../../src/working-copy/working-copy';
import { svnWith } from '../support/faulty-svn';
import { spansOf } from '../support/merging';
import { statusOf } from '../support/renames';
import { environmentOf, put, read, scratch, svn } from '../support/repository';
import { backport, fix, text } from '../support/waiting';

test('two processes that merge into one working copy take turns', async () => {
  const { repo, folder, run } = backport();
  repo.commit(put('trunk/b', text({ 2: 'second' })));
  await repo.client.sync(repo.url);
  const ended = await Promise.all([3, 4].map((revision) => run(['^/trunk', '.', `-c${revision}`])));
  expect(ended.map(({ status }) => status)).toEqual([0, 0]);
  await run(['--continue', '--commit']);
  expect([repo.cat('branches/x/a'), repo.cat('branches/x/b'), svn(folder, 'propget', 'svn:mergeinfo').trim()]).toEqual([
    text({ 2: 'fix' }),
    text({ 2: 'second' }),
    '/trunk:3-4',
  ]);
});

test('a second writer is told who holds the lock, and can be cancelled while it waits', async () => {
  const { folder } = backport();
  const [controller, notes] = [new AbortController(), []];
  const onNote = (note) => controller.abort(notes.push(note));
  const workingCopy = new WorkingCopy(environmentOf(), folder);
  await workingCopy.withLock('moves', {}, () =>
    expect(workingCopy.withLock('merge', { signal: controller.signal, onNote }, expect.fail)).rejects.toMatchObject({
      code: 'cancelled',
    }),
  );
  expect(notes).toEqual([expect.stringContaining(`(${process.pid} on ${hostname()}) is busy with recording moves`)]);
});

test('a holder whose lock was taken over writes no more', async () => {
  const { folder } = backport();
  await new WorkingCopy(environmentOf(), folder).withLock('merge', {}, async (writer) => {
    const other = { token: 'other', operation: 'merge', host: hostname(), pid: process.pid };
    writeFileSync(join(folder, '.svn', 'svn-lineage-lock.json'), JSON.stringify(other));
    await expect(writer.at().delete(['a'])).rejects.toThrow('another process has started working');
  });
  expect(statusOf(folder)).toEqual([]);
});

describe.skipIf(process.platform === 'win32')('while svn is at work', () => {
  /** Its first merge waits until `release` is called. */
  function held(before = '') {
    const gate = scratch();
    const script = `${before} touch ${gate}/in; while [ ! -e ${gate}/go ]; do sleep 0.02; done; svn "$@"; touch ${gate}/out; exit 0`;
    return {
      options: svnWith(script, 1, 'merge').options,
      entered: () => expect.poll(() => existsSync(join(gate, 'in'))).toBe(true),
      release: () => mkdirSync(join(gate, 'go')),
      hasLeft: () => existsSync(join(gate, 'out')),
    };
  }

  test("a preview leaves a merge's checkout alone, and then tells what that has left to do", async () => {
    const { repo, call, run } = backport();
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    const { options, entered, release } = held();
    const merging = run(['^/trunk', '^/branches/x', '-c3', ...options]);
    await entered();
    repo.client.context.onNote = release;
    const { outcome } = await call('previewMerge', 'branches/x', { spans: spansOf(3, 4) });
    expect([(await merging).status, outcome.revisions]).toEqual([0, [4]]);
  });

  test('the lock of a process that was killed is not taken over', async () => {
    const { repo, folder, call, run } = backport();
    const { options, entered, release, hasLeft } = held('exec >/dev/null 2>&1; sleep 0.2; kill -9 $PPID;');
    expect((await run(['^/trunk', '.', '-c3', ...options])).status).toBe('SIGKILL');
    await entered();
    repo.client.context.onNote = release;
    await call('undoMerge', folder);
    expect([hasLeft(), statusOf(folder)]).toEqual([true, []]);
  });

  test('cancelling waits for it to end before it takes the merge back', async () => {
    const { folder, run } = backport();
    const { options } = svnWith(`trap '' TERM; kill -INT $PPID; sleep 0.5; svn "$@" >/dev/null; exit 0`, 1, 'merge');
    expect((await run(['^/trunk', '.', `-c${fix.spans[0][0]}`, ...options])).stderr).toContain('was left unchanged');
    expect([statusOf(folder), read(folder, 'a')]).toEqual([[], text()]);
  });
});
