import { join } from 'node:path';
import { installBrowserEditor } from './lib/browser-editor';
import { projectRoot, run, script } from './lib/project';
import { apache, chromium, ensureTools, subversion } from './lib/system-packages';

script(async () => {
  await ensureTools(subversion, chromium, apache);
  if (process.platform !== 'win32') await installBrowserEditor();
  const vitest = join(projectRoot, 'node_modules', 'vitest', 'vitest.mjs');
  const args = process.argv.slice(2);
  const env = args.includes('--all') ? { ...process.env, THOROUGH: '1' } : process.env;
  run(process.execPath, [vitest, 'run', ...args.filter((word) => word !== '--all')], { cwd: projectRoot, env });
});
