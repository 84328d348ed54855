import { remember } from '../../common/collections';
import { t } from '../../common/language';
import { compareUtf8, nameOf, relativeTo, type RepoPath } from '../../common/paths';
import type { RoutedFile } from './route';
import type { Edit } from './survey';
import type { TargetNode } from './target-tree';
import type { Version } from './versions';

interface Note {
  action: RoutedFile['action'];
  version: Version;
  reason: string | null;
  isGuess: boolean;
  lastPath?: string;
}

/** What a merge does to each file, for the user. */
export class FileNotes {
  private readonly notes = new Map<TargetNode, Note>();
  private source?: { readonly root: Version; readonly guessed: ReadonlySet<RepoPath> };

  /** `root` is the source before the changes that are noted next. */
  begin(root: Version, guessed: ReadonlySet<RepoPath>): void {
    this.source = { root, guessed };
  }

  edited({ node, before, after }: Edit): void {
    if (node.parent) this.note(node, 'modified', before).version = after;
  }

  moved({ node, before, after }: Edit): void {
    const note = this.note(node, 'moved', before);
    Object.assign(note, { version: after, action: note.action === 'added' ? 'added' : 'moved' });
  }

  deleted(node: TargetNode, before: Version): void {
    Object.assign(this.note(node, 'deleted', before), { action: 'deleted', lastPath: node.path ?? node.firstPath });
  }

  added(node: TargetNode): void {
    for (const added of node.whole) this.note(added, 'added', added.version);
  }

  files(): RoutedFile[] {
    const files = [...this.notes].flatMap(([node, { lastPath, ...note }]): RoutedFile[] => {
      const path = note.action === 'deleted' && node.firstPath !== undefined ? lastPath : node.path;
      if (path === undefined) return [];
      const action = node.firstPath === undefined ? 'added' : note.action;
      const movedFrom = action === 'moved' ? (node.firstPath ?? null) : null;
      return [
        {
          ...note,
          action,
          path,
          from: note.version.arrival.path,
          movedFrom,
          firstPath: node.firstPath,
          kind: node.isDirectory ? 'dir' : 'file',
        },
      ];
    });
    return files.sort((a, b) => compareUtf8(a.path, b.path));
  }

  private note(node: TargetNode, action: Note['action'], version: Version): Note {
    const note = remember(this.notes, node, () => ({ action, version, reason: null, isGuess: false }));
    const { path } = version.arrival;
    const own = node.path ?? node.firstPath;
    note.isGuess ||= this.source?.guessed.has(path) ?? false;
    if (note.isGuess) note.reason = t('guessed: it was probably renamed without svn move');
    else if (this.source && own !== relativeTo(path, this.source.root.arrival.path))
      note.reason ??=
        nameOf(own ?? '') === nameOf(path)
          ? t('it is in another folder on this branch')
          : t('it has another name on this branch');
    return note;
  }
}
