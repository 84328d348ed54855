import { parentOf, segmentsOf } from '../../common/paths';
import { foreignSource } from '../../words/refusals';
import type { MergeChoice } from '../../results/merging';
import type { Peg, Target } from '../../targets/target';
import type { Span } from '../../verdicts/changes/change-query';
import { UsageError } from '../options';
import type { Session } from '../session';
import type { Changes, MergeOptions } from './options';

/** Those of -c and -r together. */
async function changesOf(
  session: Session,
  source: Target,
  { change, revision = [] }: MergeOptions,
): Promise<Changes | undefined> {
  const numberOf = async (peg: Peg): Promise<number> =>
    typeof peg === 'number'
      ? peg
      : (await session.engine.resolve({ target: { ...source, peg } as Target }, session.context)).revision;
  const all = change ? [change] : [];
  for (const range of revision) {
    const [from = 0, to = 0] = await Promise.all(range.map(numberOf));
    if (from === to) throw new UsageError(`-r ${from}:${to} is an empty range. To merge r${to} itself, use -c ${to}.`);
    const span: Span = [Math.min(from, to) + 1, Math.max(from, to)];
    all.push({ spans: [span], isBackOut: from > to });
  }
  if (new Set(all.map(({ isBackOut }) => isBackOut)).size > 1)
    throw new UsageError('One command cannot both merge and back out revisions. Run two.');
  return all[0] && { spans: all.flatMap(({ spans }) => spans), isBackOut: all[0].isBackOut };
}

export function checkChoice({ change, revision, search, block, unblock }: MergeOptions): void {
  const isNamed = (change ?? revision ?? search) !== undefined;
  if ((block || unblock) && (!isNamed || (block && change?.isBackOut)))
    throw new UsageError(
      `Name the revisions to ${block ? 'block' : 'unblock'}, with -c or --search, and without a minus sign.`,
    );
}

export async function choiceOf(session: Session, source: Target, options: MergeOptions): Promise<MergeChoice> {
  const { search, block, recordOnly, unblock, guessRenames, ignoreWhitespace, extensions } = options;
  const { spans, isBackOut = false } = (await changesOf(session, source, options)) ?? {};
  if (block && isBackOut) throw new UsageError('Put the earlier revision of a range first, or use --unblock.');
  const mode =
    unblock || (recordOnly && isBackOut) ? 'unblock' : block || recordOnly ? 'block' : isBackOut ? 'back out' : 'merge';
  return { spans, search, guessRenames, mode, ignoring: ignoreWhitespace ? ['-w', '--ignore-eol-style'] : extensions };
}

/** `svn merge OLD NEW TARGET` is spelled like a merge into two targets. It is meant where NEW lies beside OLD, and is none to merge into. */
export async function isLaterDrop(
  { engine, context }: Session,
  first: Target,
  second: Target,
  options: MergeOptions,
): Promise<boolean> {
  const { change, revision, search, block, recordOnly, unblock } = options;
  const folderOf = (url: string): string => url.slice(0, url.lastIndexOf('/'));
  if (first.kind !== 'url' || second.kind !== 'url' || folderOf(first.url) !== folderOf(second.url)) return false;
  if ((change ?? revision ?? search ?? block ?? recordOnly ?? unblock) !== undefined) return false;
  if (first.url === second.url) return true;
  const { identity, stays, currentStay } = await engine.lineage({ target: second, fetch: false }, context);
  const isTag = stays.find(({ id }) => id === currentStay)?.branchKind === 'tag';
  return isTag || segmentsOf(parentOf(identity.path)).some((name) => /^vendors?$/i.test(name));
}

/** Before the source's repository is indexed for nothing. */
export async function checkNotForeign(
  { engine, context }: Session,
  source: Target,
  target: Target | undefined,
): Promise<void> {
  if (source.kind !== 'url' || target?.kind !== 'local') return;
  const rootUrl = await engine.rootUrl({ workingCopy: target.path }).catch(() => undefined);
  if (rootUrl === undefined || `${source.url}/`.startsWith(`${rootUrl}/`)) return;
  const [theirs, ours] = await Promise.all(
    [source.url, rootUrl].map((url) => engine.repositoryAt({ url }, context).catch(() => undefined)),
  );
  if (theirs && ours && theirs.uuid !== ours.uuid) throw foreignSource(theirs.rootUrl, rootUrl);
}
