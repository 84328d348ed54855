import { firstLine, pathLabel } from '../common/wording';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { pairOf } from '../verdicts/branch-pair';
import { lackedChanges } from '../verdicts/unmerged-revisions';

function asMarkdownText(text: string): string {
  return text.replace(/[\\`*_[\]<>&|~]|^[#+-]|(?<=^\d+)[.)]/g, '\\$&');
}

/** The revisions that the second tree has and the first lacks, newest first, as a Markdown list. */
export async function releaseNotesOf(
  [older, newer]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
): Promise<{ markdown: string; count: number; warnings: string[] }> {
  const pair = pairOf(newer, older);
  const { changes, warnings } = await lackedChanges(newer, question, pair);
  const items = newer.snapshot.index
    .revisions(changes.map(({ revision }) => revision).reverse())
    .map(({ revision, author, message }) => {
      const credit = [`r${revision}`, author].filter(Boolean).join(', ');
      return `- ${asMarkdownText(`${firstLine(message).trim() || '(no message)'} (${credit})`)}`;
    });
  const title = asMarkdownText(`Changes from ${pathLabel(older.path)} to ${pathLabel(newer.path)}`);
  return {
    markdown: [`## ${title}`, '', ...(items.length > 0 ? items : ['None.']), ''].join('\n'),
    count: items.length,
    warnings: [...pair.warnings, ...warnings],
  };
}
