import * as vscode from 'vscode';
import { flagOf, SETTING_NAMES, type Settings } from '../../settings/settings';
import { affectsUs, readConfiguration } from '../configuration';
import type { Services } from '../services';

/** The part of the API that came with VS Code 1.101. */
interface McpApi {
  readonly McpStdioServerDefinition: new (
    label: string,
    command: string,
    args: string[],
    env: Record<string, string>,
    version: string,
  ) => object;
  readonly lm: {
    readonly registerMcpServerDefinitionProvider?: (
      id: string,
      provider: { onDidChangeMcpServerDefinitions: vscode.Event<void>; provideMcpServerDefinitions: () => object[] },
    ) => vscode.Disposable;
  };
}

function flagsOf(settings: Settings): string[] {
  const names = SETTING_NAMES.filter((name) => name !== 'mergeMessage');
  return names.flatMap((name) => [settings[name]].flat().map((value) => `${flagOf(name)}=${value}`));
}

/** Offers `svn-lineage mcp` to the editor's agents, for the working copies of a trusted workspace. */
export function offerServer({ context, indexer }: Services): vscode.Disposable[] {
  const api = vscode as unknown as McpApi;
  // In 1.100 it is a proposed API, which throws.
  if (vscode.version.startsWith('1.100.') || !api.lm.registerMcpServerDefinitionProvider) return [];

  function commandLine(): string[] {
    const roots = indexer.inWorkspace
      .filter(({ problem }) => problem?.code !== 'host-not-allowed')
      .map(({ root }) => root);
    try {
      const { settings, trusted } = readConfiguration();
      return trusted && roots.length > 0
        ? [context.asAbsolutePath('dist/cli.js'), 'mcp', ...flagsOf(settings), '--', ...roots]
        : [];
    } catch {
      // The status bar names the invalid setting.
      return [];
    }
  }
  const changed = new vscode.EventEmitter<void>();
  let offered: string[] = [];
  function update(): void {
    const [earlier, now] = [offered, commandLine()];
    offered = now;
    if (earlier.join('\n') !== now.join('\n')) changed.fire();
  }
  const { version } = context.extension.packageJSON as { version: string };
  return [
    changed,
    indexer.onDidChangeStatus(update),
    vscode.workspace.onDidChangeConfiguration((event) => affectsUs(event) && update()),
    vscode.workspace.onDidGrantWorkspaceTrust(update),
    api.lm.registerMcpServerDefinitionProvider('svnLineage.agents', {
      onDidChangeMcpServerDefinitions: changed.event,
      provideMcpServerDefinitions: () =>
        offered.length === 0
          ? []
          : [
              new api.McpStdioServerDefinition(
                'SVN Lineage',
                process.execPath,
                offered,
                { ELECTRON_RUN_AS_NODE: '1' },
                version,
              ),
            ],
    }),
  ];
}
