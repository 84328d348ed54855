import type * as vscode from 'vscode';
import { t } from '../../common/language';
import { ACTION_WORDS } from '../../words/files';
import { isSamePath } from '../../system/local-paths';
import { unique } from '../../common/collections';
import type { LocalPath, Location } from '../../common/paths';
import { listed } from '../../common/wording';
import { changeRows } from '../../graph/change-list';
import { FirstReleases } from '../../graph/first-releases';
import { LineageModel, NO_FILTERS, type Selection } from '../../graph/lineage-model';
import { MergeLinks } from '../../graph/merge-links';
import type { Lineage } from '../../results/identity';
import type { MergeEdge } from '../../results/merging';
import type { RepositoryKey, RevisionInfo } from '../../results/repository';
import { type HistoryTarget, localTarget, type LocalTarget, type Target } from '../../targets/target';
import type { Services } from '../services';

/** One revision of a file. */
export interface FileChange {
  /** A deletion stands for the revision before it. */
  readonly place: Location;
  /** The last revision in which that path is this file, and a part of this history. The name may be used again. */
  readonly through: number;
  readonly info: RevisionInfo;
  /** Whether it made a new text, or may have. */
  readonly isEdit: boolean;
  /** What sets it apart from a plain edit. */
  readonly event?: string;
  readonly release?: string;
  readonly merged: readonly FileChange[];
}

export interface FileHistory {
  readonly target: LocalTarget | HistoryTarget;
  readonly repository: RepositoryKey;
  readonly workingFile: LocalPath | undefined;
  /** Newest first, through renames. */
  readonly changes: readonly FileChange[];
  /** The last change that the working file has. */
  readonly own: FileChange | undefined;
  /** What is not known yet. */
  readonly caveat: string | undefined;
}

const MERGE_WORDS: Record<MergeEdge['kind'], (sources: string) => string> = {
  merge: (sources) => t('merged from {sources}', { sources }),
  block: (sources) => t('blocked from {sources}', { sources }),
  'back-out': (sources) => t('backed out from {sources}', { sources }),
};

function ownIn(changes: readonly FileChange[], target: Target, revision: number): FileChange | undefined {
  return target.kind === 'local' ? changes.find(({ info }) => info.revision <= revision) : undefined;
}

const fileOf = (target: Target): LocalPath | undefined => (target.kind === 'local' ? target.path : undefined);

function historyOf(
  target: FileHistory['target'],
  lineage: Lineage,
  edges: readonly MergeEdge[] | undefined,
): FileHistory {
  const model = new LineageModel(lineage);
  const merges = new MergeLinks(model, edges);
  const releases = new FirstReleases(model, merges);
  const ends = new Map(model.ownLine().map(({ stay, through }) => [stay, through]));
  function changeOf(row: Selection, isNested = false): FileChange {
    const { stay, revision } = row;
    const links = isNested ? [] : merges.madeBy(row);
    const sources = unique(links.map(({ from }) => model.shortName(from[0]?.stay.branch ?? '')));
    const event = links.length > 0 ? MERGE_WORDS[links[0]?.kind ?? 'merge'](listed(sources)) : model.eventAt(row);
    const release = revision > model.through(stay) || stay.branchKind === 'tag' ? undefined : releases.of(row);
    return {
      place: model.placeOf(row),
      through: isNested ? revision : Math.min(model.through(stay), ends.get(stay) ?? Infinity),
      info: model.revision(revision) ?? { revision, author: null, date: null, message: null },
      isEdit: stay.changes.includes(revision),
      event: event === ACTION_WORDS.changed ? undefined : event,
      release: release && model.shortName(release.branch),
      merged: links
        .flatMap(({ from }) => from)
        .sort((a, b) => b.revision - a.revision)
        .map((one) => changeOf(one, true)),
    };
  }
  const changes = changeRows(model, { choices: { ...NO_FILTERS, allBranches: false }, merges, unfolded: new Set() })
    .filter(({ revision }) => revision <= model.committedHead)
    .map((row) => changeOf(row));
  const { repository, revision } = lineage.identity;
  const caveat = repository.verified ? undefined : t('as of r{revision}', { revision: repository.revision });
  return { target, repository, workingFile: fileOf(target), changes, own: ownIn(changes, target, revision), caveat };
}

/** The history of the file that the user is looking at. The side bar and the steps through revisions share it. */
export class FileHistories implements vscode.Disposable {
  private last?: FileHistory;
  private isStale = false;
  private readonly subscription: vscode.Disposable;

  constructor(private readonly services: Services) {
    this.subscription = services.indexer.onDidChange(() => (this.isStale = true));
  }

  /** An old revision belongs to the history that it was opened from, or else to its working file's. It waits for no index. */
  async of(asked: LocalTarget | HistoryTarget, signal?: AbortSignal): Promise<FileHistory> {
    const { engine, indexer } = this.services;
    const isKnown = this.last !== undefined && holds(this.last, asked);
    if (this.last && isKnown && !this.isStale) return this.last;
    const target = this.last && isKnown ? this.last.target : await this.homeOf(asked);
    this.isStale = false;
    const history = await indexer.atOnce(target, async (direct): Promise<FileHistory> => {
      if (!direct) return historyOf(target, await engine.lineage({ target, fetch: false }, { signal }), undefined);
      const rows = await engine.log({ target, direct }, { signal });
      const { repository, revision } = await engine.resolve({ target, direct }, { signal });
      const changes = rows.map((row, position) => ({
        place: { path: row.path, revision: row.revision },
        through:
          position === 0
            ? revision
            : rows[position - 1]?.path === row.path
              ? (rows[position - 1]?.revision ?? 0)
              : row.revision,
        info: row,
        isEdit: true,
        merged: [],
      }));
      const caveat = t('releases not known yet');
      return {
        target,
        repository,
        workingFile: fileOf(target),
        changes,
        own: ownIn(changes, target, revision),
        caveat,
      };
    });
    return (this.last = history);
  }

  /** The same with its merges, which may alter a first release. That asks the server. */
  async withMerges(
    { target }: FileHistory,
    signal: AbortSignal,
    onWarning: (message: string) => void,
  ): Promise<FileHistory> {
    const { engine, indexer } = this.services;
    const lineage = await indexer.whenIndexed(target, () => engine.lineage({ target, fetch: false }, { signal }));
    return historyOf(target, lineage, await engine.merges({ target }, { signal, onWarning }));
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private async homeOf(target: LocalTarget | HistoryTarget): Promise<LocalTarget | HistoryTarget> {
    const { engine, indexer } = this.services;
    const workingCopy = target.kind === 'history' ? indexer.ofRepository(target.repository)?.root : undefined;
    const file = workingCopy && (await engine.workingFile({ target, workingCopy }).catch(() => null));
    if (!file || target.kind !== 'history') return target;
    // The working file's history leaves out what happened on other branches.
    const own = await engine.log({ target: localTarget(file), ranges: [['HEAD', 1]] }).catch(() => []);
    const [shown] = await engine.log({ target, limit: 1 });
    return own.some(({ path, revision }) => path === shown?.path && revision === shown.revision)
      ? localTarget(file)
      : target;
  }
}

/** The change whose text an old revision shows. */
export function changeAt({ changes }: FileHistory, { path, revision }: Location): FileChange | undefined {
  const exact = changes
    .flatMap(({ merged }) => merged)
    .find(({ place }) => place.path === path && place.revision === revision);
  return (
    changes.find(
      ({ place, info, through }) => place.path === path && info.revision <= revision && revision <= through,
    ) ?? exact
  );
}

export function holds(history: FileHistory, target: LocalTarget | HistoryTarget): boolean {
  if (target.kind === 'local') return history.workingFile !== undefined && isSamePath(history.workingFile, target.path);
  return target.repository.uuid === history.repository.uuid && changeAt(history, target) !== undefined;
}
