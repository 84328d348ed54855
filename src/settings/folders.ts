import { join } from 'node:path';
import envPaths from 'env-paths';
import type { LocalPath } from '../common/paths';

export function usualFolders(): ReturnType<typeof envPaths> {
  return envPaths('svn-lineage', { suffix: '' });
}

/** For what cannot be fetched again. Systems and users clear the usual cache folder, so that does not hold it. */
export function dataDirectoryOf({ cacheDirectory }: { readonly cacheDirectory: LocalPath }): LocalPath {
  return cacheDirectory === usualFolders().cache ? usualFolders().data : cacheDirectory;
}

/** No setting moves it, since a cache folder of one's own choosing may be cleared too. */
export function shelvesDirectory(): LocalPath {
  return join(usualFolders().data, 'shelves');
}
