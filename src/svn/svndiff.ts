import { LineageError } from '../common/errors';

const HEADER = 'SVN\0';
/** Subversion writes windows of 100 kB. */
const MOST_WINDOW_BYTES = 1024 * 1024;

export function damagedDump(what: string): LineageError {
  // eslint-disable-next-line no-restricted-syntax -- It goes to the debug output alone.
  return new LineageError('svn-failed', `The output of svnrdump cannot be read: ${what}.`);
}

interface Window {
  readonly sourceStart: number;
  readonly sourceLength: number;
  readonly length: number;
  readonly instructions: Buffer;
  readonly fresh: Buffer;
}

class Reader {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  get isAtEnd(): boolean {
    return this.position >= this.bytes.length;
  }

  byte(): number {
    const byte = this.bytes[this.position++];
    if (byte === undefined) throw damagedDump('a delta ends too soon');
    return byte;
  }

  /** Seven bits to a byte, the highest first. */
  number(): number {
    for (let [value, count] = [0, 0]; count < 7; count++) {
      const byte = this.byte();
      value = value * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    throw damagedDump('a number in a delta is too long');
  }

  take(length: number): Buffer {
    if (this.position + length > this.bytes.length) throw damagedDump('a delta ends too soon');
    return this.bytes.subarray(this.position, (this.position += length));
  }
}

function windowsOf(delta: Buffer): Window[] {
  const reader = new Reader(delta);
  if (reader.take(HEADER.length).toString('latin1') !== HEADER) throw damagedDump('a delta is of an unknown version');
  const windows: Window[] = [];
  while (!reader.isAtEnd) {
    const [sourceStart, sourceLength, length] = [reader.number(), reader.number(), reader.number()];
    const [instructionBytes, freshBytes] = [reader.number(), reader.number()];
    if (length > MOST_WINDOW_BYTES) throw damagedDump('a window of a delta is too large');
    windows.push({
      sourceStart,
      sourceLength,
      length,
      instructions: reader.take(instructionBytes),
      fresh: reader.take(freshBytes),
    });
  }
  return windows;
}

function fill(target: Buffer, source: Buffer, window: Window): void {
  const [instructions, fresh] = [new Reader(window.instructions), new Reader(window.fresh)];
  let end = 0;
  while (!instructions.isAtEnd) {
    const first = instructions.byte();
    const [kind, length] = [first >> 6, first & 63 || instructions.number()];
    const offset = kind < 2 ? instructions.number() : 0;
    const isSound = kind === 0 ? offset + length <= source.length : kind === 1 ? offset < end : kind === 2;
    if (!isSound || end + length > target.length) throw damagedDump('a delta reaches outside its text');
    if (kind === 0) source.copy(target, end, offset, offset + length);
    else if (kind === 2) fresh.take(length).copy(target, end);
    // It may reach into what it writes, which repeats that.
    else if (length > 0)
      target.fill(Buffer.from(target.subarray(offset, Math.min(end, offset + length))), end, end + length);
    end += length;
  }
  if (end !== target.length) throw damagedDump('a delta does not fill its text');
}

/** Applies a delta in Subversion's format, version 0. Nothing where the result would be too large, or the base is too short. */
export function applyDelta(base: Buffer, delta: Buffer, mostBytes: number): Buffer | undefined {
  const windows = windowsOf(delta);
  const size = windows.reduce((sum, { length }) => sum + length, 0);
  if (
    size > mostBytes ||
    windows.some(({ sourceStart, sourceLength }) => sourceLength > 0 && sourceStart + sourceLength > base.length)
  )
    return undefined;
  const text = Buffer.allocUnsafeSlow(size);
  let start = 0;
  for (const window of windows)
    fill(
      text.subarray(start, (start += window.length)),
      base.subarray(window.sourceStart, window.sourceStart + window.sourceLength),
      window,
    );
  return text;
}
