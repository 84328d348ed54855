import type { Choices } from '../protocol';
import type { LineageStay } from '../results/identity';
import { searchText, type Filters, type LineageModel, type Selection } from './lineage-model';
import type { MergeLinks } from './merge-links';

export interface ChangeRow extends Selection {
  /** Set on a merge. */
  readonly isUnfolded?: boolean;
  /** Set on a change that is listed below the merge that brought it. */
  readonly mergedIn?: Selection;
}

export interface ListOptions {
  readonly choices: Filters & Pick<Choices, 'allBranches'>;
  readonly merges: MergeLinks;
  /** The revisions of the merges that are unfolded. */
  readonly unfolded: ReadonlySet<number>;
}

/** The making and deleting of other branches and tags is in the tree, and would bury the changes here. */
function changesOffLine(model: LineageModel, stay: LineageStay): number[] {
  if (model.isProject) return [...model.moments(stay)];
  const isCut = stay.began === 'branched' || stay.began === 'tagged' || stay.began === 'moved';
  const isEdited = model.lineage.identity.kind === 'file' && stay.changes[0] === stay.firstRevision;
  return model
    .moments(stay)
    .filter((revision) =>
      revision === stay.firstRevision
        ? !isCut || isEdited
        : revision <= model.through(stay) || stay.ended === 'deleted',
    );
}

/** The file's changes, newest first, through its renames. */
export function changeRows(model: LineageModel, { choices, merges, unfolded }: ListOptions): ChangeRow[] {
  const line = new Map(model.ownLine().map(({ stay, through }) => [stay, through]));
  const text = searchText(choices);
  const others = choices.allBranches ? model.stays.filter((stay) => stay.relation === 'same' && !line.has(stay)) : [];
  const rows: Selection[] = [];
  function add(stay: LineageStay, revisions: readonly number[]): void {
    for (const revision of revisions) if (model.matches({ stay, revision }, text)) rows.push({ stay, revision });
  }
  for (const [stay, through] of line) {
    const isWhole = choices.allBranches && stay.relation === 'same';
    add(
      stay,
      model.moments(stay).filter((revision) => isWhole || revision <= through),
    );
  }
  for (const stay of others) if (model.passes(stay, { ...choices, text: '' })) add(stay, changesOffLine(model, stay));

  return rows
    .sort((a, b) => b.revision - a.revision || b.stay.id - a.stay.id)
    .flatMap((row): ChangeRow[] => {
      const links = merges.madeBy(row);
      if (links.length === 0) return [row];
      const isUnfolded = unfolded.has(row.revision);
      const merged = isUnfolded ? links.flatMap(({ from }) => from).sort((a, b) => b.revision - a.revision) : [];
      return [{ ...row, isUnfolded }, ...merged.map((change) => ({ ...change, mergedIn: row }))];
    });
}

/** A commit to two branches has a row for each, and what a merge brought has one below that. */
export function commitsAmong(rows: readonly ChangeRow[]): number {
  return new Set(rows.flatMap(({ mergedIn, revision }) => (mergedIn ? [] : revision))).size;
}
