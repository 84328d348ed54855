import { join } from 'node:path';
import { expect, test } from 'vitest';
import { changedIn } from '../support/daily';
import { isThorough } from '../support/depth';
import { write } from '../support/renames';
import { cli, isUnderWine, layout, mkdir, move, put, read, repository, runThere, scratch } from '../support/repository';
import { svnserve } from '../support/servers';
import { text } from '../support/waiting';

test.runIf(isThorough || isUnderWine || process.platform === 'win32')(
  "a day's work beside a colleague, with a rename of letter case and awkward names",
  async () => {
    const name = process.env.TEST_CODE_PAGE === '1251' ? 'файл @1.c' : '文件 @1.c';
    const repo = repository([layout, mkdir('trunk/d'), put(`trunk/d/${name}`, text()), put('trunk/b', text())]);
    const [url, folder] = [isUnderWine ? (await svnserve(repo)).url : repo.url, scratch()];
    await runThere('svn', ['checkout', '-q', `${url}/trunk`, '.'], { cwd: folder });
    const cache = `${isUnderWine ? 'Z:' : ''}${repo.client.cache}`;
    async function run(...args) {
      const { status, stdout, stderr } = await cli([...args, '--cache-dir', cache], { cwd: folder });
      expect(status, stderr).toBe(0);
      return stdout.replaceAll('\r', '');
    }
    write(folder, `d/${name}`, text({ 2: 'fix', 9: 'debug' }));
    write(folder, 'b', text({ 2: 'other' }));
    expect(await run('branch', 'topic', '--switch')).toContain('Switched to branches/topic');
    expect(await run('shelve', 'other', 'b')).toContain('Shelved 1 path');
    repo.commit([move('branches/topic/d', 'branches/topic/e'), move('branches/topic/b', 'branches/topic/B')]);
    expect(await run('update')).toContain(`was d/${name}: your change follows the move`);
    expect(await run('shelves')).toMatch(/^other .*1 path from branches\/topic/);
    await run('unshelve', 'other');
    expect(await run('status')).toMatch(new RegExp(`^M +B +modified\nM +e/${name} +modified\n$`));
    expect(await run('diff', 'B')).toContain('-2\n+other');
    expect(await run('commit', join('e', name), '--lines', '2', '-m', 'Fix')).toContain('Committed r4');
    expect(await run('revert', 'e')).toContain('Reverted 1 path');
    expect(read(folder, 'e', name)).toBe(text({ 2: 'fix' }));
    await run('switch', 'trunk');
    await run('commit', '-m', 'Other');
    expect(changedIn(repo)).toEqual(['U trunk/b']);
    expect(await run('tag', '1.0')).toContain('tags/1.0 is a copy of trunk@5');
  },
);
