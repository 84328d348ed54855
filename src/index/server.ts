import { hasCode, LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, parentOf, selfAndAncestors, type RepoPath, type Url } from '../common/paths';
import type { LayoutSettings } from '../lineage/layout';
import type { Svn } from '../svn/client';
import { decodePath, urlOf } from '../svn/urls';
import type { FirstAnswers } from './first-answers';
import { projectOf } from './scope';

export type ScopeSetting = 'auto' | 'repository' | 'project';

/** A repository that has just answered, and the part of it that is to be indexed. */
export interface Server {
  readonly svn: Svn;
  readonly rootUrl: Url;
  readonly uuid: string;
  readonly scope: RepoPath;
  readonly head: number;
  /** The last revision that changed anything in the scope. */
  readonly changedRevision: number;
  readonly answers: FirstAnswers;
  readonly signal?: AbortSignal;
}

/** The scopes that could serve a directory, widest first. */
export function candidateScopes(path: RepoPath, setting: ScopeSetting, layout: LayoutSettings): RepoPath[] {
  if (setting === 'repository') return [''];
  const project = projectOf(path, layout);
  const narrower = selfAndAncestors(path)
    .filter((ancestor) => isWithin(ancestor, project))
    .reverse();
  // Without a trunk to mark the project, any directory on the way down may be where the user's access begins.
  const wider = project === path ? selfAndAncestors(parentOf(path)).reverse() : [''];
  return [...new Set(setting === 'project' ? narrower : [...wider, ...narrower])];
}

/** Asks for the widest of the scopes that the user may read. After a redirect, the server has another root than the one given. */
export async function contact(
  answers: FirstAnswers,
  rootUrl: Url,
  scopes: readonly RepoPath[],
  signal?: AbortSignal,
): Promise<Server> {
  const { svn } = answers;
  let refusal: LineageError | undefined;
  let failedLogins = 0;
  for (const scope of scopes) {
    try {
      const info = await answers.info(urlOf(rootUrl, scope));
      if (info.kind === 'file') break;
      if (info.path !== scope) {
        const message = t('{rootUrl} has moved to {infoRootUrl}. Use that URL, or run "svn relocate".', {
          rootUrl: decodePath(urlOf(rootUrl, scope)),
          infoRootUrl: decodePath(urlOf(info.rootUrl, info.path)),
        });
        throw new LineageError('unreachable', message, rootUrl);
      }
      const { uuid, revision: head = 0, changedRevision = head } = info;
      return { svn, rootUrl: info.rootUrl, uuid, scope, head, changedRevision, answers, signal };
    } catch (error) {
      if (!hasCode(error, 'forbidden', 'login', 'not-found')) throw error;
      if (error.code !== 'not-found' || !refusal) refusal = error;
      // A project can be public while the root needs a login, but each wrong password counts towards a lockout.
      if (error.code === 'login' && (svn.hasPassword(rootUrl) || ++failedLogins === 2)) break;
    }
  }
  if (refusal && refusal.code !== 'not-found') throw refusal;
  const message = t(
    '{rootUrl} is no longer a folder on the server. Check the URL. To see the history of a project that was moved or deleted, index the whole repository by setting svnLineage.scope (--scope) to "repository".',
    { rootUrl: decodePath(urlOf(rootUrl, scopes[0] ?? '')) },
  );
  throw new LineageError('unreachable', message, rootUrl);
}
