import { resolve } from 'node:path';
import type { LocalPath } from '../common/paths';
import type { Svn } from './client';
import { targetIn } from './local-target';
import { childOf, elementsNamed } from './xml';

export interface LocalStatus {
  readonly path: LocalPath;
  /** As `svn` spells it: added, deleted, replaced, modified, conflicted, missing, normal… */
  readonly item: string;
  readonly properties: string;
  readonly copied: boolean;
  readonly switched: boolean;
  readonly fileExternal: boolean;
}

/** What is changed below a directory, and its file externals. */
export async function localStatus(
  svn: Svn,
  directory: LocalPath,
  depth: 'files' | 'infinity' = 'infinity',
): Promise<LocalStatus[]> {
  const { cwd, argument } = await targetIn(svn, directory);
  const args = ['status', '--xml', '--quiet', '--ignore-externals', `--depth=${depth}`, argument];
  return elementsNamed(await svn.run(args, { cwd }), 'entry').map((entry) => {
    const status = childOf(entry, 'wc-status')?.attributes ?? {};
    return {
      path: resolve(cwd, entry.attributes.path ?? ''),
      item: status.item ?? 'none',
      properties: status.props ?? 'none',
      copied: status.copied === 'true',
      switched: status.switched === 'true',
      fileExternal: status['file-external'] === 'true',
    };
  });
}
