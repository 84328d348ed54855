import { KEYWORDS } from '../history/property-names';
import { type KeywordNames, keywordsNamedBy, withBareKeywords, withKeywordsOf } from './keywords';

/** What Subversion itself rewrites in a working file. That is no edit, so it must not make a conflict. */
export interface Translation {
  readonly keywords: KeywordNames;
  readonly ofLineEnds: boolean;
}

export function translationOf(valueOf: (property: string) => string | null | undefined): Translation {
  return { keywords: keywordsNamedBy(valueOf(KEYWORDS)), ofLineEnds: Boolean(valueOf('svn:eol-style')) };
}

export function plainForm(content: Buffer, { keywords, ofLineEnds }: Translation): Buffer {
  const bare = withBareKeywords(content, keywords);
  return ofLineEnds ? Buffer.from(bare.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1') : bare;
}

/** With the keywords of one file, and the line ends of that or another. */
export function workingForm(plain: Buffer, translation: Translation, model: Buffer, endingsOf = model): Buffer {
  const ending = translation.ofLineEnds ? /\r\n?/.exec(endingsOf.toString('latin1'))?.[0] : undefined;
  const text = ending ? Buffer.from(plain.toString('latin1').replaceAll('\n', ending), 'latin1') : plain;
  return withKeywordsOf(model, text, translation.keywords);
}
