import { elementsNamed } from '../../src/svn/xml';
import { svn, type TestRepository } from './repository';

/** The origin of each line, without a sync. */
export async function blamed(repo: TestRepository, path: string, extra = {}, client = repo.client) {
  const { origins, lines } = await client.ask('blame', repo.urlOf(path), extra);
  return lines.map((position) => origins[position]);
}

export const revisionsOf = (origins) => origins.map(({ revision }) => revision);

export function blamedBySvn(url: string, options = '-w --ignore-eol-style', ...more: string[]) {
  const xml = svn(undefined, 'blame', '--xml', '--force', '-x', options, ...more, url);
  return elementsNamed(Buffer.from(xml), 'entry').map(({ children }) =>
    Number(
      (children.at(-1)!.children[0]?.name === 'commit' ? children.at(-1)!.children[0] : children[0]).attributes
        .revision,
    ),
  );
}

export function filesIn(repo: TestRepository, folder = '') {
  const entries = elementsNamed(Buffer.from(svn(undefined, 'list', '-R', '--xml', repo.urlOf(folder))), 'entry');
  return entries
    .filter(({ attributes }) => attributes.kind === 'file')
    .map(({ children }) => [folder, children[0].text].filter(Boolean).join('/'));
}
