import { join, relative } from 'node:path';
import { required } from '../../src/common/errors';
import { localTarget } from '../../src/targets/target';
import { installBrowserEditor } from '../lib/browser-editor';
import { Studio, type EditorWindow } from '../lib/editor-window';
import { chromium, ensureTools } from '../lib/system-packages';
import { packExtension } from '../lib/vsix';
import type { Bench, Figure } from './measure';

const STEPS = 80;
/** Shorter tasks are not reported by the browser. */
const LONG_TASK_MS = 50;

/** The trunk's file with the most stays. */
async function largestLineage({ cache, workingCopy, engineOn }: Bench): Promise<{ guid: string; stays: number }> {
  const engine = engineOn(cache);
  await engine.sync({ target: localTarget(workingCopy) });
  const { snapshot, path } = await engine.locate(localTarget(workingCopy));
  const { lineages, revision } = snapshot;
  let largest = { file: workingCopy, stays: 0 };
  for (const arrival of lineages.history.descendants(
    required(lineages.history.trace(path, revision), path),
    revision,
  )) {
    const stays = lineages.history.isDirectory(arrival) ? 0 : lineages.stayOf(arrival).guid.stays.length;
    if (stays > largest.stays) largest = { file: join(workingCopy, relative(path, arrival.path)), stays };
  }
  return { ...largest, guid: (await engine.identity({ target: localTarget(largest.file) })).guid };
}

/** Scrolls the graph and the table, then zooms and drags. Gives the most elements that the panel had meanwhile. */
async function wander({ page, panel }: EditorWindow): Promise<number> {
  let elements = 0;
  async function repeat(step: (count: number) => Promise<void>): Promise<void> {
    for (let count = 0; count < STEPS; count++) {
      await step(count);
      if (count % 10 === 0) elements = Math.max(elements, await panel.locator('body *').count());
    }
  }
  for (const part of ['.table', '.graph']) {
    await panel.locator(part).hover();
    await repeat(() => page.mouse.wheel(0, 300));
    if ((await panel.locator(part).evaluate(({ scrollTop }) => scrollTop)) === 0)
      throw new Error(`${part} did not scroll.`);
  }
  for (let zoom = 0; zoom < 5; zoom++) await panel.getByRole('button', { name: 'Zoom in' }).click();
  const { x, y, width, height } = required(await panel.locator('.graph').boundingBox(), 'graph');
  await panel.locator('.graph').hover();
  await page.mouse.down();
  await repeat((count) =>
    page.mouse.move(x + width * (0.5 + 0.4 * Math.sin(count / 5)), y + height * (0.5 + 0.4 * Math.cos(count / 7))),
  );
  await page.mouse.up();
  return elements;
}

export async function panel(bench: Bench): Promise<Figure[]> {
  await ensureTools(chromium);
  await installBrowserEditor();
  const { guid, stays } = await largestLineage(bench);
  const studio = await Studio.start({
    profile: join(bench.scratch, 'profile'),
    vsix: packExtension(join(bench.scratch, 'extension.vsix')),
  });
  try {
    studio.configure({}, { 'svnLineage.cacheDirectory': bench.cache });
    const window = await studio.open({ folder: bench.workingCopy });
    await window.indexed();
    await window.command('Go to GUID');
    await window.answer("Paste a file's GUID", guid);
    await window.page.locator('.editor-instance').waitFor();
    await window.command('Show File Identity');
    await window.panel.locator('.story').waitFor();
    await window.command('View: Toggle Maximize Editor Group');
    await window.panel.getByRole('button', { name: 'Unfold all' }).click();
    const body = window.panel.locator('body');
    await window.page.waitForTimeout(2000);
    await body.evaluate((element) => {
      new PerformanceObserver((list) => {
        element.dataset.longest = String(
          Math.max(Number(element.dataset.longest ?? 0), ...list.getEntries().map((task) => task.duration)),
        );
      }).observe({ type: 'longtask' });
    });
    const elements = await wander(window);
    const longest = await body.getAttribute('data-longest');
    // A task that is known to be long shows that the observer reports them.
    await body.evaluate(() =>
      setTimeout(() => {
        for (const end = Date.now() + 500; Date.now() < end;);
      }),
    );
    await window.page.waitForTimeout(1500);
    if (Number(await body.getAttribute('data-longest')) < 450)
      throw new Error('The browser does not report long tasks.');
    const work = `Longest task while panning and scrolling ${stays.toLocaleString('en-US')} stays, unfolded`;
    return [
      {
        work: longest === null ? `${work} (none reached this)` : work,
        value: Number(longest ?? LONG_TASK_MS),
        unit: 'ms',
        target: 100,
      },
      { work: 'Most elements in the panel meanwhile', value: elements, unit: 'elements' },
    ];
  } finally {
    await studio.stop();
  }
}
