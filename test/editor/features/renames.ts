import { join } from 'node:path';
import { describe, expect, vi, test } from 'vitest';
import { ensureDemo } from '../../../scripts/lib/demo';
import { thoroughTest } from '../../support/depth';
import { renameIn, source, statusOf } from '../../support/renames';
import { layout, put, repository, scratch, svn } from '../../support/repository';
import { expectText, hasStudio, notifications, expectAccessible, useStudio, windowFor } from '../../support/studio';

describe.skipIf(!hasStudio)('renames in the editor', () => {
  const place = useStudio();

  test('a rename in the explorer is offered, undone and recorded, and others are repaired', async () => {
    const repo = repository([layout, ...['a.c', 'b.c', 'c.c'].map((name) => put(`trunk/${name}`, source(name)))]);
    const [guid, folder] = [await repo.guidOf('trunk/a.c'), repo.workingCopy()];
    const window = await windowFor(place.studio, { folder });
    const { page, picker } = window;
    async function rename(from, to) {
      await window.openFile(from);
      // The explorer closes its box if an editor takes the focus meanwhile.
      await vi.waitFor(
        async () => {
          await page.keyboard.press('Escape');
          await window.contextMenu(from, 'Rename...');
          // It may also move its focus to another file, as it learns of the last move.
          const box = page.locator('.explorer-folders-view input');
          expect(await box.inputValue({ timeout: 3000 })).toBe(from);
          await box.fill(to, { timeout: 3000 });
        },
        { timeout: 40_000 },
      );
      await page.keyboard.press('Enter');
      await (await window.reveal(to)).waitFor();
    }
    async function renameAndAccept(from, to) {
      await rename(from, to);
      await expectText(notifications(window), `Record ${from} → ${to} in Subversion?`);
      await page.getByRole('button', { name: 'Record Move' }).click();
      await expect.poll(() => statusOf(folder)).toEqual([`D ${from}`, `A + ${to}`]);
    }
    await window.indexed();
    await renameAndAccept('a.c', 'x.c');
    await (await window.reveal('x.c')).click();
    await page.keyboard.press('Control+z');
    await expect.poll(() => statusOf(folder)).toEqual([]);

    await renameAndAccept('a.c', 'y.c');
    svn(folder, 'commit', '-m', 'Rename');
    expect(await repo.guidOf('trunk/y.c')).toBe(guid);

    // One offer covers what is renamed before it is answered.
    await rename('b.c', 'p.c');
    await expectText(notifications(window), 'b.c → p.c');
    await rename('c.c', 'q.c');
    // On a busy machine the offer has gone out of sight by now.
    await window.command('Notifications: Show Notifications');
    await page.locator('.notifications-center').getByRole('button', { name: 'Always' }).first().click();
    await window.command('Notifications: Clear All Notifications');
    await expect.poll(() => statusOf(folder)).toEqual(['D b.c', 'D c.c', 'A + p.c', 'A + q.c']);
    await rename('p.c', 'b.c');
    await expect.poll(() => statusOf(folder)).toEqual(['D c.c', 'A + q.c']);
    await rename('q.c', 'c.c');
    await expect.poll(() => statusOf(folder)).toEqual([]);

    renameIn(folder, 'b.c', 'bb.c');
    renameIn(folder, 'c.c', 'cc.c');
    await window.command('Repair Moves');
    await picker.locator('.monaco-list-row').filter({ hasText: 'c.c → cc.c' }).click();
    await picker.getByRole('button', { name: 'OK' }).click();
    await expect.poll(() => statusOf(folder)).toEqual(['D b.c', 'A + bb.c', '! c.c', '? cc.c']);
  });

  thoroughTest(
    "the demo's lost rename is guessed, and one click carries the changes and the blame across it",
    async () => {
      const window = await windowFor(place.studio, { folder: ensureDemo(join(scratch(), 'demo')).workingCopy });
      const { panel } = window;
      await window.indexed();
      await window.openFile('src/text.c');
      await window.command('Toggle Blame');
      await expect.poll(() => window.blameOf('#include')).toContain('Call the text helpers');
      await window.command('Show Lineage Graph');
      await expectText(panel.locator('.notice.guess'), /Probably renamed from util\.c in r30 \(9\d% similar\)/);
      await expectText(panel.locator('.change-row .revision'), /^r30$/);
      await panel.getByRole('button', { name: 'Follow It' }).click();
      await expectText(panel.locator('.change-row .revision'), /^r30\nr2$/);
      await expect.poll(() => window.blameOf('#include')).toMatch(/^" r2 +\? [\w-]+"/);
      await expectAccessible(window);
    },
  );
});
