import { join } from 'node:path';
import { version } from '../../package.json';
import { projectRoot, run } from './project';

/** Packs what has been bundled. */
export function packExtension(file = join(projectRoot, `svn-lineage-${version}.vsix`)): string {
  const vsce = join(projectRoot, 'node_modules', '@vscode', 'vsce', 'vsce');
  const options = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links', '--out', file];
  run(process.execPath, [vsce, 'package', ...options], { cwd: projectRoot, stdio: ['ignore', 'ignore', 'inherit'] });
  return file;
}
