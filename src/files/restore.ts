import { join } from 'node:path';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import {
  isWithin,
  joinPath,
  nameOf,
  parentOf,
  relativeTo,
  segmentsOf,
  selfAndAncestors,
  type LocalPath,
  type RepoPath,
} from '../common/paths';
import { branchLabel } from '../common/wording';
import type { Branch } from '../lineage/branches';
import type { Stay } from '../lineage/family';
import { pathFrom } from '../svn/local-files';
import { exists, namesOnDisk, ownStatOf } from '../system/disk';
import { checkFreeAmong, checkPortable, objectionTo } from '../system/portable-names';
import type { Environment } from '../targets/environment';
import type { Question } from '../targets/question';
import type { ResolvedTarget } from '../targets/resolved-target';
import type { LocalEntry } from '../targets/working-copies';
import { WorkingCopy } from '../working-copy/working-copy';

/** The branch that a working copy is in. One that holds many branches stands for the file's own. */
function branchOfWorkingCopy({ snapshot, stay }: ResolvedTarget, { rootInfo }: LocalEntry): Branch {
  const branch = snapshot.lineages.branches.at(rootInfo.path, Math.min(rootInfo.revision ?? 0, snapshot.revision));
  return branch.path === '' ? stay.branch : branch;
}

function localPathOf({ root, rootInfo }: LocalEntry, path: RepoPath): LocalPath | undefined {
  if (!isWithin(path, rootInfo.path)) return undefined;
  const names = segmentsOf(relativeTo(path, rootInfo.path));
  // A name from a repository made on another system could climb out of the working copy here.
  return process.platform === 'win32' && names.some((name) => /[\\:]/.test(name)) ? undefined : join(root, ...names);
}

/** The file in a working copy that has the target's GUID, whatever it is called there. */
export async function workingFileOf(
  resolved: ResolvedTarget,
  { workingCopies }: Question,
  request: { readonly workingCopy: LocalPath },
): Promise<LocalPath | null> {
  const workingCopy = await workingCopies.entryOf(request.workingCopy);
  const { snapshot, repository, stay } = resolved;
  if (workingCopy.info.uuid !== repository.key.uuid) return null;
  const branch = branchOfWorkingCopy(resolved, workingCopy);
  const preferred = (other: Stay): number => Number(other.branch === branch);

  for (const candidate of stay.guid.stays.toSorted((a, b) => preferred(b) - preferred(a) || b.first - a.first)) {
    const path = localPathOf(workingCopy, candidate.path);
    if (path === undefined || !exists(path)) continue;
    const { info, unversioned } = await workingCopies.entryOf(path);
    const place = info.copiedFrom ?? { path: info.path, revision: info.revision ?? 0 };
    const there = snapshot.lineages.stayAt(place.path, Math.min(place.revision, snapshot.revision));
    if (unversioned.length === 0 && there?.guid === stay.guid) return path;
  }
  return null;
}

/** The file's old place in a branch, under the names that its directories have there now. */
function placeIn(branch: Branch, { snapshot, stay, revision }: ResolvedTarget): RepoPath {
  for (const directory of selfAndAncestors(parentOf(stay.path))) {
    if (!isWithin(directory, stay.branch.path)) break;
    const now = snapshot.lineages
      .stayAt(directory, revision)
      ?.guid.stays.find((other) => other.isLive && other.branch === branch);
    if (now) return joinPath(now.path, relativeTo(stay.path, directory));
  }
  return joinPath(branch.path, stay.pathInBranch);
}

/** `names` lead down from a versioned directory. A restored directory also brings all that was in it. */
async function checkNamesToCreate(
  { snapshot, stay, revision }: ResolvedTarget,
  names: readonly string[],
  parent: RepoPath,
  folder: LocalPath,
): Promise<void> {
  const { history, head } = snapshot.lineages;
  const directory = history.trace(parent, head);
  const siblings = [
    ...(directory ? history.children(directory, head) : []).map(({ path }) => path),
    ...(await namesOnDisk(folder)).map((name) => joinPath(parent, name)),
  ];
  const [first = ''] = names;
  checkFreeAmong(
    siblings.filter((path) => nameOf(path) !== first),
    first,
  );

  const inside = history.isDirectory(stay)
    ? [...history.descendants(stay, revision)].map(({ path }) => nameOf(path))
    : [];
  const unfit = [...names.slice(0, -1), ...inside].find((name) => objectionTo(name) !== undefined);
  if (unfit === undefined) return;
  throw new LineageError(
    'invalid-input',
    t(
      'The restore was refused, because it includes the name {unfit}, and {objection}. Use "svn copy" to restore just the files that you need.',
      {
        unfit: JSON.stringify(unfit),
        objection: objectionTo(unfit) ?? '',
      },
    ),
  );
}

export async function restore(
  resolved: ResolvedTarget,
  question: Question & { readonly environment: Environment },
  request: { readonly workingCopy: LocalPath; readonly name?: string },
): Promise<LocalPath> {
  const { workingCopies } = question;
  const { repository, stay, path, revision } = resolved;
  const workingCopy = await workingCopies.entryOf(request.workingCopy);
  if (workingCopy.info.uuid !== repository.key.uuid) {
    throw new LineageError(
      'invalid-input',
      t('{root} is a working copy of another repository. Open a working copy of this repository.', {
        root: workingCopy.root,
      }),
    );
  }
  const branch = branchOfWorkingCopy(resolved, workingCopy);
  const living = stay.guid.stays.find((other) => other.isLive && other.branch === branch)?.path;
  const present = await workingFileOf(resolved, question, request);
  const facts = { path: branchLabel(branch.path), present: present ?? '' };
  if (living)
    throw new LineageError(
      'invalid-input',
      t('This file is already in {path}, as {present}. Update your working copy if you do not see it.', {
        ...facts,
        present: living,
      }),
    );
  if (present)
    throw new LineageError(
      'invalid-input',
      (await workingCopies.entryOf(present)).isCopied
        ? t('This file is in your working copy already, as {present}. Commit it to keep it.', facts)
        : t(
            'Your working copy still has {present}, because it has not been updated since the file was deleted. Update it, then restore the file.',
            facts,
          ),
    );

  const name = request.name?.trim();
  if (name !== undefined && (/[\\/]/.test(name) || ['', '.', '..'].includes(name))) {
    throw new LineageError('invalid-input', t('"{name}" is not a file name. Give a name without a folder.', { name }));
  }
  const oldPlace = placeIn(branch, resolved);
  const place = name === undefined ? oldPlace : joinPath(parentOf(oldPlace), name);
  checkPortable(nameOf(place));
  const destination = localPathOf(workingCopy, place);
  if (destination === undefined) {
    throw new LineageError(
      'invalid-input',
      t('{place} is outside the working copy {root}. Open a working copy that contains that folder.', {
        place,
        root: workingCopy.root,
      }),
    );
  }
  const { unversioned, info, infoPath } = await workingCopies.entryOf(destination);
  if (unversioned.length === 0 || ownStatOf(destination)) {
    throw new LineageError(
      'occupied',
      t('Another file already exists at {destination}. Choose another name.', { destination }),
    );
  }
  await checkNamesToCreate(resolved, unversioned, info.path, infoPath);

  // Copying into its directory keeps the name off the command line, where svn cannot take every name.
  const keepsName = unversioned.length === 1 && nameOf(place) === nameOf(path);
  const {
    root,
    info: { rootUrl },
  } = workingCopy;
  await new WorkingCopy(question.environment, root).withLock('restore', question.context, (writer) => {
    const wc = writer.at({ top: pathFrom(root, infoPath), rootUrl });
    return writer.journal.during(() => wc.copyFrom({ path, revision }, keepsName ? '' : unversioned.join('/')));
  });
  return destination;
}
