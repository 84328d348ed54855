import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { complicateReleases, ensureDemo } from '../../../scripts/lib/demo';
import { projectRoot } from '../../../scripts/lib/project';
import { project } from '../../support/daily';
import { thoroughTest } from '../../support/depth';
import { write } from '../../support/renames';
import { copy, layout, move, put, read, remove, repository, scratch, setProperty, svn } from '../../support/repository';
import { faultyLine, svnserve } from '../../support/servers';
import {
  expectAccessible,
  expectText,
  hasStudio,
  notifications,
  SIDE_BAR,
  useStudio,
  windowFor,
} from '../../support/studio';
import { backport, text } from '../../support/waiting';

/** The merge page, once it has opened, and the parts of the editor around it. */
async function partsOf(window) {
  const [{ page }, merging] = [window, await window.mergePage()];
  const column = (name) => merging.locator('.merge-column').filter({ has: merging.locator('h3', { hasText: name }) });
  const buttonOf = (name, within = merging) => within.getByRole('button', { name, exact: true });
  const incoming = page.locator('.merge-editor').getByText('Accept Incoming', { exact: true }).first();
  return {
    ...{ merging, column, buttonOf, incoming },
    press: (name, within = undefined) => buttonOf(name, within).click(),
    dialog: page.locator('.monaco-dialog-box'),
    answer: (name) => page.locator('.monaco-dialog-box').getByRole('button', { name, exact: true }).click(),
    async acceptIncoming() {
      await incoming.click();
      await page.locator('.editor-actions').getByRole('button', { name: 'Mark Conflict as Resolved' }).click();
    },
    /** For a person to look at. */
    picture: (name) => page.screenshot({ path: join(projectRoot, 'test-results', `merge-${name}.png`) }),
  };
}

async function start(window, changes, targets, command = 'Merge…') {
  await window.command(`SVN Lineage: ${command}`);
  await window.answer(command.split(' from')[0].replace('…', ''), changes);
  for (const target of targets) await window.picker.getByText(target).click();
  await window.picker.getByRole('button', { name: 'OK' }).click();
  return partsOf(window);
}

describe.skipIf(!hasStudio)('merging', () => {
  const place = useStudio();

  async function opened(folder) {
    const window = await windowFor(place.studio, { folder });
    await window.indexed();
    return window;
  }

  thoroughTest("takes the demo's ticket to two releases, through a rename and a conflict, and commits", async () => {
    const demo = ensureDemo(join(scratch(), 'demo'));
    complicateReleases(demo);
    const cat = (path) => svn(undefined, 'cat', demo.repository.urlOf(path));
    const window = await opened(demo.workingCopy);
    const { page, panel, picker } = window;
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'INK-42');
    await panel.getByRole('button', { name: 'Merge into the releases that are missing it' }).click();
    await expectText(picker, /branches\/1\.4\.x\s*does not have it[^]*branches\/1\.3\.x\s*does not have it/);
    await picker.getByRole('button', { name: 'OK' }).click();

    const { merging, column, press, buttonOf, acceptIncoming, picture } = await partsOf(window);
    await expectText(column('1.4.x'), '1 conflict · r29');
    await expectText(column('1.3.x'), 'from trunk/src/parse.c: it has another name on this branch');
    await picture('preview');
    await buttonOf('Merge into 2 Branches').dblclick();
    await expectText(column('1.3.x'), 'ready to commit');
    await press('src/reader.c', column('1.3.x'));
    await expectText(page.locator('.editor.modified .view-lines'), /MAX_INPUT[^]*curl_quotes/);
    await window.command('Focus on Merge View');
    await expectAccessible(window, [SIDE_BAR, merging]);

    await press('Open the Merge Editor: docs/guide.md');
    await acceptIncoming();
    await buttonOf('Commit All 2 Branches').waitFor();
    expect(demo.repository.head).toBe(32);
    await press('Commit All 2 Branches');
    await expectText(merging.locator('main'), /committed as r3[34][^]*committed as r3[34]/);
    expect(cat('branches/1.3.x/src/reader.c')).toMatch(/MAX_INPUT[^]*curl_quotes/);
    expect(cat('branches/1.4.x/docs/guide.md')).toBe(cat('trunk/docs/guide.md'));
    await expect.poll(() => page.getByRole('button', { name: 'Merge Section' }).count()).toBe(0);
  });

  thoroughTest(
    'puts a ticket into three releases with one resolution and a test, by keyboard, beside a colleague',
    async () => {
      const releases = ['1.0.x', '1.1.x', '1.2.x'].map((name) => `branches/${name}`);
      const repo = repository(
        [layout, put('trunk/a.c', text()), put('trunk/check.sh', 'grep -q fix *.c\n')],
        releases.map((path) => copy('trunk', path)),
      );
      repo.commit([
        ...releases.map((path) => put(`${path}/a.c`, text({ 2: 'own' }))),
        put('branches/1.0.x/check.sh', 'exit 4\n'),
      ]);
      repo.commit(move('branches/1.1.x/a.c', 'branches/1.1.x/old.c'));
      repo.commit(put('trunk/a.c', text({ 2: 'fix' })), { author: 'ana', message: 'APP-7: Mend the second line' });
      const colleague = (...steps) => repo.commit(steps, { author: 'colleague' });
      const window = await opened(repo.workingCopy());
      const { keyboard } = window.page;
      let parts = await start(window, 'APP-7', releases);
      async function tabTo(control) {
        await control.waitFor();
        for (let step = 0; step < 80 && !(await control.evaluate((own) => own.matches(':focus'))); step++)
          await keyboard.press(
            (await control.evaluate((own) => own.compareDocumentPosition(document.activeElement) & 4))
              ? 'Shift+Tab'
              : 'Tab',
          );
        expect(await control.evaluate((own) => own.matches(':focus') && document.hasFocus())).toBe(true);
      }
      const enter = (name, within = undefined) =>
        tabTo(parts.buttonOf(name, within)).then(() => keyboard.press('Enter'));

      await expectText(parts.merging.locator('main'), /Merge from trunk\s+r5 \(.*ana\)\s+APP-7: Mend the second line/);
      await parts.merging.evaluate(() => addEventListener('message', ({ data }) => (globalThis.lastState = data)));
      await enter('Merge into 3 Branches');
      await parts.buttonOf('Take Theirs: a.c', parts.column('1.2.x')).waitFor();
      colleague(put('branches/1.2.x/a.c', text({ 2: 'own', 20: 'colleague' })));
      await enter('Take Theirs: a.c', parts.column('1.2.x'));
      await parts.buttonOf('Resolve 2 Conflicts the Same Way').waitFor();
      await expectText(
        parts.column('1.1.x'),
        /resolved the same conflict this way in branches\/1\.2\.x\/a\.c[^]*-own\n\+fix/,
      );
      // The message cannot be edited while its column is at work.
      await expectText(parts.column('1.2.x'), 'ready to commit');
      await parts.picture('proposals');
      await tabTo(parts.column('1.2.x').getByRole('textbox', { name: 'Log message' }));
      await keyboard.press('Control+End');
      await keyboard.type(' (approved)');
      await tabTo(parts.merging.getByRole('textbox', { name: 'Test before committing' }));
      await keyboard.type('sh che');
      // Stands in for a slow server's late answer to a request to show the page, which must not take the focus.
      await parts.merging.evaluate(() =>
        dispatchEvent(new MessageEvent('message', { data: { ...globalThis.lastState, sought: { serial: 99 } } })),
      );
      await keyboard.type('ck.sh');
      expect(await parts.merging.getByRole('textbox', { name: 'Test before committing' }).inputValue()).toBe(
        'sh check.sh',
      );

      // The editor saves its state only every few seconds.
      await window.page.waitForTimeout(6000);
      await window.page.reload();
      parts = await partsOf(window);
      await window.command('SVN Lineage: Show Merges and Conflicts');
      await window.page.setViewportSize({ width: 900, height: 900 });
      await parts.buttonOf('Resolve 2 Conflicts the Same Way').waitFor();
      await parts.picture('proposals-narrow');
      await window.page.setViewportSize({ width: 1440, height: 900 });
      colleague(put('branches/1.1.x/notes', 'meanwhile\n'));
      await enter('Resolve 2 Conflicts the Same Way');
      await enter('Test and Commit All 3 Branches');
      for (const name of ['1.1.x', '1.2.x'])
        await expectText(parts.column(name), /committed as r\d+[^]*The test passed/);
      await expectText(parts.column('1.0.x'), 'The test failed with exit status 4, so nothing was committed.');
      await parts.picture('tested');
      colleague(put('branches/1.0.x/check.sh', 'grep -q fix *.c\n'));
      await enter('Test and Commit');
      await expectText(parts.column('1.0.x'), 'committed as r11');
      expect(['1.0.x/a.c', '1.1.x/old.c', '1.2.x/a.c'].map((path) => repo.cat(`branches/${path}`))).toEqual([
        text({ 2: 'fix' }),
        text({ 2: 'fix' }),
        text({ 2: 'fix', 20: 'colleague' }),
      ]);
      expect(svn(undefined, 'log', '-l1', repo.urlOf('branches/1.2.x'))).toContain('the second line (approved)');
    },
  );

  test('beside a colleague, undoes a merge into edits, and commits no conflict that was only closed', async () => {
    const { repo, folder, edit, arrives } = backport();
    edit('a', 15, 'mine');
    place.studio.configure({ 'files.autoSave': 'afterDelay', 'files.autoSaveDelay': 50 });
    const window = await opened(folder);
    async function merge(revisions) {
      const parts = await start(window, revisions, ['branches/x']);
      await parts.press('Merge into My Edits');
      await parts.press('Merge into 1 Branch');
      return parts;
    }
    const { column, press, buttonOf, answer, dialog, incoming, acceptIncoming } = await merge('r3');
    await expectText(column('branches/x'), 'with your edits from before');
    arrives(put('branches/x/a', text({ 28: 'colleague' })));
    await press('Undo Merge');
    await expectText(notifications(window), 'Undid the merge');
    expect(read(folder, 'a')).toBe(text({ 15: 'mine', 28: 'colleague' }));

    arrives(put('branches/x/a', text({ 2: 'own', 28: 'colleague' })));
    repo.commit(put('trunk/b', text({ 2: 'second' })));
    await merge('r3, r6');
    await buttonOf('Mark as Resolved: a').waitFor();
    await expectText(column('branches/x'), 'r6 will be merged');
    await press('Open the Merge Editor: a');
    await expect.poll(() => read(folder, 'a')).not.toContain('<<<<<<<');
    // VS Code saves the file before it has compared the sides, and until then it closes without a question.
    await incoming.waitFor();
    await window.page
      .locator('.tab.active')
      .getByRole('button', { name: /^Close/ })
      .click();
    await answer(/Close with Conflicts/i);
    await press('Mark as Resolved: a');
    await expectText(dialog, 'does not have the incoming change');
    await answer('Open the Merge Editor');
    await acceptIncoming();
    await expectText(column('branches/x'), /a modified, with your edits from before the merge[^]*b modified/);
    await press('Commit Anyway');
    await expectText(column('branches/x'), 'committed as r7');
    expect(repo.cat('branches/x/a')).toBe(text({ 2: 'fix', 15: 'mine', 28: 'colleague' }));
    place.studio.configure({});
  });

  thoroughTest('tells two working copies of one branch apart, and the conflicts of one file', async () => {
    const colour = (branch) => setProperty(`${branch}/a`, 'colour', branch);
    const { repo, arrives } = backport({ with: [colour('trunk')] });
    arrives([put('branches/x/a', text({ 2: 'own' })), colour('branches/x')]);
    const folder = scratch();
    const [one, two] = ['one', 'two'].map((name) => repo.checkout('branches/x', join(folder, name)));
    const window = await opened(folder);
    await window.openFile('one/b');
    const { column, press } = await start(window, 'r3', [one, two]);
    await press('Merge into 2 Branches');
    await press('Take Theirs: a', column(one).locator('.conflict', { hasText: 'colour is "trunk"' }));
    await window.command('Focus on Merge View');
    await expectText(window.page.locator(SIDE_BAR), /one · 1 conflict[^]*two · 2 conflicts/);
    expect([read(one, 'a'), svn(one, 'propget', 'colour', 'a').trim()]).toEqual([
      expect.stringContaining('<<<<<<<'),
      'trunk',
    ]);
  });

  thoroughTest('merges into those targets alone that have no conflict, and calls a block by its name', async () => {
    const releases = ['1.x', '2.x', '3.x', '4.x'].map((name) => `branches/${name}`);
    const repo = repository(
      [layout, put('trunk/a.c', 'one\n')],
      releases.map((path) => copy('trunk', path)),
    );
    repo.commit(put('branches/1.x/a.c', 'other\n'));
    repo.commit(put('trunk/a.c', 'two\n'));
    const window = await opened(repo.workingCopy('trunk'));
    const { merging, press } = await start(window, 'r4', releases);
    await press('Only the 3 without Conflicts');
    await press('Commit All 3 Branches');
    await expect
      .poll(() => releases.map((path) => repo.cat(`${path}/a.c`)))
      .toEqual(['other\n', 'two\n', 'two\n', 'two\n']);
    await start(window, 'r4', ['branches/1.x'], 'Block from a Branch…');
    await press('Block in 1 Branch');
    await expectText(merging.locator('main'), /Block changes of trunk[^]*Undo Block/);
    await press('Undo Block');
    await expectText(notifications(window), 'Undid');
  });

  thoroughTest("a choice in the preview holds when making it brings to light a colleague's commit", async () => {
    const { repo, folder, edit } = backport();
    // On a slow line, the commit is known long before the new preview is.
    const line = await faultyLine(await svnserve(repo), 200);
    await promisify(execFile)('svn', ['relocate', repo.url, line.url, folder]);
    edit('a', 15, 'mine');
    const { column, press, buttonOf } = await start(await opened(folder), 'r3', ['branches/x']);
    await buttonOf('Merge into My Edits').waitFor();
    repo.commit(put('trunk/b', text({ 28: 'colleague' })));
    await press('Merge into My Edits');
    await press('Merge into 1 Branch');
    await expectText(column('branches/x'), 'with your edits from before');
    expect(read(folder, 'a')).toBe(text({ 2: 'fix', 15: 'mine' }));
  });

  thoroughTest('offers the earlier change that a conflict needs, also once it is merged, and is undone', async () => {
    const repo = repository(
      [layout, put('trunk/a.c', text())],
      copy('trunk', 'branches/1.x'),
      put('trunk/a.c', text({ 2: 'two' })),
      put('trunk/a.c', text({ 2: 'three' })),
    );
    const folder = repo.workingCopy('branches/1.x');
    write(folder, 'a.c', text({ 20: 'mine' }));
    const window = await opened(folder);
    const { column, press } = await start(window, 'r4', ['branches/1.x']);
    await press('Merge into My Edits');
    await expectText(column('1.x'), 'conflicts because it changes lines from r3, which is not in branches/1.x.');
    await press('Merge into 1 Branch');
    await press('Undo, and Merge r3 Too');
    await press('Merge into My Edits');
    await expectText(column('1.x'), 'no conflicts · r3 and r4');
    await press('Merge into 1 Branch');
    await expectText(column('1.x'), 'ready to commit');
    expect(read(folder, 'a.c')).toBe(text({ 2: 'three', 20: 'mine' }));
    await window.command('Undo Merge');
    await expect.poll(() => svn(folder, 'status').trim()).toBe('M       a.c');
    expect(read(folder, 'a.c')).toBe(text({ 20: 'mine' }));
  });

  thoroughTest(
    "an update's tree conflict opens from Source Control, and its change goes to a file that is picked",
    async () => {
      const { folder, edit, colleague, call } = project();
      edit('a', { 5: 'mine' });
      colleague(remove('trunk/a'), put('trunk/fresh', text({ 25: 'theirs' })));
      await call('update');
      const window = await opened(folder);
      await window.page.keyboard.press('Control+Shift+g');
      await window.page.locator('.scm-view .monaco-list-row .resource').filter({ hasText: /^a/ }).first().click();
      const { column, press, picture } = await partsOf(window);
      await expectText(
        column('trunk'),
        /Theirs\s+Deleted in r3 \(.*colleague\)\.\s+Mine\s+Changed in the working copy/,
      );
      await picture('tree-conflict');
      await press('Apply the Change Elsewhere…: a');
      await window.picker.getByText('fresh').click();
      await expectText(column('trunk'), 'All conflicts are resolved.');
      expect([read(folder, 'fresh'), svn(folder, 'status').trim()]).toEqual([
        text({ 5: 'mine', 25: 'theirs' }),
        'M       fresh',
      ]);
    },
  );
});
