import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { complicateReleases, ensureDemo } from '../../scripts/lib/demo';
import { Studio } from '../../scripts/lib/editor-window';
import { languages } from '../../scripts/lib/messages';
import { projectRoot } from '../../scripts/lib/project';
import { isThorough } from '../support/depth';
import { cutOffBelow, installLanguage, PSEUDO, textsBelow } from '../support/languages';
import { scratch, svn } from '../support/repository';
import { expectText, hasStudio, windowFor } from '../support/studio';

/** Names, IDs, commands and the merge's log message, which are the same in every language. */
const UNIVERSAL =
  /urn:uuid:\S+|[\da-f-]{36}|svn merge .*|svn:\w+|Merge r.*|\b(SVN Lineage|GUID|SVG|PNG|Markdown|export_rtf|INK-42|inkwell)\b|\br[\d,]+/g;

/** Takes out what the repository's users wrote, the longest first. */
function withoutUsersText(repository) {
  const log = svn(undefined, 'log', '-v', '--xml', repository.url);
  const written = [...log.matchAll(/>([^<>]+)<\/(msg|author|path)>/g)].flatMap(([, text, kind]) =>
    kind === 'path' ? text.split('/') : text.replaceAll('&quot;', '"').split('\n'),
  );
  const all = [...new Set([...written, ...repository.folder.split('/')].filter((text) => /[a-z]/i.test(text)))].sort(
    (a, b) => b.length - a.length,
  );
  const pattern = new RegExp(all.map((text) => text.replace(/[^\w ]/g, '\\$&')).join('|'), 'g');
  return (text) => text.replaceAll('\u00a0', ' ').replace(pattern, '').replace(UNIVERSAL, '');
}

describe.runIf(hasStudio && isThorough)('every view', () => {
  test.each([PSEUDO, ...languages()])('speaks %s, with nothing left in English or cut off', async (tag) => {
    const [profile, demo] = [scratch(), ensureDemo(join(scratch(), 'demo'))];
    complicateReleases(demo);
    const { code, manifest } = installLanguage(profile, tag);
    const studio = await Studio.start({ profile, locale: tag });
    onTestFinished(() => studio.stop());
    const window = await windowFor(studio, { folder: demo.workingCopy });
    const { page, panel, picker, timeline } = window;
    const command = (name) => window.command(`SVN Lineage: ${manifest[`command.${name}`]}`);
    const press = (message) => panel.getByRole('button', { name: code[message], exact: true }).first().click();
    const rows = page.locator('.sidebar .monaco-list-row');
    const ours = withoutUsersText(demo.repository);
    const faults = new Set();

    /** The editor's own widgets speak its language, and shorten their rows as it sees fit. */
    async function look(name, place, isOurPage = true) {
      await expect.poll(() => (isOurPage ? place.locator('.waiting').count() : 0)).toBe(0);
      await page.waitForTimeout(500);
      await page.screenshot({ path: join(projectRoot, 'test-results', `${tag}-${name}.png`) });
      const found = await Promise.all((await place.all()).map((one) => one.evaluate(textsBelow, isOurPage)));
      const texts = found.flatMap(({ shown, spoken }) => [...shown, ...(isOurPage ? spoken : [])]);
      expect(texts.join(), name).toMatch(/[α-ω\p{Script=Han}\p{Script=Katakana}]/u);
      if (tag !== PSEUDO) return;
      for (const text of texts) if (/[a-z]{2}/i.test(ours(text))) faults.add(`English: ${text.trim()}`);
      if (isOurPage) for (const text of await place.evaluate(cutOffBelow)) faults.add(`Cut off in ${name}: ${text}`);
    }

    await window.status(/r32/);
    await window.openFile('src/parser.c');
    await window.hover('src/parser.c', 'urn:uuid');
    await look('hover', page.locator('.monaco-hover:visible'), false);
    await page.mouse.move(700, 700);
    await page.locator('.monaco-hover:visible').waitFor({ state: 'hidden' });
    await command('toggleBlame');
    await expect.poll(() => window.blameOf('MAX_INPUT')).toContain('r12');
    await look('blame', await window.hoverOverBlame('MAX_INPUT', code['Blame Before']), false);
    await page.locator('.statusbar-item').filter({ hasText: 'Lineage' }).click();
    await picker.getByText(code['Update Index']).waitFor();
    await look('menu', picker.locator('.monaco-list-row'), false);
    await page.keyboard.press('Escape');

    await command('showFileHistory');
    await page.getByRole('button', { name: `${manifest['view.branches']} Section` }).click();
    await rows.filter({ hasText: '1.4.x' }).first().click();
    await rows.filter({ hasText: code['Compare with yours'] }).waitFor();
    await look(
      'side-bar',
      page.locator('.sidebar :is(.monaco-list-row, .pane-header .title, .pane-header .description, .message)'),
      false,
    );

    await command('showTimeLapse');
    await timeline.locator('.track text').first().waitFor();
    await look('time-lapse', timeline.locator('body'));
    await command('findInHistory');
    await window.answer(code['Find in History'], 'export_rtf');
    await rows.locator('.codicon-info').waitFor();
    await look('found', rows, false);

    for (const view of ['textSearch', 'fileHistory', 'incoming', 'branches'])
      await page.locator('.pane-header .title').getByText(manifest[`view.${view}`], { exact: true }).click();
    await window.command('View: Close All Editors');
    await page.keyboard.press('Control+j');
    await window.command('View: Show Explorer');
    await window.contextMenu('src/parser.c', manifest['command.showGraph']);
    await window.selectRow('Fix an overflow');
    await panel.locator('.containment').waitFor();
    await look('panel', panel.locator('body'));
    for (const message of ['Identities', 'Filters', 'Legend', 'Path table']) await press(message);
    await look('panel-parts', panel.locator('body'));
    for (const message of ['Identities', 'Filters', 'Legend', 'Changes']) await press(message);

    const input = await page.context().newCDPSession(page);
    const count = await panel.locator('.count').innerText();
    await panel.getByRole('searchbox').focus();
    await input.send('Input.imeSetComposition', { text: 'shuu', selectionStart: 4, selectionEnd: 4 });
    await expect.poll(() => panel.getByRole('searchbox').inputValue()).toBe('shuu');
    await page.waitForTimeout(500);
    expect(await panel.locator('.count').innerText()).toBe(count);
    await input.send('Input.insertText', { text: '修正' });
    await expectText(panel.locator('.empty'), code['No change matches on this branch. Try All branches.']);

    await command('showProject');
    await panel.locator('.pages').waitFor();
    await look('project', panel.locator('body'));
    await press('Unmerged');
    await press('Select all');
    await panel.locator('.plan .command').waitFor();
    await look('unmerged', panel.locator('body'));
    await press('Compare');
    await panel.locator('.compare-row').first().waitFor();
    await look('compare', panel.locator('body'));

    await command('whoHasChange');
    await window.answer(code['Who Has This Change'], 'INK-42');
    await panel.locator('.release-grid').waitFor();
    await look('who-has', panel.locator('body'));
    await press('Merge into the releases that are missing it');
    await picker.getByText(code['does not have it']).first().waitFor();
    await look('targets', picker.locator('.monaco-list-row'), false);
    await picker.getByRole('button', { name: 'OK' }).click();
    const merging = await window.mergePage();
    await merging.locator('.merge-group > .steps .primary').waitFor();
    await look('preview', merging.locator('body'));
    await merging.locator('.merge-group > .steps .primary').click();
    await merging.getByText(code['ready to commit']).waitFor();
    await merging.getByText(code['Take Theirs']).waitFor();
    await look('merge', merging.locator('body'));
    await merging.getByRole('button', { name: code['Commit'], exact: true }).click();
    await expect
      .poll(() => svn(undefined, 'cat', demo.repository.urlOf('branches/1.3.x/src/reader.c')))
      .toContain('MAX_INPUT');
    expect([...faults]).toEqual([]);
  });
});
