import * as v from 'valibot';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { nameOf, type RepoPath } from '../../common/paths';
import { revisionLabel, series } from '../../common/wording';
import { MOST_OPENED_FILES } from '../../protocol';
import { historyTarget, type HistoryTarget } from '../../targets/target';
import { chosenIndex, resolveRoot } from '../chosen-target';
import { inform, plainText, warn, whileBusy } from '../messages';
import { FileActions } from '../old-content/file-actions';
import type { Services } from '../services';

/** From the side bar's branches. */
const branchSchema = v.object({ root: v.string(), branch: v.string() });

async function pickBranch({ engine }: Services, home: HistoryTarget): Promise<RepoPath | undefined> {
  const all = await whileBusy(t('Reading the history'), (signal) => engine.branches({ target: home }, { signal }));
  const isOwn = ({ path }: { readonly path: RepoPath }): boolean => `${home.path}/`.startsWith(`${path}/`);
  const items = all
    .filter(({ kind, lastRevision }) => kind === 'branch' && lastRevision === null)
    .sort((a, b) => Number(isOwn(b)) - Number(isOwn(a)) || b.lastChange.revision - a.lastChange.revision)
    .map((row) => ({
      label: plainText(row.path),
      description: plainText(
        series([
          isOwn(row) && t('yours'),
          t('Last changed in {revision}', { revision: revisionLabel(row.lastChange) }),
        ]),
      ),
      path: row.path,
    }));
  if (items.length === 0) throw new LineageError('not-found', t('This project has no branch to review.'));
  const placeHolder = t('Choose the branch whose changes you want to review');
  return (await vscode.window.showQuickPick(items, { title: t('Review Branch'), placeHolder }))?.path;
}

/** A branch's own work, without what it merged from its source, in one diff. */
export async function reviewBranch(services: Services, argument: unknown): Promise<void> {
  const given = v.safeParse(branchSchema, argument);
  const root = given.success ? given.output.root : (await chosenIndex(services, argument)).root;
  const { repository, ...home } = await whileBusy(t('Reading the history'), () => resolveRoot(services, root));
  const path = given.success ? given.output.branch : await pickBranch(services, { repository, ...home });
  if (path === undefined) return;
  const revision = services.indexer.ofRepository(repository)?.result?.revision ?? home.revision;
  const target = { ...historyTarget(repository, { path, revision }), isLatest: true };
  const { base, branch, files, warnings } = await whileBusy(t('Comparing…'), (signal) =>
    services.engine.branchWork({ target }, { signal }),
  );
  warnings.forEach(warn);
  const names = { branch: nameOf(branch.path), last: branch.revision, base: nameOf(base.path), first: base.revision };
  if (files.length === 0)
    return inform(
      t(
        'There is nothing to review. {branch} at r{last} is the same as {base} at r{first}, the revision that it was branched from or last synced with.',
        names,
      ),
    );
  if (files.length > MOST_OPENED_FILES)
    warn(
      t(
        'Only the first {shown} of {count, number} files are shown. To see them all, open Show Project and choose Compare.',
        {
          shown: MOST_OPENED_FILES,
          count: files.length,
        },
      ),
    );
  const title = `${names.base} r${names.first} ↔ ${names.branch} r${names.last}`;
  await new FileActions(services, root).openAll(repository, title, files.slice(0, MOST_OPENED_FILES));
}
