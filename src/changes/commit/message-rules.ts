import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { refusal } from '../../words/refusals';
import { readNearestProperties } from '../../svn/local-files';
import type { Properties } from '../../svn/properties';
import type { WorkingCopyReader } from '../../svn/working-copy-reader';
import { bugtraqOf, mentionsBy } from '../../tickets/names';
import { placeOf, type Tools } from '../site';

export interface Wording {
  readonly message: string;
  /** Goes into the message by `bugtraq:message`. */
  readonly ticket?: string;
  /** The user has confirmed that it needs none. */
  readonly withoutTicket?: boolean;
}

export interface MessageRules {
  readonly template: string;
  /** The project's word for a ticket, if it has a line for one. */
  readonly ticketLabel: string | null;
}

const templateIn = (properties: Properties): string =>
  properties.get('tsvn:logtemplatecommit') ?? properties.get('tsvn:logtemplate') ?? '';

const isOn = (value: string | undefined): boolean => /^(true|yes)$/i.test(value?.trim() ?? '');

export async function messageRulesOf(tools: Tools, { path }: { readonly path: LocalPath }): Promise<MessageRules> {
  const { wc, paths } = await placeOf(tools, [path]);
  const properties = await readNearestProperties(wc.svn, wc.top, paths[0] ?? '');
  const label = properties.get('bugtraq:label')?.trim() ?? t('Ticket');
  return {
    template: templateIn(properties),
    ticketLabel: bugtraqOf((name) => properties.get(name)).line ? label : null,
  };
}

/** The message that is sent, if it meets what the properties of TortoiseSVN ask for. */
export function checkedMessage(
  wc: WorkingCopyReader,
  properties: Properties,
  { message, ticket, withoutTicket }: Wording,
): string {
  const own = message.replace(/\r\n?/g, '\n').trim();
  const least = Number(properties.get('tsvn:logminsize') ?? 0);
  if (own === '' || own === templateIn(properties).replace(/\r\n?/g, '\n').trim())
    throw new LineageError('invalid-input', t('Write a log message first.'));
  if ([...own].length < least)
    throw new LineageError(
      'invalid-input',
      t(
        'This project requires log messages of at least {least} characters, and yours has {count}. Write a longer one.',
        {
          least,
          count: [...own].length,
        },
      ),
    );
  const bugtraq = bugtraqOf((name) => properties.get(name));
  const line = ticket?.trim() ? bugtraq.line?.trim().replaceAll('%BUGID%', () => ticket.trim()) : undefined;
  const isAppended = !properties.has('bugtraq:append') || isOn(properties.get('bugtraq:append'));
  if (line !== undefined) return isAppended ? `${own}\n${line}` : `${line}\n${own}`;
  const namesOne = (rules: typeof bugtraq): boolean =>
    mentionsBy(rules, wc.rootUrl, [{ revision: 0, message }]).byRevision.size > 0;
  if (
    isOn(properties.get('bugtraq:warnifnoissue')) &&
    !withoutTicket &&
    !namesOne(bugtraq) &&
    !namesOne({ ...bugtraq, patterns: bugtraq.line ? undefined : bugtraq.patterns })
  )
    throw refusal('no ticket', wc.top);
  return message;
}
