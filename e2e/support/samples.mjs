// The code samples of the README and the docs.

import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = ['README.md', ...readdirSync('docs').map((file) => `docs/${file}`)].filter((path) =>
  path.endsWith('.md'),
);

/** `prints` holds what a sample's `// →` comments say that it prints. */
export const samples = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w*)( no-run)?\n(.*?)^```$/gms)].map(
    ([, language, noRun, code], index) => ({
      title: `sample ${index + 1} of ${page}`,
      language,
      runs: !noRun,
      code,
      prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line),
    }),
  ),
);
