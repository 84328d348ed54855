import { joinPath, type LocalPath, nameOf, type RepoPath } from '../common/paths';
import { projectOf } from '../index/scope';
import { Layout } from '../lineage/layout';
import { foldersIn } from '../svn/content';
import type { CallContext, Environment } from '../targets/environment';
import type { WorkingCopies } from '../targets/working-copies';

/** The folders in a project's `branches` or `tags`. Only the history can tell which of them are branches. */
export interface ContainerListing {
  readonly path: RepoPath;
  readonly names: readonly string[];
}

interface Tools {
  readonly environment: Environment;
  readonly workingCopies: WorkingCopies;
  readonly context: CallContext;
}

/** What the server can say at once, while there is no index. Nothing where the names do not show a project. */
export async function branchNamesOf(
  { environment: { svn, configuration }, workingCopies, context }: Tools,
  { workingCopy }: { readonly workingCopy: LocalPath },
): Promise<ContainerListing[]> {
  const { rootUrl, path: own } = (await workingCopies.entryOf(workingCopy)).rootInfo;
  const [project, layout] = [projectOf(own, configuration.settings), new Layout(configuration.settings)];
  if (project === own || configuration.offline) return [];
  const containers = (await foldersIn(svn, rootUrl, project, context.signal))
    .map((name) => joinPath(project, name))
    .filter((path) => layout.containerNamed(nameOf(path))?.isSure);
  return Promise.all(
    containers.map(async (path) => ({ path, names: await foldersIn(svn, rootUrl, path, context.signal) })),
  );
}
