import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from '../../scripts/lib/bundle';
import { packExtension } from '../../scripts/lib/vsix';

export default async function setup() {
  // Subversion flushes every commit to disk, which is free on a RAM disk.
  const scratch = realpathSync(mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'lineage-')));
  process.env.TEST_SCRATCH = scratch;
  // Otherwise each commit and update sleeps until the clock has moved on.
  process.env.SVN_I_LOVE_CORRUPTED_WORKING_COPIES_SO_DISABLE_SLEEP_FOR_TIMESTAMPS = 'yes';
  // Previews and commits make their checkouts there. Wine has its own.
  if (!process.env.TEST_WINE_LOCALE) process.env.TMPDIR = scratch;
  // Shelves go to the user's own data folder, whatever the settings say.
  process.env.XDG_DATA_HOME = join(scratch, 'data');
  await bundle();
  process.env.TEST_VSIX = packExtension(join(scratch, 'extension.vsix'));
  return () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
