import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { unique } from '../../src/common/collections';
import { type Pattern, patternOf } from '../../src/common/language';
import { COMMAND_LINE_HINT } from '../../src/common/wording';
import { projectRoot } from './project';

export type Bundle = Record<string, string>;

export function readBundle(file: string): Bundle {
  return JSON.parse(readFileSync(join(projectRoot, file), 'utf8')) as Bundle;
}

/** The languages that have a file in either of the two places. */
export function languages(): string[] {
  const names = [projectRoot, join(projectRoot, 'l10n')].flatMap((folder) => readdirSync(folder));
  return unique(names.flatMap((name) => /^(?:package\.nls|bundle\.l10n)\.(.+)\.json$/.exec(name)?.[1] ?? []));
}

/** The English messages, which are the first arguments of `t` and `phrase`. */
export function messagesInCode(): string[] {
  const files = ['src', 'webview'].flatMap((folder) =>
    readdirSync(join(projectRoot, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts') && !/^common.language\.ts$/.test(name))
      .sort()
      .map((name) => join(projectRoot, folder, name)),
  );
  const messages = new Set<string>();
  for (const file of files) {
    const visit = (node: ts.Node): void => {
      if (
        ts.isCallExpression(node) &&
        ts.isIdentifier(node.expression) &&
        ['t', 'phrase'].includes(node.expression.text)
      ) {
        const [message] = node.arguments;
        if (!message || !ts.isStringLiteralLike(message)) throw new Error(`${file} has a message that is no literal.`);
        messages.add(message.text);
      }
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest));
  }
  return [...messages];
}

function namesIn(pattern: Pattern): string[] {
  return pattern.flatMap((part) =>
    typeof part === 'string' ? [] : part.forms ? Object.values(part.forms).flatMap(namesIn) : [part.name],
  );
}

/** What code looks for in a message, and so must be the same in a translation: placeholders, flags, settings and links. */
function fixedPartsOf(text: string): string {
  const others = [COMMAND_LINE_HINT, /svnLineage\.\w+|\]\([^)]*\)/g].flatMap((part) => text.match(part) ?? []);
  return unique([...namesIn(patternOf(text)), ...others])
    .sort()
    .join(', ');
}

export function faultsOf(english: Bundle, translated: Bundle): string[] {
  const faults = Object.entries(english).flatMap(([key, text]) => {
    const own = translated[key];
    if (!own) return `Missing: ${JSON.stringify(key)}`;
    return fixedPartsOf(own) === fixedPartsOf(text)
      ? []
      : `${JSON.stringify(key)} must keep exactly: ${fixedPartsOf(text)}`;
  });
  return [
    ...faults,
    ...Object.keys(translated).flatMap((key) => (key in english ? [] : `Unused: ${JSON.stringify(key)}`)),
  ];
}
