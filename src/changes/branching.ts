import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import {
  foldName,
  isWithin,
  joinPath,
  type Location,
  nameOf,
  parentOf,
  type RepoPath,
  segmentsOf,
} from '../common/paths';
import { pathLabel } from '../common/wording';
import type { NewBranch } from '../results/changes';
import { copyOnServer } from '../svn/copies';
import { readLog } from '../svn/log';
import { isChanged } from '../svn/status';
import { urlOf } from '../svn/urls';
import { checkFreeAmong, checkPortable } from '../system/portable-names';
import { resolveAt, type ResolvedTarget } from '../targets/resolved-target';
import type { Target } from '../targets/target';
import { revisionsNow } from '../working-copy/state/base';
import { checkOnline, indexFor, placeOf, type Tools } from './site';

export interface BranchRequest {
  readonly kind: 'branch' | 'tag';
  readonly name: string;
  /** Any place in the trunk, branch or tag that is copied. */
  readonly target: Target;
  readonly message?: string;
  readonly dryRun?: boolean;
}

/** Where the project keeps them: the container that got the last one, or else the one that the layout names. */
function containerOf({ snapshot, stay }: ResolvedTarget, kind: BranchRequest['kind']): RepoPath {
  const { projects, branches, history, head } = snapshot.lineages;
  const { roots } = projects.around(stay.path, stay.through);
  const last = roots.findLast(
    (root) => root.kind === kind && root.through === head && branches.isInContainer(root.arrival),
  );
  const home = branches.projectOf(last?.arrival ?? stay.branch);
  const isSure = (path: RepoPath): boolean => branches.layout.containerNamed(nameOf(path)) !== undefined;
  if (last) {
    let container = parentOf(last.arrival.path);
    const trunk = roots.find((root) => root.kind === 'trunk')?.arrival.path ?? '';
    // In trunk/one and branches/one, the last name is the project's. In branches/ana, it is a group.
    while (!isSure(container) && container !== home && nameOf(container) !== nameOf(trunk))
      container = parentOf(container);
    return container;
  }
  const names = kind === 'tag' ? snapshot.settings.tagsName : snapshot.settings.branchesName;
  const folder = history.trace(home, head);
  const holds = kind === 'tag' ? 'tags' : 'branches';
  const existing = (folder ? history.children(folder, head) : []).find(
    ({ path }) => branches.layout.containerNamed(nameOf(path))?.holds === holds,
  );
  return existing?.path ?? joinPath(home, names[0] ?? holds);
}

/** A working copy means what the user has seen: its newest revision, which includes their own commits. */
async function sourceOf(tools: Tools, target: Target): Promise<{ resolved: ResolvedTarget; warnings: string[] }> {
  const { located } = await indexFor(tools, target);
  if (!located.repository.verified)
    throw new LineageError(
      'unreachable',
      t('Creating a branch or tag needs the server. Try again when it can be reached.'),
    );
  if (target.kind !== 'local' || target.peg !== undefined)
    return { resolved: await tools.targets.resolve(target), warnings: [] };
  const { wc, owner, site } = await placeOf(tools, [target.path]);
  const [statuses, listing, { backups }] = await Promise.all([
    wc.status(),
    tools.workingCopies.revisionsOf(wc.top),
    owner.journal(),
  ]);
  const { newest } = await revisionsNow(wc, { branch: site.branch, statuses, listing }, backups);
  const resolved = resolveAt({ ...located, path: site.branch, local: undefined }, newest);
  const last = located.snapshot.lineages.history.changedSpan(resolved.stay, resolved.stay.through)?.last ?? 0;
  const warnings = [
    last > newest &&
      t(
        'The copy does not include the latest commits to {path}, up to r{last}, because your working copy does not have them yet.',
        {
          path: site.branch,
          last,
        },
      ),
    [...statuses.values()].some(isChanged) && t('The new branch or tag does not include your uncommitted changes.'),
  ];
  return { resolved, warnings: warnings.filter((warning) => warning !== false) };
}

/** A branch or a tag in the project's own layout, by one commit on the server. */
export async function makeBranch(
  tools: Tools,
  { kind, name, target, dryRun, ...given }: BranchRequest,
): Promise<NewBranch> {
  checkOnline(tools);
  const names = segmentsOf(
    name
      .trim()
      .replaceAll('\\', '/')
      .replace(/^\/+|\/+$/g, ''),
  );
  if (names.length === 0 || names.some((one) => ['', '.', '..'].includes(one)))
    throw new LineageError(
      'bad-name',
      t('"{name}" is not a valid name for a branch or tag. Use a name such as 1.4.x.', { name }),
    );
  for (const one of names) checkPortable(one);
  const { resolved, warnings } = await sourceOf(tools, target);
  const { snapshot, stay, repository } = resolved;
  const [{ history, head, branches }, { rootUrl }, { svn }] = [snapshot.lineages, repository.key, tools.environment];
  if (stay.branch.path === '')
    throw new LineageError(
      'invalid-input',
      t(
        '{path} is not in a trunk or branch, so it is not known where its branches and tags belong. Use "svn copy" instead.',
        {
          path: pathLabel(stay.path),
        },
      ),
    );
  const container = containerOf(resolved, kind);
  const isPrefixed = names.length > 1 && foldName(names[0] ?? '') === foldName(nameOf(container));
  const path = joinPath(container, names.slice(Number(isPrefixed)).join('/'));
  const folder = history.trace(parentOf(path), head);
  if (branches.at(parentOf(path), head).path !== '' && !isWithin(container, branches.at(parentOf(path), head).path))
    throw new LineageError(
      'occupied',
      t('{path} would be inside another branch or tag. Choose another name.', { path }),
    );
  checkFreeAmong(folder ? history.children(folder, head).map((child) => child.path) : [], nameOf(path));

  const source: Location = { path: stay.branch.path, revision: resolved.revision };
  const message = given.message?.trim() ? given.message : `Create ${path} from ${source.path}@${source.revision}`;
  const made = { path, url: urlOf(rootUrl, path), source, sourceUrl: urlOf(rootUrl, source.path), message, warnings };
  if (dryRun) return { ...made, revision: null };
  const [copying] = await Promise.allSettled([copyOnServer(svn, rootUrl, { source, path, message })]);
  const failure: unknown = copying.status === 'rejected' ? copying.reason : undefined;
  if (copying.status === 'rejected' && !hasCode(failure, 'unreachable')) throw failure;
  // The answer may have been lost. And if somebody has just taken the name, svn puts the copy inside theirs.
  const log = await readLog(svn, { rootUrl, path, peg: 'HEAD', ranges: [['HEAD', head]], stopOnCopy: true }).catch(
    (error: unknown) => {
      throw failure ?? error;
    },
  );
  const isCopy = ({ source: from }: { readonly source?: Location }): boolean =>
    from?.path === source.path && from.revision === source.revision;
  const entry = log.find(({ changes }) => changes.some(isCopy));
  const landed = entry?.changes.find(isCopy)?.path;
  if (!entry && failure instanceof Error) throw failure;
  if (!entry)
    throw new LineageError(
      'unconfirmed',
      t("{path} could not be found after the commit. Check the repository's log before you try again.", { path }),
    );
  if (landed !== path)
    throw new LineageError(
      'occupied',
      t(
        'Someone else created {path} at the same moment, so r{revision} put your copy at {landed}. Delete that copy, and choose another name.',
        { path, revision: entry.revision, landed: landed ?? '' },
      ),
    );
  const remarks = copying.status === 'fulfilled' ? copying.value(entry.revision) : '';
  return { ...made, revision: entry.revision, warnings: [...warnings, remarks].filter(Boolean) };
}
