import type { LocalPath } from '../common/paths';
import { resolveConflict, type Settling } from '../working-copy/resolving';
import { placeOf, type Tools } from './site';

/** Of a merge, an update, a switch or an unshelving alike. */
export async function resolve(
  tools: Tools,
  { path, ...settling }: Settling & { readonly path: LocalPath },
): Promise<void> {
  const { owner, site, paths } = await placeOf(tools, [path]);
  await owner.withLock('resolve', tools.context, (writer) =>
    writer.journal.during(() => resolveConflict(writer.at(site), paths[0] ?? '', settling)),
  );
}
