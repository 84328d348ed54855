import type { Locator } from 'playwright-core';
import type { EditorWindow } from '../lib/editor-window';
import { type Figure, timed } from './measure';

const SCROLLS = 80;
/** Shorter tasks are not reported by the browser. */
export const LONG_TASK_MS = 50;

export function sideBarRow({ page }: EditorWindow, label: string | RegExp): Locator {
  return page.locator('.sidebar .monaco-list-row').filter({ hasText: label }).first();
}

/** Fills a view by `open`, which gives its first row, and scrolls it. The tasks are those of the whole window. */
export async function scrollSideBar(
  window: EditorWindow,
  name: string,
  open: () => Promise<Locator>,
): Promise<Figure[]> {
  const { page } = window;
  const tasks = await page.evaluateHandle(() => {
    const durations: number[] = [];
    new PerformanceObserver((list) => durations.push(...list.getEntries().map(({ duration }) => duration))).observe({
      type: 'longtask',
    });
    return durations;
  });
  const value = await timed(async () => (await open()).hover());
  for (let count = 0; count < SCROLLS; count++) await page.mouse.wheel(0, 300);
  const longest = Math.max(LONG_TASK_MS, ...(await tasks.jsonValue()));
  return [
    { work: `The side bar lists ${name}`, value, unit: 'ms' },
    { work: "The window's longest task meanwhile, or the least that is reported", value: longest, unit: 'ms' },
  ];
}
