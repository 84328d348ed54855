import type { Location, RepoPath } from '../common/paths';
import type { FileDiff } from '../results/log';
import type { ComparedFile, Comparison } from '../results/project';
import { differsInPropertiesOnly } from './compare-tree';

/** Its text, and its properties if those differ. Twins are compared with each other, since people take them for one file. */
export function diffsOfCompared(file: ComparedFile, sides: Pick<Comparison, 'left' | 'right'>): FileDiff[] {
  const { left, right, twin, kind, properties } = file;
  const at = (path: RepoPath | null, { revision }: Location): Location | null =>
    path === null ? null : { path, revision };
  const diff = { before: at(left ?? twin, sides.left), after: at(right ?? twin, sides.right) };
  return [
    ...(kind === 'file' && !differsInPropertiesOnly(file)
      ? [{ ...diff, ...(twin !== null && { isReplaced: true }) }]
      : []),
    ...(properties.length > 0 ? [{ ...diff, isProperties: true }] : []),
  ];
}
