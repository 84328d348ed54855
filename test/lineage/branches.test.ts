import { describe, expect, test } from 'vitest';
import { Client, copy, layout, mkdir, move, put, remove, repository } from '../support/repository';

/** The live branches that hold a file, each with its kind. */
async function branchesOf(repo, path, settings = undefined) {
  const client = settings ? new Client(repo.client.cache, settings) : repo.client;
  const { stays } = await client.fresh('lineage', repo.urlOf(path));
  const live = stays.filter(({ relation, lastRevision }) => relation === 'same' && lastRevision === null);
  return live.map(({ branch, branchKind }) => `${branchKind} ${branch}`).sort();
}

describe('with no settings', () => {
  test.each([
    [
      'a main line has any name, in each of several projects',
      [
        [mkdir('p', 'p/main', 'p/main/lib', 'p/tags', 'p/branches'), put('p/main/lib/f')],
        copy('p/main/lib', 'p/tags/lib-1'),
        [copy('p/main', 'p/tags/2'), copy('p/main', 'p/branches/b')],
      ],
      'p/main/lib/f',
      ['branch p/branches/b', 'tag p/tags/2', 'tag p/tags/lib-1', 'trunk p/main'],
    ],
    [
      'a main line that was renamed is one under both names',
      [
        [mkdir('www', 'tags', 'work'), put('www/f')],
        copy('www', 'work/idea'),
        move('www', 'htdocs'),
        copy('htdocs', 'tags/1'),
      ],
      'htdocs/f',
      ['branch work/idea', 'tag tags/1', 'trunk htdocs'],
    ],
    [
      'a project without a trunk may keep its tags inside itself',
      [[mkdir('p', 'p/tags'), put('p/f')], copy('p', 'p/tags/1')],
      'p/f',
      ['tag p/tags/1', 'trunk p'],
    ],
    [
      'tags are grouped by project, also where the group has a README',
      [
        [layout, mkdir('trunk/lib', 'tags/lib', 'branches/lib', 'branches/lib/team'), put('trunk/lib/f')],
        put('tags/lib/README'),
        [copy('trunk/lib', 'tags/lib/1.0'), copy('trunk/lib', 'branches/lib/team/idea')],
      ],
      'trunk/lib/f',
      ['branch branches/lib/team/idea', 'tag tags/lib/1.0', 'trunk trunk'],
    ],
    [
      'a layout in use inside a trunk wins over it, and moves with its folder',
      [
        [mkdir('trunk', 'trunk/a', 'trunk/a/head', 'trunk/a/tags', 'trunk/a/branches'), put('trunk/a/head/f')],
        copy('trunk/a/head', 'trunk/a/tags/1'),
        move('trunk/a', 'trunk/b'),
      ],
      'trunk/b/head/f',
      ['tag trunk/b/tags/1', 'trunk trunk/b/head'],
    ],
    [
      'source folders called tags, vendor or release are no layout',
      [
        [layout, mkdir('trunk/ui', 'trunk/tags', 'trunk/vendor', 'trunk/x'), put('trunk/ui/f')],
        [copy('trunk/ui', 'trunk/vendor/ui'), copy('trunk/ui', 'trunk/tags/ui')],
        copy('trunk', 'tags/1'),
      ],
      'trunk/vendor/ui/f',
      ['tag tags/1', 'trunk trunk'],
    ],
    [
      'the everyday names are containers in any letter case, but release branches stay branches',
      [
        [mkdir('trunk', 'TAG', 'Branch', 'release', 'branches', 'branches/releases'), put('trunk/f')],
        ['TAG/a', 'Branch/b', 'release/c', 'branches/releases/1.0'].map((path) => copy('trunk', path)),
      ],
      'trunk/f',
      ['branch Branch/b', 'branch branches/releases/1.0', 'tag TAG/a', 'tag release/c', 'trunk trunk'],
    ],
    [
      'vendor drops are branches, below branches too',
      [
        [layout, mkdir('branches/third', 'branches/third/z', 'branches/third/z/current')],
        put('branches/third/z/current/f'),
        copy('branches/third/z/current', 'branches/third/z/1.2'),
        copy('branches/third/z/1.2', 'trunk/z'),
      ],
      'trunk/z/f',
      ['branch branches/third/z/1.2', 'branch branches/third/z/current', 'trunk trunk'],
    ],
    [
      'a copy of a trunk beside it is a tag until it is changed',
      [[mkdir('trunk'), put('trunk/f')], [copy('trunk', 'v1'), copy('trunk', 'v2')], put('v2/g')],
      'trunk/f',
      ['branch v2', 'tag v1', 'trunk trunk'],
    ],
    [
      'parts make one tag, over several commits and from a main line of any name',
      [
        [mkdir('main', 'main/core', 'main/ui', 'tags', 'tags/app'), put('main/core/f'), put('main/ui/g')],
        mkdir('tags/app/1.0'),
        copy('main/ui', 'tags/app/1.0/ui'),
        copy('main/core', 'tags/app/1.0/core'),
        [mkdir('tags/cvs', 'tags/cvs/core'), copy('main/core/f', 'tags/cvs/core/f')],
      ],
      'main/core/f',
      ['tag tags/app/1.0', 'tag tags/cvs', 'trunk main'],
    ],
    [
      'an imported branch stays one when something is copied into it, or inside it',
      [
        [layout, mkdir('trunk/lib', 'branches/old', 'branches/old/src'), put('trunk/lib/f'), put('branches/old/src/g')],
        copy('trunk/lib', 'branches/old/library'),
        copy('branches/old/src', 'branches/old/src2'),
      ],
      'trunk/lib/f',
      ['branch branches/old', 'trunk trunk'],
    ],
    [
      'moved tags, groups and projects keep their branches',
      [
        [mkdir('p', 'p/trunk', 'p/tags', 'p/tags/a', 'p/branches', 'vendor'), put('p/trunk/f')],
        [copy('p/trunk', 'p/tags/a/1'), copy('p/trunk', 'p/tags/2'), copy('p/trunk', 'p/branches/b')],
        [move('p/tags/a', 'p/tags/b'), mkdir('p/tags/old'), move('p/tags/2', 'p/tags/old/2')],
        move('p', 'vendor/q'),
      ],
      'vendor/q/trunk/f',
      ['branch vendor/q/branches/b', 'tag vendor/q/tags/b/1', 'tag vendor/q/tags/old/2', 'trunk vendor/q/trunk'],
    ],
    [
      'a project that is copied whole is one tag, and no trunk itself',
      [[mkdir('p', 'p/dev', 'p/tags'), put('p/dev/f')], copy('p/dev', 'p/tags/1'), copy('p', 'p/tags/2')],
      'p/dev/f',
      ['tag p/tags/1', 'tag p/tags/2', 'trunk p/dev'],
    ],
  ])('%s', async (_, commits, path, expected) => {
    const repo = repository(...commits);
    expect(await branchesOf(repo, path)).toEqual(expected);
  });
});

describe('settings', () => {
  const odd = () =>
    repository(
      [mkdir('trunk', 'trunk/app', 'Labels', 'Shipped', 'tags'), put('trunk/app/f')],
      ['Labels/one', 'Shipped/two', 'tags/three'].map((path) => copy('trunk/app', path)),
    );

  test.each([['Labels,shipped/'], [['labels', 'Shipped']]])(
    'several names can be given, as in %j',
    async (tagsName) => {
      expect(await branchesOf(odd(), 'trunk/app/f', { tagsName })).toEqual([
        'tag Labels/one',
        'tag Shipped/two',
        'tag tags/three',
        'trunk trunk',
      ]);
    },
  );

  test('a listed root wins over the trunk above it, and a listed non-root is none', async () => {
    const branchRoots = ['trunk/*', '!tags/three', '!Shipped/*', 'Labels/*'];
    expect(await branchesOf(odd(), 'trunk/app/f', { branchRoots })).toEqual([
      'branch ',
      'branch Labels/one',
      'trunk trunk/app',
    ]);
  });

  test('a copy that cannot be placed is named, with the setting that settles it', async () => {
    const repo = repository([mkdir('app', 'Versions'), put('app/f')], copy('app', 'Versions/1'), put('app/f'));
    const doubt = /Versions\/1 is a copied folder.*svnLineage\.branchRoots/;
    const { summary } = await repo.ask('contains', 'app/f', { change: 3 });
    expect(summary).toMatch(doubt);
    expect(summary).not.toMatch(/every|any tag/i);
    expect((await repo.identity('app/f')).warnings).toEqual([expect.stringMatching(doubt)]);

    const settled = new Client(repo.client.cache, { tagsName: 'Versions' });
    expect((await settled.fresh('contains', repo.urlOf('app/f'), { change: 3 })).summary).toBe(
      'Not in any tag. Every branch has it.',
    );
  });

  test('an index of a main line alone does not speak for every branch', async () => {
    const repo = repository([mkdir('main', 'tags'), put('main/f')], put('main/f'), copy('main', 'tags/1'));
    const client = new Client(undefined, { scope: 'project' });
    const { summary } = await client.fresh('contains', repo.urlOf('main/f'), { change: 2 });
    expect(summary).toMatch(/^No known tag has it\. Only the history of main is indexed/);
  });
});

test('the URI that a tagged file had while its tag went unrecognised still leads to it', async () => {
  const repo = repository([mkdir('main', 'Labels'), put('main/f')], copy('main', 'Labels/1'));
  const former = await repo.guidOf('Labels/1/f');
  const client = new Client(repo.client.cache, { tagsName: 'Labels' });
  const { guid } = await client.fresh('identity', repo.urlOf('Labels/1/f'));
  expect(guid).not.toBe(former);
  expect(await client.ask('findGuid', repo.urlOf('Labels/1'), { uri: former })).toMatchObject({
    guid,
    path: 'Labels/1/f',
  });
});

describe('the story', () => {
  const storyOf = async (repo, path) => (await repo.identity(path)).story.replace(/ \(.*?\)/g, '');

  test('a branch of a subfolder renames nothing', async () => {
    const repo = repository([layout, mkdir('trunk/d'), put('trunk/d/f')], copy('trunk/d', 'tags/d'));
    expect(await storyOf(repo, 'tags/d/f')).toBe('Created as trunk/d/f in r1; it exists in trunk and 1 tag.');
    expect(await repo.ask('find', 'tags/d', { text: 'f' })).toMatchObject([{ status: 'live' }]);
  });

  test('a move into a new trunk is no deletion, and a deletion beside a tagging is no move', async () => {
    const repo = repository(
      [put('f'), put('g')],
      [layout, move('f', 'trunk/f'), move('g', 'trunk/g')],
      [copy('trunk', 'tags/1'), remove('trunk/g')],
    );
    expect(await storyOf(repo, 'f@1')).toBe(
      'Created as f in r1, moved in r2, now trunk/f; it exists in trunk and 1 tag.',
    );
    expect(await storyOf(repo, 'trunk/g@2')).toContain('deleted from trunk in r3');
  });

  test('a deletion names the copy that took over', async () => {
    const repo = repository([layout, put('trunk/a')], copy('trunk/a', 'trunk/b'), remove('trunk/a'));
    expect(await storyOf(repo, 'trunk/a@1')).toContain('deleted from trunk in r3, after it was copied to trunk/b');
  });
});
