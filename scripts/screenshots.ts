import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { installBrowserEditor } from './lib/browser-editor';
import { bundle } from './lib/bundle';
import { complicateReleases, ensureDemo } from './lib/demo';
import { Studio, type EditorWindow } from './lib/editor-window';
import { type LocalRepository, mkdir, move } from './lib/history-builder';
import { projectRoot, script } from './lib/project';
import { chromium, ensureTools, subversion } from './lib/system-packages';
import { packExtension } from './lib/vsix';

const SIZE = { width: 1400, height: 860 };
const TOP_LEFT = { x: 0, y: 0, width: 1060, height: 400 };

async function capture({ page }: EditorWindow, name: string, clip?: typeof TOP_LEFT): Promise<void> {
  await page.waitForTimeout(900);
  await page.screenshot({ path: join(projectRoot, 'media', 'screenshots', `${name}.png`), clip });
}

async function tour(studio: Studio, folder: string): Promise<void> {
  const window = await studio.open({ folder }, SIZE);
  const { page, panel } = window;
  await window.indexed();
  await window.openFile('src/parser.c');
  await window.hover('src/parser.c', 'GUID');
  await capture(window, 'hover', TOP_LEFT);
  // Rest the pointer where nothing has a tooltip.
  await page.mouse.move(200, 600);

  await window.command('Compare with Branch or Tag');
  await window.picker.getByText('branches/1.4.x').waitFor();
  await window.choose('branches/1.3.x');
  await page.locator('.monaco-diff-editor').waitFor();
  await capture(window, 'diff', { ...TOP_LEFT, width: SIZE.width, height: 440 });

  await window.command('Find File in History');
  await window.picker.getByText('Find File in History', { exact: true }).waitFor();
  await page.keyboard.type('r');
  await window.picker.getByText('rtf_export.c').first().waitFor();
  await capture(window, 'find', TOP_LEFT);
  await page.keyboard.press('Escape');

  await window.command('View: Close All Editors');
  await window.contextMenu('src/parser.c', 'Show Lineage Graph');
  await panel.locator('.edge.merge').first().waitFor({ state: 'attached' });
  await panel.getByRole('button', { name: 'All branches' }).click();
  await capture(window, 'panel-light');

  await window.setTheme('dark');
  await window.selectRow(/^Fix an overflow/);
  await panel.getByText('First released in 1.4.2.').waitFor();
  await capture(window, 'contains');

  await window.setTheme('light');
  await window.contextMenu('NOTICE.txt', 'Show File Identity');
  await panel.getByText('can still change').waitFor();
  await capture(window, 'shares');

  await window.command('Show Project');
  await panel.getByText('This project has').waitFor();
  await panel.getByRole('searchbox').fill('INK-42*');
  await panel.getByText(/^2 of \d+ changes/).waitFor();
  await window.selectRow(/^Fix an overflow/);
  await panel.getByRole('button', { name: 'Merge into branches/1.3.x' }).click();
  await panel.locator('.plan .command').waitFor();
  await capture(window, 'unmerged');
}

async function sideBar(studio: Studio, folder: string): Promise<void> {
  const window = await studio.open({ folder }, SIZE);
  const { page } = window;
  const row = (text: string): Locator => page.locator('.sidebar .monaco-list-row').filter({ hasText: text }).first();
  await window.indexed();
  await window.openFile('src/parser.c');
  await page.getByRole('button', { name: 'Show File History' }).click();
  await page.getByRole('button', { name: 'Branches Section' }).click();
  await row('[1.4.2]').click();
  await page.locator('.monaco-diff-editor').waitFor();
  await row('behind').waitFor();
  await page.mouse.move(900, 700);
  await page.waitForTimeout(2000);
  await capture(window, 'side-bar');
}

async function pastText(studio: Studio, folder: string): Promise<void> {
  const window = await studio.open({ folder }, SIZE);
  const { page, timeline } = window;
  await window.indexed();
  await window.openFile('src/parser.c');
  await window.command('SVN Lineage: Find in History');
  await window.answer('Find in History', 'export_rtf');
  await page
    .locator('.sidebar .monaco-list-row')
    .filter({ hasText: 'Drop the RTF' })
    .locator('.monaco-tl-twistie')
    .click();
  await window.command('Show Time-lapse');
  await timeline.locator('.track text').filter({ hasText: '2.0.0' }).waitFor();
  await timeline.getByRole('slider').press('ArrowLeft');
  await page.mouse.move(900, 500);
  await page.waitForTimeout(2000);
  await capture(window, 'time-lapse');
}

async function merge(studio: Studio, folder: string): Promise<void> {
  const window = await studio.open({ folder }, SIZE);
  const { page, panel, picker } = window;
  await window.indexed();
  await window.command('Who Has This Change');
  await window.answer('Who Has This Change', 'INK-42');
  await panel.getByRole('button', { name: 'Merge into the releases that are missing it' }).click();
  await picker.getByRole('button', { name: 'OK' }).click();
  const merging = await window.mergePage();
  await merging.getByRole('button', { name: 'Merge into 2 Branches' }).click();
  await merging.getByRole('button', { name: /^Take Theirs/ }).waitFor();
  await merging.getByText('ready to commit').waitFor();
  await page.mouse.move(900, 700);
  await page.waitForTimeout(2000);
  await capture(window, 'merge');
}

async function blame(studio: Studio, folder: string): Promise<void> {
  const window = await studio.open({ folder }, SIZE);
  await window.indexed();
  await window.openFile('src/parse.c');
  await window.command('Toggle Blame');
  while (!(await window.blameOf('MAX_INPUT')).includes('↳')) await window.page.waitForTimeout(200);
  await window.hoverOverBlame('MAX_INPUT');
  await capture(window, 'blame', { ...TOP_LEFT, width: SIZE.width, height: 440 });
}

async function sourceControl(studio: Studio, repository: LocalRepository, folder: string): Promise<void> {
  for (const path of ['src/parser.c', 'docs/guide.md'])
    appendFileSync(join(folder, path), '\n/* Footnotes go here. */\n');
  repository.commit([mkdir('trunk/src/syntax'), move('trunk/src/parser.c', 'trunk/src/syntax/reader.c')], {
    message: 'Give the reader a folder',
    author: 'core-team',
  });
  const window = await studio.open({ folder }, SIZE);
  await window.indexed();
  await window.page.keyboard.press('Control+Shift+g');
  await window.page.locator('.scm-view').getByText('parser.c').click();
  await window.page.locator('.monaco-diff-editor').waitFor();
  await window.command('SVN Lineage: Update…');
  await window.picker.getByText('your change follows').waitFor();
  await capture(window, 'source-control', { ...TOP_LEFT, width: SIZE.width, height: 440 });
}

script(async () => {
  await ensureTools(subversion, chromium);
  await installBrowserEditor();
  await bundle();
  const scratch = mkdtempSync(join(tmpdir(), 'demo-'));
  const studio = await Studio.start({
    // Paths then show as ~/inkwell.
    env: { HOME: join(scratch, 'demo') },
    profile: join(scratch, 'profile'),
    vsix: packExtension(join(scratch, 'extension.vsix')),
  });
  try {
    const demo = ensureDemo(join(scratch, 'demo'));
    const { repository, workingCopy } = demo;
    await tour(studio, workingCopy);
    await sideBar(studio, repository.checkout('trunk', join(scratch, 'demo', 'inkwell-trunk'), '-r26'));
    await blame(studio, repository.checkout('branches/1.4.x', join(scratch, 'demo', 'inkwell-1.4')));
    await pastText(studio, repository.checkout('trunk', join(scratch, 'demo', 'inkwell-now')));
    complicateReleases(demo);
    await merge(studio, repository.checkout('trunk', join(scratch, 'demo', 'inkwell-head')));
    await sourceControl(studio, repository, repository.checkout('trunk', join(scratch, 'demo', 'inkwell-work')));
  } finally {
    await studio.stop();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
});
