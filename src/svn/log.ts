import { Flag, type Change, type LogEntry } from '../lineage/change-log';
import type { RepoPath, Url } from '../paths';
import type { Svn } from './client';
import { pegged } from './urls';
import { XmlStream } from './xml';

export interface LogRequest {
  readonly rootUrl: Url;
  readonly path: RepoPath;
  readonly peg: number;
  /** Ranges as [from, to], each read in that direction. */
  readonly ranges: readonly (readonly [number, number])[];
  readonly limit?: number;
  readonly stopOnCopy?: boolean;
  readonly signal?: AbortSignal;
}

type Attributes = Readonly<Record<string, string | undefined>>;
type Draft = { -readonly [Key in keyof LogEntry]: LogEntry[Key] } & { changes: Change[] };

const ACTION_FLAGS: Record<string, number> = { A: Flag.Added, D: Flag.Deleted, R: Flag.Added | Flag.Deleted };
const KIND_FLAGS: Record<string, number> = { dir: Flag.Directory, file: Flag.File };

/** Some old repositories store paths without the leading slash, or with stray ones. */
function repoPath(logged: string): RepoPath {
  const path = logged.startsWith('/') ? logged.slice(1) : logged;
  return path.includes('//') || path.endsWith('/') ? path.split('/').filter(Boolean).join('/') : path;
}

function changeFrom(path: string, attributes: Attributes): Change {
  let flags = (ACTION_FLAGS[attributes.action ?? ''] ?? 0) | (KIND_FLAGS[attributes.kind ?? ''] ?? 0);
  if (attributes.action !== 'D') {
    if (attributes['text-mods'] !== 'false') flags |= Flag.Text;
    if (attributes['prop-mods'] !== 'false') flags |= Flag.Properties;
  }
  const from = attributes['copyfrom-path'];
  const isCopy = from !== undefined && (flags & Flag.Added) !== 0;
  const source = isCopy ? { path: repoPath(from), revision: Number(attributes['copyfrom-rev']) } : undefined;
  return { path: repoPath(path), flags, source };
}

/** Reads `svn log -v --xml` as it comes. */
export function logReader(onEntry: (entry: LogEntry) => void): XmlStream {
  const stream = new XmlStream();
  let entry: Draft = { revision: 0, author: null, date: null, message: null, changes: [] };
  let text = '';
  stream.parser.on('opentag', (tag) => {
    text = '';
    if (tag.name !== 'logentry') return;
    entry = { revision: Number(tag.attributes.revision), author: null, date: null, message: null, changes: [] };
  });
  stream.parser.on('text', (more) => (text += more));
  stream.parser.on('closetag', (tag) => {
    if (tag.name === 'path') entry.changes.push(changeFrom(text, tag.attributes));
    else if (tag.name === 'author') entry.author = text;
    else if (tag.name === 'date') entry.date = text;
    else if (tag.name === 'msg') entry.message = text;
    else if (tag.name === 'logentry') onEntry(entry);
  });
  return stream;
}

export async function streamLog(svn: Svn, request: LogRequest, onEntry: (entry: LogEntry) => void): Promise<void> {
  const { rootUrl, path, peg, ranges, limit, stopOnCopy, signal } = request;
  const args = [
    ...['log', '--verbose', '--xml'],
    ...ranges.map(([from, to]) => `-r${from}:${to}`),
    ...(limit === undefined ? [] : [`--limit=${limit}`]),
    ...(stopOnCopy ? ['--stop-on-copy'] : []),
    pegged(rootUrl, path, peg),
  ];
  const reader = logReader(onEntry);
  await svn.stream(args, { url: rootUrl, signal }, (chunk) => void reader.write(chunk));
  reader.flush();
}

export async function readLog(svn: Svn, request: LogRequest): Promise<LogEntry[]> {
  const entries: LogEntry[] = [];
  await streamLog(svn, request, (entry) => entries.push(entry));
  return entries;
}
