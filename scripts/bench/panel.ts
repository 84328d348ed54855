import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { required } from '../../src/common/errors';
import { installBrowserEditor } from '../lib/browser-editor';
import { Studio, type EditorWindow } from '../lib/editor-window';
import { chromium, ensureTools } from '../lib/system-packages';
import { packExtension } from '../lib/vsix';
import { copyOfLineHistory } from './line-history';
import { type Bench, type Figure, median, ROUNDS, timeSvn } from './measure';
import { LONG_TASK_MS, scrollSideBar, sideBarRow } from './side-bar';

const STEPS = 80;

const FILE = 'subversion/libsvn_client/commit.c';

/** Scrolls, filters, selects, zooms and drags. Gives the most elements that the panel had meanwhile. */
async function wander({ page, panel }: EditorWindow): Promise<number> {
  let elements = 0;
  const click = (name: string): Promise<void> => panel.getByRole('button', { name, exact: true }).click();
  async function repeat(step: (count: number) => Promise<void>): Promise<void> {
    for (let count = 0; count < STEPS; count++) {
      await step(count);
      if (count % 10 === 0) elements = Math.max(elements, await panel.locator('body *').count());
    }
  }
  async function scroll(part: string): Promise<void> {
    await panel.locator(part).hover();
    await repeat(() => page.mouse.wheel(0, 300));
    if ((await panel.locator(part).evaluate(({ scrollTop }) => scrollTop)) === 0)
      throw new Error(`${part} did not scroll.`);
  }
  await click('All branches');
  await click('Expand all');
  await scroll('.change-list');
  await panel.locator('.change-list').focus();
  await repeat(() => page.keyboard.press('ArrowDown', { delay: 30 }));
  await panel.getByRole('searchbox').pressSequentially('dev1 1.9', { delay: 120 });
  await panel.getByRole('searchbox').fill('');
  await panel.getByRole('button', { name: /^(Path table|Branches and tags)$/ }).click();
  await scroll('.table');
  await scroll('.graph');
  for (let zoom = 0; zoom < 5; zoom++) await click('Zoom in');
  const { x, y, width, height } = required(await panel.locator('.graph').boundingBox(), 'graph');
  await panel.locator('.graph').hover();
  await page.mouse.down();
  await repeat((count) =>
    page.mouse.move(x + width * (0.5 + 0.4 * Math.sin(count / 5)), y + height * (0.5 + 0.4 * Math.cos(count / 7))),
  );
  await page.mouse.up();
  return elements;
}

/** Of the page, since it was made. Those of the editor around it are not ours. */
function longestTask({ panel }: EditorWindow): Promise<number> {
  return panel.locator('body').evaluate(() => {
    const observer = new PerformanceObserver(() => undefined);
    observer.observe({ type: 'longtask', buffered: true });
    return Math.max(
      0,
      ...observer.takeRecords().flatMap(({ name, duration }) => (name.includes('origin') ? [] : duration)),
    );
  });
}

async function measure(window: EditorWindow, name: string): Promise<Figure[]> {
  await window.command('Show Lineage Graph');
  await window.panel.locator('.change-row').first().waitFor();
  await window.panel.locator('.waiting').first().waitFor({ state: 'detached' });
  await window.page.waitForTimeout(3000);
  const elements = await wander(window);
  const longest = await longestTask(window);
  // A task that is known to be long shows that the browser reports them.
  await window.panel.locator('body').evaluate(() =>
    setTimeout(() => {
      for (const end = Date.now() + 1000; Date.now() < end;);
    }),
  );
  await window.page.waitForTimeout(2000);
  if ((await longestTask(window)) < 950) throw new Error('The browser does not report long tasks.');
  await window.close();
  const work = `Longest task in the panel, for ${name}`;
  return [
    {
      work: longest === 0 ? `${work} (none reached this)` : work,
      value: longest || LONG_TASK_MS,
      unit: 'ms',
      target: 100,
    },
    { work: 'Most elements in it meanwhile', value: elements, unit: 'elements' },
  ];
}

/** A file with four revisions shows how much of the time goes to VS Code's palette and view, whatever they list. */
async function sideBar(open: (folder: string) => Promise<EditorWindow>, folder: string): Promise<Figure[]> {
  async function list(file: string): Promise<Figure[]> {
    const window = await open(folder);
    await window.openFile(file);
    const figures = await scrollSideBar(window, `the changes of \`${file}\``, async () => {
      await window.command('Show File History');
      return sideBarRow(window, 'you have this');
    });
    await window.close();
    return figures;
  }
  const [busy, shortest] = [await list('merge.c'), await list('layout.c')];
  const logs = Array.from({ length: ROUNDS }, () => timeSvn('log', join(folder, 'merge.c')));
  const baseline = { name: '`svn log FILE`', value: median(logs) };
  return [
    ...busy.map((figure, row) => (row === 0 ? { ...figure, baseline, target: 0.5 } : figure)),
    ...shortest.slice(0, 1),
  ];
}

export async function panel(bench: Bench): Promise<Figure[]> {
  await ensureTools(chromium);
  await installBrowserEditor();
  const studio = await Studio.start({
    profile: join(bench.scratch, 'profile'),
    vsix: packExtension(join(bench.scratch, 'extension.vsix')),
  });
  try {
    studio.configure({}, { 'svnLineage.cacheDirectory': bench.cache });
    const open = async (folder: string): Promise<EditorWindow> => {
      const window = await studio.open({ folder }, { width: 1536, height: 864 });
      await window.indexed();
      return window;
    };
    // In another history, the trunk itself stands in for the file.
    const hasFile = existsSync(join(bench.workingCopy, FILE));
    const large = await open(hasFile ? join(bench.workingCopy, dirname(FILE)) : bench.workingCopy);
    if (hasFile) await large.openFile(basename(FILE));
    const figures = await measure(large, hasFile ? `\`${basename(FILE)}\`` : 'the trunk');
    const lines = copyOfLineHistory(join(bench.scratch, 'lines', 'history'))?.checkout(
      'trunk',
      join(bench.scratch, 'lines', 'trunk'),
    );
    if (lines === undefined) return figures;
    figures.push(...(await measure(await open(lines), "the line history's trunk")));
    return [...figures, ...(await sideBar(open, lines))];
  } finally {
    await studio.stop();
  }
}
