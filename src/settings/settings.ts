import { isAbsolute } from 'node:path';
import * as v from 'valibot';
import { unique } from '../common/collections';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import { foldName } from '../common/paths';
import { listed } from '../common/wording';
import { expandTypedPath } from '../system/typed-path';
import { usualFolders } from './folders';

const tidyName = (name: string): string =>
  name
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2')
    .replace(/^\^?[\\/]+|[\\/]+$/g, '');

/** A name may itself hold a comma, so the whole text counts as one too. */
function namesIn(text: string): string[] {
  const parts = text.split(/[,;]/).map(tidyName).filter(Boolean);
  return parts.length > 1 ? [...parts, text.replace(/[\\/]/g, '').trim()] : [parts[0] ?? ''];
}

const directoryNames = (fallback: string): v.GenericSchema<string | string[] | undefined, string[]> =>
  v.optional(
    v.pipe(
      v.union([v.string(), v.array(v.string())], t('it must be a name or a list of names')),
      v.transform((given) => [given].flat().flatMap(namesIn)),
      v.check(
        (names) => names.length > 0 && names.every((name) => /^[^\\/]+$/.test(name)),
        t('it must be the name of one folder, such as "{fallback}", or several such names', { fallback }),
      ),
    ),
    fallback,
  );

const branchRoot = v.pipe(
  v.string(t('it must be a list of glob patterns')),
  v.transform((glob) =>
    glob
      .trim()
      .replaceAll('\\', '/')
      .replace(/^(!?)\s*\^?\/+|\/+$/g, '$1'),
  ),
  v.regex(
    /^!?[^!]/,
    t('it must contain non-empty glob patterns for repository paths, such as "releases/*" or "!tags/old"'),
  ),
  v.maxLength(1000, t('each glob pattern must be at most 1,000 characters long')),
);

/** RFC 4151: a domain name or an email address, a comma and a date. */
const TAG_ENTITY = /^([\w.+-]+@)?[a-z0-9]([a-z0-9.-]*[a-z0-9])?,\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\d|3[01]))?)?$/;

const text = v.pipe(v.string(t('it must be text')), v.trim());

const schema = v.object({
  trunkName: directoryNames('trunk'),
  branchesName: directoryNames('branches'),
  tagsName: directoryNames('tags'),
  branchRoots: v.optional(v.array(branchRoot, t('it must be a list of glob patterns, such as ["releases/*"]')), []),
  releaseTags: v.optional(
    v.array(
      v.pipe(
        v.string(t('it must be a list of glob patterns')),
        v.transform((glob) => tidyName(glob).replaceAll('\\', '/')),
        v.regex(/^!?[^!]/, t('it must contain non-empty glob patterns for tags, such as "v*" or "!build-*"')),
        v.maxLength(1000, t('each glob pattern must be at most 1,000 characters long')),
      ),
      t('it must be a list of glob patterns, such as ["v*"]'),
    ),
    [],
  ),
  guidEntity: v.optional(
    v.pipe(
      text,
      v.transform((entity) => entity.toLowerCase().replace(/\s*,\s*/, ',')),
      v.check(
        (entity) => entity === '' || TAG_ENTITY.test(entity),
        t('it must be a domain or email address, a comma and a date, such as "example.com,2006"'),
      ),
    ),
    '',
  ),
  guidProperty: v.optional(
    v.pipe(text, v.regex(/^([A-Za-z:_][\w:.-]*)?$/, t('it must be a property name, such as "daizu:guid", or empty'))),
    'daizu:guid',
  ),
  scope: v.optional(
    v.picklist(['auto', 'repository', 'project'], t('it must be "auto", "repository" or "project"')),
    'auto',
  ),
  serverTimeout: v.optional(
    v.pipe(
      v.number(t('it must be a number of seconds')),
      v.check((seconds) => seconds >= 1 && seconds <= 3600, t('it must be between 1 and 3600 seconds')),
    ),
    15,
  ),
  mergeMessage: v.optional(
    v.pipe(
      text,
      // A box in the settings and a command line have no other way to break a line.
      v.transform((template) => template.replaceAll('\\n', '\n')),
      v.check(
        (template) =>
          template !== '' && !/\{(?!(?:action|revisions|source|target|tickets|messages)\})\w+\}/.test(template),
        t('it can use only the placeholders {action}, {revisions}, {source}, {target}, {tickets} and {messages}'),
      ),
    ),
    '{action} {revisions} from {source} ({tickets})\n\n{messages}',
  ),
  svnPath: v.optional(text, ''),
  cacheDirectory: v.optional(
    v.pipe(
      text,
      v.transform((folder) => expandTypedPath(folder) || usualFolders().cache),
      v.check((folder) => isAbsolute(folder), t('it must be a full path')),
    ),
    '',
  ),
});

export type Settings = v.InferOutput<typeof schema>;
export type SettingName = keyof Settings;
/** Settings as the user gave them, not yet checked. */
export type RawSettings = Partial<Record<SettingName, unknown>>;

export const SETTING_NAMES = Object.keys(schema.entries) as SettingName[];

/** Checks the settings and fills in defaults. `describe` gives the name under which the user knows a setting. */
export function parseSettings(raw: RawSettings, describe = (name: string): string => `svnLineage.${name}`): Settings {
  const given = Object.fromEntries(Object.entries(raw).filter(([, value]) => value !== null));
  const result = v.safeParse(schema, given);
  if (!result.success) {
    const [issue] = result.issues;
    const name = String(issue.path?.[0]?.key);
    const value = JSON.stringify(given[name]).slice(0, 200);
    throw new LineageError(
      'invalid-setting',
      t('{name} is {value}, but {rule}. Correct it.', { name: describe(name), rule: issue.message, value }),
    );
  }
  const { trunkName, branchesName, tagsName } = result.output;
  const names = [trunkName, branchesName, tagsName].flatMap((list) => unique(list.map(foldName)));
  const repeated = names.find((name, position) => names.indexOf(name) < position);
  if (repeated !== undefined) {
    const settings = listed(['trunkName', 'branchesName', 'tagsName'].map(describe));
    throw new LineageError(
      'invalid-setting',
      t(
        '"{repeated}" is used in two of the settings {settings}. A name can be in only one of them, so change or remove one.',
        {
          settings,
          repeated,
        },
      ),
    );
  }
  return result.output;
}

/** The command line's name for a setting. */
export function flagOf(setting: string): string {
  const flags: Record<string, string> = {
    cacheDirectory: '--cache-dir',
    branchRoots: '--branch-root',
    releaseTags: '--release-tag',
  };
  return flags[setting] ?? `--${setting.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}
