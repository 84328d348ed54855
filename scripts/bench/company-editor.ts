import { join } from 'node:path';
import { nameOf } from '../../src/common/paths';
import { installBrowserEditor } from '../lib/browser-editor';
import { Studio } from '../lib/editor-window';
import type { LocalRepository } from '../lib/history-builder';
import { chromium, ensureTools } from '../lib/system-packages';
import { packExtension } from '../lib/vsix';
import { type Figure, timed, timeLater } from './measure';
import { scrollSideBar, sideBarRow } from './side-bar';

const PATIENCE = { timeout: 180_000 };

/** A newcomer's first minute in the editor, from an empty cache. `url` is the slow way to the repository. */
export async function firstMinute(
  repository: LocalRepository,
  url: string,
  file: string,
  scratch: string,
): Promise<Figure[]> {
  await ensureTools(chromium);
  await installBrowserEditor();
  const folder = repository.checkout('erp/trunk', join(scratch, 'erp'), '--ignore-externals');
  await timeLater('svn', 'relocate', '--non-interactive', repository.url, url, folder);
  const baseline = { name: '`svn info`', value: await timeLater('svn', 'info', '--non-interactive', url) };
  const studio = await Studio.start({
    profile: join(scratch, 'newcomer'),
    vsix: packExtension(join(scratch, 'newcomer.vsix')),
  });
  try {
    const window = await studio.open({ folder });
    const { panel, page } = window;
    const opened = performance.now();
    await window.command('Focus on Branches View');
    await sideBarRow(window, 'release-8.0').waitFor(PATIENCE);
    const names = performance.now() - opened;
    await window.command('View: Show Explorer');
    await window.openFile(file);
    const figures: Figure[] = [];
    async function note(work: string, shown: () => Promise<unknown>, target?: number): Promise<void> {
      figures.push({ work, value: await timed(shown), unit: 'ms', baseline, target });
    }
    const since = (work: string): unknown =>
      figures.push({ work, value: performance.now() - opened, unit: 'ms', baseline });

    await window.command('Show Lineage Graph');
    await note(
      "The editor's first rows of a file's history, no index",
      () => panel.locator('.early li').first().waitFor(PATIENCE),
      8,
    );
    await page
      .locator('.tab')
      .filter({ hasText: nameOf(file) })
      .first()
      .click();
    await window.command('Toggle Blame');
    await note('Its blame, no index', async () => {
      while (!/\w/.test(await window.blameOf('package com'))) await page.waitForTimeout(50);
    });
    await panel.locator('.change-row').first().waitFor(PATIENCE);
    since('Its branches and releases, from opening the window');
    await window.command('Who Has This Change');
    await window.answer('Who Has This Change', 'ACME-5704');
    // The file's view stays for a moment, with a summary and waits of its own.
    const [summary, waits] = [panel.locator('.containment > .summary'), panel.locator('.containment > .waiting')];
    await note('Who has the ticket, by the record', () =>
      summary.filter({ hasText: /First (released|tagged)/ }).waitFor(PATIENCE),
    );
    await note('Its texts, after that', () => waits.first().waitFor({ ...PATIENCE, state: 'detached' }));
    await window.indexed();
    const whole = { name: 'The whole index', value: performance.now() - opened };
    since('The whole index, from opening the window');
    figures.push({
      work: 'Branch names in the side bar, from opening the window',
      value: names,
      unit: 'ms',
      baseline: whole,
      target: 0.2,
    });
    await window.command('Focus on Branches View');
    await sideBarRow(window, 'yours').waitFor(PATIENCE);
    await sideBarRow(window, 'Trunk and release branches').click();
    const tags = await scrollSideBar(window, 'the build tags', async () => {
      await sideBarRow(window, 'Other tags').click();
      return sideBarRow(window, /build-\d/);
    });
    return [...figures, ...tags];
  } finally {
    await studio.stop();
  }
}
