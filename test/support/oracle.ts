import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { svnEnvironment } from '../../src/svn/locale';
import { childOf, elementsNamed } from '../../src/svn/xml';
import { sample } from './depth';
import { tool, type TestRepository } from './repository';

/** Checks that two spellings of an ID always go together. */
export function correspondence(what) {
  const [forward, backward] = [new Map(), new Map()];
  return (ours, theirs, where) => {
    if (!forward.has(ours)) forward.set(ours, theirs);
    if (!backward.has(theirs)) backward.set(theirs, ours);
    if (forward.get(ours) !== theirs || backward.get(theirs) !== ours) {
      expect.fail(
        `${what} of ${where}: ours ${ours} is ${forward.get(ours)} elsewhere, and theirs ${theirs} is ${backward.get(theirs)}`,
      );
    }
  };
}

function svnXml(name, ...args) {
  return elementsNamed(execFileSync('svn', [...args, '--xml'], { env: svnEnvironment(), maxBuffer: 2 ** 30 }), name);
}

/** Compares IDs in every revision with `svnlook`, the newest tree with `svn ls`, and logs with `svn log`. */
export async function expectToAgreeWithSubversion(repo: TestRepository, logCount = Infinity) {
  const { client, head } = repo;
  await client.sync(repo.url);
  const [sameNode, sameCopy] = [correspondence('node ID'), correspondence('copy ID')];
  const lastSeen = new Map([['', head]]);

  for (let revision = 0; revision <= head; revision++) {
    const entries = await client.ask('list', `${repo.url}@${revision}`);
    const lines = tool('svnlook', ['tree', '--show-ids', '--full-paths', `-r${revision}`, repo.folder])
      .trimEnd()
      .split(/\r?\n/)
      .slice(1);
    const theirs = new Map(
      lines
        .map((line) => /^(.*?)(\/?) <([^.]+)\.([^.]+)\.r(\d+)\/\d+>$/s.exec(line)!)
        .map(([, path, ...id]) => [path, id]),
    );
    expect(entries.map(({ path }) => path).sort()).toEqual([...theirs.keys()].sort());
    for (const { path, kind, nodeId, copyId, changedRevision } of entries) {
      const [slash, node, copy, changed] = theirs.get(path)!;
      sameNode(nodeId, node, `${path}@${revision}`);
      sameCopy(copyId, copy, `${path}@${revision}`);
      if (changedRevision !== Number(changed) || kind !== (slash ? 'dir' : 'file'))
        expect.fail(`${path}@${revision} is not a ${kind} of r${changedRevision}`);
      lastSeen.set(path, revision);
    }
  }

  // `svn ls` fails on a date that it cannot read, even if there is nothing to list.
  const listed = (lastSeen.size > 1 ? svnXml('entry', 'ls', '-R', repo.url) : []).map(
    (entry) =>
      `${childOf(entry, 'name')!.text} ${entry.attributes.kind} ${childOf(entry, 'commit')!.attributes.revision}`,
  );
  const ours = (await client.ask('list', repo.url)).map(
    ({ path, kind, changedRevision }) => `${path} ${kind} ${changedRevision}`,
  );
  expect(ours.sort()).toEqual(listed.sort());

  for (const [path, revision] of sample([...lastSeen], logCount, 300)) {
    const target = repo.urlOf(`${path}@${revision}`);
    const logged = svnXml('logentry', 'log', target).map((entry) => {
      const [author, date, message] = ['author', 'date', 'msg'].map((name) => childOf(entry, name)?.text ?? null);
      return { revision: Number(entry.attributes.revision), author, date, message };
    });
    expect(await client.ask('log', target), target).toMatchObject(logged);
  }
}
