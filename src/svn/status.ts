import { resolve } from 'node:path';
import type { LocalPath } from '../common/paths';
import type { Svn } from './client';
import { runOnPaths, targetIn } from './local-target';
import { childOf, elementsNamed, numberIn } from './xml';

export interface LocalStatus {
  readonly path: LocalPath;
  /** As `svn` spells it: added, deleted, replaced, modified, conflicted, missing, normal… */
  readonly item: string;
  readonly properties: string;
  readonly copied: boolean;
  readonly switched: boolean;
  readonly fileExternal: boolean;
  readonly movedAway: boolean;
  /** The other end of a move. */
  readonly movedTo?: LocalPath;
  readonly movedFrom?: LocalPath;
  readonly treeConflicted: boolean;
  /** Locked by an `svn` that is running, or was killed. */
  readonly busy: boolean;
  readonly revision: number | undefined;
  readonly changelist: string | undefined;
}

function statusesIn(xml: Buffer, cwd: LocalPath): LocalStatus[] {
  const entries = ['target', ...(xml.includes('<changelist') ? ['changelist'] : [])]
    .flatMap((name) => elementsNamed(xml, name))
    .flatMap(({ children, attributes }) =>
      children.filter(({ name }) => name === 'entry').map((entry) => ({ entry, changelist: attributes.name })),
    );
  return entries.map(({ entry, changelist }) => {
    const status = childOf(entry, 'wc-status')?.attributes ?? {};
    return {
      path: resolve(cwd, entry.attributes.path ?? ''),
      item: status.item ?? 'none',
      properties: status.props ?? 'none',
      copied: status.copied === 'true',
      switched: status.switched === 'true',
      fileExternal: status['file-external'] === 'true',
      movedAway: status['moved-to'] !== undefined,
      movedTo: status['moved-to'] && resolve(cwd, status['moved-to']),
      movedFrom: status['moved-from'] && resolve(cwd, status['moved-from']),
      treeConflicted: status['tree-conflicted'] === 'true',
      busy: status['wc-locked'] === 'true',
      revision: numberIn(status.revision),
      changelist,
    };
  });
}

/** What is changed below a directory, and its file externals. */
export async function localStatus(
  svn: Svn,
  directory: LocalPath,
  depth: 'files' | 'infinity' = 'infinity',
  shown: 'versioned' | 'all' = 'versioned',
): Promise<LocalStatus[]> {
  const { cwd, argument } = await targetIn(svn, directory);
  const filter = shown === 'all' ? '--no-ignore' : '--quiet';
  return statusesIn(
    await svn.run(['status', '--xml', filter, '--ignore-externals', `--depth=${depth}`, argument], { cwd }),
    cwd,
  );
}

/** Of paths below a directory. One inside an unversioned folder has none. */
export async function statusOfPaths(
  svn: Svn,
  directory: LocalPath,
  paths: readonly string[],
  depth: 'empty' | 'infinity',
  shown: 'all' | 'changed' = 'all',
): Promise<LocalStatus[]> {
  const args = [
    'status',
    '--xml',
    ...(shown === 'all' ? ['--verbose'] : []),
    '--no-ignore',
    '--ignore-externals',
    `--depth=${depth}`,
  ];
  return (await runOnPaths(svn, directory, args, paths)).flatMap(({ output, cwd }) => statusesIn(output, cwd));
}

/** Of a path that `svn status` does not list. */
export const UNCHANGED: LocalStatus = {
  path: '',
  copied: false,
  item: 'normal',
  properties: 'none',
  switched: false,
  fileExternal: false,
  movedAway: false,
  treeConflicted: false,
  busy: false,
  revision: undefined,
  changelist: undefined,
};
