import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { ensureDemo } from '../../scripts/lib/demo';
import type { EditorWindow } from '../../scripts/lib/editor-window';
import { elementsNamed } from '../../src/svn/xml';
import { thoroughTest } from '../support/depth';
import { longHistory } from '../support/long-history';
import { Client, lastingScratch, repository, setProperty, svn } from '../support/repository';
import {
  activeEditor,
  expectText,
  hasStudio,
  notifications,
  pictureOnFailure,
  expectAccessible,
  stopStudioAtEnd,
  useStudio,
  windowFor,
} from '../support/studio';

stopStudioAtEnd();

describe.skipIf(!hasStudio)('the installed extension, on the demo', () => {
  const place = useStudio();
  let demo, window: EditorWindow;
  const guidOf = async (target) => (await new Client().fresh('identity', target)).guid;
  const press = async (...keys) => {
    for (const key of keys) await window.page.keyboard.press(key);
  };
  const inPanel = (selector) => window.panel.locator(selector);
  const clickButton = (name) => window.panel.getByRole('button', { name, exact: true }).click();

  async function tabTo(selector, key) {
    for (let presses = 0; presses < 12 && (await inPanel(`${selector}:focus`).count()) === 0; presses++)
      await press(key);
    await inPanel(`${selector}:focus`).waitFor();
  }

  async function showParser() {
    await window.contextMenu('src/parser.c', 'Show File Identity');
    await expectText(inPanel('.story'), 'Created as trunk/src/parse.c');
  }

  async function expectDiff(older, newer) {
    await expectText(activeEditor(window, '.editor.original'), older);
    await expectText(activeEditor(window, '.editor.modified'), newer);
  }

  beforeAll(async () => {
    demo = ensureDemo(join(lastingScratch(), 'demo'));
    place.studio.configure({ 'diffEditor.useInlineViewWhenSpaceIsLimited': false });
    window = await place.studio.open({ folder: demo.workingCopy });
    await window.indexed();
  });

  beforeEach(async () => {
    pictureOnFailure(window);
    await press('Escape');
    await window.command('View: Close All Editors');
  });

  test('the hover and the panel tell who a file is', async () => {
    const guid = await guidOf(demo.showpiece);
    const hover = await window.hover('src/parser.c', 'GUID');
    for (const line of ['Created as trunk/src/parse.c in r2', 'Formerly src/parse.c', '3 branches and 7 tags', guid]) {
      expect(hover).toContain(line);
    }
    await window.openFile('src/parser.c');
    await window.command('Show File Identity');
    await expectText(inPanel('.story'), 'renamed to src/parser.c in r16, restored in r24');
    await clickButton('Copy GUID');
    await expect.poll(() => window.page.evaluate(() => navigator.clipboard.readText())).toBe(guid);
    await window.panel.getByRole('button', { name: 'Revisions' }).click();
    await expectText(inPanel('[role=row]:has(.badge)'), /trunk\s+yours\s+src\/parser\.c\s+r24–now\s+restored from r22/);
    for (const part of ['Revisions', 'Details']) await clickButton(part);
    for (const kind of ['branch', 'soft', 'rename', 'revival', 'copy', 'merge']) {
      await expect.poll(() => inPanel(`.graph .edge.${kind}`).count(), { message: kind }).toBe(1);
    }
    await clickButton('Details');
  });

  thoroughTest('a fix says where it was released and where it is missing', async () => {
    await showParser();
    await window.selectRow(/^trunk\s*src\/parse\.c/);
    await expectText(inPanel('.summary'), 'First released in 1.4.2. Missing from 1.3.x.');
    await expectText(inPanel('.containment'), /\s1\.4\.x merged in r13/);
    await inPanel('.details select').focus();
    await inPanel('.details select').selectOption({ label: 'branches/1.3.x' });
    await expectText(inPanel('.unmerged'), "svn merge -c 12 '^/trunk/src/parse.c@12' src/parse.c");
  });

  thoroughTest('a revision alone is enough to ask who has it', async () => {
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'r13');
    await expectText(inPanel('.summary'), 'r13 is a merge of r12. First released in 1.4.2. Missing from 1.3.x.');
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'INK-42');
    await expectText(inPanel('.release-grid'), /r12\s+r29[^]*1\.3\.x\s+none yet\s+✗ missing\s+✗ missing/);
    await expectAccessible(window);
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', '42');
    await expectText(inPanel('.containment h2'), '2 revisions');
  });

  thoroughTest('a fold opens on a click, and selecting in the graph selects in the table', async () => {
    await showParser();
    await inPanel('.graph .tag-fold').filter({ hasText: '3 tags' }).click();
    await inPanel('.graph .name').filter({ hasText: '1.4.1' }).click();
    await expectText(inPanel('.table [aria-selected=true]'), /^1\.4\.1\s/);
  });

  test('a file is compared with its renamed self on a release branch', async () => {
    await window.contextMenu('src/parser.c', 'Compare with Branch or Tag');
    await expectText(window.picker, /branches\/1\.3\.x\s*src\/parse\.c\s+Changed on both sides/);
    await window.picker.getByText('branches/1.3.x').click();
    await expectDiff('curl_quotes', 'link_footnotes');
  });

  thoroughTest("an old tag leads to today's name, and Back and Forward return", async () => {
    await showParser();
    await window.selectRow(/^1\.0\.0/);
    await clickButton('Open');
    await expectText(activeEditor(window), /read_heading\(&at, document\)\) continue;\s+read_paragraph/);
    await window.command('Show File Identity');
    await expectText(inPanel('h1'), 'tags/1.0.0/src/parse.c');
    await expectText(inPanel('.story'), 'now trunk/src/parser.c');
    await clickButton('Back');
    await expectText(inPanel('h1'), 'trunk/src/parser.c');
    await clickButton('Forward');
    await expectText(inPanel('h1'), 'tags/1.0.0/src/parse.c');
    await window.selectRow(/^1\.0\.0/);
    await clickButton('Compare with Working File');
    await expectDiff('read_heading', 'link_footnotes');
  });

  describe('a file that was deleted years ago is found and restored with its GUID', () => {
    const file = () => join(demo.workingCopy, 'src', 'rtf_export.c');
    beforeEach(() => () => void svn(demo.workingCopy, 'revert', '--remove-added', file()));

    async function expectRestored() {
      await expectText(activeEditor(window), 'void export_rtf(node *document) {}');
      expect(await guidOf(file())).toBe(await guidOf(`${file()}@7`));
      expect([svn(demo.workingCopy, 'status', file()).slice(0, 4), demo.repository.head]).toEqual(['A  +', 30]);
    }

    test('with the mouse', async () => {
      await window.command('Find File in History');
      await window.picker.getByPlaceholder('Type any part of a file').fill('RTF');
      await expectText(window.picker, 'deleted in r8 (2013-02-11, core-team)');
      await window.picker.getByText('rtf_export.c').first().click();
      await clickButton('Restore');
      await expectRestored();
    });

    test('by keyboard', async () => {
      await window.command('Restore Deleted File');
      await window.picker.getByPlaceholder('Type any part of a file').waitFor();
      // Enter comes before the list has caught up.
      await window.page.keyboard.type('rtf\n');
      await expectRestored();
    });
  });

  thoroughTest(
    "by keyboard, a renamed file is compared across branches, and an old tag leads to today's name",
    async () => {
      await window.command('Go to GUID');
      await window.answer("Paste a file's GUID", await guidOf(demo.repository.urlOf('tags/1.0.0/src/parse.c')));
      await expectText(activeEditor(window), 'link_footnotes');
      await window.command('Compare with Branch or Tag');
      await window.picker.getByPlaceholder('Choose a branch or tag').waitFor();
      await window.choose('1.3.x');
      await expectDiff('curl_quotes', 'link_footnotes');

      await window.command('Show Lineage Graph');
      await inPanel('.change-list:focus').waitFor();
      await expectText(inPanel('.details h2'), 'r25: changed');
      await press('ArrowDown');
      await expectText(inPanel('.details h2'), 'r24: restored');
      await tabTo('button:text-is("Path table")', 'Shift+Tab');
      await press('Enter');
      await tabTo('.table', 'Tab');
      await press('Home', 'ArrowDown');
      await expectText(inPanel('.details'), 'tags/1.0.0/src/parse.c');
      await tabTo('button:text-is("Changes")', 'Shift+Tab');
      await press('Enter');
      await tabTo('.graph', 'Shift+Tab');
      await press('Space', 'ArrowLeft', 'End', 'ArrowRight', 'End', 'ArrowRight', 'End');
      await expectText(inPanel('.details'), /r25: changed.*src\/parser\.c/s);
      await press('Space');
      await expectDiff(/read_heading\(&at, document\)\) continue;\s+read_paragraph/, 'link_footnotes');
    },
  );

  thoroughTest('nothing moves under a double-click, and Back brings back the search and the selection', async () => {
    await window.contextMenu('src/parser.c', 'Show Lineage Graph');
    await inPanel('.change-list:focus').waitFor();
    await press('Escape');
    const row = inPanel('.change-row').filter({ hasText: 'Link footnotes' });
    const before = await vi.waitUntil(() => row.boundingBox());
    await row.click();
    await expectText(inPanel('.details'), 'in this commit');
    expect(await row.boundingBox()).toEqual(before);

    await press('Control+f');
    await window.page.keyboard.type('overflow');
    await expectText(inPanel('.count'), /^1 of/);
    await press('ArrowDown', 'Home');
    await expectText(inPanel('.details h2'), 'r12');
    await inPanel('.change-row').click({ button: 'right' });
    await window.page.getByRole('menuitem', { name: 'Copy the Message' }).click({ delay: 300 });
    await expect.poll(() => window.page.evaluate(() => navigator.clipboard.readText())).toContain('Fix an overflow');

    await window.command('Show Project');
    await expectText(inPanel('.count'), /^\d+ changes$/);
    await clickButton('Back');
    await expectText(inPanel('.count'), /^1 of/);
    await expectText(inPanel('.details h2'), 'r12');
    await inPanel('.changes').getByRole('button', { name: 'src/parse.c', exact: true }).click();
    await expectText(window.page.locator('.tab'), 'parse.c r');
    await expectText(inPanel('.details h2'), 'r12');
  });

  thoroughTest('Enter shows the diff of a change, and Shift+Enter its whole commit with a rename paired', async () => {
    await window.contextMenu('src/parser.c', 'Show Lineage Graph');
    await window.selectRow('Link footnotes');
    await press('Enter');
    await expectText(window.page.locator('.editor.original .view-lines'), /^(?![^]*link_footnotes)[^]*read_paragraph/);
    await expectText(window.page.locator('.editor.modified .view-lines'), 'link_footnotes');
    await inPanel('.change-list:focus').waitFor();
    await window.selectRow('renamed from src/parse.c');
    await press('Shift+Enter');
    await expectText(window.page.locator('.multiDiffEntry .file-path'), /parser\.c[^]*R[^]*parse\.c/);
  });

  thoroughTest("the extension's details page has the README, without pictures that it could not load", async () => {
    await window.command('View: Show Extensions');
    await window.page.locator('.extension-list-item').filter({ hasText: 'SVN Lineage' }).first().click();
    await expectText(inPanel('body'), 'Put a fix into several releases at once');
    expect(await inPanel('img').count()).toBe(0);
    await window.command('View: Show Explorer');
  });

  thoroughTest(
    'on a long history, the first screen has the story, the newest releases and the latest changes',
    async () => {
      const repo = longHistory(repository());
      repo.commit([
        setProperty('trunk', 'bugtraq:url', 'https://example.com/%BUGID%'),
        setProperty('trunk', 'bugtraq:logregex', '#(\\d+)'),
      ]);
      const long = await windowFor(place.studio, { folder: repo.workingCopy() }, { width: 1536, height: 864 });
      const { panel } = long;
      await long.indexed();
      await long.openFile('a.c');
      await long.command('Show Lineage Graph');
      await panel.locator('.change-row a[href="https://example.com/600"]').waitFor();
      /** The texts of what lies wholly within the part that scrolls it, and within the window. */
      const inSight = (selector, scroller) =>
        panel.locator(selector).evaluateAll(
          (all, within) =>
            all
              .filter((one) => {
                const [own, frame] = [one, one.closest(within)].map((part) => part.getBoundingClientRect());
                return own.height > 0 && own.top >= frame.top && own.bottom <= Math.min(frame.bottom, innerHeight);
              })
              .map((one) => one.innerText ?? one.textContent),
          scroller,
        );
      expect(await panel.locator('body').evaluate(() => innerWidth)).toBeLessThan(620);
      expect(await inSight('.story', 'main')).toEqual([expect.stringContaining('14 branches and 42 tags')]);
      expect((await inSight('.graph .name:not(.file)', '.graph')).slice(0, 3)).toEqual(['trunk', '1.14.x', '1.13.x']);
      expect((await inSight('.change-row', '.change-list')).slice(0, 8)).toEqual(
        [600, 599, 598, 597, 596, 595, 594, 593].map((number) =>
          expect.stringMatching(
            new RegExp(`Mend case ${number}[^]*r\\d+\\s+dev\\s+\\d{4}-\\d\\d-\\d\\d \\d\\d:\\d\\d`),
          ),
        ),
      );
      expect(await panel.locator('.change-row').count()).toBeLessThan(30);

      await panel.getByRole('button', { name: 'All branches' }).click();
      await panel.getByRole('searchbox').fill('1.14.x');
      await long.selectRow('merged 1 change from trunk');
      await long.page.keyboard.press('ArrowRight');
      await expectText(panel.locator('.change-row.merged'), /Mend case 590[^]*first released in\s+1\.14\.2/);
      await panel.locator('.graph .edge.merge.chosen').waitFor({ state: 'attached' });
      await panel.getByRole('button', { name: 'Path table' }).click();
      await expectText(panel.locator('.table [aria-selected=true]'), /^1\.14\.x/);
    },
  );

  thoroughTest('the graph is exported as SVG and PNG', async () => {
    const stem = join(place.profile, 'parser.c-lineage');
    await showParser();
    for (const format of ['SVG', 'PNG']) {
      await clickButton(`Export as ${format}`);
      // The dialog ignores its button while it lists the folder.
      const accept = window.picker.getByRole('button', { name: 'OK' });
      await expect
        .poll(() => window.picker.locator('.quick-input-box input').inputValue())
        .toContain(`${stem}.${format.toLowerCase()}`);
      while (await accept.isVisible()) await accept.click({ timeout: 1000 }).catch(() => undefined);
      await expectText(notifications(window), `Exported to ${stem}.${format.toLowerCase()}`);
      await window.command('Notifications: Clear All Notifications');
    }
    const svg = readFileSync(`${stem}.svg`);
    expect(elementsNamed(svg, 'text').map(({ text }) => text)).toContain('tables');
    expect(svg.toString()).not.toContain('var(');
    const png = readFileSync(`${stem}.png`);
    expect([png.toString('latin1', 1, 4), png.readUInt32BE(16)]).toEqual([
      'PNG',
      2 * Number(elementsNamed(svg, 'svg')[0].attributes.width),
    ]);
  });

  thoroughTest('axe finds nothing serious in any theme, beside an editor too', async () => {
    await window.openFile('NOTICE.txt');
    await window.command('Show Lineage Graph');
    await expectText(inPanel('.shares'), 'can still change');
    await window.selectRow(/r\d+/);
    for (const part of ['Identities', 'Filters', 'Legend']) await clickButton(part);
    await expectText(inPanel('.summary'), 'First released');
    await expectAccessible(window);
    expect(await inPanel('main').evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0);
    for (const part of ['Identities', 'Filters', 'Legend']) await clickButton(part);
  });

  thoroughTest('the panel follows the editor when asked, and its choices survive a reload', async () => {
    await window.openFile('src/render.c');
    await window.command('Show File Identity');
    await clickButton('Follow the active editor');
    await window.page
      .locator('.tab')
      .filter({ hasText: /^render\.c/ })
      .click();
    await window.openFile('src/parser.c');
    await expectText(inPanel('h1'), 'trunk/src/parser.c');
    for (const part of ['Filters', 'Path table']) await clickButton(part);
    await window.panel.getByRole('checkbox', { name: 'Tags' }).uncheck();
    await window.panel.getByRole('searchbox').fill('CURL');
    await expectText(inPanel('.rows-section'), /1 of 14 rows.*\n1\.3\.x/s);

    await Promise.all([window.page.waitForEvent('load'), window.command('Developer: Reload Window')]);
    await window.indexed();
    await expectText(inPanel('.rows-section'), '1 of 14 rows');
    expect(await window.panel.getByRole('checkbox', { name: 'Tags' }).isChecked()).toBe(false);
  });
});
