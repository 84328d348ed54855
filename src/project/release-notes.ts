import { groupBy } from '../common/collections';
import { t } from '../common/language';
import { asMarkdownText } from '../common/markdown';
import { firstLine, pathLabel, series } from '../common/wording';
import type { ReleaseNotes } from '../results/project';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { pairOf } from '../verdicts/lacking/branch-pair';
import { shippedIn } from '../verdicts/lacking/shipped';

/** The revisions that the second tree has and the first lacks, newest first, as a Markdown list. Each stands below the merge that brought it. */
export async function releaseNotesOf(
  [older, newer]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { checkTexts }: { readonly checkTexts?: boolean },
): Promise<ReleaseNotes> {
  const { shipped, ...rest } = await shippedIn(pairOf(newer, older), question, checkTexts ? 'all' : 'suspects');
  const numbers = shipped.map(({ change }) => change.revision);
  const infos = new Map(newer.snapshot.index.revisions(numbers).map((info) => [info.revision, info]));
  const byMerge = groupBy(shipped.toReversed(), ({ via }) => via.find((merge) => infos.has(merge)));

  function itemsOf(merge: number | undefined, indent: string): string[] {
    return (byMerge.get(merge) ?? []).flatMap(({ change: { revision }, isPartial }) => {
      const { author, message } = infos.get(revision) ?? {};
      const credit = series([`r${revision}`, author, isPartial && t('in part')]);
      const item = asMarkdownText(`${firstLine(message).trim() || t('(no message)')} (${credit})`);
      return [`${indent}- ${item}`, ...itemsOf(revision, `${indent}  `)];
    });
  }
  const items = itemsOf(undefined, '');
  const title = asMarkdownText(
    t('Changes from {from} to {to}', { from: pathLabel(older.path), to: pathLabel(newer.path) }),
  );
  return {
    markdown: [`## ${title}`, '', ...(items.length > 0 ? items : [t('None.')]), ''].join('\n'),
    count: items.length,
    mergedCount: shipped.filter(({ via }) => via.length > 0).length,
    revisions: [...infos.values()].reverse(),
    ...rest,
  };
}
