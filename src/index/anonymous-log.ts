import { isServerFailure } from '../common/errors';
import { t } from '../common/language';
import { anonymousInfo } from '../svn/info';
import { decodePath, isLocalUrl, urlOf } from '../svn/urls';
import type { HistoryIndex } from './history-index';
import type { Server } from './server';

const NOTE = 'isPublic';

/**
 * `svn` logs in only when a server demands it. So the log of a public directory is read anonymously, and lacks the private
 * parts below it even for a user who may read them. Gives a warning if that may have happened.
 */
export async function doubtAboutAnonymousLog(index: HistoryIndex, server: Server): Promise<string | undefined> {
  const { svn, rootUrl, scope, head, signal } = server;
  const censored = isLocalUrl(rootUrl) ? undefined : index.latestWithoutMessage(head);
  if (
    censored === undefined ||
    index.note(NOTE) === 'no' ||
    !(await server.svn.hasLogin(server.rootUrl, server.signal))
  )
    return undefined;
  const url = urlOf(rootUrl, scope);
  try {
    if (!index.note(NOTE)) index.setNote(NOTE, (await anonymousInfo(svn, url, signal)) ? 'yes' : 'no');
  } catch (error) {
    if (!isServerFailure(error)) throw error;
  }
  if (index.note(NOTE) !== 'yes') return undefined;
  return t(
    'Branches and files that need a login may be missing here. {url} allows anonymous access, so svn did not sign in, and the server hid some paths in r{revision}. If you need the history of a private branch, check that branch out and open it.',
    { url: decodePath(url), revision: censored },
  );
}
