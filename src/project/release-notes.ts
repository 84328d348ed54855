import { remember, unique } from '../common/collections';
import { t } from '../common/language';
import { asMarkdownText } from '../common/markdown';
import { firstLine, pathLabel, series } from '../common/wording';
import type { ReleaseNotes } from '../results/project';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import { ticketAsMarkdown, titleOf } from '../words/tickets';
import { mentionsByName, mentionsIn } from '../tickets/names';
import { Tickets } from '../tickets/tickets';
import { pairOf } from '../verdicts/lacking/branch-pair';
import { type Shipped, shippedIn } from '../verdicts/lacking/shipped';

/** The revisions that the second tree has and the first lacks, as Markdown: by ticket, and without the merges that only carried them. */
export async function releaseNotesOf(
  [older, newer]: readonly [ResolvedTarget, ResolvedTarget],
  question: Question,
  { checkTexts }: { readonly checkTexts?: boolean },
): Promise<ReleaseNotes> {
  const pair = pairOf(newer, older);
  const { shipped, isByRecord, warnings } = await shippedIn(pair, question, checkTexts ? 'all' : 'suspects');
  const numbers = shipped.map(({ change }) => change.revision);
  const infos = new Map(newer.snapshot.index.revisions(numbers).map((info) => [info.revision, info]));
  const { byRevision, warning } = await mentionsIn(newer, question, [...infos.values()]);
  const carriers = new Set(shipped.flatMap(({ via }) => via));
  const listed = shipped.filter(({ change }) => !carriers.has(change.revision)).reverse();
  const tickets = new Tickets(newer, question, pair.lineages);
  const named = mentionsByName(byRevision);
  // Work that a merge brought home belongs to the tickets which that names.
  const ticketsOf = new Map<number, string[]>();
  for (const { name, originals } of await tickets.of(
    new Map([...named].map(([name, { revisions }]) => [name, revisions])),
    'none',
  ))
    for (const { change } of originals) remember(ticketsOf, change.revision, () => []).push(name);
  const byTicket = new Map<string | undefined, Shipped[]>();
  for (const one of listed) {
    const own = byRevision.get(one.change.revision)?.map(({ name }) => name) ?? ticketsOf.get(one.change.revision);
    for (const name of unique(own ?? [undefined])) remember(byTicket, name, () => []).push(one);
  }

  function itemOf({ change: { revision }, isPartial }: Shipped, ticket = ''): string {
    const { author, message } = infos.get(revision) ?? {};
    const subject = titleOf({ ticket, subject: firstLine(message).trim() }) || t('(no message)');
    return asMarkdownText(`${subject} (${series([`r${revision}`, author, isPartial && t('in part')])})`);
  }
  const grouped = [...byTicket].flatMap(([ticket, [first, ...others]]) => {
    if (ticket === undefined || !first) return [];
    const name = ticketAsMarkdown({ ticket, url: named.get(ticket)?.url ?? null });
    if (others.length === 0) return `- ${name}: ${itemOf(first, ticket)}`;
    return [`- ${name}`, ...[first, ...others].map((one) => `  - ${itemOf(one, ticket)}`)];
  });
  const others = (byTicket.get(undefined) ?? []).map((one) => `- ${itemOf(one)}`);
  const between = grouped.length > 0 && others.length > 0 ? ['', `### ${t('Other changes')}`, ''] : [];
  const items = [...grouped, ...between, ...others];
  const title = asMarkdownText(
    t('Changes from {from} to {to}', { from: pathLabel(older.path), to: pathLabel(newer.path) }),
  );
  return {
    markdown: [`## ${title}`, '', ...(items.length > 0 ? items : [t('None.')]), ''].join('\n'),
    count: shipped.length,
    mergedCount: shipped.filter(({ via }) => via.length > 0).length,
    revisions: [...infos.values()].reverse(),
    isByRecord,
    warnings: warning === null ? warnings : [...warnings, warning],
  };
}
