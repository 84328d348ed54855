// Indexes a saved log in a process of its own: replay.js LOG HEAD CACHE.
import { createReadStream, readFileSync } from 'node:fs';
import { Cache } from '../../src/index/cache';
import { LIMITS } from '../../src/index/fetch';
import { FirstAnswers } from '../../src/index/first-answers';
import { sync } from '../../src/index/sync';
import { Svn, type Call } from '../../src/svn/client';

const [log = '', head = '', cache = ''] = process.argv.slice(2);
const offsets = new Float64Array(new Uint8Array(readFileSync(`${log}.offsets`)).buffer);

/** Stands in for the client, since a real repository of that size takes hours to load. It answers `svn log` only. */
class Replay extends Svn {
  override async stream(args: readonly string[], _: Call, onOutput: (chunk: Buffer) => unknown): Promise<void> {
    if (args[0] !== 'log') return;
    const [from = 0, to = 0] = /-r(\d+):(\d+)/.exec(args.join(' '))?.slice(1).map(Number) ?? [];
    onOutput(Buffer.from('<log>\n'));
    for await (const chunk of createReadStream(log, { start: offsets[from], end: (offsets[to + 1] ?? 0) - 1 }))
      onOutput(chunk as Buffer);
    onOutput(Buffer.from('</log>\n'));
  }
}

const ignore = (): undefined => undefined;
const svn = new Replay({ svnPath: '', serverTimeout: 1, allowTunnels: false, accessFor: ignore, log: ignore });
const server = {
  svn,
  rootUrl: 'file:///replay',
  uuid: 'replay',
  scope: '',
  head: Number(head),
  changedRevision: Number(head),
  answers: new FirstAnswers(svn, undefined),
};
void sync({
  cache: new Cache(cache),
  server,
  limits: LIMITS,
  current: undefined,
  rebuild: false,
  onProgress: ignore,
  onNotice: ignore,
}).then(({ fetched, saveFailure }) => {
  if (fetched !== server.head || saveFailure) throw saveFailure ?? new Error(`Only ${fetched} revisions were indexed.`);
});
