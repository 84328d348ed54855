import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalPath, Url } from '../common/paths';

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
  readonly depth?: 'empty' | 'files';
  /** The folder's revision has it, and the working copy does not. */
  readonly deleted?: boolean;
  /** The folder's properties have yet to come. */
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

/** Makes one folder of a working copy, which `svn upgrade` then has to convert. */
export function writeOldFolder(folder: LocalPath, entries: readonly Entry[]): void {
  mkdirSync(join(folder, '.svn', 'text-base'), { recursive: true });
  writeFileSync(join(folder, '.svn', 'entries'), `${FORMAT}\n${entries.map(recordOf).join('')}`);
}
