import { mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import type { LocalPath } from '../common/paths';

export const COMPILED_FOLDER = 'compiled';
const CHECKSUM_BYTES = 4;

type ModuleBody = (exports: object, require: NodeJS.Require, module: object, file: string, folder: string) => void;

/** V8 checks only the source's length, and would crash on damaged code. */
function checksumOf(source: Buffer, code: Buffer): number {
  const { size, mtimeMs } = statSync(process.execPath);
  return crc32(code, crc32(source, crc32(`${size}:${mtimeMs}`)));
}

function readCode(file: LocalPath, source: Buffer): Buffer | undefined {
  try {
    const saved = readFileSync(file);
    const code = saved.subarray(0, -CHECKSUM_BYTES);
    return saved.readUInt32BE(code.length) === checksumOf(source, code) ? code : undefined;
  } catch {
    return undefined;
  }
}

function keepCode(file: LocalPath, source: Buffer, script: Script): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    const [code, checksum] = [script.createCachedData(), Buffer.alloc(CHECKSUM_BYTES)];
    checksum.writeUInt32BE(checksumOf(source, code));
    writeFileSync(`${file}.new`, Buffer.concat([code, checksum]));
    renameSync(`${file}.new`, file);
  } catch {
    // The folder may be read-only. The next start is then as slow as this one.
  }
}

/**
 * Runs a CommonJS bundle, and keeps what V8 compiled for one use of it. Node.js 20 has no such cache, and that of later
 * versions serves only the first use. It lies beside the bundle, since whoever can write it can run code.
 */
export function runCompiledOnce(bundle: LocalPath, use: string): void {
  const [source, folder] = [readFileSync(bundle), dirname(bundle)];
  const file = join(folder, COMPILED_FOLDER, `${process.platform}-${process.version}-${use}`);
  const cachedData = readCode(file, source);
  const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
  const script = new Script(wrapped, { filename: bundle, cachedData });
  // A run that failed may have ended before it met most of its code.
  if (!cachedData || script.cachedDataRejected)
    process.once('exit', (status) => status === 0 && keepCode(file, source, script));
  const module = { exports: {} };
  (script.runInThisContext() as ModuleBody)(module.exports, createRequire(bundle), module, bundle, folder);
}
