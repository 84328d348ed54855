import { isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { once } from '../collections';

const CODE_PAGES = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage';

function windowsCodePage(): string | undefined {
  const program = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'reg.exe');
  const { stdout } = spawnSync(program, ['query', CODE_PAGES, '/v', 'ACP'], { encoding: 'latin1', windowsHide: true });
  return /REG_SZ\s+(\d+)/.exec(stdout)?.[1];
}

const systemEncoding = once(() => (process.platform === 'win32' ? `cp${windowsCodePage()}` : 'utf8'));

/** What `svn` says on standard error, which on Windows is in the system's code page. */
export function decodeSystemText(bytes: Buffer): string {
  if (bytes.every((byte) => byte < 0x80)) return bytes.toString();
  const encoding = systemEncoding();
  // A tunnel's own messages may be UTF-8 anywhere, but a few letters of Chinese can pass for it by chance.
  const isPlausiblyUtf8 = isUtf8(bytes) && !/^cp9[345]\d$/.test(encoding);
  return isPlausiblyUtf8 || !iconv.encodingExists(encoding) ? bytes.toString() : iconv.decode(bytes, encoding);
}
