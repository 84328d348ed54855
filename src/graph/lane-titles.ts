import { nameOf } from '../common/paths';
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
    name: earlier !== undefined && earlier !== own && nameOf(earlier) === nameOf(own) ? own : nameOf(own),
  };
}
