import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { SaxesParser } from 'saxes';
import { LineageError } from '../common/errors';
import { t } from '../common/language';

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: XmlElement[];
  text: string;
}

const NEWLINE = 0x0a;

/** UTF-8, except that a line which is not valid UTF-8 is read as Windows-1252, as old log messages usually are. */
export function decodeLines(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    const line = bytes.subarray(start, end);
    // Node's own decoder takes Windows-1252 for Latin-1, which has no curly quotes or euro sign.
    text += isUtf8(line) ? line.toString() : iconv.decode(line, 'windows-1252');
    start = end;
  }
  return text;
}

function newParser(): SaxesParser<{ xmlns: false; position: false }> {
  const parser = new SaxesParser<{ xmlns: false; position: false }>({ xmlns: false, position: false });
  parser.on('error', (error) => {
    // Subversion stores characters that XML forbids, and the client prints some of them as they are.
    if (error.message.includes('disallowed character')) return;
    throw new LineageError(
      'svn-failed',
      t('The output of svn could not be read ({message}). Check that svnLineage.svnPath points to the svn program.', {
        message: error.message,
      }),
    );
  });
  return parser;
}

/** Every element of that name in a document, however deep. The document may break off after an error. */
export function elementsNamed(xml: Buffer, name: string): XmlElement[] {
  const parser = newParser();
  const open: XmlElement[] = [];
  const found: XmlElement[] = [];
  parser.on('opentag', (tag) => {
    const element = { name: tag.name, attributes: tag.attributes, children: [], text: '' };
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => {
    const element = open.at(-1);
    if (element) element.text += text;
  });
  parser.on('closetag', () => {
    const element = open.pop();
    if (element?.name === name) found.push(element);
  });
  parser.write(decodeLines(xml));
  return found;
}

export function childOf(element: XmlElement | undefined, ...names: string[]): XmlElement | undefined {
  return names.reduce((parent, name) => parent?.children.find((child) => child.name === name), element);
}

export function numberIn(text: string | undefined): number | undefined {
  return text !== undefined && /^\d+$/.test(text) ? Number(text) : undefined;
}
