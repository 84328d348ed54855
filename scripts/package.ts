import { bundle } from './lib/bundle';
import { script } from './lib/project';
import { packExtension } from './lib/vsix';

script(async () => {
  await bundle();
  console.log(`Wrote ${packExtension()}`);
});
