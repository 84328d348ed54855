import * as vscode from 'vscode';
import { describeChange } from '../../words/changes';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { series } from '../../common/wording';
import type { LocalChange } from '../../results/changes';
import type { UnrecordedMove } from '../../results/renames';
import { uriOf } from '../indexing/discovery';
import type { WatchedCopy } from './watched-copy';

/** TortoiseSVN leaves its files out of a commit of all, and so do we. */
export const NEVER_COMMITTED = 'ignore-on-commit';

export const hasWork = ({ state, properties, conflicts }: LocalChange): boolean =>
  !['normal', 'none'].includes(state) || properties === 'modified' || conflicts.length > 0;

/** One row of the Source Control view. */
export class ChangeRow implements vscode.SourceControlResourceState {
  readonly file: LocalPath;
  readonly resourceUri: vscode.Uri;
  readonly command: vscode.Command;
  readonly decorations: vscode.SourceControlResourceDecorations;
  /** The words that the menus go by. */
  readonly contextValue: string;

  constructor(
    readonly copy: WatchedCopy,
    readonly change: LocalChange,
    /** It stands for a missing and an unversioned path that look like one rename. */
    readonly move?: UnrecordedMove,
  ) {
    const { state, properties, conflicts, lock, kind } = change;
    this.file = copy.fileAt(change.path);
    this.resourceUri = uriOf(this.file);
    this.command = { command: 'svnLineage.openLocalChange', title: t('Open Changes'), arguments: [this] };
    this.decorations = {
      tooltip: move
        ? t('moved from {movedFrom}, without svn', { movedFrom: vscode.workspace.asRelativePath(move.local.from) })
        : series(describeChange(change)),
      strikeThrough: state === 'deleted' || state === 'missing',
    };
    this.contextValue = [
      move ? 'unrecorded' : conflicts.length > 0 ? 'conflict' : state,
      kind === 'file' && 'file',
      properties === 'modified' && 'properties',
      lock?.isHere && 'held',
    ]
      .filter(Boolean)
      .join(' ');
  }
}

/** The group that a row belongs in. */
export function groupOf({ change, move }: ChangeRow): string {
  if (move) return 'unrecorded';
  if (change.conflicts.length > 0) return 'conflicts';
  if (change.state === 'unversioned') return 'unversioned';
  if (change.changelist !== null) return `changelist ${change.changelist}`;
  return !hasWork(change) ? 'locks' : change.isShare ? 'shares' : 'changes';
}

export function rowsOf(copy: WatchedCopy): ChangeRow[] {
  const sources = new Set(copy.moves.map(({ local }) => local.from));
  const moves = new Map(copy.moves.map((move) => [move.local.to, move]));
  return copy.changes.flatMap((change) => {
    const file = copy.fileAt(change.path);
    const isIdle = !hasWork(change) && !change.lock && change.changelist === null;
    return sources.has(file) || isIdle ? [] : new ChangeRow(copy, change, moves.get(file));
  });
}
