import { isAscii, isUtf8 } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { once } from '../common/collections';

const CODE_PAGES = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage';

function windowsCodePage(): string | undefined {
  const program = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'reg.exe');
  const { stdout } = spawnSync(program, ['query', CODE_PAGES, '/v', 'ACP'], { encoding: 'latin1', windowsHide: true });
  return /REG_SZ\s+(\d+)/.exec(stdout)?.[1];
}

/** The encoding of a POSIX locale that is neither UTF-8 nor plain ASCII, such as ISO-8859-1 or GBK. */
export const legacyEncoding = once((): string | undefined => {
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  const name = [LC_ALL, LC_CTYPE, LANG].find(Boolean) ?? 'C';
  if (['win32', 'darwin'].includes(process.platform) || /^(C|POSIX)$|utf-?8/i.test(name)) return undefined;
  const { error, stdout } = spawnSync('/usr/bin/locale', ['charmap'], { encoding: 'latin1' });
  const encoding = error ? '' : stdout.trim();
  return /^(ANSI|US-ASCII|UTF)/i.test(encoding) || !iconv.encodingExists(encoding) ? undefined : encoding;
});

const systemEncoding = once((): string => {
  const encoding = process.platform === 'win32' ? `cp${windowsCodePage()}` : legacyEncoding();
  return encoding !== undefined && iconv.encodingExists(encoding) ? encoding : 'utf8';
});

/** By the language of a locale. Other languages give no hint. */
const USUAL_ENCODINGS: readonly (readonly [RegExp, string])[] = [
  [/^zh[-_](TW|HK|MO|Hant)/i, 'big5'],
  [/^zh/i, 'gbk'],
  [/^ja/i, 'shift_jis'],
  [/^ko/i, 'euc-kr'],
  [/^(ru|uk|be|bg|mk|sr)([-_.]|$)/i, 'windows-1251'],
  [/^(pl|cs|sk|hu|ro|hr|sl)([-_.]|$)/i, 'windows-1250'],
  [/^(de|fr|es|it|pt|nl|sv|da|nb|fi)([-_.]|$)/i, 'windows-1252'],
];

/** The encoding that old files on this user's machine are likeliest to have. */
export function customaryEncoding(): string | undefined {
  if (!/^(utf8|cp65001)$/.test(systemEncoding())) return systemEncoding();
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  const locale = [LC_ALL, LC_CTYPE, LANG].find(Boolean) ?? Intl.DateTimeFormat().resolvedOptions().locale;
  return USUAL_ENCODINGS.find(([language]) => language.test(locale))?.[1];
}

/** Text in the code page of Windows or the encoding of the locale, as `svn` writes it on standard error. */
export function decodeSystemText(bytes: Buffer): string {
  if (isAscii(bytes)) return bytes.toString();
  const encoding = systemEncoding();
  // A tunnel's own messages may be UTF-8 anywhere, but a few letters of Chinese can pass for it by chance.
  const isPlausiblyUtf8 = isUtf8(bytes) && !/^(cp9[345]\d|GB|EUC|BIG5|SHIFT)/i.test(encoding);
  return isPlausiblyUtf8 ? bytes.toString() : iconv.decode(bytes, encoding);
}

export function encodeSystemText(text: string): Buffer {
  const bytes = Buffer.from(text);
  return isAscii(bytes) ? bytes : iconv.encode(text, systemEncoding());
}
