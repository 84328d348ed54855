import { dirname, join, resolve } from 'node:path';
import { type LocalPath, type Location, type RepoPath, segmentsOf, selfAndAncestors, type Url } from '../common/paths';
import { MERGEINFO } from '../history/property-names';
import { ownStatOf } from '../system/disk';
import type { Svn } from './client';
import { elementsOf, type ExactProperties, listLocalProperties, pathFrom, readExactProperties } from './local-files';
import { runOnPaths } from './local-target';
import { propertiesIn } from './properties';
import {
  isUnversioned,
  localStatus,
  type LocalStatus,
  pathsWhere,
  statusAgainst,
  type Statuses,
  statusOfPaths,
  UNCHANGED,
} from './status';
import { canonicalUrl, pathOfUrl } from './urls';
import { childOf, numberIn, type XmlElement } from './xml';

const SCHEDULED_ITEMS: Readonly<Record<string, string>> = { add: 'added', replace: 'replaced' };

export interface NodeInfo {
  readonly path: RepoPath | undefined;
  readonly isDirectory: boolean;
  readonly revision: number | undefined;
  readonly changedRevision: number | undefined;
  readonly depth: string;
  /** As `svn` spells it: normal, add, delete or replace. */
  readonly schedule: string | undefined;
  /** The SHA-1 of the text that a file was checked out with. */
  readonly checksum: string | undefined;
  readonly copiedFrom: Location | undefined;
  /** What left its conflict: a merge, an update or a switch. */
  readonly conflictOperation: string | undefined;
  readonly treeConflict?: { readonly action: string; readonly reason: string };
  /** The two ends of the change that met its conflict. One does not exist if that added or deleted it. */
  readonly conflictSources?: readonly [before: Location | undefined, after: Location | undefined];
  /** The files of a text conflict. A binary file has no copy of its own side. */
  readonly versions?: { readonly base: LocalPath; readonly mine: LocalPath | undefined; readonly theirs: LocalPath };
}

function sourcesOf(conflict: XmlElement | undefined): NodeInfo['conflictSources'] {
  const [before, after] = ['source-left', 'source-right'].map((side) => {
    const version = conflict?.children.find(({ attributes }) => attributes.side === side)?.attributes;
    const [path, revision] = [version?.['path-in-repos'], numberIn(version?.revision)];
    return path === undefined || revision === undefined ? undefined : { path, revision };
  });
  return conflict && [before, after];
}

/** Reads a working copy, at and below one of its folders. It changes nothing, and asks no server. */
export class WorkingCopyReader {
  constructor(
    readonly svn: Svn,
    readonly top: LocalPath,
    readonly rootUrl: Url,
  ) {}

  fileAt(path: string): LocalPath {
    return join(this.top, ...segmentsOf(path));
  }

  has(path: string): boolean {
    return ownStatOf(this.fileAt(path)) !== undefined;
  }

  /** Of some paths, or of all that is changed, unversioned or ignored. */
  async status(paths?: readonly string[]): Promise<Statuses> {
    const { svn, top } = this;
    return this.byPath(
      await (paths ? statusOfPaths(svn, top, paths, 'empty') : localStatus(svn, top, 'infinity', 'all')),
    );
  }

  /** That part of the whole status which is at, or also below, some paths. */
  async changesAt(paths: readonly string[], depth: 'empty' | 'infinity'): Promise<Statuses> {
    return this.byPath(await statusOfPaths(this.svn, this.top, paths, depth, 'changed'));
  }

  /** A known status, after some files or folders were written, made or removed without `svn`. */
  async statusAfterEdits(known: Statuses, edited: readonly string[]): Promise<Statuses> {
    const isInside = (path: string, test: (above: string) => boolean): boolean =>
      selfAndAncestors(path).slice(1).some(test);
    const all = new Set(edited);
    const tops = new Set(
      [...all].filter(
        (path) => !isInside(path, (above) => all.has(above) || isUnversioned(known.get(above) ?? UNCHANGED)),
      ),
    );
    if (tops.size === 0) return known;
    const fresh = [...(await this.changesAt([...tops], 'infinity'))].map(([path, status]) => {
      // svn misspells the other end of a move that lies outside the path that it was asked about.
      const { movedFrom, movedTo, item } = known.get(path) ?? UNCHANGED;
      return [path, item === 'external' ? { ...status, item } : { ...status, movedFrom, movedTo }] as const;
    });
    const isStale = ([path, { item }]: [string, LocalStatus]): boolean =>
      item !== 'external' && (tops.has(path) || isInside(path, (above) => tops.has(above)));
    const externals = new Set(pathsWhere(known, ({ item }) => item === 'external'));
    return new Map([
      ...[...known].filter((entry) => !isStale(entry)),
      ...fresh.filter(([path]) => !isInside(path, (above) => externals.has(above))),
    ]);
  }

  /** With what the server has for one path, up to a revision. */
  async incoming(
    path: string,
    revision: string,
    signal?: AbortSignal,
  ): Promise<{ statuses: Statuses; revision: number | undefined }> {
    const found = await statusAgainst(this.svn, this.top, { path, revision }, { url: this.rootUrl, signal });
    return { ...found, statuses: await this.byPath(found.statuses) };
  }

  async info(paths: readonly string[], depth: 'empty' | 'infinity' = 'empty'): Promise<Map<string, NodeInfo>> {
    const entries = await elementsOf(this.svn, this.top, [['info', '--xml', `--depth=${depth}`], 'entry'], paths);
    return new Map(
      entries.map(({ path, element }) => {
        const local = (name: string): string | undefined => childOf(element, 'wc-info', name)?.text;
        // After `svn relocate` it is not the one that we were given.
        const rootUrl = canonicalUrl(childOf(element, 'repository', 'root')?.text ?? this.rootUrl);
        const [source, revision] = [local('copy-from-url'), numberIn(local('copy-from-rev'))];
        const origin = source === undefined ? undefined : pathOfUrl(rootUrl, source);
        const tree = childOf(element, 'tree-conflict')?.attributes;
        const text = element.children.find((child) => child.name === 'conflict' && childOf(child, 'cur-base-file'));
        const [base, mine, theirs] = ['prev-base-file', 'prev-wc-file', 'cur-base-file'].map((name) => {
          const file = childOf(text, name)?.text;
          return file && resolve(dirname(this.fileAt(path)), file);
        });
        const info: NodeInfo = {
          path: pathOfUrl(rootUrl, childOf(element, 'url')?.text ?? ''),
          isDirectory: element.attributes.kind === 'dir',
          revision: numberIn(element.attributes.revision),
          changedRevision: numberIn(childOf(element, 'commit')?.attributes.revision),
          depth: local('depth') ?? 'infinity',
          schedule: local('schedule'),
          checksum: local('checksum'),
          copiedFrom: origin === undefined || revision === undefined ? undefined : { path: origin, revision },
          conflictOperation: (tree ?? childOf(element, 'conflict')?.attributes)?.operation,
          treeConflict: tree && { action: tree.action ?? '', reason: tree.reason ?? '' },
          conflictSources: sourcesOf(childOf(element, 'tree-conflict') ?? childOf(element, 'conflict')),
          versions: base && theirs ? { base, mine, theirs } : undefined,
        };
        return [path, info];
      }),
    );
  }

  /** The explicit mergeinfo at and below the top. */
  async mergeinfo(depth: 'empty' | 'infinity' = 'infinity'): Promise<Map<string, string>> {
    const command = ['propget', '--xml', `--depth=${depth}`, '--', MERGEINFO];
    const isSet = depth === 'infinity' || (await listLocalProperties(this.svn, this.top, [''])).get('')?.has(MERGEINFO);
    const targets = isSet ? await elementsOf(this.svn, this.top, [command, 'target'], ['']) : [];
    return new Map(targets.map(({ path, element }) => [path, propertiesIn(element).get(MERGEINFO) ?? '']));
  }

  /** A path that has none is left out. */
  properties(
    paths: readonly string[],
    ...options: ('-rBASE' | '--depth=infinity')[]
  ): Promise<Map<string, ExactProperties>> {
    return readExactProperties(this.svn, this.top, paths, ...options);
  }

  /** As it was checked out, with its keywords and line ends. */
  async checkedOutText(path: string): Promise<Buffer> {
    const outputs = await runOnPaths(this.svn, this.top, ['cat', '-rBASE'], [path]);
    return Buffer.concat(outputs.map(({ output }) => output));
  }

  /** As `svn patch` takes it. The user's `diff-extensions` may be meant for another diff program. */
  async propertyChanges(paths: readonly string[]): Promise<Buffer> {
    const command = ['diff', '--internal-diff', '--extensions=-u', '--properties-only', '--depth=empty'];
    return Buffer.concat((await runOnPaths(this.svn, this.top, command, paths)).map(({ output }) => output));
  }

  /** `svn status` does not say of a file in conflict that it is added or moved too. */
  private async byPath(listed: readonly LocalStatus[]): Promise<Statuses> {
    const statuses = new Map(listed.map((status) => [pathFrom(this.top, status.path) ?? '', status]));
    for (const [path, { schedule = '' }] of await this.info(pathsWhere(statuses, (one) => one.textConflicted))) {
      const [status, item] = [statuses.get(path), SCHEDULED_ITEMS[schedule]];
      if (status && item) statuses.set(path, { ...status, item });
    }
    return statuses;
  }
}
