import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { cliPath } from './project';

/** The SDK's own client, connected to a new `svn-lineage mcp`. */
export async function connectAgent(args: readonly string[], cwd?: string, program = cliPath): Promise<Client> {
  const client = new Client({ name: 'svn-lineage-checks', version: '1' });
  const env = process.env as Record<string, string>;
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: [program, 'mcp', ...args], cwd, env }),
  );
  return client;
}
