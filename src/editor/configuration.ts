import * as vscode from 'vscode';
import type { Configuration } from '../engine/api';
import { parseSettings, SETTING_NAMES } from '../settings';

export const SECTION = 'svnLineage';

/** Throws for an invalid setting. */
export function readConfiguration(): Configuration {
  const section = vscode.workspace.getConfiguration(SECTION);
  const settings = parseSettings(Object.fromEntries(SETTING_NAMES.map((name) => [name, section.get<unknown>(name)])));
  return { settings, offline: false, trusted: vscode.workspace.isTrusted };
}
