import { writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { hasCode, LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import { type LocalPath, type Location, segmentsOf, type Url } from '../common/paths';
import { MERGEINFO } from '../history/property-names';
import { ownStatOf } from '../system/disk';
import { decodeSystemText, encodeSystemText } from '../system/encoding';
import type { Call, Svn } from './client';
import { asUncertain } from './commit';
import { elementsOf, type ExactProperty, listLocalProperties, pathFrom, writeProperty } from './local-files';
import { runOnPaths, targetIn } from './local-target';
import { propertiesIn } from './properties';
import { inStage } from './stage';
import { type LocalStatus, localStatus, statusOfPaths } from './status';
import { pathOfUrl, pegged } from './urls';
import { childOf, numberIn } from './xml';

/** By paths that lead from the folder that was asked about, with slashes. */
export type Statuses = ReadonlyMap<string, LocalStatus>;

export interface NodeInfo {
  readonly revision: number | undefined;
  readonly depth: string;
  readonly copiedFrom: Location | undefined;
  readonly treeConflict?: { readonly action: string; readonly reason: string };
  /** The files of a text conflict. A binary file has no copy of its own side. */
  readonly versions?: { readonly base: LocalPath; readonly mine: LocalPath | undefined; readonly theirs: LocalPath };
}

export interface MergeReport {
  readonly hasConflicts: boolean;
  /** It met a conflict with part of its range still to merge. */
  readonly isStopped: boolean;
  /** What it said of paths that it passed over, in the user's language. */
  readonly skipped: readonly string[];
  /** The paths that it said it changed, as far as the system's code page can spell them. */
  readonly changed: readonly string[];
}

export type Resolution = 'working' | 'mine-full' | 'theirs-full';

/** The commands that change a working copy, at and below one of its folders. */
export class WorkingCopyCommands {
  constructor(
    readonly svn: Svn,
    readonly top: LocalPath,
    readonly rootUrl: Url,
    private readonly signal?: AbortSignal,
  ) {}

  /** For putting things in order after a cancellation. */
  get uncancellable(): WorkingCopyCommands {
    return new WorkingCopyCommands(this.svn, this.top, this.rootUrl);
  }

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

  async info(paths: readonly string[], depth: 'empty' | 'infinity' = 'empty'): Promise<Map<string, NodeInfo>> {
    const entries = await elementsOf(this.svn, this.top, [['info', '--xml', `--depth=${depth}`], 'entry'], paths);
    return new Map(
      entries.map(({ path, element }) => {
        const local = (name: string): string | undefined => childOf(element, 'wc-info', name)?.text;
        const [source, revision] = [local('copy-from-url'), numberIn(local('copy-from-rev'))];
        const origin = source === undefined ? undefined : pathOfUrl(this.rootUrl, source);
        const tree = childOf(element, 'tree-conflict')?.attributes;
        const text = element.children.find((child) => child.name === 'conflict' && childOf(child, 'cur-base-file'));
        const [base, mine, theirs] = ['prev-base-file', 'prev-wc-file', 'cur-base-file'].map((name) => {
          const file = childOf(text, name)?.text;
          return file && resolve(dirname(this.fileAt(path)), file);
        });
        const info: NodeInfo = {
          revision: numberIn(element.attributes.revision),
          depth: local('depth') ?? 'infinity',
          copiedFrom: origin === undefined || revision === undefined ? undefined : { path: origin, revision },
          treeConflict: tree && { action: tree.action ?? '', reason: tree.reason ?? '' },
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

  /** As `svn patch` takes it. */
  async propertyChanges(paths: readonly string[]): Promise<Buffer> {
    const command = ['diff', '--internal-diff', '--properties-only', '--depth=empty'];
    return Buffer.concat((await runOnPaths(this.svn, this.top, command, paths)).map(({ output }) => output));
  }

  async checkOut(place: Location): Promise<void> {
    await this.run(
      ['checkout', '--depth=empty', '--ignore-externals', this.urlOf(place), await this.unpegged('')],
      this.remote,
    );
  }

  async update(revision: number | 'HEAD', paths: readonly string[], ...options: string[]): Promise<void> {
    await this.on(
      ['update', `-r${revision}`, '--ignore-externals', '--accept=postpone', ...options],
      paths,
      this.remote,
    );
  }

  /** Merges at the top, with the record. */
  mergeAtTop(sources: readonly Location[], ...options: string[]): Promise<MergeReport> {
    return this.merge(['--allow-mixed-revisions', ...options, ...sources.map((place) => this.urlOf(place))], '');
  }

  /** Applies a difference, and records nothing. */
  applyDifference(before: Location, after: Location, path: string): Promise<MergeReport> {
    return this.merge(['--allow-mixed-revisions', '--ignore-ancestry', this.urlOf(before), this.urlOf(after)], path);
  }

  async move(from: string, to: string): Promise<void> {
    this.checkFree(to);
    const { cwd, argument } = await targetIn(this.svn, this.top, from);
    await this.svn.run(['move', '--allow-mixed-revisions', argument, await this.unpegged(to)], { cwd });
  }

  /** As a merge would add it: without the mergeinfo that its source only inherits. */
  async copy(source: Location, path: string): Promise<void> {
    this.checkFree(path);
    const { cwd } = await targetIn(this.svn, this.top);
    await this.svn.run(['copy', '--ignore-externals', this.urlOf(source), await this.unpegged(path)], {
      ...this.remote,
      cwd,
    });
    if ((await this.status([path])).get(path)?.properties === 'modified') await this.deleteProperty(MERGEINFO, [path]);
  }

  async add(path: string): Promise<void> {
    await this.on(['add', '--depth=empty', '--no-auto-props', '--no-ignore'], [path]);
  }

  /** With all that is in them. */
  async delete(paths: readonly string[]): Promise<void> {
    await this.on(['delete', '--force'], paths);
  }

  async revert(paths: readonly string[], depth: 'empty' | 'infinity'): Promise<void> {
    await this.on(['revert', `--depth=${depth}`], paths);
  }

  async resolve(paths: readonly string[], resolution: Resolution = 'working'): Promise<void> {
    await this.on(['resolve', `--accept=${resolution}`, '--depth=empty'], paths);
  }

  async cleanUp(): Promise<void> {
    await this.on(['cleanup'], ['']);
  }

  async setChangelist(path: string, name: string): Promise<void> {
    await this.on(['changelist', '--', name], [path]);
  }

  async deleteProperty(name: string, paths: readonly string[]): Promise<void> {
    await this.on(['propdel', '--', name], paths);
  }

  /** Leaves it with these and no others. */
  async setProperties(path: string, properties: readonly ExactProperty[]): Promise<void> {
    const now = (await listLocalProperties(this.svn, this.top, [path])).get(path)?.keys() ?? [];
    for (const name of now) if (!properties.some((kept) => kept.name === name)) await this.deleteProperty(name, [path]);
    for (const property of properties) await writeProperty(this.svn, this.top, property);
  }

  /** These paths and nothing below them. It cannot be cancelled, which would leave the outcome unknown. */
  commit(paths: readonly string[], message: string): Promise<number | undefined> {
    return inStage(async (stage) => {
      const names = await Promise.all(paths.map(async (path) => (await targetIn(this.svn, this.top, path)).argument));
      await writeFile(join(stage, 'paths'), encodeSystemText(names.join('\n')));
      await writeFile(join(stage, 'message'), message.replace(/\r\n?/g, '\n'));
      const files = [`--targets=${join(stage, 'paths')}`, `--file=${join(stage, 'message')}`];
      const output = await this.run(
        ['commit', '--depth=empty', '--keep-changelists', '--encoding=UTF-8', '--force-log', ...files],
        { url: this.rootUrl, slow: true },
      ).catch(asUncertain);
      // Its last words are in the user's language, but their number is the revision.
      return numberIn(/(\d+)\D*$/.exec(output.toString('latin1'))?.[1]);
    });
  }

  private get remote(): Call {
    return { url: this.rootUrl, signal: this.signal, slow: true };
  }

  private byPath(statuses: readonly LocalStatus[]): Statuses {
    return new Map(statuses.map((status) => [pathFrom(this.top, status.path) ?? '', status]));
  }

  private urlOf({ path, revision }: Location): string {
    return pegged(this.rootUrl, path, revision);
  }

  private async merge(args: readonly string[], path: string): Promise<MergeReport> {
    try {
      const output = await this.run(['merge', '--accept=postpone', ...args, await this.unpegged(path)], this.remote);
      const lines = decodeSystemText(output).split(/\r?\n/);
      const changes = lines.filter((line) => /^[ A-Z]{4} /.test(line));
      const { cwd } = await targetIn(this.svn, this.top);
      return {
        changed: changes.map((line) => pathFrom(this.top, resolve(cwd, line.slice(5))) ?? line),
        hasConflicts: changes.some((line) => line.slice(0, 4).includes('C')),
        isStopped: false,
        skipped: lines.filter((line) => !/^([ A-Z]{4} |--- | )/.test(line) && /['"«»“”]/.test(line)),
      };
    } catch (error) {
      // svn 1.14 fails an assertion as it sorts its conflicts, if the top has one of several. The merge is made by then.
      if (hasCode(error, 'conflict') || messageOf(error).includes('svn_path_compare_paths'))
        return { hasConflicts: true, isStopped: true, skipped: [], changed: [] };
      if (messageOf(error).includes('E155023'))
        throw new LineageError(
          'conflict',
          t(
            'svn cannot write the merge record beside a path that is moved or deleted. Commit your own moves and deletions first, or merge fewer revisions at a time.',
          ),
        );
      if (messageOf(error).includes('E155035'))
        throw new LineageError(
          'conflict',
          t(
            'Two changes of the source meet at {path}, and one is a conflict. Give that file another name first, or merge those revisions one after the other.',
            { path: path || '.' },
          ),
        );
      throw error;
    }
  }

  /** A destination is not read for a peg revision. */
  private async unpegged(path: string): Promise<string> {
    const { argument } = await targetIn(this.svn, this.top, path);
    return argument.includes('@') ? argument.slice(0, -1) : argument;
  }

  /** `svn` would put it inside a folder of that name. */
  private checkFree(path: string): void {
    if (this.has(path))
      throw new LineageError(
        'occupied',
        t('{path} is in the way. Move it elsewhere, and try again.', { path: this.fileAt(path) }),
      );
  }

  private async run(args: readonly string[], call: Call): Promise<Buffer> {
    return this.svn.run(args, { ...call, cwd: (await targetIn(this.svn, this.top)).cwd });
  }

  private on(command: readonly string[], paths: readonly string[], call?: Call): Promise<unknown> {
    return runOnPaths(this.svn, this.top, command, paths, call);
  }
}
