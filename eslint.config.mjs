import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const forbidImports = (files, ignores, group, message) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
});

export default defineConfig(
  { ignores: ['dist', 'test-results', '.demo'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.mjs'], languageOptions: { globals: { console: 'readonly', process: 'readonly', URL: 'readonly' } } },
  {
    files: ['{src,webview,scripts}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  forbidImports(['src/{cli,engine}/**'], [], ['vscode', '**/editor/*'], 'Only src/editor knows the editor.'),
  forbidImports(
    ['src/{index,merges,shares,svn}/**'],
    [],
    ['vscode', '**/editor/*', '**/cli/*', '**/engine/*'],
    'Imports point downwards.',
  ),
  forbidImports(['src/lineage/**'], [], ['vscode', 'node:*', '../*/*'], 'src/lineage is pure logic.'),
);
