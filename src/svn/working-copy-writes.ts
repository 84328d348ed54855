import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { hasCode, LineageError, messageOf } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import { twoConflictsAt } from '../words/refusals';
import { decodeSystemText, encodeSystemText } from '../system/encoding';
import type { Call, Svn } from './client';
import { hasSvnCode } from './failures';
import { pathFrom } from './local-files';
import { commandLinesOf, runOnPaths, targetIn } from './local-target';
import { type Outline, writeOutline } from './old-entries';
import { type MergeReport, mergeReportOf, type UpdateReport, updateReportOf } from './reports';
import { inStage } from './stage';
import { pegged, urlOf } from './urls';
import { WorkingCopyReader } from './working-copy-reader';

export type Resolution = 'working' | 'mine-full' | 'theirs-full';

/** The right to write. */
export interface Permit {
  /** Fails once the right is lost. */
  readonly check: () => void;
  /** Told of each `svn` that writes, which may outlive us. */
  readonly onSpawn: (pid: number) => void;
}

/** `svn` prompts once for each property that is in conflict. */
const MOST_PROPERTIES = 500;

/** The keys are the same in every language. A text can be marked as resolved only after its difference was shown. */
const ANSWERS = {
  text: { working: ['df', 'r'], 'mine-full': ['mf'], 'theirs-full': ['tf'] },
  property: { working: 'mf', 'mine-full': 'mf', 'theirs-full': 'tf' },
};

/** The commands of `svn` that change a working copy. */
export class WorkingCopyWrites extends WorkingCopyReader {
  constructor(
    svn: Svn,
    top: LocalPath,
    rootUrl: Url,
    protected readonly permit: Permit,
    protected readonly signal?: AbortSignal,
  ) {
    super(svn, top, rootUrl);
  }

  async checkOut(place: Location): Promise<void> {
    const args = ['checkout', '--depth=empty', '--ignore-externals', this.urlOf(place), await this.unpegged('')];
    await this.run(args, this.remote);
  }

  /** Over one connection, where `svn update --parents` takes one for each folder. Gives false if that cannot be done. */
  protected async makeOutline(outline: Outline): Promise<boolean> {
    this.permit.check();
    if (!writeOutline(this.top, this.rootUrl, outline)) return false;
    await this.run(['upgrade', '--quiet', await this.unpegged('')]);
    await this.update(outline.branch.revision, ['']);
    return true;
  }

  async update(revision: number | 'HEAD', paths: readonly string[], ...options: string[]): Promise<void> {
    const command = ['update', `-r${revision}`, '--ignore-externals', '--accept=postpone', ...options];
    await this.on(command, paths, this.remote);
  }

  /** Updates a path or, with a branch, switches it. Externals are left alone. */
  async bringTo(path: string, revision: string, branch?: RepoPath, ...options: string[]): Promise<UpdateReport> {
    const { cwd, argument } = await targetIn(this.svn, this.top, path);
    const accept = options.some((option) => option.startsWith('--accept')) ? [] : ['--accept=postpone'];
    const common = ['--ignore-externals', ...accept, `-r${revision}`, ...options];
    const args =
      branch === undefined
        ? ['update', ...common, argument]
        : ['switch', ...common, `${urlOf(this.rootUrl, branch)}@${revision}`, argument];
    const output = decodeSystemText(await this.run(args, this.remote));
    return updateReportOf(output, (printed) => pathFrom(this.top, resolve(cwd, printed)) ?? printed);
  }

  /** With its externals, unless the options say otherwise. */
  async updateFolder(
    path: string,
    options: readonly string[] = [],
    login?: Call['login'],
    isLong = false,
  ): Promise<void> {
    await this.on(['update', '--accept=postpone', ...options], [path], {
      ...(isLong && this.remote),
      url: this.rootUrl,
      login,
    });
  }

  /** Merges at the top, with the record. */
  mergeAtTop(sources: readonly Location[], ...options: string[]): Promise<MergeReport> {
    return this.merge([...options, ...sources.map((place) => this.urlOf(place))], '');
  }

  /** Applies a difference, and records nothing. */
  applyDifference(
    before: Location,
    after: Location,
    path: string,
    ...options: ('--depth=empty' | `--extensions=${string}`)[]
  ): Promise<MergeReport> {
    return this.merge(['--ignore-ancestry', ...options, this.urlOf(before), this.urlOf(after)], path);
  }

  /** Into a folder, if `path` is one. Folders above it that are missing are added. */
  async copyFrom(source: Location, path: string): Promise<void> {
    const { argument } = await targetIn(this.svn, this.top, path);
    await this.run(['copy', '--parents', '--ignore-externals', '--', this.urlOf(source), argument], this.remote);
  }

  /** They alone, without what is in them. */
  async add(paths: readonly string[], ...options: ('--force' | '--parents' | '--no-ignore')[]): Promise<void> {
    await this.on(['add', '--depth=empty', '--no-auto-props', ...options], paths);
  }

  /** As `svn add` does by default: with what is in them, but for what is ignored. */
  async addWhole(paths: readonly string[]): Promise<void> {
    await this.on(['add', '--parents'], paths);
  }

  /** With `force` it takes the lock from its owner. */
  async lock(paths: readonly string[], force: boolean): Promise<void> {
    await this.on(['lock', ...(force ? ['--force'] : [])], paths, this.remote);
  }

  async unlock(paths: readonly string[]): Promise<void> {
    await this.on(['unlock'], paths, this.remote);
  }

  /** With all that is in them. */
  async delete(paths: readonly string[], ...options: '--keep-local'[]): Promise<void> {
    await this.on(['delete', '--force', ...options], paths);
  }

  async revert(paths: readonly string[], depth: 'empty' | 'infinity'): Promise<void> {
    await this.on(['revert', `--depth=${depth}`], paths);
  }

  async resolve(paths: readonly string[], resolution: Resolution | 'mine-conflict' = 'working'): Promise<void> {
    await this.on(['resolve', `--accept=${resolution}`, '--depth=empty'], paths);
  }

  /** For a file with both kinds of conflict. `--accept` would settle both, while the prompts come for the text first. */
  async resolveOnly(kind: 'text' | 'property', path: string, resolution: Resolution): Promise<void> {
    const answers =
      kind === 'text'
        ? [...ANSWERS.text[resolution], 'q']
        : ['p', ...new Array<string>(MOST_PROPERTIES).fill(ANSWERS.property[resolution])];
    await this.on(['resolve', '--depth=empty'], [path], { answers });
  }

  async cleanUp(): Promise<void> {
    await this.on(['cleanup'], ['']);
  }

  async setChangelist(name: string | undefined, paths: readonly string[]): Promise<void> {
    await this.on(['changelist', ...(name === undefined ? ['--remove'] : ['--', name])], paths);
  }

  async deleteProperty(name: string, paths: readonly string[]): Promise<void> {
    await this.on(['propdel', '--', name], paths);
  }

  setProperty(name: string, value: Buffer, path: string): Promise<void> {
    return inStage(async (stage) => {
      await writeFile(join(stage, 'value'), value);
      const encoding = name.startsWith('svn:') ? ['--encoding=UTF-8'] : [];
      await this.on(['propset', '--force', `--file=${join(stage, 'value')}`, ...encoding, '--', name], [path]);
    });
  }

  /** These paths and nothing below them. It cannot be cancelled, which would leave the outcome unknown. Gives what `svn` said. */
  commit(paths: readonly string[], message: string, ...options: '--keep-changelists'[]): Promise<string> {
    return inStage(async (stage) => {
      const names = await Promise.all(paths.map(async (path) => (await targetIn(this.svn, this.top, path)).argument));
      // svn trims each line of the list. An empty peg revision keeps the space at the end of a name.
      const lines = names.map((name) => name.replace(/\s$/, '$&@'));
      await writeFile(join(stage, 'paths'), encodeSystemText(lines.join('\n')));
      await writeFile(join(stage, 'message'), message.replace(/\r\n?/g, '\n'));
      const files = [`--targets=${join(stage, 'paths')}`, `--file=${join(stage, 'message')}`];
      const command = ['commit', '--depth=empty', ...options, '--encoding=UTF-8', '--force-log', ...files];
      return decodeSystemText(await this.run(command, { url: this.rootUrl, slow: true }));
    });
  }

  /** Into `to`, if that is a folder. */
  protected async moveNodes(sources: readonly string[], to: string): Promise<void> {
    const targets = await Promise.all(sources.map((source) => targetIn(this.svn, this.top, source)));
    for (const line of commandLinesOf(targets))
      await this.run(['move', '--allow-mixed-revisions', ...line, await this.unpegged(to)]);
  }

  protected async copyNode(source: Location, path: string): Promise<void> {
    await this.run(['copy', '--ignore-externals', this.urlOf(source), await this.unpegged(path)], this.remote);
  }

  private get remote(): Call {
    return { url: this.rootUrl, signal: this.signal, slow: true };
  }

  private urlOf({ path, revision }: Location): string {
    return pegged(this.rootUrl, path, revision);
  }

  private async merge(args: readonly string[], path: string): Promise<MergeReport> {
    try {
      const command = ['merge', '--accept=postpone', '--allow-mixed-revisions', ...args, await this.unpegged(path)];
      const [output, { cwd }] = [await this.run(command, this.remote), await targetIn(this.svn, this.top)];
      return mergeReportOf(decodeSystemText(output), (printed) => pathFrom(this.top, resolve(cwd, printed)) ?? printed);
    } catch (error) {
      // svn 1.14 fails an assertion in this function as it sorts its conflicts, if the top has one of several. The merge is made by then.
      if (hasCode(error, 'conflict') || messageOf(error).includes('svn_path_compare_paths'))
        return { hasConflicts: true, isStopped: true, skipped: [], changed: [] };
      if (hasSvnCode(error, 155023))
        throw new LineageError(
          'conflict',
          t(
            'svn cannot write mergeinfo next to a path that is moved or deleted. Commit your own moves and deletions first, or merge fewer revisions at a time.',
          ),
        );
      if (hasSvnCode(error, 155035)) throw twoConflictsAt(path);
      throw error;
    }
  }

  /** A destination is not read for a peg revision. */
  private async unpegged(path: string): Promise<string> {
    const { argument } = await targetIn(this.svn, this.top, path);
    return argument.includes('@') ? argument.slice(0, -1) : argument;
  }

  private async run(args: readonly string[], call: Call = {}): Promise<Buffer> {
    const { cwd } = await targetIn(this.svn, this.top);
    this.permit.check();
    return this.svn.run(args, { ...call, cwd, onSpawn: this.permit.onSpawn });
  }

  private on(command: readonly string[], paths: readonly string[], call: Call = {}): Promise<unknown> {
    this.permit.check();
    return runOnPaths(this.svn, this.top, command, paths, { ...call, onSpawn: this.permit.onSpawn });
  }
}
