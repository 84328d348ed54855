import { bundle } from './lib/bundle';
import { ensureDemo } from './lib/demo';
import { demoFolder, script } from './lib/project';
import { ensureTools, subversion } from './lib/system-packages';

// What F5 needs before it starts the editor.
script(async () => {
  await ensureTools(subversion);
  await bundle({ sourceMaps: true });
  ensureDemo(demoFolder);
});
