import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ConflictedText } from '../../src/conflicts/text/conflicted-text';
import { lessonsIn, proposedFor } from '../../src/conflicts/text/proposing';
import { project } from '../support/daily';
import { runs, thoroughTest } from '../support/depth';
import { mergingIn, spansOf } from '../support/merging';
import { treeOf, write } from '../support/renames';
import { Client, cli, copy, layout, move, put, read, repository, setProperty, svn } from '../support/repository';
import { conflicted, text } from '../support/waiting';

const textOf = (base, mine, theirs, encoding = 'utf8') =>
  ConflictedText.of({
    base: Buffer.from(base, encoding),
    mine: Buffer.from(mine, encoding),
    theirs: Buffer.from(theirs, encoding),
  })!;

function proposal(base, mine, theirs, lessons = new Map()) {
  const found = proposedFor(textOf(base, mine, theirs), lessons);
  return found && [found.basis, found.text.toString()];
}

describe('a proposal', () => {
  test.each([
    ['my line is indented', 'a\nf(1)\nz\n', 'a\n  f(1)\nz\n', 'a\nf(2)\nz\n', ['whitespace', 'a\nf(2)\nz\n']],
    ['my line ends differ', 'a\nb\nc\n', 'a\r\nb\r\nc\r\n', 'a\nB\nc\n', ['whitespace', 'a\r\nB\r\nc\r\n']],
    ['their line ends differ', 'a\nb\nc\n', 'A\nb\nc\n', 'a\r\nb\r\nc\r\n', ['whitespace', 'A\r\nb\r\nc\r\n']],
    ['the lines are neighbours', 'a\nb\n', 'a\nnew\nb\n', 'a\nB\n', ['neighbouring lines', 'a\nnew\nB\n']],
    ['the words differ', 'f(a, b);\n', 'f(x, b);\n', 'f(a, y);\n', ['words', 'f(x, y);\n']],
    ['the words are not ASCII', 'à = ą + b\n', 'à = ä + b\n', 'à = ą + é\n', ['words', 'à = ä + é\n']],
    ['one word has both edits', 'f(a)\n', 'f(b)\n', 'f(c)\n', undefined],
    ['both add at one place', 'a\nz\n', 'a\nmine\nz\n', 'a\ntheirs\nz\n', undefined],
    ['one of two conflicts has no answer', 'a\nb\n.\n.\nc\n', 'A\nb\n.\n.\nd\n', 'a\nB\n.\n.\ne\n', undefined],
  ])('where %s', (_, base, mine, theirs, expected) => expect(proposal(base, mine, theirs)).toEqual(expected));

  test('deletes lines that differ here only if they are committed', () => {
    const conflict = textOf('a\nb\nz\n', 'a\nB\nz\n', 'a\nz\n');
    expect([proposedFor(conflict, new Map()), proposedFor(conflict, new Map(), true)!.text.toString()]).toEqual([
      undefined,
      'a\nz\n',
    ]);
  });

  test('keeps the bytes of an old encoding, and of UTF-16', () => {
    for (const [encoding, mark] of [
      ['latin1', ''],
      ['utf16le', '\ufeff'],
    ]) {
      const found = proposedFor(
        textOf(`${mark}é\nb\nc\n`, `${mark}é\nB\nc\n`, `${mark}é\nb\nç\n`, encoding),
        new Map(),
      );
      expect(found!.text).toEqual(Buffer.from(`${mark}é\nB\nç\n`, encoding));
    }
  });

  test('is learned whatever the lines around, the line ends and the order of the sides', () => {
    const lessons = lessonsIn(
      textOf('{\n}\nx\n}\nend\n', '{\n}\nm\n}\nend\n', '{\n}\nt\n}\nend\n'),
      Buffer.from('{\n}\nr {\n}\n}\nend\n'),
      '',
    );
    expect(proposal('1\r\ny\r\n2\r\n', '1\r\nt\r\n2\r\n', '1\r\nm\r\n2\r\n', lessons)).toEqual([
      'resolved before',
      '1\r\nr {\r\n}\r\n2\r\n',
    ]);
  });

  test('is not learned where the lines beside the conflict were edited too', () => {
    expect(lessonsIn(textOf('a\nx\nz\n', 'a\nm\nz\n', 'a\nt\nz\n'), Buffer.from('other\nr\nz\n'), '').size).toBe(0);
  });

  test('never drops or doubles a line that one side wrote', () => {
    const edits = fc.array(fc.constantFrom('keep', 'keep', 'keep', 'drop', 'change', 'add'), {
      minLength: 8,
      maxLength: 8,
    });
    const edited = (side, kinds) =>
      kinds
        .flatMap(
          (kind, at) =>
            ({ keep: [`line${at}`], drop: [], change: [`${side}${at}`], add: [`line${at}`, `${side}${at}`] })[kind],
        )
        .map((line) => `${line}\n`);
    let proposed = 0;
    const property = fc.property(edits, edits, (ours, others) => {
      const [base, mine, theirs] = [
        edited('', new Array(8).fill('keep')),
        edited('mine', ours),
        edited('theirs', others),
      ];
      const [, merged] = proposal(base.join(''), mine.join(''), theirs.join('')) ?? [];
      if (merged === undefined) return;
      const expected = [
        ...mine.filter((line) => !base.includes(line) || theirs.includes(line)),
        ...theirs.filter((line) => !base.includes(line)),
      ];
      expect((merged.match(/.*\n/g) ?? []).sort()).toEqual(expected.sort());
      proposed++;
    });
    fc.assert(property, runs(3, 500));
    expect(proposed).toBeGreaterThan(50);
  });
});

const RELEASES = ['1', '2', '3', '4'].map((name) => `branches/${name}`);

/** The last revision changes a line that each release has changed too. The last release has another name for the file. */
function releases() {
  const repo = repository(
    [layout, put('trunk/a', text())],
    RELEASES.map((path) => copy('trunk', path)),
  );
  repo.commit(RELEASES.map((path, at) => put(`${path}/a`, text({ 2: 'own', [10 + at]: 'other' }))));
  repo.commit(move('branches/4/a', 'branches/4/z'));
  repo.commit(put('trunk/a', text({ 2: 'fix' })));
  return repo;
}

test('one resolution serves four releases, and nothing takes a proposal unasked', async () => {
  const repo = releases();
  const run = (...args) => cli([...args, '--cache-dir', repo.client.cache]);
  const merging = [
    'merge',
    repo.urlOf('trunk'),
    ...RELEASES.map((path) => repo.urlOf(path)),
    '-c5',
    '--commit',
    '--json',
  ];
  const [first, ...others] = JSON.parse((await run(...merging)).stdout);
  expect(first.conflicts).toMatchObject([{ choices: ['working', 'mine', 'theirs'], proposal: null }]);
  write(first.workingCopy, 'a', text({ 2: 'both', 10: 'other' }));
  svn(first.workingCopy, 'resolve', '--accept=working', 'a');

  const { stdout } = await run('merge', '--continue', others[0].workingCopy, '--commit', '--force', '--json');
  const proposal = {
    reason: 'You resolved the same conflict this way in branches/1/a.',
    diff: expect.stringContaining('-own\n+both\n'),
  };
  expect([JSON.parse(stdout)[0], repo.head]).toMatchObject([{ revision: null, conflicts: [{ proposal }] }, 5]);
  expect(read(others[0].workingCopy, 'a')).toContain('<<<<<<<');

  expect((await run('resolve', ...others.map(({ workingCopy }) => workingCopy), '--accept', 'proposal')).status).toBe(
    0,
  );
  expect((await run(...merging)).status).toBe(0);
  expect(['1/a', '2/a', '3/a', '4/z'].map((path) => repo.cat(`branches/${path}`))).toEqual(
    [0, 1, 2, 3].map((at) => text({ 2: 'both', [10 + at]: 'other' })),
  );
});

test("a colleague's merge in the history teaches a machine that has never seen the conflict", async () => {
  const repo = releases();
  const theirs = repo.workingCopy('branches/1');
  svn(theirs, 'merge', '-c5', '--accept=postpone', '^/trunk');
  write(theirs, 'a', text({ 2: 'both', 10: 'other', 20: 'unrelated' }));
  svn(theirs, 'resolve', '--accept=working', 'a');
  svn(theirs, 'commit', '-m', 'Backport', '--username=colleague');
  const client = new Client();
  const { workingCopy } = await mergingIn(repo, client).call('merge', 'branches/4', { spans: spansOf(5) });
  const [{ file, proposal }] = await client.engine.conflicts({ paths: [workingCopy] });
  expect(proposal.reason).toMatch(/resolved this way in r6 \(.*colleague\), in branches\/1\/a/);
  const take = (fingerprint) =>
    client.engine.resolveConflict({ path: file, kind: 'text', choice: 'proposal', fingerprint });
  await expect(take('another')).rejects.toThrow('has changed');
  await take(proposal.fingerprint);
  expect(read(file)).toBe(text({ 2: 'both', 13: 'other' }));
});

thoroughTest(
  'a resolution outlasts the undoing of its merge, and work on the conflict is copied before it is overwritten',
  async () => {
    const { repo, folder, resolve, undo, call } = await conflicted();
    write(folder, 'a', text({ 2: 'both' }));
    await resolve('text', 'working');
    await undo(folder, { force: true });
    await call('merge', folder, { spans: spansOf(3) });
    write(folder, 'a', text({ 2: 'half done' }));
    const { warnings } = await repo.client.engine.resolveConflict({
      path: join(folder, 'a'),
      kind: 'text',
      choice: 'proposal',
    });
    expect(read(folder, 'a')).toBe(text({ 2: 'both' }));
    expect(treeOf(/is in (.*)\.$/.exec(warnings[0])[1])).toEqual({ a: text({ 2: 'half done' }) });
  },
);

test('an update tells of its proposal, and the command that it prints shows it', async () => {
  const { folder, edit, colleague, run } = project();
  edit('a', { 2: '2\nmine' });
  colleague(put('trunk/a', text({ 3: 'theirs' })));
  const { stdout } = await run(['update']);
  expect(stdout).toMatch(
    /text conflict +a +.*; a resolution is proposed\nTo see the ways to resolve each conflict:\n +svn-lineage resolve /,
  );
  expect((await run(['resolve'])).stdout).toMatch(
    /^a: text conflict[^]*next to each other[^]*-3\n +\+theirs[^]*--accept: proposal, working, mine, theirs/,
  );
  expect((await run(['resolve', '--accept=proposal'])).status).toBe(2);
  expect((await run(['resolve', 'a', '--accept=combine'])).stderr).toContain('cannot resolve the conflict');
  expect((await run(['resolve', 'a', '--accept=Proposal'])).stdout).toBe('Resolved: the text conflict in a\n');
  expect([read(folder, 'a'), svn(folder, 'status').trim()]).toEqual([text({ 2: '2\nmine', 3: 'theirs' }), 'M       a']);
});

describe('a file that is marked binary', () => {
  async function marked(line) {
    const made = project(put('trunk/x', text()), setProperty('trunk/x', 'svn:mime-type', 'application/xml'));
    made.edit('x', { 2: 'mine' });
    made.colleague(put('trunk/x', text({ [line]: 'theirs' })));
    await made.call('update');
    return { ...made, resolve: (choice) => made.call('resolveConflict', { path: 'x', kind: 'text', choice }) };
  }

  test('has no proposal, and is merged as text on request', async () => {
    const { folder, call, resolve } = await marked(20);
    expect(await call('conflicts')).toMatchObject([
      { choices: ['mine', 'theirs', 'as-text', 'working'], proposal: null },
    ]);
    await resolve('as-text');
    expect([read(folder, 'x'), svn(folder, 'status').trim()]).toEqual([text({ 2: 'mine', 20: 'theirs' }), 'M       x']);
  });

  thoroughTest('stays in conflict while lines clash', async () => {
    const { edit, call, resolve } = await marked(2);
    expect((await resolve('as-text')).isResolved).toBe(false);
    await expect(resolve('working')).rejects.toThrow('still conflict markers');
    await expect(resolve('mine')).rejects.toThrow('cannot resolve the conflict');
    edit('x', { 2: 'both' });
    await resolve('working');
    expect(await call('conflicts')).toEqual([]);
  });
});

thoroughTest(
  'a property conflict shows both values, and a side is taken for one conflict of a file at a time',
  async () => {
    const set = (branch) => setProperty(`${branch}/a`, 'colour', branch);
    const { repo, folder } = await conflicted({ with: [set('trunk')] }, [set('branches/x')]);
    const run = (...args) => cli(['resolve', ...args, '--cache-dir', repo.client.cache], { cwd: folder });
    expect((await run()).stdout).toMatch(/Theirs: colour is "trunk"\.\n +Mine: +colour is "branches\/x"\./);
    expect((await run('a', '--accept=theirs')).stderr).toContain('--only text or --only property');
    await run('a', '--accept=theirs-full', '--only=property');
    expect([svn(folder, 'propget', 'colour', 'a').trim(), read(folder, 'a')]).toEqual([
      'trunk',
      expect.stringContaining('<<<<<<<'),
    ]);
  },
);
