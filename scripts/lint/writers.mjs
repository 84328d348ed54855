// An ESLint rule that keeps all writing to working copies in src/working-copy, and all running of svn in src/svn.
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** @type {(file: string) => string} */
const nameOf = (file) => relative(root, file).replaceAll(sep, '/');

const OWNER = /^src\/working-copy\//;

/** They write the index, caches, temporary files or an export. */
const OWN_FILES =
  /^src\/(system|index|svn)\/|^src\/(texts\/text-cache|targets\/index-updater|blame\/(blame-store|search\/line-store)|cli\/questions)\.ts$/;

const READING_DISK = /^(exists|read(File|dir|link)|l?stat|realpath|access|(un)?watchFile|createReadStream)(Sync)?$/;

/** They choose, plan, explain or preview a merge. */
const PREVIEWS =
  /^src\/merging\/(carry\/|select\/|plan\/|explain\/|apply\/(dry-run|merge-run)\.ts$|pending\/(waiting|merge-sites?)\.ts$)/;

/** @type {(file: string, source: string, name: string) => string | undefined} */
function objectionTo(file, source, name) {
  if (OWNER.test(file)) return name === 'runOnPaths' ? 'Only src/svn runs svn.' : undefined;
  const writesToDisk = /^(node:)?fs(\/promises)?$/.test(source)
    ? !READING_DISK.test(name)
    : source.startsWith('src/system/') && ['copyWhole', 'removeWhole', 'replaceFile', 'writePrivately'].includes(name);
  if (writesToDisk && !OWN_FILES.test(file)) return 'Only src/working-copy writes to a working copy.';
  if (['WorkingCopyWrites', 'LockedWorkingCopy', 'Writer', 'OpenJournal', 'Lock'].includes(name))
    return 'Only src/working-copy makes a writer. Get one from withLock, and import its type alone.';
  if (name === 'WorkingCopy' && PREVIEWS.test(file)) return 'A preview may only read. Use WorkingCopyView.';
  if (['runOnPaths', 'elementsOf'].includes(name) && !file.startsWith('src/svn/')) return 'Only src/svn runs svn.';
  return undefined;
}

/** @type {import('eslint').Rule.RuleModule} */
const oneOwner = {
  create(context) {
    const file = nameOf(context.filename);
    return {
      ImportDeclaration(node) {
        const typed = String(node.source.value);
        const source = typed.startsWith('.') ? nameOf(join(dirname(context.filename), typed)) : typed;
        for (const specifier of node.specifiers) {
          if ([node, specifier].some((part) => 'importKind' in part && part.importKind === 'type')) continue;
          const name = specifier.type === 'ImportSpecifier' ? context.sourceCode.getText(specifier.imported) : '*';
          const message = objectionTo(file, source, name);
          if (message) context.report({ node: specifier, message });
        }
      },
      MemberExpression(node) {
        const text = context.sourceCode.getText(node);
        if (/\bsvn(\(\))?\.(run|runUpTo|stream)$/.test(text) && !file.startsWith('src/svn/'))
          context.report({ node, message: 'Only src/svn runs svn.' });
        if (
          /\bworkspace\.(applyEdit|fs\.(writeFile|delete|rename|copy|createDirectory))$/.test(text) &&
          !file.startsWith('src/editor/panel/')
        )
          context.report({ node, message: 'Only src/working-copy writes to a working copy.' });
      },
    };
  },
};

export default { rules: { 'one-owner': oneOwner } };
