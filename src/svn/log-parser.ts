import { required } from '../common/errors';
import type { RepoPath } from '../common/paths';
import { Flag, type Change, type LogEntry } from '../history/change-log';
import { childOf, decodeLines, elementsNamed, type XmlElement } from './xml';

type Attributes = XmlElement['attributes'];

const ACTION_FLAGS: Record<string, number> = { A: Flag.Added, D: Flag.Deleted, R: Flag.Added | Flag.Deleted };
const KIND_FLAGS: Record<string, number> = { dir: Flag.Directory, file: Flag.File };
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

const ENTRY_START = '<logentry';
const ENTRY_END = '</logentry>';
const HEAD =
  /<logentry\s+revision="(\d+)">\s*(?:<author>([^<]*)<\/author>\s*)?(?:<date>([^<]*)<\/date>\s*)?(?:<paths>\s*)?/y;
const PATH = /<path(\s[^>]*)>([^<]*)<\/path>\s*/y;
const TAIL = /(?:<\/paths>\s*)?(?:<msg>([^<]*)<\/msg>\s*)?<\/logentry>/y;
const ATTRIBUTE = /([\w-]+)="([^"]*)"/g;

/** Some old repositories store paths without the leading slash, or with stray ones. */
function repoPath(logged: string): RepoPath {
  const path = logged.startsWith('/') ? logged.slice(1) : logged;
  return path.includes('//') || path.endsWith('/') ? path.split('/').filter(Boolean).join('/') : path;
}

function actionFrom(attributes: Attributes): Omit<Change, 'path'> {
  let flags = (ACTION_FLAGS[attributes.action ?? ''] ?? 0) | (KIND_FLAGS[attributes.kind ?? ''] ?? 0);
  if (attributes.action !== 'D') {
    if (attributes['text-mods'] !== 'false') flags |= Flag.Text;
    if (attributes['prop-mods'] !== 'false') flags |= Flag.Properties;
  }
  const from = attributes['copyfrom-path'];
  const isCopy = from !== undefined && (flags & Flag.Added) !== 0;
  return { flags, source: isCopy ? { path: repoPath(from), revision: Number(attributes['copyfrom-rev']) } : undefined };
}

/** Reads an entry of any shape, with the XML parser. */
export function parseEntry(xml: string): LogEntry {
  const entry = required(elementsNamed(Buffer.from(xml), 'logentry')[0], 'log entry');
  const text = (name: string): string | null => childOf(entry, name)?.text ?? null;
  const changes = (childOf(entry, 'paths')?.children ?? []).map((path) => ({
    path: repoPath(path.text),
    ...actionFrom(path.attributes),
  }));
  return {
    revision: Number(entry.attributes.revision),
    author: text('author'),
    date: text('date'),
    message: text('msg'),
    changes,
  };
}

/** On Windows the client ends its lines in CRLF. A carriage return that is data comes as an entity. */
function unescape(text: string): string {
  const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  if (!lines.includes('&')) return lines;
  return lines.replace(/&(?:#(x[\da-fA-F]+|\d+)|(\w+));/g, (whole, code?: string, name = '') =>
    code === undefined ? (ENTITIES[name as string] ?? whole) : String.fromCodePoint(Number(`0${code}`)),
  );
}

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

/**
 * Reads `svn log -v --xml` from chunks of any size. Entries in the client's usual shape are matched directly, which
 * takes a third of the XML parser's time.
 */
export class LogParser {
  private readonly unfinished: Buffer[] = [];
  /** What is not a copy has one of a few attribute lists. */
  private readonly actions = new Map<string, Omit<Change, 'path'>>();

  private last = { attributes: '', action: actionFrom({}) };

  /** The entries that the chunk completes. One whose end tag is split between two chunks comes with the next. */
  write(chunk: Buffer): LogEntry[] {
    const first = chunk.indexOf(ENTRY_END);
    const [start, end] =
      first < 0 ? [0, 0] : [first + ENTRY_END.length, chunk.lastIndexOf(ENTRY_END) + ENTRY_END.length];
    if (first >= 0) this.unfinished.push(chunk.subarray(0, start));
    const entries = first < 0 ? [] : this.flush().concat(this.parse(chunk.subarray(start, end)));
    // A copy, since the caller may reuse the chunk.
    this.unfinished.push(Buffer.from(chunk.subarray(end)));
    return entries;
  }

  flush(): LogEntry[] {
    return this.parse(Buffer.concat(this.unfinished.splice(0)));
  }

  private parse(wholeEntries: Buffer): LogEntry[] {
    const text = decodeLines(wholeEntries);
    const entries: LogEntry[] = [];
    for (let start = text.indexOf(ENTRY_START); start >= 0;) {
      const usual = this.matchEntry(text, start);
      const end = usual ? TAIL.lastIndex : text.indexOf(ENTRY_END, start) + ENTRY_END.length;
      entries.push(usual ?? parseEntry(text.slice(start, end)));
      start = text.indexOf(ENTRY_START, end);
    }
    return entries;
  }

  private matchEntry(text: string, start: number): LogEntry | undefined {
    const head = matchAt(HEAD, text, start);
    if (!head) return undefined;
    const changes: Change[] = [];
    let position = HEAD.lastIndex;
    for (let path; (path = matchAt(PATH, text, position)); position = PATH.lastIndex) {
      const attributes = path[1] ?? '';
      if (attributes !== this.last.attributes) this.last = { attributes, action: this.actionOf(attributes) };
      const { flags, source } = this.last.action;
      changes.push({ path: repoPath(unescape(path[2] ?? '')), flags, source });
    }
    const tail = matchAt(TAIL, text, position);
    if (!tail) return undefined;
    const optional = (value: string | undefined): string | null => (value === undefined ? null : unescape(value));
    return {
      revision: Number(head[1]),
      author: optional(head[2]),
      date: optional(head[3]),
      message: optional(tail[1]),
      changes,
    };
  }

  private actionOf(attributes: string): Omit<Change, 'path'> {
    let action = this.actions.get(attributes);
    if (action) return action;
    const values: Record<string, string> = {};
    for (const [, name = '', value = ''] of attributes.matchAll(ATTRIBUTE)) values[name] = unescape(value);
    action = actionFrom(values);
    if (!action.source) this.actions.set(attributes, action);
    return action;
  }
}
