import iconv from 'iconv-lite';
import { customaryEncoding } from '../system/encoding';

/** The encodings that source code was written in, the commonest first. */
export const LEGACY_ENCODINGS = [
  ...[
    'windows-1252',
    'windows-1251',
    'gb18030',
    'shift_jis',
    'big5',
    'euc-kr',
    'euc-jp',
    'windows-1250',
    'koi8-r',
    'cp866',
  ],
  ...[
    'windows-1253',
    'windows-1254',
    'windows-1255',
    'windows-1256',
    'windows-1257',
    'iso-8859-2',
    'iso-8859-5',
    'cp874',
  ],
];

/** The detector calls some of them by a superset. */
const SUPERSETS = ['cp932', 'cp949'];

const SAMPLE_BYTES = 20_000;

/** The user's own encoding wins unless the detector is this much surer of another. */
const LEAD = 0.15;

/** The detector takes a file of code for English, whatever its comments are in. So it gets only their words. */
function sampleOf(content: Buffer): Buffer {
  const lines = content.toString('latin1', 0, 100 * SAMPLE_BYTES).split(/[\r\n]+/);
  const words = lines.flatMap((line) => line.split(/[ \t]+/).filter((word) => /\P{ASCII}/u.test(word)));
  return Buffer.from(words.join(' '), 'latin1').subarray(0, SAMPLE_BYTES);
}

/** For a text that is in no form of Unicode. */
export async function guessEncoding(content: Buffer, customary = customaryEncoding()): Promise<string> {
  const { detectAll } = await import('jschardet');
  const sample = sampleOf(content);
  const fits = (encoding: string): boolean =>
    iconv.encodingExists(encoding) && !iconv.decode(sample, encoding).slice(0, -1).includes('\ufffd');
  const found = detectAll(sample, { detectEncodings: [...LEGACY_ENCODINGS, ...SUPERSETS], minimumThreshold: 0 });
  const [best] = found.filter(({ encoding }) => encoding !== null && fits(encoding));
  if (customary === undefined || !fits(customary)) return best?.encoding ?? 'windows-1252';
  const readsAlike = (encoding: string): boolean =>
    fits(encoding) && iconv.decode(sample, encoding) === iconv.decode(sample, customary);
  const own = found.find(({ encoding }) => encoding !== null && readsAlike(encoding))?.confidence ?? 0;
  return best?.encoding && best.confidence - own > LEAD ? best.encoding : customary;
}
