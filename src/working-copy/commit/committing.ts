import { unique } from '../../common/collections';
import { hasCode, LineageError, problemOf } from '../../common/errors';
import { nameOf, parentOf } from '../../common/paths';
import { sentences } from '../../common/wording';
import { refusal } from '../../words/refusals';
import { hasSvnCode, SvnFailure } from '../../svn/failures';
import { remarksAfter } from '../../svn/reports';
import type { Statuses } from '../../svn/status';
import type { NodeInfo } from '../../svn/working-copy-reader';
import type { Site, Snapshot } from '../journal/format';
import { beside } from '../journal/sites';
import { inReplica } from '../locked-working-copy';
import { finishCommit, type Recovered } from '../recovery';
import { noteCheckedOut } from '../state/snapshot';
import type { Writer } from '../writer';
import { checkParcel, type Consent, type Parcel } from './gate';
import { catchUpWithLines, revisionNoted, revisionOnServer, type Sending } from './landing';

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

export interface Dispatch extends Consent {
  readonly message: string;
  /** The merges that wait at the site are no part of it. */
  readonly keepsRuns?: boolean;
  /** As `svn commit` does by default, it ends the changelists of what is sent, and releases these locks too. */
  readonly unlocked?: readonly string[];
}

/** Passes the gate, and commits. The merges that it holds are then no longer waiting. */
export async function commitParcel(
  writer: Writer,
  site: Site,
  { parcel, statuses }: { readonly parcel: Parcel; readonly statuses: Statuses },
  { message, keepsRuns, unlocked, ...consent }: Dispatch,
): Promise<Committed> {
  const [wc, { journal }] = [writer.at(site).uncancellable, writer];
  checkParcel(wc.top, parcel, consent);
  const paths = parcel.files.map(({ path }) => path);
  const done = { unfinished: undefined, runs: keepsRuns ? journal.notes.runs : beside(site, journal.notes.runs) };
  if (paths.length === 0) return journal.save(done).then(() => ({ revision: null, warnings: [] }));
  const known = paths.map((path) => statuses.get(path)?.revision ?? 0).reduce((a, b) => Math.max(a, b), 0);
  const since = known || ((await wc.info([''])).get('')?.revision ?? 0);
  const sending: Sending = { kind: 'commit', site, paths, sent: parcel.sent, since, keepsRuns };
  await journal.save({ unfinished: sending });
  let output: string;
  try {
    output = await (unlocked
      ? wc.commit(unique([...paths, ...unlocked]), message)
      : wc.commit(paths, message, '--keep-changelists'));
  } catch (error) {
    const found = await fateOf(writer, sending, error);
    if (found?.revision === undefined) throw error;
    return { revision: found.revision, warnings: found.warnings };
  }
  const revision = (await revisionNoted(wc, sending)) ?? (await revisionOnServer(wc, sending, journal.backups)) ?? null;
  await journal.save(done);
  return { revision, warnings: revision === null ? [] : [remarksAfter(revision, output)].filter(Boolean) };
}

/** Commits another text than the working file's, from a replica. */
export async function commitText(
  writer: Writer,
  site: Site,
  { path, text, info }: { readonly path: string; readonly text: Buffer; readonly info: NodeInfo },
  message: string,
): Promise<Committed> {
  const [wc, { journal }] = [writer.at(site).uncancellable, writer];
  const [since, name] = [info.revision ?? 0, nameOf(path)];
  const content = { digest: journal.backups.noteBytes(text), base: noteCheckedOut(wc, journal.backups, info) };
  const sent: Snapshot = { nodes: [path], trees: [], saved: [{ path, item: 'normal', isDirectory: false, content }] };
  const sending: Sending = { kind: 'commit', site, paths: [path], sent, since, isOfLines: true };
  const { revision, output } = await inReplica(wc, undefined, async (replica) => {
    await replica.checkOut({ path: parentOf(info.path ?? ''), revision: since });
    await replica.update(since, [name]);
    await replica.put(name, text);
    await journal.save({ unfinished: sending });
    try {
      const said = await replica.commit([name], message);
      return { revision: await revisionNoted(replica, { ...sending, paths: [name] }), output: said };
    } catch (error) {
      const found = await fateOf(writer, sending, error);
      if (found?.revision === undefined) throw error;
      return { revision: found.revision, output: '' };
    }
  });
  if (revision !== undefined) await catchUpWithLines(wc, sending, revision, journal.backups);
  await journal.save({ unfinished: undefined });
  return { revision: revision ?? null, warnings: [remarksAfter(revision ?? 0, output)].filter(Boolean) };
}
