import type { LineageModel, Selection } from '../../src/graph/lineage-model';
import type { RowMenu } from '../../src/protocol';
import { tell } from '../host';

export function canOpen({ lineage, committedHead }: LineageModel, { revision }: Selection): boolean {
  return lineage.identity.kind === 'file' && revision <= committedHead;
}

export function showCommit({ committedHead }: LineageModel, { revision }: Selection): void {
  if (revision <= committedHead) tell({ type: 'openCommit', revision });
}

/** What a revision did to the file. If it only copied or deleted the file, that is shown as it was. */
export function showDiff(model: LineageModel, selection: Selection): void {
  if (!canOpen(model, selection)) return showCommit(model, selection);
  const isChange = selection.stay.changes.includes(selection.revision);
  tell({ type: isChange ? 'comparePrevious' : 'open', place: model.placeOf(selection) });
}

/** The older side goes on the left. */
export function compare(model: LineageModel, one: Selection, other: Selection): void {
  const [left, right] = one.revision <= other.revision ? [one, other] : [other, one];
  tell({ type: 'compare', left: model.placeOf(left), right: model.placeOf(right) });
}

/** What the editor's context menu needs to know of a row. */
export function menuOf(model: LineageModel, selection: Selection): RowMenu | undefined {
  const { revision } = selection;
  if (revision > model.committedHead) return undefined;
  return {
    webviewSection: canOpen(model, selection) ? 'fileChange' : 'commit',
    place: model.placeOf(selection),
    revision,
  };
}
