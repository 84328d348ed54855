import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../src/index/schema';
import { Client, scratch } from '../support/repository';

// Each folder is a cache as that format's release saved it, for the demo on a server that is gone. They never change.
const formats = join(__dirname, '..', 'formats');
const versions = readdirSync(formats).filter((name) => /^\d+$/.test(name));
const PARSER = 'svn://127.0.0.1:36900/repository/trunk/src/parser.c';

test('there is a saved index of the present format', () => {
  expect(versions).toContain(String(FORMAT_VERSION));
});

test.each(versions)('an index of format %s opens whole, without its server', async (version) => {
  const cache = scratch();
  cpSync(join(formats, version), cache, { recursive: true });
  const client = new Client(cache, { offline: true });
  expect(await client.fresh('identity', PARSER)).toMatchObject({
    guid: 'urn:uuid:7567c72a-27d2-5177-b833-6454b3d67040',
    nodeId: 'r2:trunk/src/parse.c',
    copyId: 'r24:trunk/src/parser.c',
    paths: { length: 14 },
    warnings: [],
  });
  expect((await client.ask('log', PARSER))[0]).toEqual({
    revision: 25,
    path: 'trunk/src/parser.c',
    author: 'core-team',
    date: '2021-01-18T10:30:00.000000Z',
    message: 'Link footnotes',
  });
  expect((await client.ask('contains', PARSER, { change: 12 })).summary).toBe(
    'First released in tags/1.4.2. Missing from branches/1.3.x.',
  );
  expect((await client.ask('shares', PARSER.replace('src/parser.c', 'NOTICE.txt')))[0].secondaries).toHaveLength(3);
  expect([client.calls, client.warnings]).toEqual([[], []]);
});
