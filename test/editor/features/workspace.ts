import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { thoroughTest } from '../../support/depth';
import { layout, mkdir, move, put, read, repository, scratch, svn } from '../../support/repository';
import { PASSWORD, svnserve } from '../../support/servers';
import { LINES, withLine } from '../../support/shares';
import { activeEditor, expectText, hasStudio, notifications, useStudio, windowFor } from '../../support/studio';

describe.skipIf(!hasStudio)('the installed extension', () => {
  const place = useStudio();

  thoroughTest('says nothing in a folder that is no working copy, until it is asked', async () => {
    const folder = scratch();
    writeFileSync(join(folder, 'plain.txt'), '');
    const window = await windowFor(place.studio, { folder });
    await window.openFile('plain.txt');
    // Its answer shows that the extension is running.
    await window.command('Forget Logins');
    await expectText(notifications(window), /^SVN Lineage has forgotten its logins and trusted certificates\.$/);
    expect(await window.page.locator('.statusbar').innerText()).not.toContain('Lineage');
    expect(existsSync(join(place.profile, 'indexes'))).toBe(false);
  });

  thoroughTest(
    'serves folders below and above working copies, shows HTML as text, and catches up with other tools',
    async () => {
      const markup = '<img src=x onerror=alert(1)>';
      const [first, second] = [
        repository([layout, mkdir('trunk/below'), put('trunk/below/a.txt')]),
        repository(layout),
      ];
      second.commit(put(`trunk/${markup}.txt`), { message: '<b id="injected">bold</b>' });
      const [one, above] = [first.workingCopy(), scratch()];
      second.checkout('trunk', join(above, 'two'));
      const workspace = join(scratch(), 'both.code-workspace');
      writeFileSync(
        workspace,
        JSON.stringify({
          folders: [{ path: join(one, 'below') }, { path: above }],
          settings: { 'svnLineage.svnPath': '/not/chosen/by/a/workspace' },
        }),
      );
      writeFileSync(join(one, 'below', 'loose.txt'), '');
      const window = await windowFor(place.studio, { workspace });
      const { panel } = window;
      await window.indexed();

      await window.contextMenu(`${basename(above)}/two/${markup}.txt`, 'Show Lineage Graph');
      await expectText(panel.locator('.story'), markup);
      await window.selectRow('<b id="injected">bold</b>');
      await expectText(panel.locator('.details'), '<b id="injected">bold</b>');
      expect(await panel.locator('img, #injected').count()).toBe(0);
      const runsInlineScript = await panel.locator('body').evaluate((body) => {
        body.append(Object.assign(document.createElement('script'), { textContent: 'globalThis.hasRun = true' }));
        return 'hasRun' in globalThis;
      });
      expect(runsInlineScript).toBe(false);

      await window.contextMenu('below/loose.txt', 'Show File Identity');
      await expectText(panel.getByRole('alert'), 'is not under version control');

      await window.contextMenu('below/a.txt', 'Show File Identity');
      await expectText(panel.locator('.story'), /it exists in trunk\.$/);
      svn(one, 'copy', '-m', 'Tag', '^/trunk', '^/tags/1.0');
      svn(one, 'update');
      await expectText(panel.locator('.story'), 'it exists in trunk and 1 tag.');
      expect(await window.hover('below/a.txt', '1 tag')).toContain(await first.guidOf('trunk/below/a.txt'));
    },
  );

  thoroughTest('takes a binary file for the active one, beside a text editor and when following', async () => {
    const binary = Buffer.from([0, 1, 2, 0, 0, 0, 5, 0, 0]);
    const repo = repository([layout, put('trunk/a.txt'), put('trunk/b.dll', binary), put('trunk/c.dll', binary)]);
    const window = await windowFor(place.studio, { folder: repo.workingCopy() });
    const story = window.panel.locator('.story');
    await window.indexed();
    await window.openFile('a.txt');
    await window.command('View: New Editor Group Below');
    await window.page.locator('.editor-group-container.active.empty').waitFor();
    await window.openFile('b.dll');
    await window.command('Show File Identity');
    await expectText(story, 'Created as trunk/b.dll');

    await window.panel.getByRole('button', { name: 'Follow the active editor' }).click();
    await window.page.locator('.tab').filter({ hasText: 'a.txt' }).click();
    await expectText(story, 'Created as trunk/a.txt');
    await window.openFile('c.dll');
    await expectText(story, 'Created as trunk/c.dll');
  });

  test('shares a file, shows a conflict, and commits the edits of two shares as one revision', async () => {
    const repo = repository([layout, mkdir('trunk/docs'), put('trunk/notice.txt', LINES)]);
    const folder = repo.workingCopy();
    const window = await windowFor(place.studio, { folder });
    const { page } = window;
    async function confirm(plan, message) {
      await expectText(page.getByRole('dialog'), plan);
      await page.getByRole('button', { name: 'Continue', exact: true }).click();
      await window.answer('Log message', message);
    }
    async function retype(path, key, text) {
      await window.openFile(path);
      await expectText(activeEditor(window), '3');
      for (const stroke of [`ControlOrMeta+${key}`, ...(key === 'End' ? ['ArrowUp'] : []), 'Shift+End'])
        await page.keyboard.press(stroke);
      await page.keyboard.type(text);
      await page.keyboard.press('ControlOrMeta+s');
      await expect.poll(() => read(folder, path)).toContain(text);
    }

    await window.indexed();
    await window.openFile('notice.txt');
    await window.command('Share File');
    await window.answer('Type the second path', 'docs\\shared.txt');
    await confirm('Add a file external at trunk/docs/shared.txt that points to trunk/notice.txt.', 'Share the notice');
    await expectText(notifications(window), 'Committed r2.');
    await window.command('Refresh Explorer');
    expect(await window.hover('docs/shared.txt', 'Shared as')).toContain('trunk/notice.txt (original)');

    await retype('notice.txt', 'Home', '100');
    await retype('docs/shared.txt', 'Home', '200');
    await window.command('Commit Shared Files');
    await expectText(notifications(window), 'conflict at line 1');
    await expectText(activeEditor(window, '.editor.modified'), '200');
    expect(repo.head).toBe(2);

    await retype('docs/shared.txt', 'Home', '100');
    await retype('docs/shared.txt', 'End', '500');
    await window.command('Commit Shared Files');
    await confirm('Merge the edits in trunk/notice.txt and trunk/docs/shared.txt', 'Edit both');
    await expectText(notifications(window), 'Committed r3.');
    const merged = withLine(1, '100', withLine(5, '500'));
    expect([repo.cat('trunk/notice.txt'), read(folder, 'notice.txt'), read(folder, 'docs/shared.txt')]).toEqual([
      merged,
      merged,
      merged,
    ]);
  });

  thoroughTest('asks for a login once, keeps the password out of its files, and answers offline', async () => {
    const repo = repository([layout, put('trunk/a.txt')], move('trunk/a.txt', 'trunk/b.txt'));
    const server = await svnserve(repo, '[/]\nadmin = rw\n');
    const folder = scratch();
    const login = ['--username=admin', `--password=${PASSWORD}`, '--no-auth-cache'];
    svn(folder, 'checkout', ...login, `${server.url}/trunk`, '.');
    const window = await windowFor(place.studio, { folder });

    await expectText(notifications(window), 'needs a valid login');
    await window.page.getByRole('button', { name: 'Sign In', exact: true }).click();
    await window.picker.getByText('User name').waitFor();
    await window.page.keyboard.press('Escape');
    await window.contextMenu('b.txt', 'Show File Identity');
    await expectText(window.panel.getByRole('alert'), 'needs a valid login');
    expect(await notifications(window).count()).toBe(0);

    await window.panel.getByRole('button', { name: 'Sign In' }).click();
    await window.answer('User name', 'admin');
    await window.answer('Password', PASSWORD);
    await expectText(window.panel.locator('.story'), 'renamed to b.txt in r2');

    await server.stop();
    await window.command('Update Index');
    await window.status('Lineage as of r2');
    await expectText(window.panel.locator('.identity'), /renamed to b\.txt in r2.*As of r2\. Could not reach/s);

    const written = readdirSync(place.profile, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name)));
    expect(written.some((content) => content.includes('--username=admin'))).toBe(true);
    expect(written.some((content) => content.includes(PASSWORD))).toBe(false);
  });

  thoroughTest('says how to get svn when it is missing, and offers the setting', async () => {
    place.studio.configure({}, { 'svnLineage.svnPath': join(scratch(), 'nowhere') });
    const window = await windowFor(place.studio, { folder: repository(layout).workingCopy() });
    await expectText(notifications(window), /There is no svn program at .*Install/);
    await window.page.getByRole('button', { name: 'Set the svn Path' }).click();
    await expectText(window.page.locator('.settings-editor'), 'Svn Path');
  });
});
