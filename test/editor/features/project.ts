import { join } from 'node:path';
import { describe, expect, vi } from 'vitest';
import { ensureDemo } from '../../../scripts/lib/demo';
import { thoroughTest } from '../../support/depth';
import { merge } from '../../support/merges';
import { copy, layout, put, repository, scratch, setProperty, svn } from '../../support/repository';
import { expectText, hasStudio, expectAccessible, useStudio, windowFor } from '../../support/studio';

describe.skipIf(!hasStudio)('the project in the panel', () => {
  const place = useStudio();

  thoroughTest("leads from a ticket's number to the merge command, and compares two tags", async () => {
    const window = await windowFor(place.studio, { folder: ensureDemo(join(scratch(), 'demo')).workingCopy });
    const { panel, page } = window;
    const click = (name) => panel.getByRole('button', { name, exact: true }).click();
    const clipboard = () => page.evaluate(() => navigator.clipboard.readText());
    await window.indexed();
    await window.command('Show Project');
    await expectText(
      panel.locator('.story'),
      'This project has trunk, 3 branches and 7 tags, not counting 1 deleted branch or tag.',
    );

    await panel.getByRole('searchbox').pressSequentially('ink-42');
    await expectText(panel.locator('.change-row .revision'), /^r29\nr12$/);
    await window.selectRow('Fix an overflow');
    await expectAccessible(window);
    await panel.getByRole('searchbox').fill('ink-42*');
    await expectText(panel.locator('.change-row .revision'), /^r29\nr12$/);
    await click('Merge into branches/1.3.x');
    await expectText(panel.locator('.plan .command'), /^svn merge -c 12 -c 29 .\^\/trunk@\d+. \. --accept postpone$/);
    await expectText(panel.locator('.details'), 'Select a change');
    await window.selectRow('r29');
    await click('History');
    await expectText(panel.locator('.details h2').first(), 'r12');
    await click('Unmerged');
    await expectText(panel.locator('.details h2').first(), 'r29');
    await click('Copy the merge command');
    await expect.poll(clipboard).toMatch(/^svn merge -c 12 -c 29 /);

    await panel.getByRole('searchbox').fill('');
    await click('Deselect 2 revisions');
    const box = panel.getByRole('checkbox', { name: 'Merge r25' });
    const before = await vi.waitUntil(() => box.boundingBox());
    await box.click();
    await expectText(
      panel.locator('.plan'),
      /src\/parser\.c the incoming change edits it, but it is called src\/parse\.c here/,
    );
    expect(await box.boundingBox()).toEqual(before);
    await expectAccessible(window);

    await click('Compare');
    await panel.getByRole('combobox', { name: 'From' }).selectOption({ label: '1.4.2' });
    await expectText(panel.locator('.compare-row'), /parser\.c from parse\.c, and changed\s+R/);
    await expectAccessible(window);
    await click('Commits');
    await expectText(panel.locator('.between-list'), /r25\s+Link footnotes/);
    await expectAccessible(window);
    await click('Release notes');
    await expectText(panel.locator('.notes'), 'Link footnotes');
    await click('Copy the release notes');
    await expect
      .poll(clipboard)
      .toMatch(/^## Changes from tags\/1\.4\.2 to tags\/2\.1\.0\n[^]*- Link footnotes \(r25, core-team\)/);
    expect(await clipboard()).not.toContain('overflow');
    await expectAccessible(window);
    await click('Files');
    await window.selectRow('parser.c');
    await expectText(page.locator('.editor.modified .view-lines'), 'link_footnotes');
  });

  thoroughTest(
    'marks what is blocked or merged in the working copy, and leaves equal files out of a comparison',
    async () => {
      const repo = repository(
        [layout, ...['a', 'b', 'c'].map((name) => put(`trunk/${name}`))],
        copy('trunk', 'branches/x'),
        ...['a', 'b', 'c'].map((name) => put(`trunk/${name}`)),
        setProperty('trunk', 'svn:ignore', 'build'),
      );
      merge(repo, 'branches/x', '-c3', '^/trunk');
      merge(repo, 'branches/x', '--record-only', '-c4', '^/trunk');
      const folder = repo.workingCopy('branches/x');
      svn(folder, 'merge', '-c5', '^/trunk');
      const window = await windowFor(place.studio, { folder });
      const { panel } = window;
      await window.indexed();
      await window.command('Show Project');
      await panel.getByRole('button', { name: 'Unmerged', exact: true }).click();
      await expectText(panel.locator('.unmerged-row'), /r5\s+merged in your working copy/);
      await expectText(
        panel.locator('.rows-section'),
        /is missing 1 revision from trunk[^]*Blocked \(recorded as merged without the changes\): r4\./,
      );
      await panel.getByRole('button', { name: 'Compare', exact: true }).click();
      await expectText(
        panel.locator('.compare-row'),
        /^b\s+M\s+c\s+M\s+Only properties differ 1\s+\. a folder; only properties changed: svn:ignore\s+M$/,
      );
    },
  );
});
