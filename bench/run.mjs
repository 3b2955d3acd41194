// Measures the sections given as arguments, or all of them, and writes them into docs/performance.md.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, type } from 'node:os';
import { sections } from './sections.mjs';

const PAGE = 'docs/performance.md';

function replace(name, text) {
  const between = new RegExp(`(?<=<!-- ${name} -->\n).*?(?=<!-- /${name} -->)`, 's');
  const page = readFileSync(PAGE, 'utf8');
  if (!between.test(page)) throw new Error(`${PAGE} has no <!-- ${name} --> section`);
  writeFileSync(
    PAGE,
    page.replace(between, () => `\n${text}\n\n`),
  );
  console.log(`${text}\n`);
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections);
const unknown = wanted.find((name) => !Object.hasOwn(sections, name));
if (unknown) {
  console.error(`There is no section "${unknown}". Choose from: ${Object.keys(sections).join(', ')}.`);
  process.exit(1);
}

replace(
  'hardware',
  `Measured on ${cpus().length} cores (${cpus()[0].model.trim()}), under ${type()} and Node ${process.versions.node}.`,
);
for (const name of wanted) {
  console.log(`Measuring ${name}…`);
  replace(name, await sections[name]());
}
