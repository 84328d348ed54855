import { resolve } from 'node:path';
import type { LocalPath } from '../common/paths';
import type { FileLock } from '../results/changes';
import { ownStatOf } from '../system/disk';
import type { Call, Svn } from './client';
import { runOnPaths, targetIn } from './local-target';
import { childOf, elementsNamed, numberIn, type XmlElement } from './xml';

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
  readonly textConflicted: boolean;
  readonly treeConflicted: boolean;
  /** Locked by an `svn` that is running, or was killed. */
  readonly busy: boolean;
  readonly revision: number | undefined;
  readonly changelist: string | undefined;
  /** The lock whose token this working copy holds or, if the server was asked, the one that it has. */
  readonly lock?: FileLock;
  /** What an update would do to it, if the server was asked: added, deleted, replaced or modified. */
  readonly incoming?: string;
}

export function lockIn(holder: XmlElement | undefined, ownToken: string | undefined): FileLock | undefined {
  const field = (name: string): string | undefined => childOf(holder, 'lock', name)?.text;
  if (field('token') === undefined) return undefined;
  return { owner: field('owner') ?? '', comment: field('comment') ?? null, isHere: field('token') === ownToken };
}

/** `svn` calls a folder modified if something is added to it or deleted from it. */
function incomingIn(remote: XmlElement | undefined, path: LocalPath): string | undefined {
  const { item = 'none', props } = remote?.attributes ?? {};
  const isOwn = item === 'modified' ? !ownStatOf(path)?.isDirectory() : item !== 'none';
  return isOwn ? item : props === 'modified' ? props : undefined;
}

function statusesIn(xml: Buffer, cwd: LocalPath): LocalStatus[] {
  const entries = ['target', ...(xml.includes('<changelist') ? ['changelist'] : [])]
    .flatMap((name) => elementsNamed(xml, name))
    .flatMap(({ children, attributes }) =>
      children.filter(({ name }) => name === 'entry').map((entry) => ({ entry, changelist: attributes.name })),
    );
  return entries.map(({ entry, changelist }) => {
    const [local, remote] = [childOf(entry, 'wc-status'), childOf(entry, 'repos-status')];
    const status = local?.attributes ?? {};
    const path = resolve(cwd, entry.attributes.path ?? '');
    return {
      path,
      item: status.item ?? 'none',
      properties: status.props ?? 'none',
      copied: status.copied === 'true',
      switched: status.switched === 'true',
      fileExternal: status['file-external'] === 'true',
      movedAway: status['moved-to'] !== undefined,
      movedTo: status['moved-to'] && resolve(cwd, status['moved-to']),
      movedFrom: status['moved-from'] && resolve(cwd, status['moved-from']),
      textConflicted: status.item === 'conflicted',
      treeConflicted: status['tree-conflicted'] === 'true',
      busy: status['wc-locked'] === 'true',
      revision: numberIn(status.revision),
      changelist,
      lock: lockIn(remote ?? local, childOf(local, 'lock', 'token')?.text),
      incoming: incomingIn(remote, path),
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

/** The same with what an update of one path would bring, and the revision that it would come to. */
export async function statusAgainst(
  svn: Svn,
  directory: LocalPath,
  { path, revision }: { readonly path: string; readonly revision: string },
  call: Call,
): Promise<{ statuses: LocalStatus[]; revision: number | undefined }> {
  const { cwd, argument } = await targetIn(svn, directory, path);
  const args = ['status', '--xml', '--show-updates', `-r${revision}`, '--no-ignore', '--ignore-externals', argument];
  const xml = await svn.run(args, { ...call, cwd, slow: true });
  return {
    statuses: statusesIn(xml, cwd),
    revision: numberIn(/<against\s+revision="(\d+)"/.exec(xml.toString())?.[1]),
  };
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
  textConflicted: false,
  treeConflicted: false,
  busy: false,
  revision: undefined,
  changelist: undefined,
};

/** By paths that lead from the folder that was asked about, with slashes. */
export type Statuses = ReadonlyMap<string, LocalStatus>;

type Item = Pick<LocalStatus, 'item'>;

export const isUnversioned = ({ item }: Item): boolean => ['unversioned', 'ignored', 'external'].includes(item);

export const isAdded = ({ item }: Item): boolean => item === 'added' || item === 'replaced';

export const isScheduled = (status: Item): boolean => isAdded(status) || status.item === 'deleted';

/** It is not on the disk as `svn` left it. The victim of a tree conflict may never have been there. */
export const isAmiss = ({ item, treeConflicted }: LocalStatus): boolean =>
  ['missing', 'obstructed', 'incomplete'].includes(item) && !treeConflicted;

export const hasOwnProperties = ({ properties }: LocalStatus): boolean =>
  properties === 'modified' || properties === 'conflicted';

export const isConflicted = ({ textConflicted, properties, treeConflicted }: LocalStatus): boolean =>
  textConflicted || properties === 'conflicted' || treeConflicted;

/** Whether a commit would take it. */
export const isChanged = (status: LocalStatus): boolean =>
  isScheduled(status) || status.item === 'modified' || status.textConflicted || hasOwnProperties(status);

export function pathsWhere(statuses: Statuses, test: (status: LocalStatus, path: string) => boolean): string[] {
  return [...statuses].flatMap(([path, status]) => (test(status, path) ? path : []));
}

/** `svn` names the files of a conflict after its victim. */
export function isOfConflict(path: string, victims: readonly string[]): boolean {
  return path.endsWith('.prej') || victims.some((victim) => path.startsWith(`${victim}.`));
}
