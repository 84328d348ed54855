import { basename, dirname } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { joinPath, parentOf, type LocalPath, type RepoPath } from '../common/paths';
import { listed, pathLabel, sentences } from '../common/wording';
import { parseDefinitions } from '../externals/definitions';
import { ShareHistory, type Trouble } from '../externals/share-lists';
import type { Secondary } from '../externals/share-map';
import { ownPathOf } from '../externals/share-questions';
import { EXTERNALS } from '../history/property-names';
import { ownStatOf } from '../system/disk';
import { isSamePath } from '../system/local-paths';
import { checkFreeAmong, checkPortable } from '../system/portable-names';
import type { PropertyFetcher } from '../targets/property-fetcher';
import { resolveAt } from '../targets/resolved-target';
import type { WorkingCopies } from '../targets/working-copies';
import type { ShareDraft } from './share-draft';

export function notShared(path: RepoPath): LineageError {
  return new LineageError(
    'invalid-input',
    t('{path} is not a shared file. Choose a shared file, or share this one first.', { path: pathLabel(path) }),
  );
}

export function checkNotBroken({ isBroken, path, root }: Secondary): void {
  if (isBroken)
    throw new LineageError(
      'out-of-date',
      t(
        'The external {path} points to {root}, which no longer exists. If that file was moved, repoint the external to its new path. If it was deleted, pin the external to an earlier revision.',
        { root, path },
      ),
    );
}

async function fromHistory<Result>(
  { map }: ShareDraft,
  fetcher: PropertyFetcher,
  ask: (history: ShareHistory) => Result,
): Promise<Result> {
  return (await fetcher.read(EXTERNALS, (reader) => ask(new ShareHistory(map, reader)))).result;
}

export async function planShare(
  draft: ShareDraft,
  workingCopies: WorkingCopies,
  destination: LocalPath,
): Promise<void> {
  const { located, map } = draft;
  const { lineages, revision } = located.snapshot;
  const secondary = map.byPath.get(ownPathOf(located));
  if (secondary) checkNotBroken(secondary);
  const root = resolveAt({ ...located, path: secondary?.root ?? located.path }, revision);
  if (lineages.history.isDirectory(root.stay))
    throw new LineageError(
      'invalid-input',
      t('{path} is a folder. Only files can be shared.', { path: pathLabel(root.path) }),
    );

  const name = basename(destination);
  checkPortable(name);
  const folder = dirname(destination);
  const parent = ownStatOf(folder) && (await workingCopies.entryOf(folder));
  const directory =
    parent && parent.unversioned.length === 0 ? lineages.history.trace(parent.info.path, revision) : undefined;
  if (parent && !isSamePath(parent.root, located.local?.root ?? ''))
    throw new LineageError(
      'invalid-input',
      t('{destination} is in another working copy. Choose a path in the same working copy as the file.', {
        destination,
      }),
    );
  if (!directory || !lineages.history.isDirectory(directory)) {
    throw new LineageError(
      'not-found',
      t('{folder} is not a folder in the repository. Create and commit it first.', { folder }),
    );
  }

  const path = joinPath(directory.path, name);
  const defined = parseDefinitions(
    located.snapshot.reader(EXTERNALS).valueOf(directory, revision) ?? '',
  ).definitions.map(({ target }) => joinPath(directory.path, target.split('/')[0] ?? ''));
  const shared = [...map.byPath.keys()].filter((other) => parentOf(other) === directory.path);
  const children = lineages.history.children(directory, revision).map((child) => child.path);
  const onDisk = ownStatOf(destination) ? [path] : [];
  for (const siblings of [[...children, ...shared, ...defined], onDisk]) checkFreeAmong(siblings, name);
  draft.define(directory.path, path, root.path, null);
  draft.steps.push(t('Add a file external at {other} that points to {path}.', { path: root.path, other: path }));
}

export async function planUnshare(draft: ShareDraft, fetcher: PropertyFetcher): Promise<void> {
  const path = ownPathOf(draft.located);
  const secondary = draft.map.byPath.get(path);
  if (secondary) return unshareSecondary(draft, secondary);
  const shares = draft.map.byRoot.get(path);
  if (!shares) throw notShared(path);

  const following = await fromHistory(draft, fetcher, (history) =>
    history.inOrder(shares.filter((share) => share.pinnedRevision === null && !history.isInTag(share))),
  );
  const [heir, ...others] = following;
  const left = shares.filter((share) => !following.includes(share)).map((share) => share.path);
  if (!heir)
    throw new LineageError(
      'invalid-input',
      t(
        'There is nothing to unshare: {path} is an ordinary file, and your edits to it reach no other path that you work in. It is used only by externals that are pinned to a revision or are in a tag: {left}.',
        {
          path,
          left: listed(left),
        },
      ),
    );
  checkNotBroken(heir);
  draft.steps.push(t('Keep {path} as an ordinary file.', { path }));
  await unshareSecondary(draft, heir, true);
  for (const share of others) await redefine(draft, share, heir.path, null);
  if (left.length > 0)
    draft.notes.add(
      t(
        '{count, plural, one {# file external that is} other {# file externals that are}} pinned or in a tag will still point to {path}: {left}.',
        {
          count: left.length,
          path,
          left: listed(left),
        },
      ),
    );
}

async function unshareSecondary(draft: ShareDraft, share: Secondary, isNewRoot = false): Promise<void> {
  const edit = await draft.editOf(share.path, share.content);
  draft.convert(share, share.content);
  const [path, source] = [share.path, `${share.content.path}@${share.content.revision}`];
  draft.steps.push(
    isNewRoot
      ? t('Turn {path} into an ordinary file, as a copy of {source}. The other externals will point to it.', {
          path,
          source,
        })
      : t('Turn {path} into an ordinary file, as a copy of {source}.', { path, source }),
  );
  if (edit)
    draft.notes.add(t('Your edit in {path} is not committed. It stays in your working copy.', { path: share.path }));
}

async function redefine(draft: ShareDraft, share: Secondary, root: RepoPath, pin: number | null): Promise<void> {
  const edit = await draft.local?.editOf(share.path);
  if (edit) {
    draft.edits.push(edit);
    draft.notes.add(t('Your edit in {path} is not committed. It stays in your working copy.', { path: share.path }));
  }
  draft.define(share.holder, share.path, root, pin);
  draft.steps.push(
    pin === null
      ? t('Point {path} at {root}.', { path: share.path, root })
      : t('Pin {path} to {root}@{pin}.', { path: share.path, root, pin }),
  );
}

async function troubledShare(
  draft: ShareDraft,
  fetcher: PropertyFetcher,
): Promise<{ share: Secondary; trouble: Trouble | undefined }> {
  const path = ownPathOf(draft.located);
  const share = draft.map.byPath.get(path);
  if (!share && draft.map.byRoot.has(path))
    throw new LineageError(
      'invalid-input',
      t('{path} is the file that the externals point to. Choose one of those externals instead.', { path }),
    );
  if (!share) throw notShared(path);
  return { share, trouble: await fromHistory(draft, fetcher, (history) => history.troubleOf(share)) };
}

/** Without a revision, a dangling share gets that of the copy, and any other the one that it shows now. */
export async function planPin(
  draft: ShareDraft,
  fetcher: PropertyFetcher,
  revision: number | undefined,
): Promise<void> {
  const { share, trouble } = await troubledShare(draft, fetcher);
  const usual = trouble?.action === 'pin' ? trouble.to : share.content;
  const to =
    revision === undefined ? usual : revision <= draft.located.snapshot.revision && draft.map.placeAt(share, revision);
  if (!to || !draft.located.snapshot.lineages.history.trace(to.path, to.revision))
    throw new LineageError(
      'not-found',
      t('{root} does not exist in r{revision}. Give a revision from its log.', {
        root: share.root,
        revision: revision ?? usual.revision,
      }),
    );
  if (!share.isBroken && share.pinnedRevision !== null && (revision ?? share.pinnedRevision) === share.pinnedRevision) {
    throw new LineageError(
      'invalid-input',
      t('{path} is already pinned to r{pinnedRevision}. To move the pin, choose another revision (--revision).', {
        path: share.path,
        pinnedRevision: share.pinnedRevision,
      }),
    );
  }
  await redefine(draft, share, to.path, to.revision);
}

export async function planRepoint(draft: ShareDraft, fetcher: PropertyFetcher): Promise<void> {
  const { share, trouble } = await troubledShare(draft, fetcher);
  if (trouble?.action !== 'repoint') {
    throw new LineageError(
      'invalid-input',
      sentences([
        t('{root} has not been moved, so {path} does not need to be repointed.', {
          root: share.root,
          path: share.path,
        }),
        trouble && t('Pin it instead.'),
      ]),
    );
  }
  if (share.pinnedRevision === null) await redefine(draft, share, trouble.to.path, null);
  else await redefine(draft, share, share.content.path, share.content.revision);
}
