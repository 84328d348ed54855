import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import imports from './scripts/lint/imports.mjs';
import writers from './scripts/lint/writers.mjs';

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
  { plugins: { imports }, files: ['**/*.ts'], rules: { 'imports/no-circle': 'error' } },
  { plugins: { writers }, files: ['src/**/*.ts'], rules: { 'writers/one-owner': 'error' } },
  { files: ['{src,webview}/**/*.ts'], rules: { 'imports/downward': 'error' } },
  {
    files: ['{src,webview}/**/*.ts'],
    ignores: ['src/{cli,mcp}/**', 'src/common/wording.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'NewExpression[callee.name="LineageError"] > :matches(Literal, TemplateLiteral):nth-child(2)',
          message: 'The editor may show this. Make it with t().',
        },
        {
          selector: 'CallExpression[callee.name="counted"]',
          message: 'That is English. Write the plural into a message of t().',
        },
        {
          selector: 'BinaryExpression[left.name=/^(answer|choice|event)$/] > Literal[value=/^[A-Za-z]/]',
          message: 'It may have been translated. Compare it with t().',
        },
      ],
    },
  },
  forbidImports(['src/**'], ['src/editor/**', 'src/extension.ts'], ['vscode'], 'Only src/editor knows the editor.'),
  forbidImports(
    ['webview/**', 'src/{graph,lineage,history,words,results,common}/**', 'src/*protocol.ts'],
    [],
    ['vscode', 'node:*'],
    'This is pure logic, which also runs in the panel.',
  ),
);
