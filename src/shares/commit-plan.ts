import { unique } from '../common/collections';
import { LineageError, required } from '../common/errors';
import { t } from '../common/language';
import { isWithin, type RepoPath } from '../common/paths';
import { listed, pathLabel, sentences } from '../common/wording';
import { ownPathOf } from '../externals/share-questions';
import type { ShareConflict } from '../results/shares';
import { listProperties } from '../svn/properties';
import { plainForm, translationOf, workingForm } from '../texts/working-form';
import type { Texts } from '../texts/texts';
import { mergeThreeWays } from '../texts/three-way';
import type { Edit } from '../working-copy/kept-edits';
import type { ShareDraft } from './share-draft';
import { checkNotBroken, notShared } from './share-plans';

/** Plans the commit of the edits in one share's list, or in the lists of all shares below a directory. */
export async function planCommit(texts: Texts, draft: ShareDraft): Promise<void> {
  const { located, map } = draft;
  const top = ownPathOf(located);
  const below = [...map.byPath.values()].filter((share) => isWithin(share.path, top));
  const roots = unique([
    ...below.filter((share) => share.pinnedRevision === null).map(({ root }) => root),
    ...[...map.byRoot.keys()].filter((root) => isWithin(root, top)),
  ]);
  if (below.length + roots.length === 0 && located.local?.info.kind !== 'dir') throw notShared(top);

  for (const share of below.filter(({ pinnedRevision }) => pinnedRevision !== null)) {
    const edit = await draft.editOf(share.path, share.content);
    if (!edit) continue;
    draft.convert(share, share.content, edit.content);
    draft.committed.push({ ...edit, merged: edit.content });
    draft.steps.push(
      t(
        'Turn the pinned shared file {path} into an ordinary file: a copy of {contentPath}@{revision} with your edit.',
        {
          path: share.path,
          contentPath: share.content.path,
          revision: share.content.revision,
        },
      ),
    );
  }
  for (const root of roots.sort()) if (!draft.conflict) await planList(texts, draft, root);
  if (draft.steps.length === 0 && !draft.conflict) {
    throw new LineageError(
      'invalid-input',
      t('No shared file in {top} has changes to commit. If you have edited one, save it first.', {
        top: pathLabel(top),
      }),
    );
  }
}

async function planList(texts: Texts, draft: ShareDraft, root: RepoPath): Promise<void> {
  const local = required(draft.local, 'working copy');
  const { lineages, revision } = draft.located.snapshot;
  const following = (draft.map.byRoot.get(root) ?? []).filter(({ pinnedRevision }) => pinnedRevision === null);
  const edits: (Edit & { path: RepoPath })[] = [];

  for (const path of [root, ...following.map((share) => share.path)]) {
    const isEdited = (await local.editOf(path)) !== undefined;
    if (isEdited) following.forEach(checkNotBroken);
    const edit =
      isEdited && lineages.history.trace(root, revision) && (await draft.editOf(path, { path: root, revision }));
    if (edit) edits.push({ ...edit, path });
  }
  const [first] = edits;
  if (!first) return;

  const merged = edits.length === 1 ? first.content : await mergeEdits(texts, root, edits);
  if (!Buffer.isBuffer(merged)) {
    draft.conflict = merged;
    return;
  }
  draft.modify(root, merged);
  draft.committed.push(...edits.map((edit) => ({ ...edit, merged })));
  const rootFile = await local.checkoutOf(root);
  if (rootFile !== undefined) draft.staleRoots.push(rootFile);
  for (const { path, holder } of following) if (local.files.has(path)) draft.staleHolders.add(holder);
  const names = listed(
    edits.map(({ path }) => path),
    10,
  );
  draft.steps.push(
    edits.length === 1
      ? t('Commit the edit in {names} to {root}.', { names, root })
      : t('Merge the edits in {names}, and commit them to {root}.', { names, root }),
  );
  for (const { path } of edits.filter(
    (edit) => lineages.branches.at(edit.path, revision) !== lineages.branches.at(root, revision),
  )) {
    draft.notes.add(
      t(
        '{path} is a file external from another branch, so your edit changes that branch too. To change only {path}, pin it to a revision first.',
        {
          path,
        },
      ),
    );
  }
}

async function mergeEdits(texts: Texts, root: RepoPath, edits: readonly Edit[]): Promise<Buffer | ShareConflict> {
  const { located, question } = texts;
  const place = { path: root, revision: located.snapshot.revision };
  const listing = await listProperties(question.svn, located.repository.key.rootUrl, [place], question.context.signal);
  const properties = listing.get(place);
  const stored = await texts.read(place);
  const isBinary = !/^(text\/|$)/.test(properties?.get('svn:mime-type') ?? '');
  const translation = translationOf((name) => properties?.get(name));
  const plain = (content: Buffer): Buffer => plainForm(content, translation);
  const base = plain(stored);
  let merged = base;
  for (const [position, edit] of edits.entries()) {
    const outcome = mergeThreeWays(base, plain(edit.content), merged, isBinary);
    if ('merged' in outcome) {
      merged = outcome.merged;
      continue;
    }
    const clashes = (other: Edit): boolean =>
      !('merged' in mergeThreeWays(base, plain(edit.content), plain(other.content), isBinary));
    const other = edits.slice(0, position).find(clashes) ?? required(edits[0], 'first edit');
    const [first, second, line] = [other.file, edit.file, outcome.conflictLine];
    const message = sentences([
      line === null
        ? t('The edits in {first} and {second} differ, and binary files cannot be merged.', { first, second })
        : t('The edits in {first} and {second} conflict at line {line}.', { first, second, line }),
      t(
        'Nothing was committed or changed. Edit the two copies of this shared file so that they agree, then commit again.',
      ),
    ]);
    return { message, files: [other.file, edit.file], line: outcome.conflictLine };
  }

  return workingForm(merged, translation, required(edits[0], 'first edit').content, stored);
}
