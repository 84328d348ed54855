import { describe, test } from 'vitest';
import { corpus, dumpNamed, someOf } from '../support/corpus';
import { expectToAgreeWithSubversion } from '../support/oracle';
import { loaded } from '../support/repository';

describe.skipIf(corpus.length === 0)('IDs, trees and logs agree with Subversion', () => {
  test.each(someOf(corpus, 16))('%s', (name) => expectToAgreeWithSubversion(loaded(dumpNamed(name)), 4));
});
