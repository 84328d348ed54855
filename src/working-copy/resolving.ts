import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { refusal } from '../words/refusals';
import { UNCHANGED } from '../svn/status';
import type { Resolution } from '../svn/working-copy-writes';
import { readBytes } from '../system/disk';
import { hasLeftoverMarkers } from './commit/markers';
import type { LockedWorkingCopy } from './locked-working-copy';
import { lacksIncoming } from './undo/incoming';

interface Settling {
  readonly kind: 'text' | 'tree' | 'property';
  readonly resolution: Resolution;
  /** Takes a text as it is although it lacks the incoming change. */
  readonly force?: boolean;
}

async function checkText(wc: LockedWorkingCopy, path: string, force: boolean): Promise<void> {
  const { base, mine, theirs } = (await wc.info([path])).get(path)?.versions ?? {};
  if (base === undefined || theirs === undefined) return;
  const [text, old, other] = [await readBytes(wc.fileAt(path)), await readBytes(base), await readBytes(theirs)];
  // A binary file has markers only if it was merged as text.
  if (mine === undefined && hasLeftoverMarkers(text, [old, other], false)) throw refusal('markers', wc.top, [path]);
  if (mine === undefined) return;
  const sides = { base: old, mine: await readBytes(mine), theirs: other };
  if (hasLeftoverMarkers(text, [sides.base, sides.mine, sides.theirs], true)) throw refusal('markers', wc.top, [path]);
  if (!force && lacksIncoming(sides, text)) throw refusal('change lacking', wc.top, [path]);
}

/** Resolves one conflict of a path, and leaves the other if it has two. */
export async function resolveConflict(
  wc: LockedWorkingCopy,
  path: string,
  { kind, resolution, force = false }: Settling,
): Promise<void> {
  async function openKinds(): Promise<Settling['kind'][]> {
    const { textConflicted, properties, treeConflicted } = (await wc.status([path])).get(path) ?? UNCHANGED;
    const states = { text: textConflicted, property: properties === 'conflicted', tree: treeConflicted };
    return (['text', 'property', 'tree'] as const).filter((one) => states[one]);
  }
  const open = await openKinds();
  if (!open.includes(kind)) return;
  if (kind === 'text' && resolution === 'working') await checkText(wc, path, force);
  if (open.length === 1) return wc.resolve([path], resolution);
  if (kind !== 'tree' && !open.includes('tree')) await wc.resolveOnly(kind, path, resolution);
  if ((await openKinds()).includes(kind))
    throw new LineageError(
      'conflict',
      t('{path} has several conflicts, and they could not be resolved separately. Resolve them with "svn resolve".', {
        path,
      }),
    );
}
