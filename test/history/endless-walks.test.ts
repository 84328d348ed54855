import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../scripts/lib/dump';
import { projectRoot } from '../../scripts/lib/project';
import { EngineThread } from '../../src/engine/engine-thread';
import { parseSettings } from '../../src/settings/settings';
import { parseTarget } from '../../src/targets/target';
import { isThorough, sample, thoroughTest } from '../support/depth';
import { cli, layout, loaded, put, repository, scratch } from '../support/repository';
import { faultyLine, svnserve } from '../support/servers';

/** Each copy doubles the paths of every file. */
function copiedIntoItself(times, files = 1) {
  const first = Array.from({ length: files }, (_, number) =>
    dumpNode(`trunk/f${number}`, 'add', { kind: 'file', text: '' }),
  );
  const copies = Array.from({ length: times }, (_, step) =>
    dumpRevision(step + 2, [
      dumpNode(`trunk/d${step}`, 'add', { kind: 'dir', from: { path: 'trunk', revision: step + 1 } }),
    ]),
  );
  return loaded(dumpOf([dumpRevision(1, [dumpNode('trunk', 'add', { kind: 'dir' }), ...first]), ...copies]));
}

describe('a directory that was copied into itself', () => {
  thoroughTest('thirty times makes every question refuse, or answer', async () => {
    const repo = copiedIntoItself(30);
    const uri = 'urn:uuid:1b4e28ba-2fa1-51d2-883f-0016d3cca427';
    const questions = [
      ['find', '', { text: 'f' }],
      ['findGuid', '', { uri }],
      ['list', '', {}],
      ['identity', 'trunk/f0', {}],
      ['contains', '', { change: 1 }],
      ['export', '', { file: join(scratch(), 'out') }],
    ];
    for (const [question, path, extra] of sample(questions, 3))
      await expect(repo.ask(question, path, extra), question).rejects.toMatchObject({ code: 'too-large' });
    expect(await repo.ask('shares', '')).toEqual([]);
  });

  test.skipIf(!isThorough)('a few times is no reason to refuse, however often one asks', async () => {
    const repo = copiedIntoItself(10, 20);
    for (let round = 0; round < 12; round++) expect(await repo.ask('list', 'trunk')).toHaveLength(21 * 1024 - 1);
  });
});

describe('a walk that is under way', () => {
  test('is stopped by Cancel, in the thread that the editor uses', async () => {
    const target = parseTarget(copiedIntoItself(30).url, '/');
    const configuration = { settings: parseSettings({ cacheDirectory: scratch() }), offline: false, trusted: true };
    const thread = new EngineThread(join(projectRoot, 'dist', 'worker.js'), () => configuration, {});
    try {
      await thread.engine.sync({ target });
      const signal = AbortSignal.timeout(50);
      // Left to run, it would end as too large.
      await expect(thread.engine.find({ target, text: 'f' }, { signal })).rejects.toMatchObject({ code: 'cancelled' });
    } finally {
      await thread.stop();
    }
  });

  test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGTERM'])('is stopped by %s', async (signal) => {
    const args = [copiedIntoItself(30).url, '--cache-dir', scratch()];
    await cli(['index', ...args]);
    const onStart = (child) => child.stderr.once('data', () => child.kill(signal));
    expect(await cli(['find', ...args, 'f', '--offline'], { onStart })).toMatchObject({
      status: signal,
      stderr: expect.not.stringContaining('more paths'),
    });
  });
});

test.skipIf(process.platform === 'win32')('a signal also ends the svn that a question is waiting for', async () => {
  const line = await faultyLine(await svnserve(repository([layout, put('trunk/a')], put('trunk/a'), put('trunk/a'))));
  const cache = ['--cache-dir', scratch()];
  await cli(['index', line.url, ...cache]);
  let child;
  line.fault = (chunk) => (chunk.includes('get-file') ? (child.kill('SIGTERM'), 'hang') : undefined);
  const outcome = await cli(['contains', `${line.url}/trunk/a`, '-c2', ...cache], {
    onStart: (started) => (child = started),
  });
  expect([outcome.stdout, outcome.status === 0]).toEqual(['', false]);
  await expect.poll(() => line.open).toBe(0);
});
