import { execFile } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect } from 'vitest';
import { dumpNode, dumpOf, dumpRevision } from '../../../scripts/lib/dump';
import { isThorough, thoroughTest } from '../../support/depth';
import { copy, layout, loaded, mkdir, move, put, read, repository } from '../../support/repository';
import { faultyLine, svnserve } from '../../support/servers';
import {
  activeEditor,
  expectText,
  hasStudio,
  notifications,
  expectAccessible,
  SIDE_BAR,
  useStudio,
  windowFor,
} from '../../support/studio';

const text = (version) =>
  `${Array.from({ length: version }, (_, line) => `added ${line}\n`).join('')}${'filler\n'.repeat(3)}my place\nend\n`;

function project() {
  const repo = repository([layout, mkdir('trunk/src'), put('trunk/src/old.c', text(1)), put('trunk/other.c', 'one\n')]);
  repo.commit([put('trunk/src/old.c', text(2)), put('trunk/other.c', 'two\n')], { message: 'Change both' });
  repo.commit([copy('trunk', 'tags/1.0'), copy('trunk', 'branches/1.x')]);
  repo.commit(move('trunk/src/old.c', 'trunk/src/a.c'), { message: 'Rename' });
  repo.commit(put('trunk/src/a.c', text(3)), { message: 'Third' });
  const folder = repo.workingCopy();
  repo.commit(put('trunk/other.c', 'theirs\n'), { message: 'A colleague was here' });
  writeFileSync(join(folder, 'other.c'), 'mine\n');
  return { repo, folder };
}

const partsOf = ({ page }) => ({
  row: (label) => page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first(),
  tab: page.locator('.editor-group-container.active .tab.active'),
  action: (name) =>
    page.locator('.editor-group-container.active .editor-actions').getByRole('button', { name }).click(),
  menu: (name) => page.getByRole('menuitem', { name }).click({ delay: 300 }),
});

describe.skipIf(!hasStudio)('the side bar', () => {
  const place = useStudio();

  thoroughTest(
    'leads without the palette from a file to its history, three revisions back, to another file and to an incoming commit',
    async () => {
      const { repo, folder } = project();
      const window = await windowFor(place.studio, { folder });
      const { page, panel } = window;
      const { row, tab, action, menu } = partsOf(window);
      await window.openFile('src/a.c');
      await page
        .locator('.view-line')
        .filter({ hasText: /my.place/ })
        .click();
      await action('Show File History');
      await expectText(row('r5'), /Third.*you have this/s);
      await expectText(row('r2'), 'r2 [1.0] Change both');

      await page
        .locator('.view-line')
        .filter({ hasText: /my.place/ })
        .click();
      for (const title of ['a.c r4 ↔ r5', 'old.c r2 ↔ a.c r4', 'old.c r1 ↔ r2']) {
        await page.keyboard.press('Alt+,');
        await expectText(tab, title);
      }
      await window.status('Ln 6, Col 1');
      await expectText(page.locator('.sidebar .monaco-list-row.selected'), 'Change both');
      await action('Next Revision');
      await expectText(tab, 'a.c r4');

      await row('r2').locator('.monaco-tl-twistie').click();
      await row(/^other\.c\s*$/).click();
      await expectText(tab, 'other.c r1 ↔ r2');
      expect(await page.locator('.sidebar .monaco-list:focus').count()).toBe(1);

      await expectText(page.locator('.activitybar .badge-content'), '1');
      await expectText(row('A colleague'), 'you have edited other.c');
      await row('A colleague').click();
      await row('you have edited it').click();
      await expectText(page.locator('.editor.modified .view-lines'), 'theirs');
      repo.commit(put('trunk/new.c'));
      await page.getByRole('button', { name: 'Incoming Section' }).hover();
      await page.getByRole('button', { name: 'Incoming Section' }).getByRole('button', { name: 'Refresh' }).click();
      await expectText(page.locator('.activitybar .badge-content'), '2');

      await page
        .locator('.tab')
        .filter({ hasText: /^a\.c$/ })
        .click();
      await row('r5').click();
      await row('r1').click({ modifiers: ['Control'] });
      await row('r1').click({ button: 'right' });
      await menu('Compare the Two Selected');
      await expectText(tab, 'old.c r1 ↔ a.c r5');
      await row('r2').click();
      await row('r2').click({ button: 'right' });
      await menu('Replace the Working File with This Version');
      await expectText(notifications(window), 'a.c now has its contents from r2');
      await expect.poll(() => activeEditor(window).innerText()).not.toMatch(/added.2/);
      await page.keyboard.press('Control+z');
      await expectText(activeEditor(window), 'added 2');
      expect(read(folder, 'src/a.c')).toBe(text(3));

      await page.getByRole('button', { name: 'Incoming Section' }).click();
      await page.getByRole('button', { name: 'Branches Section' }).click();
      await expectText(row('1.x'), '0 ahead, 4 behind');
      await row('1.x').click();
      await row('4 revisions of yours not merged into it').click();
      await expectText(panel.locator('.summary'), '1.x is missing 4 revisions from trunk');
      if (isThorough) await expectAccessible(window, [panel, SIDE_BAR]);
    },
  );

  thoroughTest('every stepping key counts, however soon it follows the last', async () => {
    const repo = repository([layout, put('trunk/a.c', text(1))]);
    for (let version = 2; version <= 21; version++) repo.commit(put('trunk/a.c', text(version)));
    const window = await windowFor(place.studio, { folder: repo.workingCopy() });
    const { page } = window;
    const { tab } = partsOf(window);
    await window.indexed();
    await window.openFile('a.c');
    // The keys are bound from when the button shows.
    await page.locator('.editor-actions').getByRole('button', { name: 'Previous Revision of This File' }).waitFor();
    // The tab changes before its editor is ready, which is when a key is most easily lost.
    for (let revision = 21; revision > 1; revision--) {
      await page.keyboard.press('Alt+,');
      await tab.filter({ hasText: `a.c r${revision - 1} ↔ r${revision}` }).waitFor();
    }
    for (let presses = 0; presses < 10; presses++) await page.keyboard.press('Alt+.', { delay: presses * 20 });
    await expectText(tab, 'a.c r11 ↔ r12');
  });

  thoroughTest('asks nothing of svn until it is shown', async () => {
    const { repo, folder } = project();
    // The list of changes would ask for itself.
    place.studio.configure({ 'svnLineage.sourceControl': 'off' });
    const window = await windowFor(place.studio, { folder });
    const logs = join(place.profile, 'data', 'logs');
    const debugOutput = () =>
      readdirSync(logs, { recursive: true, encoding: 'utf8' })
        .filter((name) => name.endsWith('SVN Lineage.log'))
        .map((name) => read(logs, name))
        .find((lines) => lines.includes(`${repo.url}@`)) ?? '';
    await window.indexed();
    for (const file of ['other.c', 'src/a.c']) await window.openFile(file);
    await window.page.waitForTimeout(3000);
    // The index and the explorer's hover need these.
    expect(new Set(debugOutput().match(/(?<=\] svn )\w+/g))).toEqual(new Set(['info', 'log', 'cat']));
    await partsOf(window).action('Show File History');
    await expect.poll(debugOutput).toContain('svn status');
    place.studio.configure({});
  });

  thoroughTest('a click counts while the list is being redrawn', async () => {
    const { repo, folder } = project();
    const window = await windowFor(place.studio, { folder });
    const { page } = window;
    const { row, tab, action } = partsOf(window);
    await window.indexed();
    await window.openFile('src/a.c');
    await action('Show File History');
    await row('r2').waitFor();
    // A stand-in for a slow line: from when the window asks for new rows, all that it sends is held back.
    const line = await page.evaluateHandle(() => {
      const { send } = WebSocket.prototype;
      const held = [];
      WebSocket.prototype.send = function (data) {
        if (held.length > 0 || /\$getChildren.*fileHistory/s.test(new TextDecoder().decode(data)))
          held.push(() => send.call(this, data));
        else send.call(this, data);
      };
      const release = () => {
        WebSocket.prototype.send = send;
        for (const sendNow of held) sendNow();
      };
      return { held, release };
    });
    repo.commit(put('trunk/src/a.c', text(4)));
    const header = page.locator('.pane-header').filter({ hasText: 'File History' });
    await header.hover();
    await header.getByRole('button', { name: 'Refresh' }).click();
    await expect.poll(() => line.evaluate(({ held }) => held.length)).toBeGreaterThan(0);
    await row('r2').click();
    await line.evaluate(({ release }) => release());
    await expectText(tab, 'old.c r1 ↔ r2');
  });

  thoroughTest('both sides of a diff keep the place, where one diff replaces another at the same line', async () => {
    const long = (version) => `${'above\n'.repeat(150)}version ${version}\n${'below\n'.repeat(150)}`;
    const repo = repository(
      [layout, put('trunk/a.txt', long(1))],
      ...[2, 3, 4, 5, 6].map((version) => put('trunk/a.txt', long(version))),
    );
    const window = await windowFor(place.studio, { folder: repo.workingCopy() }, { width: 1536, height: 864 });
    const { row, action } = partsOf(window);
    await window.indexed();
    await window.openFile('a.txt');
    await action('Show File History');
    for (const revision of [6, 5, 4, 3, 2]) {
      await (revision > 4 ? row(`r${revision}`).click() : action('Previous Revision'));
      await expectText(activeEditor(window, '.editor.modified'), `version ${revision}`);
      await expectText(activeEditor(window, '.editor.original'), `version ${revision - 1}`);
    }
  });

  thoroughTest('blame names its commit without a hover, survives a reload, and closes on Escape', async () => {
    const window = await windowFor(place.studio, { folder: project().folder });
    const { page } = window;
    await window.openFile('src/a.c');
    await partsOf(window).action('Toggle Blame');
    await expect.poll(() => window.blameOf(/added.2/)).toMatch(/r5 +dev/);
    await Promise.all([page.waitForEvent('load'), window.command('Developer: Reload Window')]);
    await expect.poll(() => window.blameOf(/added.2/), { timeout: 60_000 }).toMatch(/r5 +dev/);
    await page
      .locator('.view-line')
      .filter({ hasText: /added.1/ })
      .click();
    await page.locator('.statusbar-item').filter({ hasText: /r2 \(/ }).click();
    await expectText(page.locator('.multiDiffEntry .file-path'), /other\.c/);
    await page
      .locator('.tab')
      .filter({ hasText: /^a\.c$/ })
      .click();
    await page
      .locator('.view-line')
      .filter({ hasText: /added.1/ })
      .click();
    await page.keyboard.press('Escape');
    await expect.poll(() => window.blameOf(/added.2/)).toBe('');
  });

  thoroughTest(
    "shows a file's history, a diff, its blame and the branches' names while the first index hangs",
    async () => {
      const file = (action, content) => dumpNode('trunk/a.c', action, { kind: 'file', text: content });
      const records = [
        [dumpNode('trunk', 'add', { kind: 'dir' }), file('add', 'one\n')],
        [
          file('change', 'one\ntwo\n'),
          ...['other', 'other/held-back'].map((path) => dumpNode(path, 'add', { kind: 'dir' })),
        ],
        ['branches', 'branches/early'].map((path) => dumpNode(path, 'add', { kind: 'dir' })),
      ];
      const repo = loaded(dumpOf(records.map((own, at) => dumpRevision(at + 1, own))));
      const folder = repo.workingCopy();
      const line = await faultyLine(await svnserve(repo));
      await promisify(execFile)('svn', ['relocate', repo.url, line.url, folder]);
      line.fault = (chunk) => (chunk.includes('/held-back') ? 'hang' : undefined);
      const window = await windowFor(place.studio, { folder });
      const { row, action } = partsOf(window);
      await window.openFile('a.c');
      await action('Toggle Blame');
      await expect.poll(() => window.blameOf('two')).toMatch(/r2 +dev/);
      await action('Show File History');
      await row('r2').click();
      await expectText(window.page.locator('.editor.modified .view-lines'), 'two');
      await expectText(window.page.locator('.sidebar .pane-header'), 'releases not known yet');
      await window.command('Show Lineage Graph');
      await expectText(window.panel.locator('main'), /once the history is indexed[^]*r2\s+Change 2/);
      await window.command('Focus on Branches View');
      await row('early').waitFor();
      await expectText(window.page.locator('.sidebar'), 'Their history is still being read');
    },
  );
});
