import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';
import { expect } from 'vitest';
import { Studio } from '../../scripts/lib/editor-window';
import { projectRoot, toolCache } from '../../scripts/lib/project';

interface Run {
  suite: string;
  folder: string;
  profile: string;
  settings: Record<string, unknown>;
  /** Written by the suite when it ends. */
  outcomes: string;
}

/** Nothing where there is no screen, or the download cannot be had. */
export async function desktopEditor() {
  const hasScreen = process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
  if (!hasScreen) return undefined;
  return downloadAndUnzipVSCode({ version: '1.100.3', cachePath: join(toolCache, 'desktop') }).catch(() => undefined);
}

export async function runOnDesktop(vscodeExecutablePath: string, { suite, folder, profile, settings }: Run) {
  mkdirSync(join(profile, 'User'), { recursive: true });
  writeFileSync(
    join(profile, 'User', 'settings.json'),
    JSON.stringify({ ...settings, 'svnLineage.cacheDirectory': join(profile, 'indexes') }),
  );
  await runTests({
    vscodeExecutablePath,
    extensionDevelopmentPath: projectRoot,
    extensionTestsPath: suite,
    launchArgs: [folder, '--disable-extensions', `--user-data-dir=${profile}`],
  });
}

export async function runInBrowser({ suite, folder, profile, settings, outcomes }: Run) {
  const studio = await Studio.start({ profile });
  try {
    studio.configure(settings);
    const remote = (path) => `vscode-remote://${new URL(studio.editor.url).host}${encodeURI(path)}`;
    const payload = [
      ['extensionDevelopmentPath', remote(projectRoot)],
      ['extensionTestsPath', remote(suite)],
    ];
    await studio.open({ folder, payload: JSON.stringify(payload) });
    await expect.poll(() => existsSync(outcomes), { timeout: 120_000 }).toBe(true);
  } finally {
    await studio.stop();
  }
}
