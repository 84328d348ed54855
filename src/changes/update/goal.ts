import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { isWithin, joinPath, type LocalPath, nameOf, relativeTo, type RepoPath } from '../../common/paths';
import { listed } from '../../common/wording';
import { branchesOf } from '../../project/branch-list';
import { isUrl, pathOfUrl } from '../../svn/urls';
import { resolveAt } from '../../targets/resolved-target';
import { localTarget, type Peg } from '../../targets/target';
import { indexFor, type Place, type Tools } from '../site';

export interface UpdateRequest {
  readonly path: LocalPath;
  readonly revision?: Peg;
  /** Makes it a switch: a branch's name, its path or its URL. */
  readonly branch?: string;
  readonly guessRenames?: boolean;
  /** The working copy was just checked out, without its externals. */
  readonly hasNewExternals?: boolean;
  /** Finishes interrupted work although files have changed since. */
  readonly force?: boolean;
}

/** As `svn` takes it. */
export function spellRevision(peg: Peg = 'HEAD'): string {
  return typeof peg === 'object' ? `{${peg.date}}` : String(peg);
}

/** Where a switch leads. A working copy of one folder of a branch goes to that folder of the other, under whatever name. */
export async function switchedTo(tools: Tools, { owner, site, info }: Place, typed: string): Promise<RepoPath> {
  const path = isUrl(typed) ? pathOfUrl(site.rootUrl, typed) : typed.replaceAll('\\', '/').replace(/^\^?\/+|\/+$/g, '');
  if (path === undefined)
    throw new LineageError(
      'unrelated',
      t('{url} is not in the repository of this working copy. Check the URL.', { url: typed }),
    );
  const { located, question } = await indexFor(tools, localTarget(owner.root));
  const { lineages, revision: head } = located.snapshot;
  const own = resolveAt({ ...located, local: undefined }, Math.min(info.revision ?? head, head));
  const live = branchesOf(own, question).flatMap((row) => (row.lastRevision === null ? row.path : []));
  const isName = !isUrl(typed) && !/^[\\/^]/.test(typed) && !live.includes(path);
  const named = isName ? live.filter((one) => nameOf(one) === path || one.endsWith(`/${path}`)) : [];
  if (named.length > 1)
    throw new LineageError(
      'invalid-input',
      t('{name} could mean {paths}. Give the full path.', { name: typed, paths: listed(named, 5) }),
    );
  const [branch = path] = named;
  const below = relativeTo(site.branch, own.stay.branch.path);
  const there =
    live.includes(branch) && below !== ''
      ? own.stay.guid.stays.find((stay) => stay.isLive && isWithin(stay.path, branch))
      : undefined;
  const goal = there?.path ?? (live.includes(branch) ? joinPath(branch, below) : branch);
  const arrival = lineages.history.trace(goal, head);
  if (!arrival)
    throw new LineageError(
      'not-found',
      t('This project has no branch or tag named {name}. Check the spelling.', { name: typed }),
    );
  if (lineages.stayOf(arrival).guid.family !== own.stay.guid.family)
    throw new LineageError(
      'unrelated',
      t('{goal} has no history in common with {path}. Check the name, or check it out into another folder.', {
        goal,
        path: site.branch,
      }),
    );
  return goal;
}
