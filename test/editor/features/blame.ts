import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { ensureDemo } from '../../../scripts/lib/demo';
import { thoroughTest } from '../../support/depth';
import { put, repository, scratch } from '../../support/repository';
import { activeEditor, expectText, hasStudio, notifications, useStudio, windowFor } from '../../support/studio';

describe.skipIf(!hasStudio)('blame in the editor', () => {
  const place = useStudio();

  thoroughTest(
    'names the writer of a backported line, keeps in step with typing, and leads to its releases',
    async () => {
      const { repository: demo } = ensureDemo(join(scratch(), 'demo'));
      const window = await windowFor(place.studio, {
        folder: demo.checkout('branches/1.4.x', join(scratch(), 'work')),
      });
      const { page, panel } = window;
      await window.indexed();
      await window.openFile('src/parse.c');
      await window.command('Toggle Blame');
      await expect.poll(() => window.blameOf('MAX_INPUT')).toMatch(/r12 +core-team +2014-03-12 ↳ Fix an overflow/);

      await page.keyboard.press('Control+Home');
      await page.keyboard.type('int mine;\n');
      await expect.poll(() => window.blameOf('mine;')).toMatch(/You +Not committed/);
      await expect.poll(() => window.blameOf('#include')).toContain('Import the first converter');
      expect(await window.blameOf('MAX_INPUT')).toContain('Fix an overflow');

      const hover = await window.hoverOverBlame('MAX_INPUT');
      await expectText(
        hover,
        /r12 \(2014-03-12, core-team\)[^]*trunk\/src\/parse\.c[^]*by r13 \(2014-03-14, release-team\)/,
      );
      await hover.getByText('Which Releases Have It').click();
      await expectText(panel.locator('.containment'), 'First released in 1.4.2');

      await (await window.hoverOverBlame('MAX_INPUT')).getByText('Show in Lineage').click();
      await expectText(panel.locator('.change-row[aria-selected=true]'), 'Fix an overflow');

      await page.locator('.line-numbers').getByText('11', { exact: true }).click();
      await window.command('Show History of Selected Lines');
      await expectText(window.timeline.locator('body'), /parse\.c r3 [^]*only the 1 change to line 11/);
      await window.command('View: Close Editor');

      await (await window.hoverOverBlame('MAX_INPUT')).getByText('Blame Before').click();
      await expectText(page.locator('.editor-group-container.active .tab.active'), /parse\.c/);
      await expect.poll(() => activeEditor(window).innerText()).not.toContain('MAX_INPUT');
      await expect.poll(() => window.blameOf('read_list')).toMatch(/^" r\d+ +[\w-]+"/);
    },
  );

  thoroughTest(
    "notes the current line in the editor's encoding, keeps a message as text, and refuses a new file",
    async () => {
      const repo = repository(put('a.txt', Buffer.from('\xef\xf0\xe0\xe2\xea\xe0\nold\n', 'latin1')));
      const message = '[x](command:svnLineage.signOut) **b** <img src=x> "\\';
      repo.commit(put('a.txt', Buffer.from('\xef\xf0\xe0\xe2\xea\xe0\nnew\n', 'latin1')), { message });
      const folder = repo.workingCopy('');
      writeFileSync(join(folder, 'b.txt'), 'unversioned\n');
      place.studio.configure({ 'svnLineage.blameCurrentLine': true, 'files.encoding': 'windows1251' });
      const window = await windowFor(place.studio, { folder });
      await window.openFile('a.txt');
      await expect.poll(() => window.blameOf('правка')).toMatch(/r1 · dev · [\d-]+ · A change/);
      await window.command('Toggle Blame');
      await expect.poll(() => window.blameOf('new')).toContain('[x](command:');
      await expectText(await window.hoverOverBlame('new'), message);

      await window.openFile('b.txt');
      await window.command('Toggle Blame');
      await expectText(notifications(window), /b\.txt/);
    },
  );
});
