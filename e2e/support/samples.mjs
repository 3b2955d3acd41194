// The code samples of the README and the docs.

import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = ['README.md', ...readdirSync('docs').map((file) => `docs/${file}`)].filter((path) =>
  path.endsWith('.md'),
);

/** `prints` holds what a sample's `// →` comments say that it prints. */
export const samples = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w*)( no-run)?(?: file=(\S+))?\n(.*?)^```$/gms)].map(
    ([, language, noRun, file, code], index) => ({
      title: `sample ${index + 1} of ${page}`,
      language,
      runs: !noRun && !file,
      file,
      code,
      prints: [...code.matchAll(/\/\/ → (.*)/g)].map(([, line]) => line),
    }),
  ),
);

/** The sample that is marked `file=path`. Each is a part of a set-up that a test builds and runs. */
export const sampleFile = (path) => samples.find(({ file }) => file === path).code;
