import { Linter } from 'eslint';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/lib/project';
import writers from '../../scripts/lint/writers.mjs';
import imports from '../../scripts/lint/imports.mjs';

function complaints(file, imported) {
  const config = { files: ['**/*.ts'], plugins: { imports }, rules: { 'imports/downward': 2, 'imports/no-circle': 2 } };
  return new Linter({ cwd: projectRoot })
    .verify(`import '${imported}';`, config, join(projectRoot, file))
    .map(({ message }) => message);
}

test('an import may point down the layers, and not up or across', () => {
  expect(complaints('src/verdicts/new.ts', '../externals/share-map')).toEqual([]);
  expect(complaints('src/verdicts/new.ts', '../shares/share-operations')).toEqual([
    expect.stringContaining('src/verdicts may not import from src/shares'),
  ]);
  expect(complaints('src/cli/new.ts', '../../webview/common/dom')).toHaveLength(1);
  expect(complaints('src/unplaced/new.ts', '../results/log')).toEqual([
    expect.stringContaining('no place among the layers'),
  ]);
});

test('a circle is refused, also through imports of types', () => {
  expect(complaints('src/svn/client.ts', './status')).toEqual([
    expect.stringMatching(/circle: src\/svn\/client.ts → src\/svn\/status.ts →/),
  ]);
});

test.each([
  ['src/shares/new.ts', "import { writeFile } from 'node:fs/promises';", 'Only src/working-copy writes'],
  ['src/shares/new.ts', "import fs from 'node:fs';", 'Only src/working-copy writes'],
  ['src/files/new.ts', "import { removeWhole } from '../system/disk';", 'Only src/working-copy writes'],
  ['src/merging/new.ts', "import { WorkingCopyWrites } from '../svn/working-copy-writes';", 'makes a writer'],
  ['src/merging/apply/dry-run.ts', "import { WorkingCopy } from '../../working-copy/working-copy';", 'only read'],
  ['src/renames/new.ts', "this.svn.run(['move']);", 'Only src/svn runs svn'],
  ['src/working-copy/new.ts', "import { writeFile } from 'node:fs/promises';", undefined],
  ['src/shares/new.ts', "import { readFile } from 'node:fs/promises';", undefined],
])('only the owner of working copies may write: %s, %s', (file, code, complaint) => {
  const config = { files: ['**/*.ts'], plugins: { writers }, rules: { 'writers/one-owner': 2 } };
  const messages = new Linter({ cwd: projectRoot }).verify(code, config, join(projectRoot, file));
  expect(messages.map(({ message }) => message)).toEqual(complaint ? [expect.stringContaining(complaint)] : []);
});
