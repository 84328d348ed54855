import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installInBrowserEditor } from '../../scripts/lib/browser-editor';
import { messagesInCode, readBundle } from '../../scripts/lib/messages';
import { packFolder } from '../../scripts/lib/vsix';
import { patternOf } from '../../src/common/language';

/** The pseudo-language passes for Greek, so that what `Intl` writes has no Latin letter either. */
export const PSEUDO = 'el';
const LETTERS = 'αβςδεφγηιϊκλμνοπθρστυϋωχψζ';

function disguised(text) {
  const letters = text.replace(/[a-z]/gi, (letter) => LETTERS[parseInt(letter, 36) - 10]);
  return letters.replace(/[^\s\p{P}\d]+/gu, (word) => word + word.slice(0, Math.ceil(word.length / 2)));
}

function pseudo(pattern) {
  const textOf = (part) =>
    typeof part === 'string'
      ? part.replace(/( \((?:merge )?--[^)]*\)|\]\([^)]*\))|[a-z]+/gi, (word, fixed) => fixed ?? disguised(word))
      : part.forms
        ? pseudo(part.forms.other)
        : part.source;
  return pattern.map(textOf).join('');
}

function writePseudoFiles(extension) {
  const translated = (entries) => Object.fromEntries(entries.map(([key, text]) => [key, pseudo(patternOf(text))]));
  const files = {
    code: translated(messagesInCode().map((message) => [message, message])),
    manifest: translated(Object.entries(readBundle('package.nls.json'))),
  };
  writeFileSync(join(extension, 'l10n', `bundle.l10n.${PSEUDO}.json`), JSON.stringify(files.code));
  writeFileSync(join(extension, `package.nls.${PSEUDO}.json`), JSON.stringify(files.manifest));
  return files;
}

/** Installs the extension, and a pack that lets VS Code choose the language but leaves its own words in English. */
export function installLanguage(profile, tag) {
  const pack = join(profile, 'pack');
  const localizations = [
    {
      languageId: tag,
      languageName: tag,
      localizedLanguageName: tag,
      translations: [{ id: 'vscode', path: './main.json' }],
    },
  ];
  const manifest = {
    name: 'pack',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.100.0' },
    categories: ['Language Packs'],
    files: ['main.json'],
    contributes: { localizations },
  };
  mkdirSync(pack);
  writeFileSync(join(pack, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(pack, 'main.json'), JSON.stringify({ version: '1.0.0', contents: {} }));
  installInBrowserEditor(profile, process.env.TEST_VSIX);
  installInBrowserEditor(profile, packFolder(pack, join(profile, 'pack.vsix'), '--skip-license'));

  const own = readdirSync(join(profile, 'extensions')).find((name) => name.startsWith('svn-lineage.'));
  return tag === PSEUDO
    ? writePseudoFiles(join(profile, 'extensions', own))
    : { code: readBundle(`l10n/bundle.l10n.${tag}.json`), manifest: readBundle(`package.nls.${tag}.json`) };
}

/** In the page: all that is shown or spoken below an element. */
export function textsBelow(root) {
  const spoken = [...root.querySelectorAll('*')].flatMap((element) =>
    ['title', 'aria-label', 'placeholder', 'label'].flatMap((name) => element.getAttribute(name) ?? []),
  );
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const shown = [];
  while (walker.nextNode())
    if (!walker.currentNode.parentElement.closest('script, style')) shown.push(walker.currentNode.data);
  return { shown, spoken };
}

/** In the page: the Greek texts that something cuts off, where no scrolling brings them back. */
export function cutOffBelow(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const cut = [];
  while (walker.nextNode()) {
    const node = walker.currentNode;
    const letters = /[α-ω].*[α-ω]/su.exec(node.data);
    if (!letters || node.parentElement.closest('.unseen, option') || !node.parentElement.checkVisibility()) continue;
    const range = document.createRange();
    range.setStart(node, letters.index);
    range.setEnd(node, letters.index + letters[0].length);
    const { left, right } = range.getBoundingClientRect();
    for (let box = node.parentElement; box; box = box.parentElement) {
      const { overflowX } = getComputedStyle(box);
      if (overflowX === 'visible' && box !== document.documentElement) continue;
      const edges = box.getBoundingClientRect();
      const canScroll = ['auto', 'scroll'].includes(overflowX);
      if (!canScroll && (left < edges.left - 1 || right > edges.right + 1))
        cut.push(`${box.getAttribute('class')}: ${node.data.trim()}`);
      if (canScroll) break;
    }
  }
  return cut;
}
