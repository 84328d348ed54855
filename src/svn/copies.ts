import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { LocalPath, Location, RepoPath, Url } from '../common/paths';
import { decodeSystemText } from '../system/encoding';
import type { Svn } from './client';
import { remarksAfter } from './reports';
import { inStage } from './stage';
import { pathOfUrl, pegged, urlOf } from './urls';
import { elementsNamed } from './xml';

/** One commit on the server. It cannot be cancelled, which would leave the outcome unknown. Gives what a hook said after a revision. */
export function copyOnServer(
  svn: Svn,
  rootUrl: Url,
  { source, path, message }: { readonly source: Location; readonly path: RepoPath; readonly message: string },
): Promise<(revision: number) => string> {
  return inStage(async (stage) => {
    await writeFile(join(stage, 'message'), message.replace(/\r\n?/g, '\n'));
    const urls = [
      pegged(rootUrl, source.path, source.revision),
      urlOf(rootUrl, path) + (path.includes('@') ? '@' : ''),
    ];
    const args = ['copy', '--parents', '--file=message', '--encoding=UTF-8', '--force-log', ...urls];
    const output = decodeSystemText(await svn.run(args, { stage, url: rootUrl, slow: true }));
    return (revision) => remarksAfter(revision, output);
  });
}

/** Into a folder that exists, without the externals. `onFiles` hears how many paths have come. */
export async function checkOutInto(
  svn: Svn,
  url: Url,
  folder: LocalPath,
  { signal, onFiles }: { readonly signal?: AbortSignal; readonly onFiles: (count: number) => void },
): Promise<void> {
  let count = 0;
  const args = ['checkout', '--ignore-externals', `${url}@HEAD`, '.'];
  await svn.stream(args, { url, cwd: folder, signal, slow: true }, (chunk) => {
    onFiles((count += chunk.filter((byte) => byte === 0x0a).length));
    return undefined;
  });
}

/** What a switch from one place to another would add, delete or modify, by the paths below the first. */
export async function differencesBetween(
  svn: Svn,
  rootUrl: Url,
  [from, to]: readonly [Location, Location],
  signal?: AbortSignal,
): Promise<Map<RepoPath, string>> {
  const urls = [from, to].map(({ path, revision }) => pegged(rootUrl, path, revision));
  const args = ['diff', '--summarize', '--notice-ancestry', '--xml', ...urls];
  const found = new Map<RepoPath, string>();
  for (const { text, attributes } of elementsNamed(await svn.run(args, { url: rootUrl, signal, slow: true }), 'path')) {
    const [path, item] = [pathOfUrl(urlOf(rootUrl, from.path), text) ?? '', attributes.item ?? 'none'];
    found.set(path, found.has(path) ? 'replaced' : item === 'none' ? 'modified' : item);
  }
  return found;
}
