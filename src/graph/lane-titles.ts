import { nameOf, segmentsOf, sharedEnding } from '../common/paths';
import { pathLabel } from '../common/wording';
import type { Lane } from './lanes';
import { pathInBranch, type LineageModel } from './lineage-model';

/** The branch, and the file's name wherever that is news. */
export function laneTitle(model: LineageModel, { stay, share }: Lane): { branch: string; name: string } {
  if (share) return { branch: share.path, name: '' };
  if (stay.branch === '') return { branch: pathLabel(stay.path), name: '' };
  const source = model.sourceOf(stay);
  const [own, earlier] = [pathInBranch(stay), source && pathInBranch(source)];
  if (own === earlier && source?.branch !== stay.branch) return { branch: model.shortName(stay.branch), name: '' };
  return {
    branch: model.shortName(stay.branch),
    name:
      earlier !== undefined && earlier !== own && nameOf(earlier) === nameOf(own)
        ? newFoldersOf(own, earlier)
        : nameOf(own),
  };
}

/** A long label is cut at its start, so that of a moved file ends with the folders that are new. */
function newFoldersOf(path: string, earlier: string): string {
  const own = segmentsOf(path).slice(0, -sharedEnding(path, earlier));
  return own.length > 0 ? `${own.join('/')}/…` : path;
}
