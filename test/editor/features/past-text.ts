import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { ensureDemo } from '../../../scripts/lib/demo';
import { isThorough, thoroughTest } from '../../support/depth';
import { layout, put, read, repository, scratch } from '../../support/repository';
import {
  activeEditor,
  expectText,
  hasStudio,
  expectAccessible,
  SIDE_BAR,
  useStudio,
  windowFor,
} from '../../support/studio';

describe.skipIf(!hasStudio)('the text of the past', () => {
  const place = useStudio();

  thoroughTest('a search finds who removed a function, and the time-lapse is dragged across a rename', async () => {
    const window = await windowFor(place.studio, { folder: ensureDemo(join(scratch(), 'demo')).workingCopy });
    const { page, timeline } = window;
    const row = (label) => page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first();
    await window.indexed();
    await window.command('SVN Lineage: Find in History');
    await window.answer('Find in History', 'export_rtf');
    await expectText(row('r8'), /Drop the RTF export\s+removed 1 · core-team/);
    await row('Searched r1 to r30').waitFor();
    if (isThorough) await expectAccessible(window, [SIDE_BAR]);
    await row('r8').click();
    await expectText(activeEditor(window), 'void export_rtf');

    await window.command('Notifications: Clear All Notifications');
    await window.command('View: Show Explorer');
    await window.openFile('src/parser.c');
    await window.command('Show Time-lapse');
    await expectText(timeline.locator('strong'), 'parser.c r25');
    const { x, y, width, height } = (await timeline.getByRole('slider').boundingBox())!;
    await page.mouse.move(x + width - 10, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + 10, y + height / 2, { steps: 12 });
    await page.mouse.up();
    await expectText(timeline.locator('strong'), 'parse.c r2 ');
    await expect.poll(() => activeEditor(window).innerText()).not.toContain('read_heading');
    await page.keyboard.press('ArrowRight');
    await expectText(activeEditor(window), 'read_heading');
    await expect
      .poll(() => timeline.locator('.track text').allTextContents())
      .toEqual(expect.arrayContaining(['parser.c', '2.0.0']));
    if (isThorough) await expectAccessible(window, [timeline]);
  });

  thoroughTest(
    'the code in sight keeps its place, the gutter leads to its fate, and blame skips a revision',
    async () => {
      const lines = (count, word) => Array.from({ length: count }, (_, line) => `${word} ${line}\n`).join('');
      const version = (above, mine) =>
        put('trunk/a.txt', `${lines(above, 'above')}${lines(40, 'near')}${mine}\n${lines(200, 'below')}`);
      const repo = repository(
        [layout, version(50, 'my first line')],
        version(150, 'my first line'),
        version(20, 'my second line'),
        version(300, 'my second line;'),
      );
      const folder = repo.workingCopy();
      const window = await windowFor(place.studio, { folder });
      const { page, timeline, panel } = window;
      const mine = () => page.locator('.editor-group-container.active .view-line').filter({ hasText: /my.\w+.line/ });
      await window.indexed();
      await window.openFile('a.txt');
      await page.keyboard.press('Control+g');
      await page.keyboard.type('341\n');
      await window.command('Toggle Blame');
      await (await window.hoverOverBlame('second')).getByText('Skip This Revision').click();
      await expect.poll(() => window.blameOf(/second/)).toMatch(/r3 .*≈/);
      expect(JSON.parse(read(folder, '.vscode/settings.json'))).toEqual({ 'svnLineage.blameSkip': [4] });

      await window.command('Show Time-lapse');
      await expectText(timeline.locator('body'), 'Line 341');
      await timeline.getByRole('slider').focus();
      const { y } = (await mine().boundingBox())!;
      for (const number of [61, 191, 91]) {
        await page.keyboard.press('ArrowLeft');
        await expectText(timeline.locator('body'), `Line ${number}:`);
        await expect.poll(async () => Math.abs((await mine().boundingBox())!.y - y)).toBeLessThan(20);
      }
      await expect.poll(() => window.blameOf(/my.first/)).toMatch(/r1 → r3 dev/);
      await timeline.getByRole('button', { name: /changed or removed in r3/ }).click();
      await expectText(mine(), 'my second line');

      await window.command('View: Close All Editors');
      await window.contextMenu('a.txt', 'Show Lineage Graph');
      await panel.getByRole('searchbox').fill('text:"first line"');
      await expectText(panel.locator('.status'), 'Searched r1 to r4');
      await expectText(panel.locator('.change-row .revision'), /^r3\nr1$/);
      await panel.locator('.change-row').first().dblclick();
      await expectText(page.locator('.editor.modified .view-lines'), 'my second line');
    },
  );
});
