import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { thoroughTest } from '../../support/depth';
import { write } from '../../support/renames';
import { copy, layout, mkdir, move, put, remove, repository, setProperty } from '../../support/repository';
import { activeEditor, expectText, hasStudio, notifications, useStudio, windowFor } from '../../support/studio';
import { shop } from '../../support/tickets';

const partsOf = ({ page, panel }) => ({
  row: (label) => page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first(),
  click: (name) => panel.getByRole('button', { name, exact: true }).click(),
  tab: page.locator('.editor-group-container.active .tab.active'),
});

describe.skipIf(!hasStudio)('history without wrong turns', () => {
  const place = useStudio();

  thoroughTest('a name that was used again leads to its own history, and no step skips a commit', async () => {
    const repo = repository([layout, mkdir('trunk/src'), put('trunk/src/a.c', 'first\n')]);
    repo.commit(put('trunk/src/a.c', 'first, edited\n'), { message: 'Edit the first' });
    repo.commit(move('trunk/src/a.c', 'trunk/src/b.c'), { message: 'Rename it' });
    repo.commit(put('trunk/src/a.c', 'second\n'), { message: 'Add the second' });
    repo.commit([put('trunk/src/a.c', 'second, edited\n'), put('trunk/src/b.c', 'first, again\n')], {
      message: 'Edit both',
    });
    repo.commit(move('trunk/src', 'trunk/lib'), { message: 'Move the folder' });
    repo.commit([copy('trunk/lib', 'trunk/core'), remove('trunk/core/a.c'), remove('trunk/lib')], {
      message: 'Move and drop',
    });
    repo.commit(setProperty('trunk/core/b.c', 'owner', 'ana'), { message: 'Set a property' });
    const window = await windowFor(place.studio, { folder: repo.workingCopy() });
    const [{ page, panel, picker }, { row, tab }] = [window, partsOf(window)];
    await window.indexed();
    await window.openFile('core/b.c');
    await window.command('Show File History');
    await row('Set a property').click();
    await expectText(tab, 'b.c r7 ↔ r8 (properties)');
    await expectText(page.locator('.editor.modified .view-lines'), /owner\s+ana/);
    await row('Move the folder').click();
    await expectText(tab, 'b.c@6');
    await activeEditor(window).click();
    await page.keyboard.press('Alt+,');
    await expectText(tab, 'b.c r3 ↔ r5');
    await row('Edit both').click();
    await row('Edit the first').click({ modifiers: ['Control'] });
    await expectText(tab, 'a.c r2 ↔ b.c r5');

    await row('Edit both').locator('.monaco-tl-twistie').click();
    await row(/^a\.c/).click();
    await expectText(tab, 'a.c r4 ↔ r5');
    await page.locator('.editor.modified .view-lines').click();
    await window.command('Show File History');
    await row('Add the second').waitFor();
    expect(await row('Edit the first').count()).toBe(0);
    await page.locator('.editor.modified .view-lines').click();
    await page.keyboard.press('Alt+,');
    await expectText(tab, 'a.c@4 (deleted in r7)');
    await window.command('Show Time-lapse');
    await expectText(window.timeline.locator('body'), 'Add the second');
    expect(await window.timeline.getByRole('slider').getAttribute('aria-valuemax')).toBe('1');

    await window.command('View: Close All Editors');
    await window.command('Restore Deleted File');
    await expectText(picker, /a\.c[^]*deleted in r7/);
    await page.keyboard.press('Escape');
    await window.command('Show Project');
    await window.selectRow('Move and drop');
    await panel.locator('.details').getByRole('button', { name: 'core/a.c' }).click();
    await expectText(page.locator('.tab').filter({ hasText: 'a.c' }), 'a.c@6 (deleted in r7)');
  });

  thoroughTest("the user's own edits are marked, and the time-lapse and the search take what is meant", async () => {
    const long = `${'x'.repeat(3000)} needle ${'y'.repeat(3000)}`;
    const repo = repository(
      [layout, put('trunk/a.c', 'one\ntwo\n')],
      copy('trunk', 'branches/same'),
      put('trunk/b.c', `/* FIX */\n${long}\n`),
      put('trunk/b.c', `/* FIX */\n${long}\nmore\n`),
      put('trunk/b.c', `/* FIX */\n${long}\nmore\nand more\n`),
    );
    const folder = repo.workingCopy();
    write(folder, 'a.c', '    one\ntwo\n');
    const window = await windowFor(place.studio, { folder });
    const [{ page, picker, timeline }, { row, tab }] = [window, partsOf(window)];
    await window.indexed();
    await window.openFile('a.c');
    await window.command('Toggle Blame');
    await expect.poll(() => window.blameOf('two')).toContain('r1');
    expect(await window.blameOf('one')).not.toContain('r1');
    await window.command('Compare with Branch');
    await expectText(picker, 'Changed only on your branch');
    await page.keyboard.press('Escape');

    await window.openFile('b.c');
    await window.command('Show Time-lapse');
    await expectText(timeline.locator('strong'), 'b.c r5');
    await window.timelineFocused();
    await page.keyboard.press('ArrowLeft');
    await expectText(timeline.locator('strong'), 'b.c r4');
    await activeEditor(window).click({ position: { x: 300, y: 8 } });
    await window.command('Show Time-lapse');
    await window.timelineFocused();
    await page.keyboard.press('ArrowRight');
    await expectText(timeline.locator('strong'), 'b.c r5');
    expect(await timeline.locator('body').innerText()).not.toContain('Only the');
    await timeline.getByRole('slider').click({ modifiers: ['Control'], position: { x: 10, y: 30 } });
    await expectText(tab, 'b.c r3 ↔ r5');

    await window.command('View: Close All Editors');
    await window.openFile('a.c');
    await page.keyboard.press('Control+a');
    await window.command('SVN Lineage: Find in History');
    await window.answer('Find in History', '/* FIX */');
    await expectText(row('r3'), 'added 1');
    await window.command('SVN Lineage: Find in History');
    await window.answer('Find in History', 'needle');
    await expectText(page.locator('.sidebar .pane-header'), 'needle');
    await row('r3').locator('.monaco-tl-twistie').click();
    await expectText(row('needle'), /^…x{9} needle/);
    await row('needle').click();
    await window.status('Ln 2, Col 3002');
  });

  thoroughTest(
    'a reload keeps the release notes and an open preview, and a narrow panel keeps its first row',
    async () => {
      const made = shop('1.x');
      made.edit('trunk', 'a', 0, 'APP-7: fix');
      const window = await windowFor(place.studio, { folder: made.repo.workingCopy('branches/1.x') });
      const [{ page, panel, picker }, { click }] = [window, partsOf(window)];
      await window.indexed();
      await window.command('Show Project');
      for (const name of ['History', 'Tickets', 'Unmerged', 'Compare']) {
        await page.setViewportSize({ width: 700, height: 700 });
        await click(name);
        const first = panel.locator('.rows [role=row]').first();
        await first.click({ trial: true });
        const covered = await panel.locator('.rows-section').evaluate((section) => {
          const top = section.querySelector('.rows')!.parentElement!.getBoundingClientRect();
          return [...section.querySelectorAll('button')].filter((one) => {
            const box = one.getBoundingClientRect();
            return !one.closest('[role=grid]') && box.bottom > top.top + 1 && box.top < top.bottom - 1;
          }).length;
        });
        expect([name, covered]).toEqual([name, 0]);
      }
      await page.setViewportSize({ width: 1440, height: 900 });
      await panel.getByRole('button', { name: 'Swap the two' }).click();
      await click('Release notes');
      await expectText(panel.locator('.notes'), 'APP-7: fix');
      await window.command('View: New Editor Group to the Right');
      await window.command('SVN Lineage: Merge…');
      await window.answer('Merge', 'APP-7');
      await picker.getByText('branches/1.x').click();
      await picker.getByRole('button', { name: 'OK' }).click();
      const press = async (name) => (await window.mergePage()).getByRole('button', { name, exact: true }).click();
      await press('a');
      const preview = page.locator('.editor.modified .view-lines');
      await expectText(preview, 'work at 0');
      await window.command('Developer: Reload Window');
      await page.waitForLoadState();
      await page.waitForTimeout(2000);
      await expectText(preview, 'work at 0');
      await press('Close the Preview');
      await expectText(preview, 'This preview has been closed. Start the merge again to see it');
      const tabs = page.locator('.tab');
      await tabs.filter({ hasText: /^Merge$/ }).click({ button: 'middle' });
      await tabs.filter({ hasText: 'Project: ' }).click();
      await expectText(panel.locator('.notes'), 'APP-7: fix');
      expect(await notifications(window).count()).toBe(0);
    },
  );

  thoroughTest('the editor that npm start opens finds files with Ctrl+P, and has a terminal', async () => {
    const folder = repository([layout, mkdir('trunk/deep'), put('trunk/deep/hidden.c')]).workingCopy();
    const window = await windowFor(place.studio, { folder });
    await window.indexed();
    await window.page.keyboard.press('Control+p');
    await window.choose('hidd', 'hidden.c');
    await expectText(partsOf(window).tab, 'hidden.c');
    await window.command('Terminal: Create New Terminal');
    await window.page.locator('.terminal-wrapper.active .xterm').click();
    await window.page.keyboard.type('touch typed\n');
    await expect.poll(() => existsSync(join(folder, 'typed'))).toBe(true);
  });
});
