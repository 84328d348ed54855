import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { connectAgent } from '../../scripts/lib/agent';
import { projectRoot } from '../../scripts/lib/project';
import { isThorough, thoroughTest } from '../support/depth';
import { layout, put, repository, scratch, tool } from '../support/repository';

const npm = async (cwd, command) => (await promisify(execFile)(command, { cwd, shell: true })).stdout;

/** A Git repository of the project as it is now, without what is built or installed. */
function cleanClone() {
  const clone = scratch();
  const files = tool('git', ['ls-files', '--cached', '--others', '--exclude-standard', '-z'], { cwd: projectRoot });
  const deleted = tool('git', ['ls-files', '--deleted', '-z'], { cwd: projectRoot }).split('\0');
  for (const file of files.split('\0').filter((name) => !deleted.includes(name))) {
    mkdirSync(dirname(join(clone, file)), { recursive: true });
    cpSync(join(projectRoot, file), join(clone, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'All']]) tool('git', args, { cwd: clone });
  return clone;
}

async function packed() {
  const [source, folder] = [scratch(), scratch()];
  // A copy, since packing runs the build again and other tests are using its output.
  for (const name of ['package.json', '.npmignore', 'README.md', 'LICENSE', 'dist']) {
    cpSync(join(projectRoot, name), join(source, name), { recursive: true });
  }
  await npm(source, `npm pkg delete scripts.prepare && npm pack --pack-destination "${folder}"`);
  return join(folder, readdirSync(folder)[0]);
}

thoroughTest.each([
  ['npm pack', packed],
  // This installs every npm package again.
  ...(isThorough ? [['a Git URL', () => `git+${pathToFileURL(cleanClone()).href}`]] : []),
])('svn-lineage works outside the checkout when it is installed from %s', { timeout: 400_000 }, async (_, source) => {
  const repo = repository([layout, put('trunk/a')]);
  const user = scratch();
  writeFileSync(join(user, 'package.json'), '{}');
  await npm(user, `npm install --prefer-offline --no-audit --no-fund "${await source()}"`);
  const output = await npm(
    user,
    `npm exec --offline -- svn-lineage identity "${repo.url}/trunk/a" --json --cache-dir cache`,
  );
  expect(JSON.parse(output).guid).toBe(await repo.guidOf('trunk/a'));
  const agent = await connectAgent(
    [repo.url, '--cache-dir', 'cache'],
    user,
    join(user, 'node_modules/svn-lineage/dist/cli.js'),
  );
  const { structuredContent } = await agent.callTool({ name: 'identity', arguments: { target: 'trunk/a' } });
  await agent.close();
  expect(structuredContent.result).toEqual(JSON.parse(output));
  // They are loaded only under some code pages, so nothing above would miss them.
  expect(readdirSync(join(user, 'node_modules', 'svn-lineage', 'dist'))).toContain('encoding-cp936.json');
});
