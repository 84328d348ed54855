import { basename } from 'node:path';
import * as vscode from 'vscode';
import { LineageError } from '../../common/errors';
import { t } from '../../common/language';
import type { LocalPath } from '../../common/paths';
import { describeSimilarity } from '../../words/files';
import type { MovePlan, UnrecordedMove } from '../../results/renames';
import { chosenIndex } from '../chosen-target';
import { uriOf } from '../indexing/discovery';
import { inform, plainText, warn, whileBusy } from '../messages';
import type { Services } from '../services';

const MOST_WARNINGS = 3;

export function describeMove({ local }: UnrecordedMove): string {
  return [local.from, local.to].map((path) => vscode.workspace.asRelativePath(uriOf(path))).join(' → ');
}

export function warnOfMoves({ log }: Services, warnings: readonly string[]): void {
  for (const warning of warnings) log.warn(warning);
  const more = warnings.length > MOST_WARNINGS ? [t('For the rest, run Show Debug Output.')] : [];
  if (warnings.length > 0) warn([...warnings.slice(0, MOST_WARNINGS), ...more].join(' '));
}

export async function record(services: Services, moves: readonly UnrecordedMove[]): Promise<readonly UnrecordedMove[]> {
  const recorded = await whileBusy(
    t('Recording {count, plural, one {# move} other {# moves}}', { count: moves.length }),
    (signal) => services.engine.recordMoves({ moves }, { signal, onWarning: warn }),
  );
  warnOfMoves(services, recorded.warnings);
  return recorded.moves;
}

export async function repairMoves(services: Services, argument: unknown): Promise<void> {
  const { engine } = services;
  const path = argument instanceof vscode.Uri ? argument.fsPath : (await chosenIndex(services)).root;
  warnOfMoves(services, (await engine.finishMoves({ path })).warnings);
  const { moves, unsure, warnings, left } = await whileBusy(t('Looking for moves'), () => engine.findMoves({ path }));
  warnOfMoves(services, warnings);
  const mayPair = left !== undefined && left.gone.length > 0 && left.added.length > 0;
  if (moves.length + unsure.length === 0 && mayPair) return pairByHand(services, left);
  if (moves.length + unsure.length === 0)
    return inform(t('There are no moves to repair. No missing or deleted file is similar to a new one.'));

  const itemOf = (move: UnrecordedMove, picked: boolean): vscode.QuickPickItem & { move?: UnrecordedMove } => ({
    move,
    picked,
    label: plainText(describeMove(move)),
    iconPath: new vscode.ThemeIcon(move.kind === 'dir' ? 'folder' : 'file'),
    description: picked
      ? describeSimilarity(move.similarity ?? 1)
      : t('{alike}, but there are other matches', { alike: describeSimilarity(move.similarity ?? 1) }),
  });
  const byHand: ReturnType<typeof itemOf> = {
    label: t('Choose another pair yourself…'),
    iconPath: new vscode.ThemeIcon('edit'),
  };
  const items = await vscode.window.showQuickPick(
    [
      ...moves.map((move) => itemOf(move, true)),
      ...unsure.map((move) => itemOf(move, false)),
      ...(mayPair ? [byHand] : []),
    ],
    {
      title: t('Repair Moves'),
      placeHolder: t('The selected pairs will be recorded as moves. Nothing is committed.'),
      canPickMany: true,
      ignoreFocusOut: true,
    },
  );
  const chosen = items?.flatMap(({ move }) => move ?? []) ?? [];
  if ((['from', 'to'] as const).some((end) => new Set(chosen.map((move) => move[end])).size < chosen.length))
    throw new LineageError(
      'invalid-input',
      t('Nothing was recorded, because a file is in two of the selected pairs. Select one pair for each file.'),
    );
  if (chosen.length > 0) await recordAndTell(services, chosen);
  if (mayPair && items?.includes(byHand)) await pairByHand(services, left);
}

async function recordAndTell(services: Services, moves: readonly UnrecordedMove[]): Promise<void> {
  const { length } = await record(services, moves);
  if (length > 0)
    inform(
      t('Recorded {count, plural, one {# move} other {# moves}}. Commit the old and the new name together.', {
        count: length,
      }),
    );
}

async function pairByHand(services: Services, { gone, added }: NonNullable<MovePlan['left']>): Promise<void> {
  async function pick(paths: readonly LocalPath[], placeHolder: string): Promise<LocalPath | undefined> {
    const items = paths.map((path) => ({ path, label: plainText(vscode.workspace.asRelativePath(uriOf(path))) }));
    return (
      await vscode.window.showQuickPick(items, {
        title: t('Repair Moves: Choose a Pair'),
        placeHolder,
        ignoreFocusOut: true,
      })
    )?.path;
  }
  const from = await pick(gone, t('These files are missing, and no new file is similar. Choose one that you renamed.'));
  const to = from && (await pick(added, t('What is {name} called now?', { name: basename(from) })));
  if (from && to) await recordAndTell(services, (await services.engine.namedMove({ from, to })).moves);
}
