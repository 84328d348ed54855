import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import { relativeTo, segmentsOf } from '../../common/paths';
import { pathLabel } from '../../common/wording';
import { foreignSource } from '../../words/refusals';
import type { MergeChoice } from '../../results/merging';
import { pathFrom } from '../../svn/local-files';
import type { Statuses } from '../../svn/status';
import { realPath } from '../../system/local-paths';
import type { Environment } from '../../targets/environment';
import { resolveAt, type ResolvedTarget } from '../../targets/resolved-target';
import type { Target } from '../../targets/target';
import type { TargetResolver } from '../../targets/target-resolver';
import { workingCopyRootOf } from '../../targets/working-copies';
import { WorkingCopyView } from '../../working-copy/working-copy';
import type { MergeSite } from '../pending/merge-site';
import type { MergeSites } from '../pending/merge-sites';
import { pairFor } from './vendor-drops';

export interface Meeting {
  readonly source: ResolvedTarget;
  readonly target: ResolvedTarget;
  readonly site: MergeSite;
  /** The status that was read meanwhile, unless `svn` has changed anything since. */
  readonly ahead: () => Statuses | undefined;
}

/** Finds the source and the target of a merge, and refuses those that cannot be merged. */
export class MergeEnds {
  constructor(
    private readonly environment: () => Environment,
    private readonly targets: TargetResolver,
    private readonly sites: MergeSites,
  ) {}

  async newest(target: Target): Promise<ResolvedTarget> {
    if (target.kind === 'local') await this.targets.checkCommitted(target);
    const located = await this.targets.locate(target);
    if (!located.repository.verified)
      throw new LineageError(
        'unreachable',
        t('Merging needs a connection to the server. Try again when it can be reached.'),
      );
    return resolveAt(located, located.snapshot.revision);
  }

  async meet(
    request: Pick<MergeChoice, 'mode' | 'since'> & { readonly source: Target; readonly target: Target },
  ): Promise<Meeting> {
    // svn goes through the working copy while the index is read. What is wrong with the target shows below.
    const folder = request.target.kind === 'local' ? realPath(request.target.path) : undefined;
    const root = folder && workingCopyRootOf(folder);
    const view = root ? new WorkingCopyView(this.environment(), root) : undefined;
    const stamp = view?.stamp;
    const reading = view
      ?.reader({ top: pathFrom(view.root, folder ?? '') })
      .status()
      .catch(() => undefined);
    if (reading) await setImmediate();
    await this.checkOneRepository(request);
    const isPegged = request.source.kind !== 'local' || request.source.peg !== undefined;
    const [source, given] = await Promise.all([
      isPegged ? this.targets.resolve(request.source) : this.newest(request.source),
      this.newest(request.target),
    ]);
    if (source.snapshot.index !== given.snapshot.index)
      throw new LineageError(
        'unrelated',
        t(
          'The source and the target are in projects that are indexed separately. Choose two branches of one project, or set svnLineage.scope (--scope) to "repository".',
        ),
      );
    const { history } = given.snapshot.lineages;
    const file = [source, given].find(({ stay }) => !history.isDirectory(stay));
    if (file)
      throw new LineageError(
        'invalid-input',
        t('{path} is a file, and merges go between branches. Choose the branch that contains it.', { path: file.path }),
      );
    if (given.stay.branch.kind === 'tag')
      throw new LineageError(
        'invalid-input',
        t('{path} is a tag, and tags should not be changed. Merge into the branch that it was made from.', {
          path: given.stay.branch.path,
        }),
      );
    if (source.path === given.path && request.mode !== 'back out')
      throw new LineageError(
        'invalid-input',
        t('{source} is both the source and the target. Choose two different branches.', {
          source: pathLabel(source.path),
        }),
      );

    // Where the source is a branch of one folder of the target, that folder is merged into.
    const { path } = pairFor(source, given, request.since).right.stay;
    const target = resolveAt({ ...given, path }, given.revision);
    const { rootUrl } = target.repository.key;
    const { local } = given;
    const top = local && join(local.infoPath, ...segmentsOf(relativeTo(path, given.path)));
    const site = this.sites.at(rootUrl, path, local && top ? { root: local.root, top } : undefined);
    const statuses = await reading;
    return { source, target, site, ahead: () => (top === folder && stamp === view?.stamp ? statuses : undefined) };
  }

  private async checkOneRepository(ends: { readonly source: Target; readonly target: Target }): Promise<void> {
    const keys = [ends.source, ends.target].map((end) =>
      this.targets.locate(end).then(
        ({ repository }) => repository.key,
        () => undefined,
      ),
    );
    const [source, target] = await Promise.all(keys);
    if (source && target && source.uuid !== target.uuid) throw foreignSource(source.rootUrl, target.rootUrl);
  }
}
