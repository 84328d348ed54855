import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { isThorough, thoroughTest } from '../../support/depth';
import { copy, put, read, remove, scratch, setProperty } from '../../support/repository';
import { expectAccessible, expectText, hasStudio, useStudio, windowFor } from '../../support/studio';
import { shop } from '../../support/tickets';

const partsOf = ({ page, panel }) => ({
  row: (label) => page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first(),
  click: (name) => panel.getByRole('button', { name, exact: true }).click(),
  tab: page.locator('.editor-group-container.active .tab.active'),
});

/** Commands that follow each other within half a second share one look at the server. */
const breathe = ({ page }) => page.waitForTimeout(600);

describe.skipIf(!hasStudio)('beside a second user', () => {
  const place = useStudio();

  thoroughTest('a missing cell of the grid starts the merge, which takes the half that came meanwhile', async () => {
    const made = shop('1.x', '2.x');
    const fix = made.edit('trunk', 'a', 1, 'APP-7: <b>first</b> half');
    made.merge('trunk', '2.x', [`-c${fix}`, '--record-only'], 'Not for 2.x');
    made.merge('trunk', '1.x', [`-c${made.edit('trunk', 'b', 1, 'APP-8: other')}`], 'Merge');
    const folder = made.repo.workingCopy('branches/1.x');
    const window = await windowFor(place.studio, { folder });
    const [{ panel }, { click }] = [window, partsOf(window)];
    const cells = panel.locator('.rows .ticket-row').filter({ hasText: 'APP-7' }).locator('.state');
    await window.indexed();
    await window.command('Show Project');
    await click('Tickets');
    await expectText(
      panel.locator('.rows'),
      /^APP-8\s+other\s+✗missing\s+✓has\s+APP-7\s+<b>first<\/b> half\s+⊘blocked\s+✗missing$/,
    );
    await cells.first().click();
    await expectText(panel.locator('.reason'), 'r4 was blocked on branches/2.x in r5.');
    await window.page.keyboard.press('ArrowRight');
    await expectText(panel.locator('.reason'), 'branches/1.x is missing r4.');
    if (isThorough) await expectAccessible(window);

    made.edit('trunk', 'c', 1, 'APP-7: second half');
    await breathe(window);
    await click('Merge into 1.x…');
    const merging = await window.mergePage();
    await expectText(merging.locator('.merge-column'), 'r4 and r8');
    await merging.getByRole('button', { name: 'Merge into 1 Branch' }).click();
    await merging.getByRole('button', { name: 'Undo Merge' }).waitFor();
    expect([read(folder, 'a'), read(folder, 'c')]).toEqual([made.repo.cat('trunk/a'), made.repo.cat('trunk/c')]);
  });

  thoroughTest("each view and command shows a colleague's commit, and says as of when it speaks offline", async () => {
    const made = shop('1.x', 'work');
    const { repo, edit } = made;
    edit('trunk', 'a', 1, 'APP-1: first');
    const window = await windowFor(place.studio, { folder: repo.workingCopy() });
    const [{ page, panel, picker, timeline }, { row, click, tab }] = [window, partsOf(window)];
    let slot = 2;
    async function colleague(message, file = 'a', line = 'trunk') {
      const revision = edit(line, file, slot++, message, `${message} code`);
      await breathe(window);
      return revision;
    }
    async function commits(...steps) {
      const revision = repo.commit(steps);
      await breathe(window);
      return revision;
    }
    /** As the editor does once a minute, and when it gets the focus back. */
    async function comeBack() {
      for (const isFocused of [false, true]) {
        await page.evaluate((hasFocus) => {
          globalThis.document.hasFocus = () => hasFocus;
          globalThis.dispatchEvent(new Event(hasFocus ? 'focus' : 'blur'));
          globalThis.document.dispatchEvent(new Event('visibilitychange'));
        }, isFocused);
        await breathe(window);
      }
    }
    await window.indexed();
    await window.openFile('a');

    await colleague('For the history');
    await window.command('Show File History');
    await expectText(row('For the history'), 'incoming');
    await expectText(page.locator('.activitybar .badge-content'), '1');

    await colleague('For the search');
    await window.command('SVN Lineage: Find in History');
    await window.answer('Find in History', 'the search code');
    await row('For the search').waitFor();
    await colleague('Again for the search');
    await window.command('Show Time-lapse');
    await timeline.getByRole('slider').waitFor();
    await expectText(timeline.locator('strong'), 'a r4 ');
    await window.timelineFocused();
    await page.keyboard.press('End');
    await expectText(timeline.locator('body'), 'Again for the search');
    await expectText(row('Again for the search'), 'added 1');
    await window.command('View: Close All Editors');

    await commits(put('trunk/fresh.c'), remove('trunk/c'));
    await window.command('Find File in History');
    await picker.locator('input[type=text]').fill('fresh');
    await expectText(picker, 'trunk/fresh.c');
    await page.keyboard.press('Escape');
    await commits(remove('trunk/fresh.c'));
    await window.command('Restore Deleted File');
    await expectText(picker, /fresh\.c[^]*trunk\/c/);
    await page.keyboard.press('Escape');

    await window.command('View: Show Explorer');
    await window.openFile('a');
    await commits(copy('trunk', 'tags/new'));
    await window.command('Compare with Branch');
    await expectText(picker, 'tags/new');
    await page.keyboard.press('Escape');
    await expect.poll(() => window.hover('a', 'tag')).toContain('tag');

    const work = await colleague('Own work', 'b', 'work');
    await window.command('Review Branch');
    await window.choose('work');
    await expectText(tab, `trunk r2 ↔ work r${work}`);
    await window.command('View: Close All Editors');

    await window.openFile('a');
    await colleague('For the graph');
    await window.command('Show Lineage Graph');
    await expectText(panel.locator('.change-list'), 'For the graph');
    const fix = await colleague('APP-2: fix');
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'APP-2');
    await expectText(panel.locator('.summary'), /Missing from .*1\.x/);
    made.merge('trunk', '1.x', [`-c${fix}`], 'Merge');
    await comeBack();
    await expectText(panel.locator('.release-grid'), `r${repo.head}`);
    made.merge('trunk', '1.x', [`-c-${fix}`], 'Back out');
    await comeBack();
    await expectText(panel.locator('.summary'), `Backed out of 1.x in r${repo.head}`);
    await expectText(panel.locator('.release-grid'), 'backed out');

    await window.command('Show Project');
    await click('Tickets');
    await expectText(panel.locator('.ticket-grid'), 'APP-2');
    await colleague('APP-3: for the grid');
    await comeBack();
    await expectText(panel.locator('.ticket-grid'), 'APP-3');
    await click('Unmerged');
    await panel.getByRole('checkbox', { name: 'Merge r4' }).click();
    const head = await colleague('For unmerged');
    await comeBack();
    await expectText(panel.locator('.unmerged-list'), 'For unmerged');
    await expectText(panel.locator('.as-of'), `as of r${head}`);
    expect(await panel.getByRole('checkbox', { name: 'Merge r4' }).isChecked()).toBe(true);
    await click('Compare');
    await expectText(panel.locator('.compare-list'), /^a/);
    await commits(put('branches/1.x/extra.c'), setProperty('branches/1.x', 'svn:ignore', 'build'));
    await comeBack();
    await expectText(panel.locator('.compare-list'), 'extra.c');

    await window.command('Show File History');
    await page.getByRole('button', { name: 'Branches Section' }).click();
    await row('1.x').waitFor();
    await commits(copy('trunk', 'branches/2.x'));
    await comeBack();
    await row('2.x').waitFor();

    const first = await colleague('APP-4: one half', 'b');
    await window.command('SVN Lineage: Merge…');
    await window.answer('Merge', 'APP-4');
    await picker.getByText('branches/2.x').click();
    const second = await colleague('APP-4: the other half', 'b');
    await picker.getByRole('button', { name: 'OK' }).click();
    await expectText(row(/2\.x.*r\d+ and/), `r${first} and r${second}`);
    const third = await colleague('APP-4: a third', 'b');
    await comeBack();
    await row(`r${third}`).waitFor();

    await (await window.mergePage()).getByRole('button', { name: 'Close the Preview' }).click();
    await window.command('View: Close Editor');
    const away = join(scratch(), 'away');
    repo.commit(put('trunk/a', 'other\n'));
    await comeBack();
    await expectText(panel.locator('.as-of'), `as of r${repo.head}`);
    const known = repo.head;
    renameSync(repo.folder, away);
    await breathe(window);
    await comeBack();
    await window.status(`Lineage as of r${known}`);
    await expectText(panel.locator('.notice.info'), `As of r${known}`);
    await expectText(
      page.locator('.sidebar .pane-header').filter({ hasText: 'compared with trunk' }),
      `as of r${known}`,
    );
    await panel.getByRole('button', { name: 'Swap the two' }).click();
    await expectText(panel.locator('.compare-list'), 'not checked');
    renameSync(away, repo.folder);
    await panel.locator('.notice.info').getByRole('button', { name: 'Try Again' }).click();
    await expect.poll(() => panel.locator('.compare-list').innerText()).not.toContain('not checked');
  });
});
