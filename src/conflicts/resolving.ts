import { placeOf, rootAndPaths, type Tools } from '../changes/site';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { isWithin, type LocalPath, relativeTo } from '../common/paths';
import { choiceMeant, type ConflictChoice, type Resolved } from '../results/conflicts';
import type { MergeConflict } from '../results/merging';
import { Discarded } from '../working-copy/discarded';
import { resolveConflict } from '../working-copy/resolving';
import type { Writer } from '../working-copy/writer';
import { TextConflict } from './text/text-conflict';
import { choicesIn, situationOf } from './tree/situation';
import { TreeResolver } from './tree/tree-resolver';
import { ifAtHand, type Victim } from './victim';
import { victimsAt } from './victims';

export interface ResolveRequest {
  readonly path: LocalPath;
  readonly kind: MergeConflict['kind'];
  readonly choice: ConflictChoice;
  /** For "apply": the file that gets the change. */
  readonly to?: LocalPath;
  /** For "proposal": that of the one which the user saw. */
  readonly fingerprint?: string;
  /** Takes a text as it is although it lacks the incoming change. */
  readonly force?: boolean;
  readonly roots?: readonly LocalPath[];
}

function checkFits({ path }: Victim, choice: ConflictChoice, choices: readonly ConflictChoice[]): void {
  if (!choices.includes(choice))
    throw new LineageError(
      'invalid-input',
      t('"{choice}" cannot resolve the conflict in {path}. Choose one of these: {choices}.', {
        choice,
        path: path || '.',
        choices: choices.join(', '),
      }),
    );
}

function destinationOf({ site, wc }: Victim, root: LocalPath, to: LocalPath | undefined): string {
  const found = to === undefined ? undefined : rootAndPaths([to]);
  const [path = ''] = found?.paths ?? [];
  if (found?.root === root && isWithin(path, site.top)) return relativeTo(path, site.top);
  throw new LineageError(
    'invalid-input',
    t('Choose the file in {folder} to apply the change to (--to).', { folder: wc.top }),
  );
}

async function settle(
  victim: Victim,
  request: ResolveRequest,
  writer: Writer,
  discarded: Discarded,
  warnings: string[],
): Promise<boolean> {
  const [{ path, site }, { kind, choice: accept }, { journal }] = [victim, request, writer];
  const wc = writer.at(site);
  if (kind === 'text') {
    const text = await TextConflict.at(victim);
    checkFits(victim, accept, accept === 'proposal' ? [accept] : text.choices);
    return journal.during(() => text.resolve(wc, accept, discarded, request));
  }
  const finding = kind === 'tree' ? situationOf(victim) : undefined;
  const situation = finding && (await (accept === 'working' ? ifAtHand(victim, finding) : finding));
  if (!situation) {
    checkFits(victim, accept, ['mine', 'theirs', 'working']);
    if (accept === 'theirs' && !victim.merge) await discarded.keepProperties(wc, [path]);
    const resolution = accept === 'theirs' ? 'theirs-full' : accept === 'mine' ? 'mine-full' : 'working';
    return journal.during(() => resolveConflict(wc, path, { kind, resolution })).then(() => true);
  }
  const choices = choicesIn(situation);
  const meant = choiceMeant(accept, choices);
  checkFits(victim, meant, choices);
  const resolver = new TreeResolver(situation, writer, discarded);
  const isResolved = await resolver.take(
    meant,
    meant === 'apply' ? destinationOf(victim, journal.root, request.to) : undefined,
  );
  warnings.push(...resolver.warnings);
  return isResolved;
}

/** Resolves one conflict, and leaves the other if its file has two. One that is gone by now counts as resolved. */
export async function resolve(tools: Tools, request: ResolveRequest): Promise<Resolved> {
  const place = await placeOf(tools, [request.path]);
  const [file, { kind }] = [place.wc.fileAt(place.paths[0] ?? ''), request];
  return place.owner.withLock('resolve', tools.context, async (writer) => {
    const victims = await victimsAt(tools, place, writer.journal, request.roots);
    const victim = victims.find(({ wc, path, conflict }) => conflict.kind === kind && wc.fileAt(path) === file);
    const [discarded, warnings] = [new Discarded(writer.dataDirectory), [] as string[]];
    const isResolved = !victim || (await settle(victim, request, writer, discarded, warnings));
    return { file, kind, isResolved, warnings: [...warnings, ...discarded.notes] };
  });
}
