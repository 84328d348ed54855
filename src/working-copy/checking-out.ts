import { mkdir } from 'node:fs/promises';
import { LineageError } from '../common/errors';
import { t } from '../common/language';
import type { LocalPath, Url } from '../common/paths';
import { checkOutInto } from '../svn/copies';
import { remoteInfo } from '../svn/info';
import { canonicalUrl, isUrl, urlOf } from '../svn/urls';
import { namesIn } from '../system/private-files';
import type { CallContext, Environment } from '../targets/environment';

/** Makes a working copy in a folder that is new or empty, without its externals. One that is cut off is finished by an update. */
export async function checkOut(
  { svn }: Environment,
  { url, path }: { readonly url: Url; readonly path: LocalPath },
  { signal, onNote }: CallContext,
): Promise<void> {
  if (!isUrl(url))
    throw new LineageError(
      'invalid-input',
      t('{url} is not a URL. Use one such as https://example.com/svn/trunk.', { url }),
    );
  if ((await namesIn(path)).length > 0)
    throw new LineageError('occupied', t('{path} is not empty. Choose another folder.', { path }));
  const found = await remoteInfo(svn, canonicalUrl(url), signal);
  if (found.kind !== 'dir')
    throw new LineageError('invalid-input', t('{url} is a file. Check out the folder that contains it.', { url }));
  await mkdir(path, { recursive: true });
  const onFiles = (count: number): void => onNote?.(t('{count, plural, one {# file} other {# files}}', { count }));
  await checkOutInto(svn, urlOf(found.rootUrl, found.path), path, { signal, onFiles });
}
