import { once } from '../../src/common/collections';
import { elementsNamed } from '../../src/svn/xml';
import { parseTarget } from '../../src/targets/target';
import { svn, tool, type TestRepository } from './repository';

export function askPair(repo: TestRepository, question, one: string, other: string, extra = {}) {
  return repo.client.ask(question, repo.urlOf(one), {
    other: parseTarget(repo.urlOf(other), '/'),
    shell: 'posix',
    ...extra,
  });
}

export const numbersOf = (rows) => rows.map(({ revision }) => revision);

/** The changed paths of each revision. */
const changedIn = (...args) =>
  elementsNamed(Buffer.from(svn(undefined, 'log', '-qv', '--xml', ...args)), 'paths').map(({ children }) => children);

function isPiecing(paths) {
  const copies = paths.filter(({ attributes }) => attributes['copyfrom-path']);
  return copies.some((inner) => copies.some((outer) => inner.text.startsWith(`${outer.text}/`)));
}

/** Holds our list against svn's. Gives how many revisions both list, and the differences that are not allowed. */
export async function compareWithEligible(repo: TestRepository, from: string, to: string) {
  const { revisions, refuted, takenBack, warnings } = await askPair(repo, 'unmergedRevisions', from, to);
  const ours = numbersOf(revisions);
  const listed = svn(undefined, 'mergeinfo', '-R', '--show-revs=eligible', repo.urlOf(from), repo.urlOf(to));
  const theirs = listed.match(/\d+/g)?.map(Number) ?? [];
  function isPlainTextChange(revision) {
    const paths = changedIn(repo.url, `-r${revision}`).flat();
    return (
      paths.every(({ attributes }) => attributes['prop-mods'] === 'false') &&
      paths.some(({ attributes }) => attributes['text-mods'] === 'true')
    );
  }
  // Where only subtrees have mergeinfo, svn takes what they have merged for merged everywhere.
  const records = elementsNamed(
    Buffer.from(svn(undefined, 'propget', '-R', '--xml', 'svn:mergeinfo', repo.urlOf(to))),
    'target',
  );
  const isMisjudged = (revision) =>
    records.length > 0 &&
    !records.some(({ attributes }) => attributes.path === repo.urlOf(to)) &&
    svn(undefined, 'mergeinfo', '-R', repo.urlOf(from), repo.urlOf(to), '--show-revs=merged').includes(
      `r${revision}\n`,
    );
  const logged = (path) =>
    new Set(
      svn(undefined, 'log', '-q', `${repo.urlOf(path)}@`)
        .match(/(?<=^r)\d+/gm)
        ?.map(Number),
    );
  const isInBothPasts = (revision) =>
    [from, to].every((path) => logged(path).has(revision)) &&
    warnings.some((warning) => warning.includes('That folder no longer exists'));
  // svn follows the root alone, and a branch that was pieced together has the past of its files too.
  const byFiles = (root) => {
    const files = svn(undefined, 'list', '-R', repo.urlOf(root))
      .split(/\r?\n/)
      .filter((path) => /[^/]$/.test(path));
    return new Map(files.map((path) => [path, logged(`${root}/${path}`)]));
  };
  const pasts = once(() => [byFiles(from), byFiles(to)]);
  const isLackedByFile = (revision) =>
    [...pasts()[0]].some(([path, own]) => own.has(revision) && !pasts()[1].get(path)?.has(revision));
  // Folders and what is gone have no such log.
  const isBeyondFiles = (revision) =>
    changedIn(repo.url, `-r${revision}`)[0].some(
      ({ text }) => ![...pasts()[0].keys()].some((path) => text.endsWith(`/${path}`)),
    );
  const hasParts = once(() => [from, to].some((root) => changedIn(repo.urlOf(root)).some(isPiecing)));
  const isInPart = (revision) =>
    revisions.some((row) => row.revision === revision && row.hasItBy === null) &&
    (!logged(from).has(revision) || logged(to).has(revision)) &&
    (isLackedByFile(revision) || (hasParts() && isBeyondFiles(revision)));
  // svn does not read the record of svnmerge.py.
  const isBlockedBySvnmerge = (revision) =>
    numbersOf(refuted).includes(revision) && svn(undefined, 'proplist', repo.urlOf(to)).includes('svnmerge-');
  const differences = [
    ...ours
      .filter((revision) => !theirs.includes(revision) && !isMisjudged(revision) && !isInPart(revision))
      .map((revision) => `only we list r${revision}`),
    ...theirs
      .filter(
        (revision) =>
          ![...ours, ...numbersOf(takenBack)].includes(revision) &&
          isPlainTextChange(revision) &&
          !isInBothPasts(revision) &&
          !isBlockedBySvnmerge(revision),
      )
      .map((revision) => `only svn lists r${revision}`),
  ];
  return { agreed: ours.length, differences: differences.map((text) => `${from} to ${to}: ${text}`) };
}

/** The same for a comparison, against `svn diff --summarize` and the server's own IDs. */
export async function compareWithDiff(repo: TestRepository, left: string, right: string) {
  const { files, ...sides } = await askPair(repo, 'compare', left, right, { checkTexts: true });
  const urls = [sides.left.path, sides.right.path].map((path) => repo.urlOf(path));
  const summary = elementsNamed(Buffer.from(svn(undefined, 'diff', '--summarize', '--xml', ...urls)), 'path');
  const pathOf = ({ text }) => decodeURIComponent(text.slice(repo.url.length + 1));
  const otherTexts = summary.filter(({ attributes }) => attributes.item === 'modified').map(pathOf);
  // Properties that record merges do not count.
  const hasOtherProperties = ({ text }) =>
    /^(Added|Modified|Deleted): (?!svn:mergeinfo|svnmerge-)/m.test(
      svn(
        undefined,
        'diff',
        '--properties-only',
        '--depth=empty',
        `${text}@`,
        `${urls[1]}${text.slice(urls[0].length)}@`,
      ),
    );
  const modified = summary
    .filter((one) => one.attributes.item === 'modified' || (one.attributes.item === 'none' && hasOtherProperties(one)))
    .map(pathOf);
  const ids = new Map(
    [...tool('svnlook', ['tree', '--show-ids', '--full-paths', repo.folder]).matchAll(/^(.*) <(.*)>$/gm)].map(
      ([, path, id]) => [path, id],
    ),
  );
  const isInPlace = (file) => file.left?.slice(sides.left.path.length) === file.right?.slice(sides.right.path.length);
  const differences = [
    ...modified
      .filter((path) => !files.some((file) => file.left === path && (file.changed || !isInPlace(file))))
      .map((path) => `${path} is left out`),
    ...files
      .filter((file) => file.kind === 'file' && isInPlace(file) && ids.get(file.left) === ids.get(file.right))
      .map((file) => `${file.left} is listed`),
    ...files.filter((file) => isInPlace(file) && !modified.includes(file.left)).map((file) => `${file.left} is equal`),
    ...files
      .filter((file) => isInPlace(file) && file.differs.includes('text') !== otherTexts.includes(file.left))
      .map((file) => `${file.left} differs in ${file.differs}`),
  ];
  return { agreed: modified.length, differences: differences.map((text) => `${left} and ${right}: ${text}`) };
}
