// ESLint rules for the direction of imports. The usual plugins pass over `import type`, which can close a circle too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** From the top. Each may import only from the rows below its own. docs/contributing/architecture.md draws the same. */
const LAYERS = [
  ['src/extension.ts', 'src/main.ts', 'src/launcher.ts'],
  ['src/mcp'],
  ['src/editor', 'src/cli'],
  ['src/engine'],
  ['src/conflicts'],
  ['src/changes'],
  ['src/merging'],
  ['src/project'],
  ['src/tickets'],
  ['src/blame'],
  ['src/renames'],
  ['src/files'],
  ['src/shares'],
  ['src/working-copy'],
  ['src/verdicts'],
  ['src/record'],
  ['src/externals'],
  ['src/texts'],
  ['src/targets'],
  ['src/index'],
  ['src/svn'],
  ['src/settings'],
  ['src/system'],
  ['webview'],
  ['src/graph', 'src/lineage'],
  ['src/history'],
  ['src/protocol.ts', 'src/merge-protocol.ts', 'src/timeline-protocol.ts'],
  ['src/words'],
  ['src/results'],
  ['src/common'],
];

/** @type {(file: string) => string} */
const nameOf = (file) => relative(root, file).replaceAll(sep, '/');

/** @type {(file: string) => string} */
const partOf = (file) => /^(src\/)?[^/]+/.exec(nameOf(file))?.[0] ?? '';

/** @type {(file: string, text: string) => { target: string, start: number }[]} */
function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName, pos }) => ({ fileName, target: join(dirname(file), `${fileName}.ts`), start: pos }))
    .filter(({ fileName, target }) => fileName.startsWith('.') && existsSync(target));
}

/** @type {Map<string, { text: string, targets: string[] }>} */
const parsed = new Map();

/** @type {(file: string) => string[]} */
function targetsOf(file) {
  const text = readFileSync(file, 'utf8');
  if (parsed.get(file)?.text !== text)
    parsed.set(file, { text, targets: importsIn(file, text).map(({ target }) => target) });
  return parsed.get(file)?.targets ?? [];
}

/** @type {(from: string, to: string, seen: Set<string>) => string[] | undefined} */
function wayBetween(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of targetsOf(from)) {
    const way = wayBetween(next, to, seen);
    if (way) return [from, ...way];
  }
  return undefined;
}

/** @type {(faultOf: (file: string, target: string, seen: Set<string>) => string | undefined) => import('eslint').Rule.RuleModule} */
function rule(faultOf) {
  return {
    create: (context) => ({
      Program() {
        const { filename, sourceCode } = context;
        const seen = new Set();
        for (const { target, start } of importsIn(filename, sourceCode.text)) {
          const message = faultOf(filename, target, seen);
          if (message) context.report({ message, loc: sourceCode.getLocFromIndex(start) });
        }
      },
    }),
  };
}

export default {
  rules: {
    downward: rule((file, target) => {
      const [own, other] = [partOf(file), partOf(target)];
      const [above = -1, below = -1] = [own, other].map((part) => LAYERS.findIndex((layer) => layer.includes(part)));
      if (above < 0) return `${own} has no place among the layers. Give it one in scripts/lint/imports.mjs.`;
      return own === other || (below > above && other !== 'webview')
        ? undefined
        : `${own} may not import from ${other}, which is not below it.`;
    }),
    'no-circle': rule((file, target, seen) => {
      const way = wayBetween(target, file, seen);
      return way && `This import closes a circle: ${[file, ...way].map(nameOf).join(' → ')}`;
    }),
  },
};
