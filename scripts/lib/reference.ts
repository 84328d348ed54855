import manifest from '../../package.json';
import { createProgram } from '../../src/cli/program';
import { flagOf } from '../../src/settings/settings';
import { readBundle } from './messages';

const NOTE = '<!-- "npm run reference" writes this page from package.json and the code. -->';

interface Setting {
  readonly default: unknown;
  readonly markdownDescription: string;
  readonly enum?: readonly string[];
  readonly enumDescriptions?: readonly string[];
}

const english = readBundle('package.nls.json');
const textOf = (key: string): string => english[key.replaceAll('%', '')] ?? key;
const code = (text: string): string => `\`${text}\``;
const { commands } = createProgram(() => Promise.resolve());

function commandsPage(): string[] {
  const { commands: all, menus } = manifest.contributes;
  const hidden = menus.commandPalette.filter(({ when }) => when === 'false').map(({ command }) => command);
  return [
    '# Commands',
    '## On the command line',
    '`svn-lineage COMMAND --help` gives the options and examples of each. [Scripting and JSON](scripting.md) describes targets and output.',
    commands.map((command) => `- ${code(command.name())}: ${command.description()}.`).join('\n'),
    '## In the editor',
    'These are in the command palette under "SVN Lineage". Use the ID for a key binding or from another extension. A command about one file takes its `Uri`, and `goToGuid` takes a GUID.',
    all
      .filter(({ command }) => !hidden.includes(command))
      .map(({ command, title }) => `- **${textOf(title)}** (${code(command)})`)
      .join('\n'),
  ];
}

function settingItem([id, setting]: [string, Setting]): string {
  const flag = flagOf(id.replace('svnLineage.', ''));
  const hasFlag = commands.some(({ options }) => options.some(({ long }) => long === flag));
  const usual = JSON.stringify(setting.default);
  const choices = setting.enumDescriptions?.map((key, at) => `\n  - ${code(setting.enum?.[at] ?? '')}: ${textOf(key)}`);
  return [
    `- **${code(id)}**${hasFlag ? ` (${code(flag)})` : ''}: ${textOf(setting.markdownDescription)}`,
    ['""', '[]'].includes(usual) ? '' : ` The default is ${code(usual)}.`,
    ...(choices ?? []),
  ].join('');
}

function settingsPage(): string[] {
  const settings: Record<string, Setting> = manifest.contributes.configuration.properties;
  return [
    '# Settings',
    "The command line does not read the editor's settings, and takes the flag shown instead. A workspace cannot set `svnPath` or `cacheDirectory`.",
    Object.entries(settings).map(settingItem).join('\n'),
  ];
}

/** The text of each generated page, by its path in the project. */
export function referencePages(): Record<string, string> {
  const page = (paragraphs: readonly string[]): string => `${[NOTE, ...paragraphs].join('\n\n')}\n`;
  return { 'docs/reference/commands.md': page(commandsPage()), 'docs/reference/settings.md': page(settingsPage()) };
}
