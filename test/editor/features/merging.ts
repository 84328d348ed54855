import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { complicateReleases, ensureDemo } from '../../../scripts/lib/demo';
import { isThorough, thoroughTest } from '../../support/depth';
import { write } from '../../support/renames';
import { copy, layout, put, read, repository, scratch, setProperty, svn } from '../../support/repository';
import {
  expectText,
  hasStudio,
  notifications,
  expectAccessible,
  SIDE_BAR,
  useStudio,
  windowFor,
} from '../../support/studio';
import { backport, text } from '../../support/waiting';

const partsOf = ({ page }) => ({
  row: (label) => page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first(),
  answer: (name) => page.locator('.monaco-dialog-box').getByRole('button', { name, exact: true }).click(),
  dialog: page.locator('.monaco-dialog-box'),
  markResolved: () =>
    page.locator('.editor-actions').getByRole('button', { name: 'Mark Conflict as Resolved' }).click(),
});

describe.skipIf(!hasStudio)('merging', () => {
  const place = useStudio();

  thoroughTest("takes the demo's ticket to two releases, through a rename and a conflict, and commits", async () => {
    const demo = ensureDemo(join(scratch(), 'demo'));
    complicateReleases(demo);
    const cat = (path) => svn(undefined, 'cat', demo.repository.urlOf(path));
    const window = await windowFor(place.studio, { folder: demo.workingCopy });
    const { page, panel, picker } = window;
    const { row, answer, markResolved } = partsOf(window);
    await window.indexed();
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'INK-42');
    await panel.getByRole('button', { name: 'Merge into the releases that lack it' }).click();
    await expectText(picker, /branches\/1\.4\.x\s*lacks it[^]*branches\/1\.3\.x\s*lacks it/);
    await picker.getByRole('button', { name: 'OK' }).click();

    await expectText(row('1.4.x'), '1 conflict · r29');
    await expectText(row('reader.c'), 'from trunk/src/parse.c: it has another name here');
    await row('reader.c').click();
    await expectText(page.locator('.editor.modified .view-lines'), /MAX_INPUT[^]*curl_quotes/);
    if (isThorough) await expectAccessible(window, [SIDE_BAR]);
    await row('Merge into 2 Branches').dblclick();
    await expectText(row('1.3.x'), 'ready to commit');
    expect(await notifications(window).filter({ hasText: 'is running' }).count()).toBe(0);

    await row('text conflict').click();
    await page.locator('.merge-editor').getByText('Accept Incoming', { exact: true }).first().click();
    await markResolved();
    await row('Commit All 2').click();
    expect(demo.repository.head).toBe(32);
    await answer('Commit');
    await expectText(notifications(window), 'Committed r34');
    expect(cat('branches/1.3.x/src/reader.c')).toMatch(/MAX_INPUT[^]*curl_quotes/);
    expect(cat('branches/1.4.x/docs/guide.md')).toBe(cat('trunk/docs/guide.md'));
    await expect.poll(() => page.getByRole('button', { name: 'Merge Section' }).count()).toBe(0);
    await expect.poll(() => panel.locator('.release-grid').innerText()).not.toContain('missing');
  });

  test('beside a colleague, undoes a merge into edits, and commits no conflict that was only closed', async () => {
    const { repo, folder, edit, arrives } = backport();
    edit('a', 15, 'mine');
    place.studio.configure({ 'files.autoSave': 'afterDelay', 'files.autoSaveDelay': 50 });
    const window = await windowFor(place.studio, { folder });
    const { page } = window;
    const { row, answer, dialog, markResolved } = partsOf(window);
    async function merge(revisions) {
      await window.command('SVN Lineage: Merge…');
      await window.answer('Merge', revisions);
      await window.picker.getByText('branches/x').click();
      await window.picker.getByRole('button', { name: 'OK' }).click();
      await row('Merge into My Edits').click();
      await row('Merge into 1 Branch').click();
      // A hover would cover the rows.
      await page.mouse.move(700, 5);
      await row('Undo Merge').waitFor();
    }
    await window.indexed();
    await merge('r3');
    await row('with your edits from before').waitFor();
    arrives(put('branches/x/a', text({ 28: 'colleague' })));
    await row('Undo Merge').click();
    await expectText(notifications(window), 'Undid the merge');
    expect(read(folder, 'a')).toBe(text({ 15: 'mine', 28: 'colleague' }));

    arrives(put('branches/x/a', text({ 2: 'own', 28: 'colleague' })));
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    await merge('r3, r6');
    await row('r6 will follow').waitFor();
    await row('text conflict').click();
    await expect.poll(() => read(folder, 'a')).not.toContain('<<<<<<<');
    // VS Code saves the file before it has compared the sides, and until then it closes without a question.
    await page.locator('.merge-editor').getByText('Accept Incoming', { exact: true }).first().waitFor();
    await page
      .locator('.tab.active')
      .getByRole('button', { name: /^Close/ })
      .click();
    await answer(/Close with Conflicts/i);
    await row('text conflict').hover();
    await row('text conflict').getByRole('button', { name: 'Mark Conflict as Resolved' }).click();
    await expectText(dialog, 'does not have the incoming change');
    await answer('Open the Merge Editor');
    await page.locator('.merge-editor').getByText('Accept Incoming', { exact: true }).first().click();
    await markResolved();
    await row('Commit…').click();
    await expectText(dialog, /a: modified, with your edits from before the merge[^]*b: modified/);
    await answer('Commit');
    await expectText(notifications(window), 'Committed r7');
    expect(repo.cat('branches/x/a')).toBe(text({ 2: 'fix', 15: 'mine', 28: 'colleague' }));
    place.studio.configure({});
  });

  thoroughTest('tells two working copies of one branch apart, and the conflicts of one file', async () => {
    const colour = (branch) => setProperty(`${branch}/a`, 'colour', branch);
    const { repo, arrives } = backport({ with: [colour('trunk')] });
    arrives([put('branches/x/a', text({ 2: 'own' })), colour('branches/x')]);
    const folder = scratch();
    const [one] = ['one', 'two'].map((name) => repo.checkout('branches/x', join(folder, name)));
    const window = await windowFor(place.studio, { folder });
    const { row, answer } = partsOf(window);
    await window.indexed();
    await window.openFile('one/b');
    await window.command('SVN Lineage: Merge…');
    await window.answer('Merge', 'r3');
    for (const name of ['one', 'two']) await window.picker.getByText(join(folder, name)).click();
    await window.picker.getByRole('button', { name: 'OK' }).click();
    await row('Merge into 2 Branches').click();
    await window.page.mouse.move(700, 5);
    await row('Undo Merge').waitFor();
    await row('property conflict').click();
    await answer(/Take Theirs/);
    await row('one · 1 conflict').waitFor();
    await row('two · 2 conflicts').waitFor();
    expect([read(one, 'a'), svn(one, 'propget', 'colour', 'a').trim()]).toEqual([
      expect.stringContaining('<<<<<<<'),
      'trunk',
    ]);
  });

  thoroughTest('keeps many targets in sight, and merges into those alone that have no conflict', async () => {
    const releases = ['1.x', '2.x', '3.x', '4.x'].map((name) => `branches/${name}`);
    const repo = repository(
      [layout, put('trunk/a.c', 'one\n')],
      releases.map((path) => copy('trunk', path)),
    );
    repo.commit(put('branches/1.x/a.c', 'other\n'));
    repo.commit(put('trunk/a.c', 'two\n'));
    const window = await windowFor(place.studio, { folder: repo.workingCopy('trunk') });
    const { row, answer } = partsOf(window);
    await window.indexed();
    await window.command('SVN Lineage: Merge…');
    await window.answer('Merge', 'r4');
    for (const path of releases) await window.picker.getByText(path).click();
    await window.picker.getByRole('button', { name: 'OK' }).click();
    await row('Merge into 4 Branches').waitFor();
    expect([await row('1.x').innerText(), await row('a.c').count()]).toEqual([
      expect.stringContaining('1 conflict'),
      0,
    ]);
    await row('Only the 3 without a Conflict').click();
    await row('Commit All 3').click();
    await answer('Commit');
    await expect
      .poll(() => releases.map((path) => repo.cat(`${path}/a.c`)))
      .toEqual(['other\n', 'two\n', 'two\n', 'two\n']);
  });

  thoroughTest('offers what a pick needs, goes into edits when told to, and is undone', async () => {
    const text = (first, last = 'end') => `${first}\n${'filler\n'.repeat(5)}${last}\n`;
    const repo = repository(
      [layout, put('trunk/a.c', text('one'))],
      copy('trunk', 'branches/1.x'),
      put('trunk/a.c', text('two')),
      put('trunk/a.c', text('three')),
    );
    const folder = repo.workingCopy('branches/1.x');
    write(folder, 'a.c', text('one', 'mine'));
    const window = await windowFor(place.studio, { folder });
    const { row } = partsOf(window);
    await window.indexed();
    await window.command('SVN Lineage: Merge…');
    await window.answer('Merge', 'r4');
    await window.picker.getByText('branches/1.x').click();
    await window.picker.getByRole('button', { name: 'OK' }).click();
    await row('Merge into My Edits').click();
    await row('r4 needs r3').click();
    await expectText(row('1.x'), 'no conflict');
    await row('Merge into 1 Branch').click();
    await expectText(row('1.x'), 'ready to commit');
    expect(read(folder, 'a.c')).toBe(text('three', 'mine'));
    await window.command('Undo Merge');
    await expectText(notifications(window), 'Undid the merge');
    expect([read(folder, 'a.c'), svn(folder, 'status').trim()]).toEqual([text('one', 'mine'), 'M       a.c']);
  });
});
