import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Browser,
  type BrowserContext,
  chromium,
  type Frame,
  type FrameLocator,
  type Locator,
  type Page,
} from 'playwright-core';
import { nameOf } from '../../src/common/paths';
import { installInBrowserEditor, startBrowserEditor, type BrowserEditor } from './browser-editor';
import { findBrowser } from './system-packages';

/** By the kind that a webview is told, each with its name and the class that the window gets. */
const THEMES = {
  light: ['Light Modern', 'vs'],
  dark: ['Dark Modern', 'vs-dark'],
  'high-contrast': ['Dark High Contrast', 'hc-black'],
  'high-contrast-light': ['Light High Contrast', 'hc-light'],
} as const;

const QUIET_EDITOR = {
  'chat.disableAIFeatures': true,
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.colorTheme': 'Default Light Modern',
  'workbench.reduceMotion': 'on',
  'editor.cursorBlinking': 'solid',
  'editor.minimap.enabled': false,
  'explorer.compactFolders': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  'chat.commandCenter.enabled': false,
};

/** Now and then the editor opens a workspace file without its folders, also with no extension installed. A reload brings them. */
async function loadFolders(page: Page): Promise<void> {
  const folder = page.locator('.explorer-folders-view [role=treeitem]').first();
  await folder.waitFor({ timeout: 15_000 }).catch(() => page.reload());
  await folder.waitFor();
}

export interface StudioOptions {
  readonly profile: string;
  readonly vsix?: string;
  readonly asksForTrust?: boolean;
  readonly locale?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** VS Code for the browser with the extension installed, and a browser to drive it. For tests, pictures and the benchmark. */
export class Studio {
  private constructor(
    private readonly profile: string,
    readonly editor: BrowserEditor,
    private readonly browser: Browser,
    /** One for all windows, so that the editor's code is fetched and compiled once. */
    private readonly context: BrowserContext,
  ) {}

  static async start({ profile, vsix, asksForTrust, locale, env }: StudioOptions): Promise<Studio> {
    if (vsix !== undefined) installInBrowserEditor(profile, vsix);
    const args = [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-gpu',
      '--disable-quic',
      '--disable-sync',
      '--no-first-run',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ];
    const [editor, browser] = await Promise.all([
      startBrowserEditor({ profile, asksForTrust, locale, env }),
      chromium.launch({ executablePath: findBrowser(), args }),
    ]);
    const context = await browser.newContext({
      locale: 'en-GB',
      timezoneId: 'UTC',
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    const studio = new Studio(profile, editor, browser, context);
    studio.configure({});
    return studio;
  }

  /** Replaces the user's settings. Windows that are opened later get them. */
  configure(settings: Record<string, unknown>, machine: Record<string, unknown> = {}): void {
    const files = {
      User: { ...QUIET_EDITOR, ...settings },
      Machine: { 'svnLineage.cacheDirectory': join(this.profile, 'indexes'), ...machine },
    };
    for (const [level, values] of Object.entries(files)) {
      mkdirSync(join(this.profile, 'data', level), { recursive: true });
      writeFileSync(join(this.profile, 'data', level, 'settings.json'), JSON.stringify(values));
    }
  }

  async open(query: Record<string, string>, viewport = { width: 1440, height: 900 }): Promise<EditorWindow> {
    const page = await this.context.newPage();
    await page.setViewportSize(viewport);
    await page.goto(`${this.editor.url}/?${new URLSearchParams(query).toString()}`);
    await page.locator('.monaco-workbench .statusbar').waitFor();
    if ('workspace' in query) await loadFolders(page);
    return new EditorWindow(page);
  }

  async stop(): Promise<void> {
    await this.browser.close();
    await this.editor.stop();
  }
}

/** One window, driven as a user would. */
export class EditorWindow {
  readonly panel: FrameLocator;
  readonly timeline: FrameLocator;
  readonly picker: Locator;

  constructor(readonly page: Page) {
    const isView = '[src*="purpose=webviewView"]';
    this.panel = page.frameLocator(`iframe.webview:not(${isView})`).frameLocator('#active-frame');
    this.timeline = page.frameLocator(`iframe.webview${isView}`).frameLocator('#active-frame');
    this.picker = page.locator('.quick-input-widget');
  }

  async status(text: string | RegExp): Promise<void> {
    await this.page.locator('.statusbar-item').filter({ hasText: text }).waitFor({ timeout: 90_000 });
  }

  async indexed(): Promise<void> {
    await this.status(/Lineage r\d+/);
  }

  /** A busy editor learns late that a workspace is trusted, and an open palette does not catch up, so it is reopened. */
  async command(title: string): Promise<void> {
    const row = this.rowWith(title);
    for (let attempt = 0; attempt < 10; attempt++) {
      if (attempt > 0) await this.page.keyboard.press('Escape');
      await this.page.keyboard.press('F1');
      // A view that takes the focus late closes the palette.
      await this.picker
        .locator('input[type=text]')
        .fill(`>${title}`, { timeout: 3000 })
        .then(() => row.waitFor({ timeout: 3000 }))
        .catch(() => undefined);
      if (await row.isVisible()) break;
    }
    await this.accept(row);
  }

  /** Expands the explorer down to a path, and gives its row. The usual tests' editor cannot search for files. */
  async reveal(path: string): Promise<Locator> {
    // An open hover would cover the rows below its own.
    await this.page.mouse.move(700, 5);
    const rows = path
      .split('/')
      .map((name, depth) => this.explorerRow(name).and(this.page.locator(`[aria-level="${depth + 1}"]`)));
    for (const row of rows.slice(0, -1)) if ((await row.getAttribute('aria-expanded')) === 'false') await row.click();
    return rows.at(-1) ?? this.explorerRow(path);
  }

  async openFile(path: string): Promise<void> {
    await (await this.reveal(path)).dblclick();
    const name = nameOf(path);
    const group = this.page.locator('.editor-group-container.active');
    await group.locator('.tab.active').filter({ hasText: name }).waitFor();
    // The editor takes the focus when the file has loaded, which would close a palette.
    await group
      .locator(`.monaco-editor[data-uri$="/${encodeURIComponent(name)}"], .monaco-editor-pane-placeholder`)
      .first()
      .waitFor();
  }

  async contextMenu(path: string, item: string): Promise<void> {
    await (await this.reveal(path)).click({ button: 'right' });
    // A menu ignores a click that ends just after it opened.
    await this.page.getByRole('menuitem', { name: item }).click({ delay: 300 });
  }

  /** Types into the quick pick, and accepts the first item that has the expected text. */
  async choose(typed: string, expected = typed): Promise<void> {
    await this.picker.locator('input[type=text]').fill(typed);
    await this.accept(this.rowWith(expected));
  }

  private rowWith(text: string): Locator {
    return this.picker.locator('.monaco-list-row').filter({ hasText: text }).first();
  }

  private async accept(row: Locator): Promise<void> {
    await row.waitFor();
    for (let step = 0; step < 20 && !(await row.getAttribute('class'))?.includes('focused'); step++) {
      await this.page.keyboard.press('ArrowDown');
    }
    await this.page.keyboard.press('Enter');
  }

  /** Waits for the window to take it on, and for these webviews. */
  async setTheme(theme: keyof typeof THEMES, webviews: (Frame | FrameLocator)[] = [this.panel]): Promise<void> {
    const [name, windowClass] = THEMES[theme];
    await this.command('Preferences: Color Theme');
    await this.picker.getByPlaceholder('Select Color Theme').waitFor();
    await this.choose(name);
    await this.page.locator(`.monaco-workbench.${windowClass}`).waitFor();
    for (const webview of webviews) await webview.locator(`body[data-vscode-theme-kind=vscode-${theme}]`).waitFor();
  }

  /** The lineage panel may be open beside it. */
  async mergePage(): Promise<Frame> {
    for (let attempt = 0; attempt < 300; attempt++) {
      for (const frame of this.page.frames())
        if (
          await frame
            .locator('body.merge-page')
            .count()
            .catch(() => 0)
        )
          return frame;
      await this.page.waitForTimeout(200);
    }
    throw new Error('The merge page has not opened.');
  }

  async timelineFocused(): Promise<void> {
    await this.timeline.locator('[role=slider]:focus').waitFor();
  }

  async answer(prompt: string, text: string): Promise<void> {
    await this.picker.filter({ hasText: prompt }).waitFor();
    const input = this.picker.locator('.quick-input-box input');
    await input.fill(text);
    await input.press('Enter');
  }

  private explorerRow(name: string): Locator {
    return this.page.locator('.explorer-folders-view').getByRole('treeitem', { name, exact: true });
  }

  /** The explorer's hover, which is tried again until it has the expected text. */
  async hover(path: string, expected: string): Promise<string> {
    const hover = this.page.locator('.monaco-hover').filter({ hasText: expected });
    for (let attempt = 0; attempt < 12 && !(await hover.isVisible()); attempt++) {
      await (await this.reveal(path)).locator('.label-name').hover();
      await hover.waitFor({ timeout: 2000 }).catch(() => undefined);
    }
    return hover.innerText({ timeout: 1000 });
  }

  private lineWith(text: string | RegExp): Locator {
    return this.page.locator('.view-line:visible').filter({ hasText: text }).first();
  }

  /** What is drawn before and after the line with that text. */
  blameOf(text: string | RegExp): Promise<string> {
    return this.lineWith(text).evaluate((line) =>
      [...line.querySelectorAll('span')]
        .flatMap((span) => [getComputedStyle(span, '::before').content, getComputedStyle(span, '::after').content])
        .filter((content) => content !== 'none')
        .join(' '),
    );
  }

  async hoverOverBlame(text: string, expected = 'Written in'): Promise<Locator> {
    const hover = this.page.locator('.monaco-hover:visible').filter({ hasText: expected });
    for (let attempt = 0; attempt === 0 || (attempt < 6 && !(await hover.isVisible())); attempt++) {
      await this.page.mouse.move(700, 5);
      await this.lineWith(text).hover({ position: { x: 60, y: 8 } });
      await hover.waitFor({ timeout: 2000 }).catch(() => undefined);
    }
    return hover;
  }

  /** Clicks the row with that text, in the list or the table, whichever is open. */
  async selectRow(text: string | RegExp): Promise<void> {
    await this.panel.locator('.rows [role=row]:visible').filter({ hasText: text }).first().click();
  }

  async close(): Promise<void> {
    await this.page.close();
  }
}
