import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run, runTests, script } from './lib/project';
import { ensureTools, subversion } from './lib/system-packages';
import { hasWine, LOCALES, winePrefix } from './lib/wine';

/** The files whose tests go through the command line. */
const SUITES = ['test/windows', 'command-line.test', 'svn-spellings.test'];

function underWine(codePage: string, suites: readonly string[], locales: string): void {
  const locale = `${LOCALES[codePage]}.UTF-8`;
  run('localedef', ['-i', LOCALES[codePage] ?? '', '-f', 'UTF-8', join(locales, locale)]);
  // A running Wine keeps the code page that it started with.
  run('wineserver', ['--wait'], { env: { ...process.env, WINEPREFIX: winePrefix } });
  console.log(`\nUnder Wine, in code page ${codePage}`);
  runTests(suites, { TEST_CODE_PAGE: codePage, TEST_WINE_LOCALE: locale, TEST_WINE_LOCALES: locales });
}

script(async () => {
  const given = process.argv.slice(2);
  const codePages = given.filter((word) => /^\d+$/.test(word));
  const filters = given.filter((word) => !codePages.includes(word));
  const suites = filters.length > 0 ? filters : SUITES;
  if (codePages.some((codePage) => !Object.hasOwn(LOCALES, codePage)))
    throw new Error(`The code pages are ${Object.keys(LOCALES).join(', ')}.`);
  if (process.platform !== 'win32' && !hasWine())
    return console.log(
      `The Windows tests were skipped: ${winePrefix} is no Wine with Node.js and svn. See docs/contributing/development.md.`,
    );
  await ensureTools(subversion);
  if (process.platform === 'win32') return runTests(suites, {});

  const locales = mkdtempSync(join(tmpdir(), 'locales-'));
  try {
    for (const codePage of codePages.length > 0 ? codePages : ['1251', '936']) underWine(codePage, suites, locales);
  } finally {
    rmSync(locales, { recursive: true });
  }
});
