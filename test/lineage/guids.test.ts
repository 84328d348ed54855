import { describe, expect, test } from 'vitest';
import { Client, copy, layout, mkdir, move, put, remove, repository, setProperty, tool } from '../support/repository';

const start = [layout, put('trunk/a')];

describe('GUIDs', () => {
  test('a copy inside a branch is a new file that remembers its source', async () => {
    const repo = repository(start, copy('trunk/a', 'trunk/b'));
    const [a, b] = [await repo.identity('trunk/a'), await repo.identity('trunk/b')];
    expect(b.guid).not.toBe(a.guid);
    expect(b).toMatchObject({ nodeId: a.nodeId, copiedFrom: { path: 'trunk/a', revision: 1, guid: a.guid } });
  });

  test('of several copies into one branch, the first in UTF-8 byte order keeps the GUID', async () => {
    const repo = repository(start, [copy('trunk/a', 'trunk/\u{1F600}'), move('trunk/a', 'trunk/\uFF21')]);
    expect(await repo.guidOf('trunk/\uFF21')).toBe(await repo.guidOf('trunk/a@1'));
    expect(await repo.guidOf('trunk/\u{1F600}')).not.toBe(await repo.guidOf('trunk/a@1'));
  });

  test('a URI follows from the repository UUID and the place of birth, and never changes', async () => {
    const repo = repository(start);
    tool('svnadmin', ['setuuid', repo.folder, '11111111-2222-3333-4444-555555555555']);
    expect(await repo.guidOf('trunk/a')).toBe('urn:uuid:73e89fbf-9b46-579b-9faf-f14cdfb7091b');
    const tagged = await new Client(repo.client.cache, { guidEntity: ' Example.com, 2006' }).fresh(
      'identity',
      repo.urlOf('trunk/a'),
    );
    expect(tagged.guid).toBe('tag:example.com,2006:73e89fbf-9b46-579b-9faf-f14cdfb7091b');
  });
});

describe('the override property', () => {
  const uri = 'tag:example.com,2006:post-1';
  const claim = (path, value = `${uri}\n`) => setProperty(path, 'daizu:guid', value);

  test('holds on every branch, offline too, and the old URI returns when it is removed', async () => {
    const repo = repository(start, copy('trunk', 'tags/1'));
    const generated = await repo.guidOf('trunk/a');
    repo.commit(claim('trunk/a'));
    await repo.client.sync(repo.url);
    expect(
      await new Client(repo.client.cache, { offline: true }).fresh('identity', repo.urlOf('tags/1/a')),
    ).toMatchObject({ guid: uri, oldUri: generated });
    for (const pasted of [uri, ` <${generated}> `])
      expect(await repo.ask('findGuid', 'tags/1', { uri: pasted })).toMatchObject({ path: 'tags/1/a' });
    repo.commit(claim('trunk/a', null));
    expect(await repo.identity('tags/1/a')).toMatchObject({ guid: generated, oldUri: null });
  });

  test('does not count on a branch', async () => {
    const repo = repository(start, copy('trunk', 'branches/x'), claim('branches/x/a'));
    expect((await repo.identity('branches/x/a')).oldUri).toBeNull();
  });

  test('stays as it was last on the trunk when the file leaves it', async () => {
    const repo = repository(start, copy('trunk', 'branches/x'), claim('trunk/a'), remove('trunk/a'));
    expect(await repo.guidOf('branches/x/a')).toBe(uri);
  });

  test('is refused with a warning if it is invalid, or came with a copy from an older GUID', async () => {
    const repo = repository(
      [...start, put('trunk/bad')],
      [claim('trunk/a'), claim('trunk/bad', 'not a uri')],
      copy('trunk/a', 'trunk/b'),
    );
    expect(await repo.identity('trunk/bad')).toMatchObject({
      oldUri: null,
      warnings: [expect.stringContaining('not a valid URI')],
    });
    expect(await repo.identity('trunk/b')).toMatchObject({
      oldUri: null,
      warnings: [expect.stringContaining('the same GUID as trunk/a')],
    });
    expect(await repo.guidOf('trunk/a')).toBe(uri);
  });

  test('can have another name, and applies to directories', async () => {
    const repo = repository([layout, mkdir('trunk/d')], setProperty('trunk/d', 'my:id', uri));
    expect((await new Client(undefined, { guidProperty: 'my:id' }).fresh('identity', repo.urlOf('trunk/d'))).guid).toBe(
      uri,
    );
  });
});

describe('branches', () => {
  const branchesOf = async (repo, client = repo.client) =>
    Object.fromEntries(
      (await client.fresh('list', repo.url))
        .filter(({ kind }) => kind === 'file')
        .map(({ path, branch }) => [path, branch]),
    );

  test('a trunk is a branch at any depth and in any case, and branches do not nest', async () => {
    const repo = repository([mkdir('p', 'p/Trunk', 'p/Trunk/trunk'), put('p/Trunk/trunk/f'), put('p/loose')]);
    expect(await branchesOf(repo)).toEqual({ 'p/Trunk/trunk/f': 'p/Trunk', 'p/loose': '' });
  });

  test('a copied branch root is a root anywhere outside a branch, also with an ancestor', async () => {
    const repo = repository(
      [mkdir('p', 'p/trunk', 'p/releases'), put('p/trunk/f')],
      copy('p/trunk', 'p/releases/1.0'),
      move('p', 'q'),
      copy('q/trunk', 'q/trunk/inner'),
    );
    expect(await branchesOf(repo)).toEqual({
      'q/trunk/f': 'q/trunk',
      'q/trunk/inner/f': 'q/trunk',
      'q/releases/1.0/f': 'q/releases/1.0',
    });
    expect(await repo.guidOf('q/releases/1.0/f')).toBe(await repo.guidOf('p/trunk/f@1'));
  });

  test('below branches, a made directory is a container or a branch by what first arrives in it', async () => {
    const repo = repository(
      [layout, mkdir('trunk/lib'), put('trunk/lib/f')],
      mkdir('branches/team', 'branches/team/empty', 'branches/cvs'),
      [copy('trunk', 'branches/team/fix'), copy('trunk/lib', 'branches/cvs/lib'), copy('trunk/lib', 'tags/lib-1')],
    );
    expect(await branchesOf(repo)).toEqual({
      'trunk/lib/f': 'trunk',
      'branches/team/fix/lib/f': 'branches/team/fix',
      'branches/cvs/lib/f': 'branches/cvs',
      'tags/lib-1/f': 'tags/lib-1',
    });
  });

  test('other names and globs apply without a new fetch', async () => {
    const repo = repository([mkdir('main', 'vendor', 'vendor/zlib'), put('main/f'), put('vendor/zlib/f')]);
    expect(await branchesOf(repo)).toEqual({ 'main/f': '', 'vendor/zlib/f': '' });
    const client = new Client(repo.client.cache, { trunkName: 'Main/', branchRoots: ['/vendor/*'], offline: true });
    expect(await branchesOf(repo, client)).toEqual({ 'main/f': 'main', 'vendor/zlib/f': 'vendor/zlib' });
  });
});
