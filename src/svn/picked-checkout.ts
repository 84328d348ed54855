import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { remember } from '../common/collections';
import { hasCode } from '../common/errors';
import {
  foldName,
  isWithin,
  joinPath,
  type LocalPath,
  nameOf,
  parentOf,
  relativeTo,
  type RepoPath,
  segmentsOf,
  type Url,
} from '../common/paths';
import type { Svn } from './client';
import { type Entry, isSafeName, writeOldFolder } from './old-entries';
import { inStage } from './stage';
import { urlOf } from './urls';

// `svn` connects anew for each URL that it is given, but an update is one request, whatever it brings. So this makes up a
// working copy that claims to have everything but the wanted paths, and updates that.

const WEIGH_EVERY_MS = 100;

export interface PickCall {
  readonly svn: Svn;
  readonly rootUrl: Url;
  readonly uuid: string;
  readonly revision: number;
  /** Files come with their texts, whose sizes are not known. Past this, it is given up. */
  readonly mostBytes: number;
  readonly signal?: AbortSignal;
}

/** Paths of one kind, since a folder whose properties are to come would bring all its files. */
export interface Picks {
  readonly kind: 'file' | 'dir';
  readonly paths: readonly RepoPath[];
}

/** For each path, the way to it from the top of the checkout. */
export type Ways = ReadonlyMap<RepoPath, string>;

interface Node {
  readonly name: string;
  readonly path: RepoPath;
  /** By their folded names. */
  readonly children: Map<string, Node>;
  isWanted: boolean;
}

/** Leaves out what some system could not hold beside the rest. */
function treeOf({ kind, paths }: Picks): { top: Node; ways: Ways } {
  // The user may not be allowed to read anything higher.
  const folders = kind === 'dir' ? paths : paths.map(parentOf);
  let anchor = folders[0] ?? '';
  for (const folder of folders) while (!isWithin(folder, anchor)) anchor = parentOf(anchor);

  const nodeAt = (path: RepoPath): Node => ({ name: nameOf(path), path, children: new Map(), isWanted: false });
  const [top, ways] = [nodeAt(anchor), new Map<RepoPath, string>()];
  for (const path of paths) {
    const names = segmentsOf(relativeTo(path, anchor));
    let node = names.every(isSafeName) ? top : undefined;
    for (const name of names) {
      const parent = node;
      const child = parent && remember(parent.children, foldName(name), () => nodeAt(joinPath(parent.path, name)));
      node = child?.name === name ? child : undefined;
    }
    if (!node) continue;
    node.isWanted = true;
    ways.set(path, join(...names));
  }
  return { top, ways };
}

function writeSkeleton(folder: LocalPath, node: Node, kind: Picks['kind'], call: PickCall): void {
  const { rootUrl: root, uuid, revision } = call;
  const isFile = ({ isWanted }: Node): boolean => isWanted && kind === 'file';
  const children = [...node.children.values()];
  const depth = children.some(isFile) ? 'files' : 'empty';
  writeOldFolder(folder, [
    { kind: 'dir', revision, url: urlOf(root, node.path), root, uuid, depth, incomplete: node.isWanted },
    ...children.map((child): Entry => ({
      name: child.name,
      kind: isFile(child) ? 'file' : 'dir',
      deleted: isFile(child),
    })),
  ]);
  for (const child of children) if (!isFile(child)) writeSkeleton(join(folder, child.name), child, kind, call);
}

/** Gives a function that says how many bytes of texts an update has received so far. */
function scalesFor(top: LocalPath): () => number {
  const finished = new Map<string, number>();
  const sizeOf = (file: LocalPath): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0;
  const filesIn = (folder: string): LocalPath[] =>
    readdirSync(join(top, '.svn', folder), { recursive: true, withFileTypes: true }).flatMap((entry) =>
      entry.isFile() ? join(entry.parentPath, entry.name) : [],
    );
  return () => {
    try {
      const sizes = filesIn('pristine').map((file) => remember(finished, file, () => sizeOf(file)));
      return [...sizes, ...filesIn('tmp').map(sizeOf)].reduce((sum, size) => sum + size, 0);
    } catch {
      // svn is moving them about.
      return 0;
    }
  };
}

async function updateWithinLimit(top: LocalPath, call: PickCall): Promise<void> {
  const { svn, rootUrl, revision, mostBytes, signal } = call;
  const [tooMuch, weigh] = [new AbortController(), scalesFor(top)];
  const weighing = setInterval(() => weigh() > mostBytes && tooMuch.abort(), WEIGH_EVERY_MS);
  try {
    await svn.run(['update', '--quiet', '--ignore-externals', `-r${revision}`, '.'], {
      url: rootUrl,
      stage: top,
      signal: AbortSignal.any([tooMuch.signal, ...(signal ? [signal] : [])]),
      slow: true,
    });
  } finally {
    clearInterval(weighing);
  }
}

/**
 * Checks out any paths of one revision over one connection, folders without their contents, and lets `read` look at them.
 * What the user may not read is not there. Nothing where it could not be done, so that the caller asks for each by itself.
 */
export async function inPickedCheckout<Result>(
  call: PickCall,
  picks: Picks,
  read: (stage: LocalPath, ways: Ways) => Promise<Result>,
): Promise<Result | undefined> {
  const { svn, signal } = call;
  const { top, ways } = treeOf(picks);
  if (ways.size === 0) return undefined;
  try {
    return await inStage(async (stage) => {
      writeSkeleton(stage, top, picks.kind, call);
      await svn.run(['upgrade', '--quiet', '.'], { stage, signal });
      await updateWithinLimit(stage, call);
      return read(stage, ways);
    });
  } catch (error) {
    // Each further try of a wrong password would count towards a lockout.
    if (signal?.aborted || hasCode(error, 'unreachable', 'login')) throw error;
    return undefined;
  }
}
