import * as vscode from 'vscode';
import { parseSettings, SETTING_NAMES } from '../settings/settings';
import type { Configuration } from '../targets/environment';
import { SCM_SETTINGS, scmSvnPath } from './svn-scm';

export const SECTION = 'svnLineage';

/** VS Code guards its own file access so, and `svn` would get past that. */
function allowedUncHosts(): string[] | undefined {
  const security = vscode.workspace.getConfiguration('security');
  if (process.platform !== 'win32' || security.get('restrictUNCAccess') === false) return undefined;
  const hosts = [security.get<unknown>('allowedUNCHosts'), process.env.NODE_UNC_HOST_ALLOWLIST?.split('\\')].flat();
  return hosts.filter((host) => typeof host === 'string');
}

export function affectsUs(event: vscode.ConfigurationChangeEvent): boolean {
  return [SECTION, ...SCM_SETTINGS, 'security.allowedUNCHosts', 'security.restrictUNCAccess'].some((name) =>
    event.affectsConfiguration(name),
  );
}

/** Throws for an invalid setting. */
export function readConfiguration(): Configuration {
  const section = vscode.workspace.getConfiguration(SECTION);
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, section.get<unknown>(name)]));
  const settings = parseSettings({ ...given, svnPath: given.svnPath || scmSvnPath() });
  return {
    settings,
    offline: false,
    isLongLived: true,
    trusted: vscode.workspace.isTrusted,
    uncHosts: allowedUncHosts(),
  };
}
