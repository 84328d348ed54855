import * as vscode from 'vscode';
import type { CommitRequest } from '../../changes/commit/commit';
import { hasCode, LineageError, required } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf } from '../../common/paths';
import { withoutFlags } from '../../common/wording';
import { isRefusal, namedPaths } from '../../words/refusals';
import type { CommitOutcome } from '../../results/changes';
import { editorMessage, given, inform, warn } from '../messages';
import { record } from '../renames/commands';
import { type Choice, confirm, saveFirst, working } from './choice';
import type { ChosenLines } from './lines';
import { type ChangeRow, hasWork, NEVER_COMMITTED } from './rows';
import { runUpdate } from './updating';

/** A dialog cannot be scrolled. */
const MOST_LINES_SHOWN = 24;

type Request = Omit<CommitRequest, 'message'>;

async function messageFor({ provider }: Choice): Promise<string> {
  const { control, template } = required(provider, 'source control');
  const typed = control.inputBox.value;
  if (typed.trim() !== '' && typed.trim() !== template.trim()) return typed;
  const message = await vscode.window.showInputBox({
    title: t('Commit'),
    prompt: t('Write a log message.'),
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() === '' ? t('Write a log message first.') : undefined),
  });
  // It stays in the box if the commit is refused.
  return (control.inputBox.value = given(message));
}

/** What the user says to a refusal, as a change of the request. Nothing if it is not theirs to settle. */
async function answerTo(choice: Choice, request: Request, error: unknown): Promise<Partial<Request> | undefined> {
  const { services, provider, root } = choice;
  if (isRefusal(error, 'goes together')) {
    const more = error.facts.paths ?? [];
    await confirm(
      t('Commit more than you chose?'),
      t('A move or a merge has to be committed as a whole. This one also includes {paths}.', {
        paths: namedPaths(more),
      }),
      t('Commit All of It'),
    );
    return { paths: [...request.paths, ...more.map((path) => required(provider, 'source control').copy.fileAt(path))] };
  }
  if (isRefusal(error, 'no ticket')) {
    const { ticketLabel } = await services.engine.messageRules({ path: root });
    if (ticketLabel === null) await confirm(t('The log message does not mention a ticket.'), '', t('Commit Anyway'));
    const prompt = t(
      'This project expects a ticket in each log message. Type one, or leave this empty to commit without one.',
    );
    const ticket =
      ticketLabel === null
        ? ''
        : given(await vscode.window.showInputBox({ title: ticketLabel, prompt, ignoreFocusOut: true }));
    return { ticket, withoutTicket: true };
  }
  if (
    isRefusal(error, 'change lacking', 'replaces a commit', 'own edits too', 'test not passed') ||
    (isRefusal(error, 'markers') && !request.hasMarkersOnPurpose && !request.lines)
  ) {
    await confirm(t('Commit anyway?'), editorMessage(error), t('Commit Anyway'));
    return isRefusal(error, 'markers') ? { hasMarkersOnPurpose: true } : { force: true };
  }
  if (!hasCode(error, 'out-of-date') || error.facts) return undefined;
  // An update may shift the lines that were chosen.
  await confirm(
    t('Your working copy is out of date: someone else has changed files that you are committing.'),
    t('Nothing was committed. Your log message was kept.'),
    request.lines ? t('Update') : t('Update and Commit'),
  );
  const { conflicts, files, target } = await runUpdate(choice, {});
  if (conflicts.length > 0 || request.lines) return given<Partial<Request>>(undefined);
  const fileAt = (path: string): string =>
    required(provider, 'source control').copy.fileAt(path.slice(target.length && target.length + 1));
  const followed = new Map(
    files.flatMap(({ path, movedFrom }) => (movedFrom === null ? [] : [[fileAt(movedFrom), fileAt(path)] as const])),
  );
  return { paths: request.paths.map((path) => followed.get(path) ?? path) };
}

async function send(choice: Choice, first: Request): Promise<void> {
  const { services, provider } = choice;
  const message = await messageFor(choice);
  let [request, outcome] = [first, undefined as CommitOutcome | undefined];
  while (!outcome)
    try {
      outcome = await working(choice, t('Committing'), (context) =>
        services.engine.commit({ ...request, message }, context),
      );
    } catch (error) {
      const change = await answerTo(choice, request, error);
      // A hook's words are often several lines, which a notification would cut.
      if (!change && hasCode(error, 'svn-failed'))
        await confirm(t('The commit was rejected. Your log message was kept.'), editorMessage(error));
      if (!change) throw error;
      request = { ...request, ...change };
    }
  const { revision, target, warnings } = outcome;
  for (const warning of warnings) warn(withoutFlags(warning));
  if (revision === null) return inform(t('There was nothing to commit to {target}.', { target }));
  if (provider?.control.inputBox.value === message) provider.control.inputBox.value = provider.template;
  inform(t('Committed r{revision} to {target}.', { revision, target }));
}

/** Tells `svn` of what was chosen and is unknown to it. Gives the rows that are still meant. */
async function scheduled(choice: Choice, rows: readonly ChangeRow[]): Promise<readonly ChangeRow[]> {
  const { services } = choice;
  const inState = (state: string): ChangeRow[] => rows.filter(({ change, move }) => change.state === state && !move);
  const [moves, missing, loose] = [rows.flatMap(({ move }) => move ?? []), inState('missing'), inState('unversioned')];
  const [yes, no] = [t('Commit the Deletion'), t('Leave Them Out')];
  const paths = namedPaths(missing.map(({ change }) => change.path));
  const deletes =
    missing.length > 0 &&
    (await confirm(t('Delete the missing files from the repository too?'), paths, yes, no)) === yes;
  if (moves.length > 0 && (await record(services, moves)).length < moves.length) given(undefined);
  if (deletes) await services.engine.doChore({ action: 'delete', paths: missing.map(({ file }) => file) });
  if (loose.length > 0) await services.engine.doChore({ action: 'add', paths: loose.map(({ file }) => file) });
  if (loose.every(({ change }) => change.kind !== 'dir'))
    return deletes ? rows : rows.filter((row) => !missing.includes(row));
  // Nobody has seen a list of what is in a new folder.
  await choice.provider?.copy.refresh();
  throw new LineageError(
    'unconfirmed',
    t('The new folder was added. Look at its files in the list, then commit again.'),
  );
}

/** The rows that were chosen or else, as the list shows them, all changes that `svn` knows of. */
export async function commitRows(choice: Choice): Promise<void> {
  const provider = required(choice.provider, 'source control');
  await saveFirst(choice.rows ? choice.files : [choice.root]);
  if (!choice.rows) await provider.copy.refresh();
  const isMeant = ({ change, move }: ChangeRow): boolean =>
    hasWork(change) &&
    (choice.rows !== undefined ||
      move !== undefined ||
      (change.state !== 'unversioned' && change.changelist !== NEVER_COMMITTED && !change.isShare));
  const rows = (choice.rows ?? provider.rows).filter(isMeant);
  if (rows.length === 0) return inform(t('There are no changes to commit. An unversioned file has to be added first.'));
  const paths = (await scheduled(choice, rows)).map(({ file }) => file);
  if (paths.length > 0) await send(choice, { paths, areRows: true });
}

export async function commitLines(choice: Choice, { editor: { document }, spans }: ChosenLines): Promise<void> {
  const paths = [document.uri.fsPath];
  const before = document.getText();
  await saveFirst(paths, false);
  // A formatter may have moved the lines as the file was saved.
  if (document.getText() !== before)
    throw new LineageError(
      'unconfirmed',
      t('The file changed when it was saved, perhaps by a formatter. Select the lines again.'),
    );
  const { diff } = await choice.services.engine.commit({ paths, lines: spans, message: '', dryRun: true });
  const lines = (diff ?? '').split('\n').filter((line) => /^[+-]/.test(line));
  const more = lines.length > MOST_LINES_SHOWN ? [t('{count} more', { count: lines.length - MOST_LINES_SHOWN })] : [];
  const detail = [
    ...lines.slice(0, MOST_LINES_SHOWN).map((line) => line.slice(0, 120)),
    ...more,
    '',
    t('Your other changes to the file stay uncommitted.'),
  ];
  await confirm(
    t('Commit these lines of {name}?', { name: nameOf(document.uri.path) }),
    detail.join('\n'),
    t('Commit'),
  );
  await send(choice, { paths, lines: spans, shownDiff: diff ?? undefined });
}
