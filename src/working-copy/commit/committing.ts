import { hasCode, LineageError, problemOf } from '../../common/errors';
import { sentences } from '../../common/wording';
import { refusal } from '../../refusals';
import { hasSvnCode, SvnFailure } from '../../svn/failures';
import { remarksAfter } from '../../svn/reports';
import type { Statuses } from '../../svn/status';
import type { Site } from '../journal/format';
import { beside } from '../journal/sites';
import { finishCommit, type Recovered } from '../recovery';
import type { Writer } from '../writer';
import { checkParcel, type Consent, type Parcel } from './gate';
import { revisionNoted, revisionOnServer, type Sending } from './landing';

const FAILED_AFTER_COMMIT = 200000;

export interface Committed {
  /** Null if there was nothing to send. */
  readonly revision: number | null;
  readonly warnings: readonly string[];
}

/** Whether the server may have taken it all the same. An earlier try that landed unseen makes the next one out of date. */
function mayHaveLanded(error: unknown): boolean {
  const wasKilled = error instanceof SvnFailure && error.svnCodes.length === 0;
  return wasKilled || hasSvnCode(error, FAILED_AFTER_COMMIT) || hasCode(error, 'unreachable', 'out-of-date');
}

/** What became of a commit that failed. The journal keeps its note only while that is not known. */
async function fateOf(writer: Writer, sending: Sending, failure: unknown): Promise<Recovered | undefined> {
  try {
    if (mayHaveLanded(failure)) return await finishCommit(writer, sending);
  } catch (error) {
    if (!hasCode(error, 'unconfirmed')) throw error;
    if (!hasCode(failure, 'out-of-date')) {
      const { code, message, facts } = refusal('commit unconfirmed', writer.at(sending.site).top);
      throw new LineageError(code, sentences([problemOf(failure).message, message]), undefined, facts);
    }
  }
  await writer.journal.save({ unfinished: undefined });
  return undefined;
}

/** Passes the gate, and commits the merges that wait at a site. They are then no longer waiting. */
export async function commitParcel(
  writer: Writer,
  site: Site,
  { parcel, statuses }: { readonly parcel: Parcel; readonly statuses: Statuses },
  { message, ...consent }: Consent & { readonly message: string },
): Promise<Committed> {
  const [wc, { journal }] = [writer.at(site).uncancellable, writer];
  checkParcel(wc.top, parcel, consent);
  const paths = parcel.files.map(({ path }) => path);
  const done = { unfinished: undefined, runs: beside(site, journal.notes.runs) };
  if (paths.length === 0) return journal.save(done).then(() => ({ revision: null, warnings: [] }));
  const known = paths.map((path) => statuses.get(path)?.revision ?? 0).reduce((a, b) => Math.max(a, b), 0);
  const since = known || ((await wc.info([''])).get('')?.revision ?? 0);
  const sending: Sending = { kind: 'commit', site, paths, sent: parcel.sent, since };
  await journal.save({ unfinished: sending });
  let output: string;
  try {
    output = await wc.commit(paths, message);
  } catch (error) {
    const found = await fateOf(writer, sending, error);
    if (found?.revision === undefined) throw error;
    return { revision: found.revision, warnings: found.warnings };
  }
  const revision = (await revisionNoted(wc, sending)) ?? (await revisionOnServer(wc, sending, journal.backups)) ?? null;
  await journal.save(done);
  return { revision, warnings: revision === null ? [] : [remarksAfter(revision, output)].filter(Boolean) };
}
