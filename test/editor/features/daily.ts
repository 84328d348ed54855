import { chmodSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { projectRoot } from '../../../scripts/lib/project';
import { changedIn, project } from '../../support/daily';
import { thoroughTest } from '../../support/depth';
import { statusOf, write } from '../../support/renames';
import { move, put, read, scratch, setProperty, svn } from '../../support/repository';
import { expectText, hasStudio, notifications, useStudio, windowFor } from '../../support/studio';
import { text } from '../../support/waiting';

function partsOf(window) {
  const { page } = window;
  const view = page.locator('.scm-view');
  const row = (label) => view.locator('.monaco-list-row').filter({ hasText: label }).first();
  const dialog = page.locator('.monaco-dialog-box');
  return {
    ...{ view, row, dialog },
    answer: (name) => dialog.getByRole('button', { name, exact: true }).click(),
    said: (words) => expectText(notifications(window), words),
    /** For a person to look at. */
    picture: (name) => page.screenshot({ path: join(projectRoot, 'test-results', `daily-${name}.png`) }),
    async button(label, name) {
      await row(label).hover();
      await row(label).getByRole('button', { name }).click();
      await page.mouse.move(700, 5);
    },
    async menu(label, name) {
      await row(label).click({ button: 'right' });
      await page.getByRole('menuitem', { name }).click({ delay: 300 });
    },
    async type(line, words) {
      await page.keyboard.press('Control+g');
      await window.picker.locator('input[type=text]').fill(`:${line}`);
      await page.keyboard.press('Enter');
      await page.keyboard.press('Shift+End');
      await page.keyboard.insertText(words);
    },
    async message(words) {
      await view.locator('.scm-editor').first().click();
      await page.keyboard.press('Control+a');
      await page.keyboard.insertText(words);
    },
    changes: () => page.keyboard.press('Control+Shift+g'),
    explorer: () => page.keyboard.press('Control+Shift+e'),
  };
}

describe.skipIf(!hasStudio)('the daily work', () => {
  const place = useStudio();

  test('keeps a refused message, and commits through an update that follows a rename', async () => {
    const { repo, folder, edit, colleague } = project();
    edit('a', { 2: 'mine' });
    repo.hook('pre-commit', 'echo Frozen until Monday >&2; exit 1');
    const window = await windowFor(place.studio, { folder });
    const { changes, row, message, dialog, answer, said, view, picture } = partsOf(window);
    await window.status('trunk');
    await changes();
    await row(/^a/).waitFor();
    await message('My fix');
    await window.page.keyboard.press('Control+Enter');
    await expectText(dialog, 'Frozen until Monday');
    await picture('refused');
    await window.page.keyboard.press('Escape');
    await expectText(view.locator('.scm-editor'), 'My fix');
    repo.hook('pre-commit', 'exit 0');
    colleague(move('trunk/a', 'trunk/d/z'), put('trunk/d/z', text({ 20: 'theirs' })));
    await view.locator('.scm-editor').click();
    await window.page.keyboard.press('Control+Enter');
    await answer('Update and Commit');
    await said('Committed r4');
    expect([repo.cat('trunk/d/z'), statusOf(folder)]).toEqual([text({ 2: 'mine', 20: 'theirs' }), []]);
  });

  thoroughTest('goes through a whole day beside a colleague, with no terminal', async () => {
    const { repo, colleague } = project();
    const parent = scratch();
    const folder = join(parent, 'work');
    const window = await windowFor(place.studio, { folder: parent });
    const { page, picker } = window;
    const { changes, explorer, row, button, menu, type, message, dialog, answer, said, picture } = partsOf(window);
    const save = () => page.keyboard.press('Control+s');
    async function enter(expected, name) {
      await expectText(picker, expected);
      await picture(name);
      await page.keyboard.press('Enter');
    }

    await window.command('SVN Lineage: Check Out');
    await window.answer('The URL of a trunk', repo.urlOf('trunk'));
    await picker.getByText('The folder to check out into').waitFor();
    await picker.locator('input[type=text]').fill(`${parent}/`);
    await picker.getByRole('button', { name: 'Check Out Here' }).click();
    await picker.getByText('The name of the new folder').waitFor();
    await picture('check-out');
    await window.answer('The name of the new folder', 'work');
    await dialog.waitFor();
    await picture('checked-out');
    await answer('Open');
    await window.indexed();

    colleague(put('trunk/b', text({ 30: 'news' })));
    await window.command('SVN Lineage: Create Branch');
    await window.answer('Type its name', 'feature');
    await enter(/This creates branches\/feature.*latest commits/s, 'branch');
    await answer('Switch to It');
    await window.status('feature');

    await window.openFile('a');
    await type(2, 'mine');
    await type(12, 'debug');
    await save();
    await window.openFile('d/c');
    await type(5, 'half done');
    await save();
    await (await window.reveal('b')).click();
    await page.keyboard.press('F2');
    await page.keyboard.press('Control+a');
    await page.keyboard.type('better\n');
    await page.getByRole('button', { name: 'Record Move' }).click();
    await expect.poll(() => statusOf(folder)).toEqual(['M a', 'D b', 'A + better', 'M d/c']);
    await window.openFile('a');
    await page.locator('.dirty-diff-modified').first().waitFor();
    await picture('explorer');
    await changes();
    await row('better').click();
    await expectText(page.locator('.tab.active'), 'b → better');
    await picture('changes');

    await menu(/^cd/, 'Shelve…');
    await window.answer('Type a name for the shelf', 'Half done');
    await said('Shelved 1 path');
    const at = (path) => `branches/feature/${path}`;
    colleague(move(at('a'), at('alpha')), put(at('alpha'), text({ 2: 'theirs' })), move(at('d'), at('lib')));
    await page
      .locator('.statusbar-item')
      .getByRole('button', { name: /Update/ })
      .click();
    await enter(/Update to r5.*1 conflict.*alpha/s, 'update');
    await said('Updated to r5');
    await row('alpha').click();
    await page.locator('.merge-editor').getByText('Accept Current', { exact: true }).first().waitFor();
    await picture('conflict');
    await page.locator('.merge-editor').getByText('Accept Current', { exact: true }).first().click();
    await page.locator('.editor-actions').getByRole('button', { name: 'Mark as Resolved' }).click();
    await expectText(dialog, 'that undoes the other side');
    await answer('Mark as Resolved Anyway');
    await expect.poll(() => statusOf(folder)).toEqual(['M alpha', 'D b', 'A + better']);

    await explorer();
    await window.openFile('alpha');
    await page.keyboard.press('Control+Home');
    await page.keyboard.press('ArrowDown');
    await window.command('SVN Lineage: Commit Selected Lines');
    await expectText(dialog, /-theirs\s+\+mine\s+Your other changes to the file stay/);
    await picture('lines');
    await answer('Commit');
    await window.answer('Write a log message', 'The fix');
    await said('Committed r6');
    expect([repo.cat(at('alpha')), read(folder, 'alpha')]).toEqual([
      text({ 2: 'mine' }),
      text({ 2: 'mine', 12: 'debug' }),
    ]);

    await changes();
    await button('alpha', 'Revert Changes');
    await answer('Revert');
    await said('Reverted 1 path');
    await window.command('SVN Lineage: Unshelve');
    await enter('Half done', 'unshelve');
    await row(/^clib/).waitFor();
    colleague(put(at('notes'), 'notes\n'));
    await message('The rest');
    await page.keyboard.press('Control+Enter');
    await said('Committed r8');
    expect(changedIn(repo)).toEqual([`D ${at('b')}`, `A ${at('better')}`, `U ${at('lib/c')}`]);

    await page
      .locator('.statusbar-item')
      .getByRole('button', { name: /switch to another branch/ })
      .click();
    await picker.getByText('branches/x').waitFor();
    await picture('switch');
    await window.choose('trunk');
    await enter('Switch to trunk', 'switch-preview');
    await said('Switched to trunk');
    await window.command('SVN Lineage: Merge…');
    await window.answer('Merge', '');
    await picker.getByPlaceholder('Choose the branch to merge from').waitFor();
    await window.choose('branches/feature');
    await picker.getByText('in your working copy').click();
    await picker.getByRole('button', { name: 'OK' }).click();
    const merging = await window.mergePage();
    await merging.getByRole('button', { name: 'Merge into 1 Branch' }).click();
    await merging.getByRole('button', { name: 'Commit', exact: true }).click();
    await merging.getByText('committed as r9').waitFor();
    await picture('merged');

    colleague(put('trunk/late', 'not for the release\n'));
    await window.command('SVN Lineage: Create Tag');
    await window.answer('Type its name', '1.0');
    await enter('This creates tags/1.0 in the repository, as a copy of trunk at r9', 'tag');
    await said('Created tags/1.0 in r11');
    expect(svn(undefined, 'list', '-R', repo.urlOf('tags/1.0'))).toBe('alpha\nbetter\nlib/\nlib/c\nnotes\n');
    expect([repo.cat('tags/1.0/better'), repo.cat('tags/1.0/lib/c')]).toEqual([
      text({ 30: 'news' }),
      text({ 5: 'half done' }),
    ]);
  });

  thoroughTest('keeps up with a terminal, shows externals and locks, and reverts lines', async () => {
    const { repo, folder, here, colleague, edit } = project(setProperty('trunk/b', 'svn:needs-lock', '*'));
    colleague(
      setProperty('trunk', 'svn:externals', '^/branches/x/d lib\n'),
      put('trunk/long', 'a long line\n'.repeat(9)),
    );
    here('update');
    svn(repo.workingCopy(), 'lock', 'b', '--username=colleague', '--no-auth-cache');
    const window = await windowFor(place.studio, { folder });
    const { page } = window;
    const { changes, row, button, view, type, said, picture } = partsOf(window);
    await window.indexed();
    await window.openFile('b');
    await type(2, 'mine');
    await said('b is locked by colleague');
    await window.command('File: Revert File');
    edit('a', { 2: 'kept', 12: 'dropped' });
    await window.openFile('a');
    await page.keyboard.press('Control+Home');
    for (let line = 1; line < 12; line++) await page.keyboard.press('ArrowDown');
    await window.command('SVN Lineage: Revert Selected Lines');
    await expect.poll(() => read(folder, 'a')).toBe(text({ 2: 'kept' }));

    await changes();
    edit('lib/c', { 2: 'in the external' });
    write(folder, 'build.log', 'noise');
    renameSync(join(folder, 'long'), join(folder, 'longer'));
    here('propset', 'colour', 'red', 'd');
    here('changelist', 'later', 'a');
    await expectText(view, /Moved without svn.*longer.*Unversioned.*build\.log.*later/s);
    await row(/^c/).waitFor();
    await row(/^d/).click();
    await expectText(page.locator('.editor-group-container.active .modified .view-lines'), 'red');
    await picture('groups');
    await button('longer', 'Record the Move');
    await expect.poll(() => statusOf(folder)).toContain('A + longer');

    place.studio.configure({ 'svnLineage.sourceControl': 'off' });
    await page.reload();
    await window.indexed();
    await expect.poll(() => row('longer').count()).toBe(0);
    await window.command('SVN Lineage: Update…');
    await expectText(window.picker, 'Update to r3');
    place.studio.configure({});
  });

  thoroughTest('keeps the marks in the gutter true through commits and reverts', async () => {
    const { folder, here, edit } = project();
    edit('a', { 2: 'one', 12: 'two', 20: 'three' });
    const window = await windowFor(place.studio, { folder });
    const marks = (count) => expect.poll(() => window.page.locator('.dirty-diff-glyph').count()).toBe(count);
    await window.indexed();
    await window.openFile('a');
    await marks(3);
    await window.page.keyboard.press('ArrowDown');
    await window.command('SVN Lineage: Commit Selected Lines');
    await partsOf(window).answer('Commit');
    await window.answer('Write a log message', 'One');
    await marks(2);
    here('commit', '-m', 'The rest');
    await marks(0);
  });

  thoroughTest('lists 5,000 changed files, and runs no svn status while nothing happens', async () => {
    const { folder, here } = project();
    for (let file = 0; file < 5000; file++) write(folder, `many/${file % 50}/${file}.c`, 'new\n');
    here('add', '-q', 'many');
    const calls = join(scratch(), 'calls');
    write(calls, '', '');
    write(`${calls}.sh`, '', `#!/bin/sh\necho $1 >> ${calls}\nexec svn "$@"\n`);
    chmodSync(`${calls}.sh`, 0o755);
    place.studio.configure({}, { 'svnLineage.svnPath': `${calls}.sh` });
    const window = await windowFor(place.studio, { folder });
    const { changes, row, picture } = partsOf(window);
    await window.indexed();
    await changes();
    await expectText(row('Changes'), '5051');
    write(folder, 'a', 'edited\n');
    await row(/^a/).click();
    await expectText(window.page.locator('.tab.active'), 'a (your changes)');
    await picture('many');
    await window.page.waitForTimeout(3000);
    const statuses = () => read(calls).match(/^status/gm)!.length;
    const before = statuses();
    await window.page.waitForTimeout(10_000);
    expect(statuses()).toBe(before);
    place.studio.configure({});
  });
});
