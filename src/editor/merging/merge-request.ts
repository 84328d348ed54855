import * as v from 'valibot';
import * as vscode from 'vscode';
import { remember } from '../../common/collections';
import { cancellation } from '../../common/errors';
import { t } from '../../common/language';
import { type LocalPath, type RepoPath } from '../../common/paths';
import { newestReleaseFirst } from '../../common/versions';
import { dayText, revisionList, sentences, series } from '../../common/wording';
import type { MergeRequest } from '../../merging/merges';
import type { MergeSides } from '../../merging/select/merge-sides';
import type { MergeChoice } from '../../results/merging';
import { historyTarget, localTarget, type Target } from '../../targets/target';
import { directionsIn, parseSpans } from '../../verdicts/changes/change-query';
import { chosenIndex, resolveRoot } from '../chosen-target';
import { given, plainText, whileBusy } from '../messages';
import type { Services } from '../services';

/** What the place that a merge is started from knows already. The user is asked for the rest. */
export const mergeStartSchema = v.object({
  root: v.optional(v.string()),
  source: v.optional(v.object({ path: v.string(), revision: v.number() })),
  /** Otherwise the source is taken as it is by then. */
  isPegged: v.optional(v.boolean()),
  /** A ticket, in place of the revisions. */
  search: v.optional(v.string()),
  /** An empty list means all that the target lacks. */
  revisions: v.optional(v.array(v.number())),
  target: v.optional(v.string()),
  /** Ticked in the list of targets. */
  lacking: v.optional(v.array(v.string())),
});
export type MergeStart = v.InferOutput<typeof mergeStartSchema>;

export interface AskedMerge extends Omit<MergeRequest, 'target'> {
  readonly targets: readonly { readonly path: RepoPath; readonly target: Target }[];
}

/** An unblocking is asked for on the command line. */
export type StartedMode = Exclude<MergeChoice['mode'], 'unblock'>;

const WORDS = {
  merge: { title: t('Merge'), into: t('Choose the branches to merge into. You will see a preview first') },
  'back out': { title: t('Back Out'), into: t('Choose the branches to back it out of. You will see a preview first') },
  block: { title: t('Block'), into: t('Choose the branches that should never get it. You will see a preview first') },
};

async function askForRevisions(mode: StartedMode): Promise<Pick<MergeChoice, 'spans' | 'search'>> {
  const isOptional = mode === 'merge';
  const typed = given(
    await vscode.window.showInputBox({
      ignoreFocusOut: true,
      title: WORDS[mode].title,
      prompt: sentences([
        t('Type one or more revisions, or a ticket.'),
        isOptional && t('Leave it empty to merge everything that is not merged yet.'),
      ]),
      placeHolder: 'r4711, 4720-4725 or PROJ-123',
      validateInput: (text) => {
        if (mode !== 'back out' && parseSpans(text) && directionsIn(text).includes(true))
          return t('Put the earlier revision of a range first. To undo committed changes, use Back Out.');
        return isOptional || text.trim() ? undefined : t('Type a revision or a ticket.');
      },
    }),
  ).trim();
  const spans = parseSpans(typed);
  return typed === '' ? {} : spans ? { spans } : { search: typed };
}

async function pickSource({ sources, lines }: MergeSides, title: string): Promise<MergeSides['sources'][number]> {
  const [first, second] = sources;
  // The others' revisions are then its backports.
  const isTrunks =
    first?.revisions.length !== 0 && lines.some(({ path, kind }) => path === first?.path && kind === 'trunk');
  if (first && (!second || isTrunks)) return first;
  const items = sources.map((source) => ({
    label: plainText(source.path),
    description: source.revisions.length > 0 ? revisionList(source.revisions, 6) : '',
    source,
  }));
  return given(await vscode.window.showQuickPick(items, { title, placeHolder: t('Choose the branch to merge from') }))
    .source;
}

/** Asks for what is not known yet. */
export async function askForMerge(services: Services, mode: StartedMode, start: MergeStart): Promise<AskedMerge> {
  const { engine, indexer } = services;
  const { title, into } = WORDS[mode];
  const root = start.root ?? (await chosenIndex(services)).root;
  const { search } = start;
  const named = search ? undefined : start.revisions?.map((revision) => [revision, revision] as const);
  let choice = search
    ? { search }
    : named
      ? { spans: named.length > 0 ? named : undefined }
      : await askForRevisions(mode);
  const home = await whileBusy(t('Reading the history'), () => resolveRoot(services, root));
  const isLatest = !start.isPegged;
  const sides = await whileBusy(t('Reading the history'), (signal) =>
    engine.mergeSides(
      { ...choice, target: { ...historyTarget(home.repository, start.source ?? home), isLatest } },
      { signal },
    ),
  );
  let { source } = start;
  if (!source) {
    const picked = await pickSource(sides, title);
    source = picked;
    // A ticket's revisions on other branches are none of the source's.
    if (named) choice = { spans: picked.revisions.map((revision) => [revision, revision] as const) };
  }

  const own = new Map<RepoPath, LocalPath[]>();
  for (const { root: folder, result } of indexer.inWorkspace)
    if (result?.uuid === home.repository.uuid)
      remember(own, (await resolveRoot(services, folder)).path, () => []).push(folder);
  const items = sides.lines
    .filter(({ path }) => mode === 'back out' || path !== source.path)
    .toSorted(
      (a, b) =>
        Number(b.kind === 'trunk') - Number(a.kind === 'trunk') ||
        newestReleaseFirst(a.path, b.path) ||
        b.lastChange.revision - a.lastChange.revision,
    )
    .flatMap(({ path, lastChange }) => {
      const folders = own.get(path) ?? [];
      return (folders.length > 0 ? folders : [undefined]).map((folder) => ({
        label: plainText(path),
        description: series([
          start.lacking?.includes(path) && t('does not have it'),
          folder === undefined
            ? t('last changed {date}', { date: dayText(lastChange.date) })
            : folders.length > 1
              ? t('in {folder}', { folder: plainText(folder) })
              : t('in your working copy'),
        ]),
        picked: (start.lacking?.includes(path) ?? false) && folders.length < 2,
        path,
        target:
          folder === undefined
            ? historyTarget(home.repository, { path, revision: home.revision })
            : localTarget(folder),
      }));
    });
  const offered = items.filter(({ path }) => start.target === undefined || path === start.target);
  const remote = start.target !== undefined &&
    offered.length === 0 && {
      path: start.target,
      target: historyTarget(home.repository, { path: start.target, revision: home.revision }),
    };
  const targets = remote
    ? [remote]
    : start.target !== undefined && offered.length === 1
      ? offered
      : given(await vscode.window.showQuickPick(offered, { title, placeHolder: into, canPickMany: true }));
  if (targets.length === 0) throw cancellation();
  return {
    ...choice,
    mode,
    source: { ...historyTarget(home.repository, source), isLatest },
    targets: targets.map(({ path, target }) => ({ path, target })),
  };
}
