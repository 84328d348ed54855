import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import { projectRoot, run } from './project';

const README = 'dist/README.md';

/** The editor's details page can follow no link into the package, and a recent one loads pictures from the web alone. */
function writeReadme(): void {
  const text = readFileSync(join(projectRoot, 'README.md'), 'utf8')
    .replace(/^!\[.*\r?\n\r?\n/gm, '')
    .replace(/\[([^\]]+)\]\((docs\/[^)#]+|README\.[^)#]+)[^)]*\)/g, '$1 (`$2`)');
  writeFileSync(join(projectRoot, README), text);
}

/** Packs what has been bundled. */
export function packExtension(file = join(projectRoot, `svn-lineage-${version}.vsix`)): string {
  writeReadme();
  const vsce = join(projectRoot, 'node_modules', '@vscode', 'vsce', 'vsce');
  const options = [
    '--no-dependencies',
    '--allow-missing-repository',
    '--no-rewrite-relative-links',
    '--readme-path',
    README,
    '--out',
    file,
  ];
  run(process.execPath, [vsce, 'package', ...options], { cwd: projectRoot, stdio: ['ignore', 'ignore', 'inherit'] });
  return file;
}
