import * as vscode from 'vscode';
import { Access } from './editor/sign-in/access';
import { registerCommands } from './editor/commands';
import { readConfiguration } from './editor/configuration';
import { Decorations } from './editor/hover/decorations';
import { Indexer } from './editor/indexing/indexer';
import { OldContent } from './editor/old-content/file-system';
import { Panel } from './editor/panel/panel';
import { StatusBar } from './editor/indexing/status-bar';
import type { Workbench } from './editor/services';
import { EngineThread } from './engine/engine-thread';

let thread: EngineThread | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('SVN Lineage', { log: true });
  thread = new EngineThread(context.asAbsolutePath('dist/worker.js'), readConfiguration, {
    onLog: (line) => log.info(line),
    onChange: () => indexer.announceChange(),
  });
  const { engine } = thread;
  const access = new Access(context, engine);
  const indexer = new Indexer(engine, access, log);
  const oldContent = new OldContent(engine, indexer);
  const workbench: Workbench = { context, engine, access, indexer, oldContent, log };
  const panel = new Panel(workbench);

  context.subscriptions.push(
    log,
    indexer,
    oldContent,
    panel,
    new Decorations(engine, indexer),
    new StatusBar(indexer),
    ...registerCommands(workbench, panel),
  );
  void indexer.discover();
}

export async function deactivate(): Promise<void> {
  await thread?.stop();
}
