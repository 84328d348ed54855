import { describe, test } from 'vitest';
import { corpus, dumpNamed } from './support/corpus';
import { expectToAgreeWithSubversion } from './support/oracle';
import { loaded } from './support/repository';

/** Each log costs a process. CORPUS_LOGS=Infinity compares that of every path. */
const logCount = Number(process.env.CORPUS_LOGS ?? 6);

describe.skipIf(corpus.length === 0)('IDs, trees and logs agree with Subversion', () => {
  test.each(corpus)('%s', (name) => expectToAgreeWithSubversion(loaded(dumpNamed(name)), logCount));
});
