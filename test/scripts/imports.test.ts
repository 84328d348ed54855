import { Linter } from 'eslint';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { projectRoot } from '../../scripts/lib/project';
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
