import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', 'test-results', '*.js'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: { 'no-eval': 'error', 'no-implied-eval': 'error', 'no-new-func': 'error' },
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
  },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  // Playwright reads which fixtures a function needs from its first parameter, even if that is none.
  { files: ['e2e/**'], rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] } },
  {
    files: ['demo/**/*.js', 'e2e/**'],
    languageOptions: { globals: { ...globals.worker, ...globals.amd, Busbar: 'readonly', Calamity: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
