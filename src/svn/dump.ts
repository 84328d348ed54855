import { createHash } from 'node:crypto';
import type { Location, RepoPath, Url } from '../common/paths';
import type { Svn } from './client';
import { applyDelta, damagedDump } from './svndiff';
import { urlOf } from './urls';

const MOST_HEADER_BYTES = 64 * 1024;
const EMPTY = Buffer.alloc(0);

/** A file's new text, as a difference from its last. */
export interface DumpedText extends Location {
  /** It was added without a source, so the difference is from nothing. */
  readonly isWhole: boolean;
  /** Nothing where it is too large to be read. */
  readonly delta: Buffer | undefined;
  readonly checksum: string | undefined;
}

/** Nothing where the result is too large or fails its checksum, as it does with a wrong base. */
export function textFrom(base: Buffer, { delta, checksum }: DumpedText, mostBytes: number): Buffer | undefined {
  const text = delta && applyDelta(base, delta, mostBytes);
  return text && createHash('md5').update(text).digest('hex') === checksum ? text : undefined;
}

interface Body {
  /** The bytes before the text, and those of the text, that are still to come. */
  skipped: number;
  wanted: number;
  readonly parts: Buffer[];
  readonly text?: Omit<DumpedText, 'delta'>;
  readonly isKept: boolean;
}

/** Reads a dump with deltas as it comes. It holds one record at a time. */
export class DumpReader {
  private header: Buffer = EMPTY;
  private body?: Body;
  private revision = -1;

  constructor(
    private readonly onText: (text: DumpedText) => void,
    private readonly mostBytes: number,
  ) {}

  write(chunk: Buffer): void {
    for (let rest = chunk; rest.length > 0;) rest = this.body ? this.readBody(this.body, rest) : this.readHeader(rest);
  }

  end(): void {
    if (this.body || this.header.length > 0) throw damagedDump('it ends in the middle of a record');
  }

  private readHeader(chunk: Buffer): Buffer {
    let start = 0;
    while (this.header.length === 0 && chunk[start] === 10) start++;
    const bytes = this.header.length === 0 ? chunk.subarray(start) : Buffer.concat([this.header, chunk]);
    const end = bytes.indexOf('\n\n');
    if ((end < 0 ? bytes.length : end) > MOST_HEADER_BYTES) throw damagedDump('a header is too long');
    this.header = end < 0 ? Buffer.from(bytes) : EMPTY;
    if (end < 0) return EMPTY;
    this.begin(
      new Map(
        bytes
          .toString('utf8', 0, end)
          .split('\n')
          .map((line) => [line.slice(0, line.indexOf(': ')), line.slice(line.indexOf(': ') + 2)]),
      ),
    );
    return this.body ? this.readBody(this.body, bytes.subarray(end + 2)) : bytes.subarray(end + 2);
  }

  private begin(fields: ReadonlyMap<string, string>): void {
    function numberAt(name: string): number {
      const value = fields.get(name) ?? '0';
      if (!/^\d{1,15}$/.test(value)) throw damagedDump(`${name} is no number`);
      return Number(value);
    }
    if (fields.has('Revision-number')) this.revision = numberAt('Revision-number');
    const [skipped, wanted] = [numberAt('Prop-content-length'), numberAt('Text-content-length')];
    const path: RepoPath | undefined = fields.get('Node-path');
    const hasText = path !== undefined && fields.has('Text-content-length');
    if (hasText && (fields.get('Text-delta') !== 'true' || this.revision < 0))
      throw damagedDump('a text is no delta of a revision');
    const isWhole = fields.get('Node-action') !== 'change' && !fields.has('Node-copyfrom-path');
    const text = hasText
      ? { path, revision: this.revision, isWhole, checksum: fields.get('Text-content-md5') }
      : undefined;
    if (skipped + wanted > 0 || text)
      this.body = { skipped, wanted, parts: [], text, isKept: wanted <= 2 * this.mostBytes };
  }

  private readBody(body: Body, chunk: Buffer): Buffer {
    const start = Math.min(body.skipped, chunk.length);
    const end = Math.min(start + body.wanted, chunk.length);
    [body.skipped, body.wanted] = [body.skipped - start, body.wanted - (end - start)];
    if (body.isKept && end > start) body.parts.push(chunk.subarray(start, end));
    if (body.skipped + body.wanted > 0) return EMPTY;
    this.body = undefined;
    if (body.text) this.onText({ ...body.text, delta: body.isKept ? Buffer.concat(body.parts) : undefined });
    return chunk.subarray(end);
  }
}

export interface DumpCall {
  readonly top: RepoPath;
  readonly first: number;
  readonly last: number;
  /** The first revision then gives every file, and not only its changes. */
  readonly startsWhole: boolean;
  readonly mostBytes: number;
  readonly signal?: AbortSignal;
}

/** Every text that some revisions wrote at or below a path, oldest first and in one stream. Only `texts/` may call it. */
export async function readDump(
  svn: Svn,
  rootUrl: Url,
  { top, first, last, startsWhole, mostBytes, signal }: DumpCall,
  onText: (text: DumpedText) => void,
): Promise<void> {
  const reader = new DumpReader(onText, mostBytes);
  const args = [
    'dump',
    '--quiet',
    ...(startsWhole ? [] : ['--incremental']),
    `-r${first}:${last}`,
    urlOf(rootUrl, top),
  ];
  await svn.stream(args, { url: rootUrl, signal, program: 'svnrdump' }, (chunk) => void reader.write(chunk));
  reader.end();
}
