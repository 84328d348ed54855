import { join } from 'node:path';
import { installBrowserEditor } from './lib/browser-editor';
import { projectRoot, run, script } from './lib/project';
import { apache, chromium, ensureTools, subversion } from './lib/system-packages';

script(async () => {
  await ensureTools(subversion, chromium, apache);
  if (process.platform !== 'win32') await installBrowserEditor();
  const vitest = join(projectRoot, 'node_modules', 'vitest', 'vitest.mjs');
  run(process.execPath, [vitest, 'run', ...process.argv.slice(2)], { cwd: projectRoot });
});
