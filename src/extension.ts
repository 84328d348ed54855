import { answeringAtOnce, followCommits } from './editor/indexing/following';
import './editor/language';
import * as vscode from 'vscode';
import { offerServer } from './editor/agents/server-offer';
import { Blames } from './editor/blame/blames';
import { registerCommands } from './editor/commands';
import { readConfiguration } from './editor/configuration';
import { Decorations } from './editor/hover/decorations';
import { Indexer } from './editor/indexing/indexer';
import { StatusBar } from './editor/indexing/status-bar';
import { OldContent } from './editor/old-content/file-system';
import { Panel } from './editor/panel/panel';
import { RenameOffers } from './editor/renames/rename-offers';
import type { Services } from './editor/services';
import { SideBar } from './editor/side-bar/side-bar';
import { Access } from './editor/sign-in/access';
import { offerLocks } from './editor/source-control/commands';
import { SourceControls } from './editor/source-control/source-controls';
import { EngineThread } from './engine/engine-thread';

let thread: EngineThread | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('SVN Lineage', { log: true });
  thread = new EngineThread(context.asAbsolutePath('dist/worker.js'), readConfiguration, {
    onLog: (line) => log.info(line),
    onChange: () => indexer.announceChange(),
    onHead: (result) => indexer.announceHead(result),
  });
  const { engine } = thread;
  const access = new Access(context, engine);
  const indexer = new Indexer(engine, access, log);
  const oldContent = new OldContent(engine, indexer);
  const services: Services = { context, engine, access, indexer, oldContent, log };
  const panel = new Panel({ ...services, engine: answeringAtOnce(engine) });
  const blames = new Blames(services, () => panel.choices.followsGuesses);

  const sideBar = new SideBar(services, panel);
  const controls = new SourceControls(services);
  context.subscriptions.push(
    log,
    indexer,
    oldContent,
    panel,
    blames,
    sideBar,
    controls,
    offerLocks(services, controls),
    followCommits(engine, indexer, () => panel.isOpen || sideBar.isOpen || controls.isOn),
    new RenameOffers(services),
    new Decorations(engine, indexer),
    new StatusBar(indexer),
    ...offerServer(services),
    ...registerCommands(services, panel, blames, sideBar, controls),
  );
  void indexer.discover();
}

export async function deactivate(): Promise<void> {
  await thread?.stop();
}
