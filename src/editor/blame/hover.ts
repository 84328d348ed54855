import * as vscode from 'vscode';
import { t } from '../../common/language';
import { ageOf, revisionLabel } from '../../common/wording';
import type { LineOrigin } from '../../results/blame';
import { appendWithLinks } from '../messages';
import type { BlamedDocument } from './blamed-document';

/** The hover's links run it. It is not offered anywhere else. */
const LINE_COMMAND = 'svnLineage.blamedLine';
export const LINE_ACTIONS = {
  diff: t('Diff'),
  panel: t('Show in Lineage'),
  releases: t('Which Releases Have It'),
  before: t('Blame Before'),
  skip: t('Skip This Revision'),
} as const;

const MOST_CHARACTERS = 1500;

const CAVEATS: Record<NonNullable<LineOrigin['caveat']>, string> = {
  merge: t(
    'This revision is a merge. The line was either written during the merge, or its original commit could not be found.',
  ),
  unreadable: t('The line may be older. The file was copied from a path that you cannot read, or that is not indexed.'),
  unchecked: t('This revision may be a merge. The server is needed to find the original commit.'),
  skipped: t('This line was written or changed in a revision that blame is set to skip.'),
  moved: t(
    'This revision wrote the line. A later commit moved it here from another part of the file, or from another file.',
  ),
  guessed: t('This is based on a guess: the file was probably renamed without svn move.'),
};

/** All that came from the repository goes in as text, and so stays text. */
export function hoverOf(blamed: BlamedDocument, line: number): vscode.MarkdownString | undefined {
  const origin = blamed.originAt(line);
  const hover = new vscode.MarkdownString();
  if (origin === undefined) return undefined;
  if (origin === 'own') return hover.appendText(t('Your own edit, not committed yet.'));

  const info = blamed.infoOf(origin.revision);
  const message = info.message?.trim().replace(/\r\n?/g, '\n') ?? '';
  const paragraph = (text: string): unknown => appendWithLinks(hover, text).appendMarkdown('\n\n');
  hover.appendMarkdown('**').appendText(revisionLabel(info)).appendMarkdown('** ');
  paragraph(ageOf(info.date));
  paragraph(message.length > MOST_CHARACTERS ? `${message.slice(0, MOST_CHARACTERS)}…` : message);
  hover.appendMarkdown('---\n\n');
  paragraph(
    origin.path === null
      ? t('Written in another project, whose history is not indexed.')
      : t('Written in {path}', { path: origin.path }),
  );
  for (const { path, revision } of origin.merges)
    paragraph(`↳ ${t('Merged into {path} by {revision}', { path, revision: revisionLabel(blamed.infoOf(revision)) })}`);
  if (origin.caveat) paragraph(CAVEATS[origin.caveat]);
  if (!blamed.hasMerges)
    paragraph(t('Merges have not been checked yet, so this may be the merge rather than the original commit.'));
  if (origin.path === null) return hover;

  const links = Object.entries(LINE_ACTIONS).map(([action, label]) => {
    const query = encodeURIComponent(JSON.stringify([{ action, uri: blamed.document.uri.toString(), line }]));
    return `[${label}](command:${LINE_COMMAND}?${query} "${label}")`;
  });
  hover.isTrusted = { enabledCommands: [LINE_COMMAND] };
  return hover.appendMarkdown(links.join(' · '));
}
