import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy, unique } from '../common/collections';
import {
  foldName,
  joinPath,
  type LocalPath,
  type Location,
  nameOf,
  parentOf,
  segmentsOf,
  selfAndAncestors,
  type Url,
} from '../common/paths';
import { objectionTo } from '../system/portable-names';
import { urlOf } from './urls';

/** That of Subversion 1.6. It is plain text and no longer changes, and `svn upgrade` reads it without a server. */
const FORMAT = 10;
/** The line of a record that holds each field. */
const LINES = { name: 0, kind: 1, revision: 2, url: 3, root: 4, deleted: 22, incomplete: 24, uuid: 25, depth: 33 };

/** The first of a folder has no name, and describes the folder itself. */
export interface Entry {
  /** It has no backslash and no control character. */
  readonly name?: string;
  readonly kind: 'dir' | 'file';
  readonly revision?: number;
  readonly url?: Url;
  readonly root?: Url;
  readonly uuid?: string;
  readonly depth?: 'empty' | 'files' | 'immediates';
  /** The folder's revision has it, and the working copy does not. */
  readonly deleted?: boolean;
  /** The folder's properties have yet to come, and so have the children that its depth asks for. */
  readonly incomplete?: boolean;
}

function recordOf(entry: Entry): string {
  const lines = new Array<string>(LINES.depth + 1).fill('');
  for (const [field, line] of Object.entries(LINES)) {
    const value = entry[field as keyof Entry];
    lines[line] = value === true ? field : value === false ? '' : String(value ?? '');
  }
  return `${lines.join('\n')}\n\f\n`;
}

/** Whether every system can hold it. On Windows, a name such as PROGRA~1 may stand for another file. */
export const isSafeName = (name: string): boolean => objectionTo(name) === undefined && !/~\d/.test(name);

/** Makes one folder of a working copy, which `svn upgrade` then has to convert. */
export function writeOldFolder(folder: LocalPath, entries: readonly Entry[]): void {
  mkdirSync(join(folder, '.svn', 'text-base'), { recursive: true });
  writeFileSync(join(folder, '.svn', 'entries'), `${FORMAT}\n${entries.map(recordOf).join('')}`);
}

/** Some folders of a branch, by their paths in it. The folders above them come too. */
export interface Outline {
  readonly branch: Location;
  readonly uuid: string;
  readonly bare: readonly string[];
  /** With their children. */
  readonly listed: readonly string[];
}

/** Makes a working copy that one update turns into the outline. Gives false, and makes nothing, if a name is in the way. */
export function writeOutline(top: LocalPath, root: Url, { branch, uuid, bare, listed }: Outline): boolean {
  const paths = unique(['', ...bare, ...listed].flatMap(selfAndAncestors));
  if (unique(paths.map(foldName)).length < paths.length || !paths.flatMap(segmentsOf).every(isSafeName)) return false;
  const children = groupBy(paths.filter(Boolean), parentOf);
  for (const path of paths) {
    const [url, depth] = [
      urlOf(root, joinPath(branch.path, path)),
      listed.includes(path) ? 'immediates' : 'empty',
    ] as const;
    writeOldFolder(join(top, ...segmentsOf(path)), [
      { kind: 'dir', revision: branch.revision, url, root, uuid, depth, incomplete: true },
      ...(children.get(path) ?? []).map((child): Entry => ({ name: nameOf(child), kind: 'dir' })),
    ]);
  }
  return true;
}
