import { resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { hasCode } from '../common/errors';
import { flagOf, parseSettings, type SettingName } from '../settings/settings';
import { expandTypedPath } from '../system/typed-path';
import type { Configuration } from '../targets/environment';

export interface CommonOptions extends Partial<Record<SettingName, unknown>> {
  readonly json?: boolean;
  readonly offline?: boolean;
  readonly verbose?: boolean;
  readonly cacheDir?: string;
  readonly branchRoot?: string[];
  readonly releaseTag?: string[];
  readonly username?: string;
  readonly passwordFromStdin?: boolean;
  readonly trustServerCert?: boolean;
}

/** A mistake in the command line, as opposed to a failure of the work. */
export class UsageError extends Error {}

/** For an option that may be repeated. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** As for `log`, several find what any of them does. */
export function ticketOption(meaning: string): Option {
  return new Option('--search <text>', `${meaning}; may be repeated`).argParser((text, earlier?: string[]) => {
    if (text.trim() === '') throw new InvalidArgumentError('Give some text to search for, such as a ticket.');
    return collect(text, earlier);
  });
}

export function addCommonOptions(command: Command): Command {
  return command
    .option('--json', 'print JSON')
    .option('--offline', 'use the saved index, and do not contact the server')
    .option('--cache-dir <dir>', 'the folder in which indexes are kept')
    .addOption(
      new Option('--scope <scope>', 'how much of the repository to index').choices(['auto', 'repository', 'project']),
    )
    .option('--trunk-name <names>', 'the names of trunk folders, separated by commas (default: trunk)', collect)
    .option('--branches-name <names>', 'more names of folders that hold branches', collect)
    .option('--tags-name <names>', 'more names of folders that hold tags', collect)
    .option(
      '--branch-root <glob>',
      'folders that are branches ("builds/*") or are not ("!tags/old"); may be repeated',
      collect,
    )
    .option('--release-tag <glob>', 'tags that are releases ("v*") or are not ("!build-*"); may be repeated', collect)
    .option('--guid-entity <entity>', 'write GUIDs as tag: URIs of this entity, such as example.com,2006')
    .option('--guid-property <name>', 'the property that sets a custom GUID (default: daizu:guid)')
    .option('--username <name>', 'log in as this user')
    .option('--password-from-stdin', 'read the password from standard input')
    .option('--trust-server-cert', "accept the server's certificate although it cannot be verified")
    .option('--server-timeout <seconds>', 'how long to wait for the server to respond (default: 15)', Number)
    .option('--svn-path <path>', 'the svn program, or its folder')
    .option('--verbose', 'show each svn call on standard error');
}

export function configurationOf(options: CommonOptions, password?: string): Configuration {
  const { cacheDir, branchRoot, releaseTag, svnPath, username, trustServerCert, offline = false } = options;
  const here = (path: string): string => resolve(expandTypedPath(path));
  const given = {
    ...options,
    branchRoots: branchRoot,
    releaseTags: releaseTag,
    cacheDirectory: cacheDir === undefined ? undefined : here(cacheDir),
    svnPath: typeof svnPath === 'string' && /[\\/]/.test(svnPath) ? here(svnPath) : svnPath,
  };
  try {
    const access = { username, password, trustCertificate: trustServerCert };
    return { settings: parseSettings(given, flagOf), offline, trusted: true, access };
  } catch (error) {
    throw hasCode(error, 'invalid-setting') ? new UsageError(error.message) : error;
  }
}
