import { dirname } from 'node:path';
import { hasCode, LineageError, messageOf, problemOf, required } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath } from '../common/paths';
import { listed, sentences } from '../common/wording';
import { parseDefinitions, resolveUrl } from '../externals/definitions';
import { ownPathOf, readSharesAround, stateOf } from '../externals/share-questions';
import { EXTERNALS } from '../history/property-names';
import type { SharePlan } from '../results/shares';
import { checkCommittable, commit } from '../svn/commit';
import { pathFrom } from '../svn/local-files';
import { localStatus } from '../svn/status';
import { decodePath } from '../svn/urls';
import { exists, readBytes } from '../system/disk';
import { isAtOrBelow, isSamePath } from '../system/local-paths';
import type { CallContext, Environment } from '../targets/environment';
import { PropertyFetcher } from '../targets/property-fetcher';
import type { Target } from '../targets/target';
import type { TargetResolver } from '../targets/target-resolver';
import type { WorkingCopies } from '../targets/working-copies';
import { mayHaveKeywords } from '../texts/keywords';
import { Texts } from '../texts/texts';
import { checkFiles } from '../working-copy/commit/gate';
import { WorkingCopy } from '../working-copy/working-copy';
import type { Writer } from '../working-copy/writer';
import { planCommit } from './commit-plan';
import { KeptEdits } from '../working-copy/kept-edits';
import { LocalShares } from './local-shares';
import { ShareDraft } from './share-draft';
import { planPin, planRepoint, planShare, planUnshare } from './share-plans';
import { WorkingFiles } from '../working-copy/working-files';

export interface ShareRequest {
  readonly action: 'share' | 'unshare' | 'pin' | 'repoint' | 'commit';
  readonly target: Target;
  /** For "share". */
  readonly destination?: LocalPath;
  /** For "pin". */
  readonly revision?: number;
  /** The working copy to update afterwards, if the target is not local. */
  readonly workingCopy?: LocalPath;
}

interface Prepared {
  readonly draft: ShareDraft;
  /** The local directories whose shares change. Only an update of all below one fetches its externals. */
  readonly directories: readonly LocalPath[];
}

/** Plans and carries out the operations that change shares. */
export class ShareOperations {
  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly workingCopies: WorkingCopies,
  ) {}

  async plan(request: ShareRequest, context: CallContext): Promise<SharePlan> {
    return (await this.prepare(request, context)).draft.plan;
  }

  /** Plans again from the newest state, and commits only if that gives the plan which the user saw. */
  async commit(
    request: ShareRequest & { message: string; fingerprint?: string },
    context: CallContext,
  ): Promise<{ revision: number }> {
    const { target, workingCopy } = request;
    const entry = target.kind === 'local' ? await this.workingCopies.entryOf(target.path) : undefined;
    const root = entry?.root ?? (workingCopy && (await this.workingCopies.entryOf(workingCopy)).root);
    if (!root) return this.commitFrom(undefined, request, context);
    return new WorkingCopy(this.environment(), root).withLock('shares', context, (writer) =>
      writer.journal.during(() => this.commitFrom(writer, request, context)),
    );
  }

  private async commitFrom(
    writer: Writer | undefined,
    request: ShareRequest & { message: string; fingerprint?: string },
    context: CallContext,
  ): Promise<{ revision: number }> {
    const { svn } = this.environment();
    const prepared = await this.prepare(request, context);
    const { draft, directories } = prepared;
    const { plan, transaction } = draft;
    if (plan.conflict) throw new LineageError('conflict', plan.conflict.message);
    if (request.fingerprint !== undefined && request.fingerprint !== plan.fingerprint) {
      throw new LineageError(
        'out-of-date',
        t('These files changed while you were confirming, so nothing was committed. Run the command again.'),
      );
    }

    if (!writer) return { revision: await commit(svn, transaction, request.message, context) };

    const wc = writer.at({ rootUrl: transaction.rootUrl }).uncancellable;
    await checkFiles(
      wc,
      draft.committed.map(({ file }) => pathFrom(wc.top, file) ?? file),
    );
    const kept = new KeptEdits(writer.dataDirectory, wc.top);
    const files = new WorkingFiles(wc, kept, (directory, definitions) =>
      this.namesOnlyOwnFiles(draft, directory, definitions),
    );
    for (const { file } of draft.edits) await kept.keep(file);
    for (const directory of directories) await files.keepEditsIn(directory, 'infinity');
    if (!kept.isEmpty)
      context.onNote?.(
        t('Your edits are backed up in {folder}. The backup is removed if all goes well.', { folder: kept.folder }),
      );
    let revision: number | undefined;
    try {
      revision = await commit(svn, transaction, request.message, context);
      const troubles = await this.refresh(prepared, files, context);
      if (troubles.length === 0) await kept.discard();
      else context.onWarning?.(`${troubles.join(' ')} ${await kept.handOver()}`.trim());
    } catch (error) {
      const { code, message, url } = problemOf(error);
      if (revision === undefined) throw new LineageError(code, `${message} ${await kept.handOver()}`.trim(), url);
      context.onWarning?.(
        sentences([
          t(
            'r{revision} was committed, but your working copy could not be updated. {reason} Then run "svn update" twice.',
            { revision, reason: message },
          ),
          await kept.handOver(),
        ]),
      );
    }
    return { revision };
  }

  private async namesOnlyOwnFiles(
    { located, transaction }: ShareDraft,
    directory: LocalPath,
    value: string,
  ): Promise<boolean> {
    const { history, head } = located.snapshot.lineages;
    const { path } = (await this.workingCopies.entryOf(directory)).info;
    const { definitions, unreadable } = parseDefinitions(value);
    return (
      unreadable.length === 0 &&
      definitions.every(({ url, peg }) => {
        const root = resolveUrl(url, path, [transaction.rootUrl]);
        if (transaction.files.some((file) => file.path === root)) return true;
        const arrival =
          root !== undefined &&
          typeof peg !== 'object' &&
          history.trace(root, Math.min(head, peg === 'HEAD' ? head : peg));
        return arrival && !history.isDirectory(arrival);
      })
    );
  }

  private async prepare(request: ShareRequest, context: CallContext): Promise<Prepared> {
    const { svn, configuration } = this.environment();
    const { target, action } = request;
    if (configuration.offline)
      throw new LineageError(
        'invalid-input',
        t('Changing shared files needs a connection to the server, so it cannot be done offline (--offline).'),
      );
    if (action === 'share' && target.kind === 'local') await this.targets.checkCommitted(target);
    const { verified, problem } = await this.targets.sync(target, { rebuild: false, projectFirst: false }, context);
    if (!verified && problem) throw new LineageError(problem.code, problem.message, problem.url);

    const located = await this.targets.locate(target);
    const fetcher = new PropertyFetcher(svn, located, context);
    // Unsharing a root repoints its shares wherever they are.
    const isRoot =
      action === 'unshare' && located.snapshot.lineages.history.trace(ownPathOf(located), located.snapshot.revision);
    const { result: map } = await readSharesAround(
      located,
      stateOf(located),
      fetcher,
      isRoot ? [''] : [ownPathOf(located), located.path],
    );
    if (!located.repository.verified)
      throw new LineageError(
        'unreachable',
        t('The connection to the server was lost, and nothing was changed. Try again when the server can be reached.'),
      );
    const root = located.local?.root ?? request.workingCopy;
    const local = root === undefined ? undefined : await LocalShares.read(svn, this.workingCopies, root);
    if (local && local.top.info.rootUrl !== located.repository.key.rootUrl) {
      const message = t('The repository of {root} is now at {rootUrl}. Run "svn relocate" first.', {
        root: local.top.root,
        rootUrl: decodePath(located.repository.key.rootUrl),
      });
      throw new LineageError('invalid-input', message);
    }
    const draft = new ShareDraft(located, map, located.snapshot.reader(EXTERNALS), local);

    if (action === 'share') await planShare(draft, this.workingCopies, required(request.destination, 'destination'));
    else if (action === 'unshare') await planUnshare(draft, fetcher);
    else if (action === 'pin') await planPin(draft, fetcher, request.revision);
    else if (action === 'repoint') await planRepoint(draft, fetcher);
    else await planCommit(new Texts(located, { svn, fetcher, context, workingCopies: this.workingCopies }), draft);

    await checkCommittable(svn, draft.transaction);

    const concerned: LocalPath[] = [];
    for (const holder of new Set([...draft.holders, ...draft.staleHolders])) {
      const directory = await local?.checkoutOf(holder);
      if (directory === undefined) continue;
      if (draft.holders.includes(holder)) await local?.checkDefinitionsUnchanged(directory);
      concerned.push(directory);
      if ((await this.workingCopies.entryOf(directory)).info.isSparse) {
        draft.notes.add(
          t(
            '{directory} is a sparse checkout, and svn does not fetch shared files into one. To see this change, run "svn update --set-depth infinity" there.',
            { directory },
          ),
        );
      }
    }
    const directories = concerned.filter(
      (inner) => !concerned.some((outer) => outer !== inner && isAtOrBelow(inner, outer)),
    );
    if (directories.length > 0)
      draft.notes.add(
        t('After the commit, "svn update" is run on {directories}.', { directories: listed(directories) }),
      );
    return { draft, directories };
  }

  /** Brings the working copy in line with the new revision. Gives what the user must know about their edits. */
  private async refresh(
    { draft, directories }: Prepared,
    files: WorkingFiles,
    context: CallContext,
  ): Promise<string[]> {
    if (!draft.local) return [];
    const merging = draft.committed.filter(({ file }) => !isConverted(draft, file));
    let failure: Error | undefined;
    try {
      for (const { file, content, merged } of merging) {
        // A file that was saved again meanwhile keeps its new text, and the update merges into that.
        if (!merged.equals(content) && content.equals(await readBytes(file))) await files.overwrite(file, merged);
      }
      for (const file of draft.staleRoots) await files.updateFile(file);
      for (const directory of directories) {
        await files.updateDirectory(directory).catch((error: unknown) => {
          if (!hasCode(error, 'external-failed')) throw error;
          context.onWarning?.(error.message);
        });
      }
      // The update that removes an external skips the file that takes its place.
      for (const file of draft.converted) await files.updateFile(file);
      // An update leaves a file alone that already has the new text, so its `$Id$` would go on naming the old revision.
      for (const { file, merged } of merging) if (mayHaveKeywords(merged)) await files.renew(file, merged);
    } catch (error) {
      failure = error instanceof Error ? error : new Error(messageOf(error));
    }
    const troubles = await putBack(files, draft);
    if (failure) throw failure;

    const edited = [...files.copies.keys()];
    const conflicted = (await localStatus(this.environment().svn, draft.local.top.root)).filter(
      ({ path, textConflicted }) => textConflicted && edited.some((file) => isSamePath(file, path)),
    );
    return [
      ...troubles,
      ...conflicted.map(({ path }) => t('The update left a conflict in {path}. Resolve it as usual.', { path })),
    ];
  }
}

function isConverted(draft: ShareDraft, file: LocalPath): boolean {
  return draft.converted.some((other) => isSamePath(other, file));
}

/** Restores each edit that the update took away. Whether it did is judged by the disk, for every file that was kept. */
async function putBack(files: WorkingFiles, draft: ShareDraft): Promise<string[]> {
  const troubles: string[] = [];
  for (const [file, copy] of files.copies) {
    const isThere = exists(file);
    if (isThere && !files.wasRemoved(file) && !isConverted(draft, file)) continue;
    const content = await readBytes(copy);
    const isCommitted = draft.committed.some((edit) => isSamePath(edit.file, file) && edit.content.equals(content));
    if (isCommitted && isConverted(draft, file)) continue;
    if (isThere) {
      await files.overwrite(file, content);
      continue;
    }
    if (exists(dirname(file))) await files.overwrite(file, content);
    troubles.push(
      sentences([
        t('The update removed {file}, because it is no longer a shared file.', { file }),
        exists(file) && t('Your edited version was put back as an unversioned file.'),
      ]),
    );
  }
  return troubles;
}
