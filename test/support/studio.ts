import { join } from 'node:path';
import axe from 'axe-core';
import type { FrameLocator } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFailed, onTestFinished } from 'vitest';
import { Studio, type EditorWindow } from '../../scripts/lib/editor-window';
import { projectRoot } from '../../scripts/lib/project';
import { lastingScratch } from './repository';

/** VS Code for the browser does not run on Windows, where the editor suite uses the desktop build. */
export const hasStudio = process.platform !== 'win32';

let shared: { studio: Studio; profile: string } | undefined;

/** Real VS Code with the packed extension installed. The suites of one file share it, each with fresh settings. */
export function useStudio() {
  const place = { studio: undefined as unknown as Studio, profile: '' };
  beforeAll(async () => {
    const profile = shared?.profile ?? lastingScratch();
    shared ??= {
      profile,
      studio: await Studio.start({ profile, vsix: process.env.TEST_VSIX, env: { HOME: profile } }),
    };
    Object.assign(place, shared).studio.configure({});
  });
  return place;
}

/** Every file that uses the studio ends with this. */
export function stopStudioAtEnd() {
  afterAll(async () => {
    await shared?.studio.stop();
    shared = undefined;
  });
}

async function picture({ page }: EditorWindow, name: string) {
  // A message that explains the failure has faded by the time that a wait runs out.
  await page
    .locator('#status\\.notifications')
    .click({ timeout: 2000 })
    .catch(() => undefined);
  return page.screenshot({ path: join(projectRoot, 'test-results', `${name.replace(/\W+/g, '-').slice(0, 60)}.png`) });
}

export function pictureOnFailure(window: EditorWindow) {
  onTestFailed(async ({ task }) => void (await picture(window, task.name)));
}

/** A window that closes with the test. */
export async function windowFor(studio: Studio, query: Record<string, string>, viewport = undefined) {
  const window = await studio.open(query, viewport);
  onTestFinished(async ({ task }) => {
    if (task.result?.state === 'fail') await picture(window, task.name);
    await window.close();
  });
  return window;
}

/** Text as the editor draws it, where spaces do not break. */
export async function expectText(locator, expected: string | RegExp) {
  await expect.poll(async () => (await locator.allInnerTexts()).join('\n').replaceAll('\u00a0', ' ')).toMatch(expected);
}

export const activeEditor = ({ page }: EditorWindow, side = '') =>
  page.locator(`.editor-group-container.active ${side} .view-lines`);

export const notifications = ({ page }: EditorWindow) => page.locator('.notification-list-item-message');

export const SIDE_BAR = '.part.sidebar .pane-body';

/** What axe holds against a webview, or against a part of the editor's own page. */
async function findingsIn({ page }: EditorWindow, view) {
  const part = typeof view === 'string' ? view : undefined;
  const frame = part ? page.mainFrame() : await (await view.locator('body').elementHandle())!.ownerFrame();
  await frame!.evaluate(axe.source);
  const { violations, passes } = await frame!.evaluate(
    (within) => globalThis.axe.run(within ?? document, { iframes: false }),
    part,
  );
  expect(passes.map(({ id }) => id)).toContain('color-contrast');
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary }) => `${id} ${target}: ${failureSummary}`));
}

/** In every kind of theme, ending with the light one. A view is a webview or a selector. */
export async function expectAccessible(window: EditorWindow, views: (FrameLocator | string)[] = [window.panel]) {
  const webviews = views.filter((view) => typeof view !== 'string');
  const findings: string[] = [];
  for (const theme of ['high-contrast', 'dark', 'high-contrast-light', 'light'] as const) {
    await window.setTheme(theme, webviews);
    for (const view of views) findings.push(...(await findingsIn(window, view)).map((one) => `${theme}: ${one}`));
  }
  expect(findings).toEqual([]);
}
