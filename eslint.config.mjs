import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const BELOW_LINK = ['core', 'bus', 'wire', 'transports'];
const ANY_LINK = [...BELOW_LINK, 'link'];
const MESH = [...ANY_LINK, 'routing', 'retained'];

/** What each folder of src/ may import from. Imports point one way only, toward core. entries/ and index.ts are on top. */
const LAYERS = {
  core: [],
  bus: ['core'],
  dom: ['core'],
  lead: ['core'],
  'drop-ins': ['core'],
  wire: ['core', 'bus'],
  transports: ['core', 'bus', 'wire'],
  link: BELOW_LINK,
  socket: ANY_LINK,
  direct: [...ANY_LINK, 'socket'],
  routing: ANY_LINK,
  retained: [...ANY_LINK, 'routing'],
  full: [...MESH, 'socket', 'lead'],
  server: [...MESH, 'full'],
  nats: [...MESH, 'full'],
  inspect: MESH,
};

const DROP_INS = readdirSync(new URL('src/drop-ins', import.meta.url))
  .map((file) => file.replace('.ts', ''))
  .filter((name) => name !== 'common');

/** The parts of a folder that stand above the rest of it, each with the other such parts that it may import from. */
const UPPER_PARTS = {
  full: { socket: [], share: ['socket'] },
  inspect: { panel: [], index: ['panel'] },
  'drop-ins': Object.fromEntries(DROP_INS.map((name) => [name, []])),
};

/** Matches the start of a path that leads into one of these folders, or to one of these files. */
const oneOf = (paths) => `(${paths.join('|')})(/|\\.js$)`;
const climb = (levels) => (levels ? `(\\.\\./){${levels}}` : '\\./');

function importRule(files, upward) {
  const patterns = [
    { regex: upward.join('|'), message: 'Imports point toward core: see docs/architecture.md.' },
    { regex: '^[^.]', message: 'Busbar has no runtime dependency.' },
  ];
  return { files, rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

/** The paths that lead upward from a file of `layer`, which lies `depth` folders below it, and perhaps in an upper `part`. */
function upwardFrom(layer, depth, part) {
  const parts = UPPER_PARTS[layer] ?? {};
  const above = Object.keys(parts).filter((other) => other !== part && !parts[part]?.includes(other));
  const partsOfOthers = Object.entries(UPPER_PARTS).flatMap(([other, parts]) =>
    Object.keys(parts).map((name) => `${other}/${name}`),
  );
  return [
    `^${climb(depth + 1)}(?!${oneOf(LAYERS[layer])})`,
    `^${climb(depth + 1)}${oneOf(partsOfOthers)}`,
    ...(above.length ? [`^${climb(depth)}${oneOf(above)}`] : []),
  ];
}

// The linter sees a path as it is written, so each depth has a rule of its own. A later rule replaces an earlier one.
const importRules = [
  // A new folder imports from no other until it has a row in LAYERS.
  importRule(['src/*/**'], [`^${climb(1)}`]),
  importRule(['src/entries/*', 'src/*.ts'], [`^\\.\\.?/${oneOf(['inspect'])}`]),
  ...Object.keys(LAYERS).flatMap((layer) => [
    importRule([`src/${layer}/*`], upwardFrom(layer, 0)),
    importRule([`src/${layer}/*/*`], upwardFrom(layer, 1)),
    ...Object.keys(UPPER_PARTS[layer] ?? {}).flatMap((part) => [
      importRule([`src/${layer}/${part}.ts`], upwardFrom(layer, 0, part)),
      importRule([`src/${layer}/${part}/*`], upwardFrom(layer, 1, part)),
    ]),
  ]),
];

export default defineConfig(
  { ignores: ['dist', '**/test-results', 'test/releases/*/', '*.js'] },
  js.configs.recommended,
  typescript.configs.recommended,
  importRules,
  {
    rules: { 'no-eval': 'error', 'no-implied-eval': 'error', 'no-new-func': 'error' },
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
  },
  {
    files: ['src/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Old libraries, such as collections and Prototype, give these another meaning.
      'no-restricted-properties': [
        'error',
        ...['find', 'findLast'].map((property) => ({ property })),
        { object: 'Array', property: 'from' },
        { object: 'Object', property: 'values' },
      ],
    },
  },
  { files: ['demo/**/*.js'], languageOptions: { sourceType: 'script' } },
  // Playwright reads which fixtures a function needs from its first parameter, even if that is none.
  { files: ['e2e/**'], rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] } },
  {
    files: ['demo/**/*.js', 'e2e/**'],
    languageOptions: {
      globals: {
        ...globals.worker,
        ...globals.amd,
        Busbar: 'readonly',
        BusbarSocket: 'readonly',
        BusbarInspect: 'readonly',
        Calamity: 'readonly',
      },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
