import { join } from 'node:path';
import type { LocalPath } from '../paths';
import type { Svn } from './client';
import { childOf, elementsNamed } from './xml';

export interface LocalStatus {
  readonly path: LocalPath;
  /** As `svn` spells it: added, deleted, replaced, modified, conflicted, missing, normal… */
  readonly item: string;
  readonly properties: string;
  readonly copied: boolean;
  readonly fileExternal: boolean;
}

/** What is changed below a directory, and its file externals. */
export async function localStatus(
  svn: Svn,
  directory: LocalPath,
  depth: 'infinity' | 'immediates',
  signal?: AbortSignal,
): Promise<LocalStatus[]> {
  const all = depth === 'immediates' ? ['--verbose'] : [];
  const args = ['status', '--xml', '--quiet', '--ignore-externals', ...all, `--depth=${depth}`, '.'];
  return elementsNamed(await svn.run(args, { cwd: directory, signal }), 'entry').map((entry) => {
    const status = childOf(entry, 'wc-status')?.attributes ?? {};
    return {
      path: join(directory, entry.attributes.path ?? ''),
      item: status.item ?? 'none',
      properties: status.props ?? 'none',
      copied: status.copied === 'true',
      fileExternal: status['file-external'] === 'true',
    };
  });
}
