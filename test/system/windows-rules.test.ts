import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MergeCommands } from '../../src/merging/explain/merge-command';
import { canonicalUrl, uncHostOf } from '../../src/svn/urls';
import { pathRules, realPath } from '../../src/system/local-paths';
import { objectionTo } from '../../src/system/portable-names';
import { quote, shellOf } from '../../src/system/shell-quoting';
import { runs } from '../support/depth';
import { Client, scratch } from '../support/repository';

describe('local paths', () => {
  test.each([
    ['W:\\', 'W:\\a.c', ['a.c']],
    ['w:/', 'W:\\', []],
    ['c:\\Work\\', 'C:/WORK/Src//a.c', ['Src', 'a.c']],
    ['C:\\общий', 'c:\\ОБЩИЙ\\', []],
    ['C:\\work', 'C:\\work\\src\\..\\.', []],
    ['\\\\?\\C:\\work', 'C:\\work\\a', ['a']],
    ['\\\\Host\\share', '//host/SHARE/a', ['a']],
    ['\\\\host\\share\\', '\\\\?\\UNC\\host\\share\\a', ['a']],
    ['C:\\work', 'C:\\work2', undefined],
    ['C:\\work\\a', 'C:\\work', undefined],
    ['C:\\', 'D:\\a', undefined],
    ['\\\\host\\share', '\\\\host\\other\\a', undefined],
    ['C:\\straße', 'C:\\STRASSE', undefined],
  ])('on Windows, the way from %s to %s is %j', (ancestor, path, names) => {
    const { namesBelow, isSamePath, isAtOrBelow } = pathRules('win32');
    expect([namesBelow(ancestor, path), isSamePath(ancestor, path), isAtOrBelow(path, ancestor)]).toEqual([
      names,
      names?.length === 0,
      names !== undefined,
    ]);
  });

  test.each([
    ['linux', '/', '/a/b/', ['a', 'b']],
    ['linux', '/a', '/A', undefined],
    ['linux', '/a', '/a\\b', undefined],
    ['linux', '/caf\u00e9', '/cafe\u0301', undefined],
    ['darwin', '/caf\u00e9', '/cafe\u0301', []],
  ])('on %s, the way from %s to %s is %j', (platform, ancestor, path, names) => {
    expect(pathRules(platform).namesBelow(ancestor, path)).toEqual(names);
  });

  test('a junction or link is seen through, also on the way to a file that is not there yet', () => {
    const home = scratch();
    mkdirSync(join(home, 'real'));
    symlinkSync(join(home, 'real'), join(home, 'link'), 'junction');
    expect(realPath(join(home, 'link', 'new', 'a'))).toBe(join(realPath(home), 'real', 'new', 'a'));
  });
});

describe('names', () => {
  test.each(
    [...'<>:"\\|?*\t']
      .map((mark) => `a${mark}b`)
      .concat('CON', 'aux.c', 'Nul .tar.gz', 'com1', 'LPT²', 'conout$', 'a.', 'a ', '.SVN', 'é'.repeat(128)),
  )('%j is refused', (name) => expect(objectionTo(name)).toBeDefined());

  test.each(['console.c', 'com10', 'a.con', '.profile', ' a', 'a;b&c%d$e^', 'общий.c'])('%j is allowed', (name) =>
    expect(objectionTo(name)).toBeUndefined(),
  );
});

describe('commands to copy', () => {
  test.each([
    ['C:\\WINDOWS\\System32\\cmd.exe', 'cmd'],
    ['C:\\Program Files\\PowerShell\\7\\pwsh.exe', 'powershell'],
    ['C:\\Windows\\System32\\WindowsPowerShell\\v1.0\\PowerShell.EXE', 'powershell'],
    ['C:\\Program Files\\Git\\bin\\bash.exe', 'posix'],
    ['', 'powershell'],
  ])('the shell "%s" is of the kind %s', (program, kind) => expect(shellOf(program, 'win32')).toBe(kind));

  test.each([
    ['cmd', `svn merge -c 5 -c 7 "^/trunk/a%20b@7" "R&D/it's %"PATH"% $x^"`],
    ['powershell', `svn merge -c 5 -c 7 '^/trunk/a%20b@7' 'R&D/it''s %PATH% $x^'`],
    ['posix', `svn merge -c 5 -c 7 '^/trunk/a%20b@7' 'R&D/it'\\''s %PATH% $x^'`],
  ])('the merge is quoted for %s', (shell, command) => {
    const commands = new MergeCommands('svn://host', shell);
    expect(commands.ofFile({ path: 'trunk/a b' }, [5, 7], "R&D/it's %PATH% $x^")).toEqual([
      `${command} --accept postpone`,
    ]);
  });

  test('PowerShell gets no bare number, and no lone curly quote', () => {
    expect(['1e3', 'it’s'].map((text) => quote(text, 'powershell'))).toEqual(["'1e3'", "'it’’s'"]);
  });

  test.skipIf(process.platform === 'win32')('a POSIX shell passes any text on unchanged', () => {
    const texts = fc.sample(fc.string({ unit: fc.constantFrom(...'a &%$^\'"`\\*~#;é-'), minLength: 1 }), runs(3, 200));
    const command = `printf '%s\\n' ${texts.map((text) => quote(text, 'posix')).join(' ')}`;
    expect(execFileSync('sh', ['-c', command], { encoding: 'utf8' })).toBe(`${texts.join('\n')}\n`);
  });
});

describe('a repository in a network folder', () => {
  test.each([
    ['file://Files/svn/repo', 'files'],
    ['file:///%5C%5Cfiles%5Csvn', 'files'],
    ['file://localhost/C:/repo', undefined],
    ['file:///c:/repo', undefined],
    ['svn://files/repo', undefined],
  ])('%s is on the computer %s', (url, host) => expect(uncHostOf(canonicalUrl(url))).toBe(host));

  // Only Windows would really look for the share.
  test.skipIf(process.platform === 'win32')('is not touched unless its host is allowed', async () => {
    const url = 'file://127.0.0.1/share/repo';
    const [refusing, allowing] = [['other'], ['127.0.0.1']].map((uncHosts) => new Client(undefined, { uncHosts }));
    await expect(refusing.sync(url)).rejects.toThrow('security.allowedUNCHosts');
    await expect(allowing.sync(url)).rejects.not.toThrow('security.allowedUNCHosts');
    expect([refusing.calls.length, allowing.calls.length > 0]).toEqual([0, true]);
  });
});
