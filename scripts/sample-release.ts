import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { script } from './lib/project';
import { sampleOf, SAMPLES } from './lib/release-sample';

/** Before a release, add a line for each new command and flag. Those that commit come last. */
const COMMAND_LINES = [
  'index .',
  'index URL --rebuild --scope repository',
  'identity src/parser.c',
  'identity URL/trunk/src/parse.c@5 --offline --guid-entity example.com,2006',
  'identity docs --trunk-name trunk --branches-name branches --tags-name tags --branch-root releases/*',
  'identity no-such-file',
  'identity . --server-timeout 0',
  'ls .',
  'log src/parser.c',
  'lineage src/parser.c',
  'find . rtf',
  'find . parse --limit 1',
  'contains src/parser.c --change 12',
  'shares NOTICE.txt',
  'contains r12 --all-branches',
  'contains --search overflow',
  'log . --search overflow --author core --since 2011 --until 2020',
  'branches',
  'unmerged trunk branches/1.3.x --check-texts',
  'unmerged trunk branches/1.3.x --plan',
  'compare tags/1.4.2 tags/2.1.0',
  'compare tags/1.4.2 tags/2.1.0 --notes',
  'blame URL/branches/1.4.x/src/parse.c',
  'blame src/parser.c --no-merges --whitespace --guess-renames',
  'identity src/parser.c --guess-renames',
  'repair-moves --dry-run',
  'export . --out export.sqlite',
  'share NOTICE.txt src/NOTICE.txt --dry-run',
  'share NOTICE.txt src/NOTICE.txt -m Share',
  'pin src/NOTICE.txt --revision 28 --message Pin',
  'repoint src/NOTICE.txt -m Repoint',
  'unshare src/NOTICE.txt -m Unshare',
  'commit-shares docs -m Edit',
  'merge trunk URL/branches/1.3.x -c 12 --dry-run',
  'merge trunk URL/branches/1.3.x -c 12 --block --commit -m Block',
];

script(async () => {
  const [given] = process.argv.slice(2);
  if (given === undefined) throw new Error('Give the folder of a built checkout of the release.');
  const checkout = resolve(given);
  const { version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8')) as { version: string };
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'sample-')));
  try {
    const sample = JSON.stringify(await sampleOf(checkout, COMMAND_LINES, scratch), null, 1);
    // A sample is never made again, since it says what that release did.
    writeFileSync(join(SAMPLES, `${version}.json`), `${sample}\n`, { flag: 'wx' });
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
});
