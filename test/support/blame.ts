import { elementsNamed } from '../../src/svn/xml';
import { svn, tool, type TestRepository } from './repository';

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
  const paths = tool('svnlook', ['tree', '--full-paths', repo.folder, folder]).split('\n');
  return paths.filter((path) => path !== '' && !path.endsWith('/'));
}
