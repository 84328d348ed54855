import { makeBranch } from '../changes/branching';
import { commit } from '../changes/commit/commit';
import { messageRulesOf } from '../changes/commit/message-rules';
import { doChore, lockNeededFor } from '../changes/housekeeping';
import { localPatches, sideOfDiff } from '../changes/local-diff';
import { revert, undoRevert } from '../changes/revert';
import { dropShelf, shelve, shelvesOf } from '../changes/shelves/shelve';
import { unshelve } from '../changes/shelves/unshelve';
import type { Tools } from '../changes/site';
import { statusOf } from '../changes/status';
import { previewUpdate } from '../changes/update/preview';
import { undoUpdate } from '../changes/update/undo';
import { update } from '../changes/update/update';
import { conflictsOf, placesForChange } from '../conflicts/advice';
import { resolve } from '../conflicts/resolving';
import { branchNamesOf } from '../project/branch-names';
import { checkOut } from '../working-copy/checking-out';

/** What is read from a working copy. */
export const READINGS = {
  status: statusOf,
  localPatches,
  sideOfDiff,
  messageRules: messageRulesOf,
  lockNeeded: lockNeededFor,
  shelves: shelvesOf,
  conflicts: conflictsOf,
  placesForChange,
  branchNames: branchNamesOf,
};

/** What changes one, or the repository. None of it runs in a workspace that is not trusted. */
export const WRITINGS = {
  previewUpdate,
  update,
  undoUpdate,
  commit,
  revert,
  undoRevert,
  shelve,
  unshelve,
  dropShelf,
  makeBranch,
  doChore,
  resolveConflict: resolve,
  checkOut: (tools: Tools, request: Parameters<typeof checkOut>[1]) =>
    checkOut(tools.environment, request, tools.context),
};
