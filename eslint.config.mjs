import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each layer of src/ may import from. Imports point one way only, toward core. */
const LAYERS = { core: [], bus: ['core'], dom: ['core'], link: ['core', 'bus'], 'drop-ins': ['core'] };
const DROP_INS = readdirSync(new URL('src/drop-ins', import.meta.url)).map((file) => file.replace('.ts', ''));

function importRule(files, forbidden) {
  const patterns = [
    {
      regex: `(^|/)(${forbidden.join('|')})(/|\\.js$)|^(\\.\\./)+index\\.js$`,
      message: 'Imports point toward core: see docs/architecture.md.',
    },
    { regex: '^[^.]', message: 'Busbar has no runtime dependency.' },
  ];
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const importRules = Object.entries(LAYERS).map(([layer, allowed]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  return importRule([`src/${layer}/**`], [...others, ...DROP_INS]);
});

export default defineConfig(
  { ignores: ['dist', 'test-results', '*.js'] },
  js.configs.recommended,
  typescript.configs.recommended,
  importRules,
  {
    rules: { 'no-eval': 'error', 'no-implied-eval': 'error', 'no-new-func': 'error' },
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
  },
  {
    files: ['src/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['demo/**/*.js'], languageOptions: { sourceType: 'script' } },
  // Playwright reads which fixtures a function needs from its first parameter, even if that is none.
  { files: ['e2e/**'], rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] } },
  {
    files: ['demo/**/*.js', 'e2e/**'],
    languageOptions: { globals: { ...globals.worker, ...globals.amd, Busbar: 'readonly', Calamity: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
