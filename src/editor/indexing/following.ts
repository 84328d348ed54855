import * as vscode from 'vscode';
import type { Engine } from '../../engine/api';
import { localTarget } from '../../targets/target';
import { SECTION } from '../configuration';
import type { Indexer } from './indexer';

const SETTING = 'checkIncoming';
const INTERVAL_MS = 60_000;

/** Looks for colleagues' commits, which leave no trace in a working copy, while a view is open that would show them. */
export function followCommits(engine: Engine, indexer: Indexer, isAnyOpen: () => boolean): vscode.Disposable {
  function look(): void {
    const isWanted = vscode.workspace.getConfiguration(SECTION).get(SETTING) !== false;
    if (!isWanted || !vscode.window.state.focused || !isAnyOpen()) return;
    for (const { root } of indexer.inWorkspace)
      engine.lookForCommits({ target: localTarget(root) }).catch(() => undefined);
  }
  const ticking = setInterval(look, INTERVAL_MS);
  return vscode.Disposable.from(vscode.window.onDidChangeWindowState(look), { dispose: () => clearInterval(ticking) });
}

/** For a view that is drawn again at each change of the index. It need not wait for the server. */
export function answeringAtOnce(engine: Engine): Engine {
  return new Proxy(engine, {
    get:
      (_, operation: keyof Engine) =>
      (request: object, ...rest: [undefined]) =>
        engine[operation]({ ...request, saved: true } as never, ...rest),
  });
}
