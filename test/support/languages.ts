import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installInBrowserEditor } from '../../scripts/lib/browser-editor';
import { messagesInCode, readBundle } from '../../scripts/lib/messages';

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
  const pack = join(profile, 'pack.json');
  installInBrowserEditor(profile, process.env.TEST_VSIX);
  writeFileSync(pack, JSON.stringify({ version: '1.0.0', contents: {} }));
  // This is what installing a pack in a running editor writes. Its command line does not.
  const extensions = [{ extensionIdentifier: { id: 'test.pack' }, version: '1.0.0' }];
  const packs = { [tag]: { hash: 'test', label: tag, extensions, translations: { vscode: pack } } };
  writeFileSync(join(profile, 'data', 'languagepacks.json'), JSON.stringify(packs));

  const own = readdirSync(join(profile, 'extensions')).find((name) => name.startsWith('svn-lineage.'));
  return tag === PSEUDO
    ? writePseudoFiles(join(profile, 'extensions', own))
    : { code: readBundle(`l10n/bundle.l10n.${tag}.json`), manifest: readBundle(`package.nls.${tag}.json`) };
}

/** In the page: all that is shown or spoken below an element. */
export function textsBelow(root, withHidden) {
  const spoken = [...root.querySelectorAll('*')].flatMap((element) =>
    ['title', 'aria-label', 'placeholder', 'label'].flatMap((name) => element.getAttribute(name) ?? []),
  );
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const shown = [];
  while (walker.nextNode()) {
    const { parentElement, data } = walker.currentNode;
    if (!parentElement.closest('script, style') && (withHidden || parentElement.checkVisibility())) shown.push(data);
  }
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
    const { left, right, bottom } = range.getBoundingClientRect();
    let [isHeldAcross, isHeldDown] = [true, true];
    for (let box = node.parentElement; box; box = box.parentElement) {
      const { overflowX, overflowY } = getComputedStyle(box);
      if (overflowX === 'visible' && box !== document.documentElement) continue;
      const edges = box.getBoundingClientRect();
      isHeldAcross &&= !['auto', 'scroll'].includes(overflowX);
      isHeldDown &&= !['auto', 'scroll'].includes(overflowY) && overflowX !== 'visible';
      if (
        (isHeldAcross && (left < edges.left - 1 || right > edges.right + 1)) ||
        (isHeldDown && bottom > edges.bottom + 3)
      )
        cut.push(`${box.getAttribute('class')}: ${node.data.trim()}`);
    }
  }
  return cut;
}
