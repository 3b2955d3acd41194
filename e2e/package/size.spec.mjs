import { readFileSync } from 'node:fs';
import { expect, test } from 'playwright/test';
import { bundle, ourSizes } from '../../bench/sizes.mjs';
import { imports } from '../support/imports.mjs';

const { sizeBudgets } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const [name, measure] of Object.entries(ourSizes)) {
  test(`${name} stays within its budget`, () => expect(measure()).toBeLessThanOrEqual(sizeBudgets[name]));
}

test('a bundler keeps nothing that was not imported', () => {
  expect(bundle("export { version } from 'busbar';")).toMatch(/^var \w="[\d.]+";export\{\w as version\};\n$/);
});

test('no built file evaluates text', () => {
  for (const { file } of imports) expect(readFileSync(`dist/${file}.js`, 'utf8')).not.toMatch(/\beval\(|\bFunction\(/);
});

test('an application that uses Bus without link gets none of the link code', () => {
  const hasLinkCode = (names) => bundle(`export { ${names} } from 'busbar';`).includes('postMessage');
  expect([hasLinkCode('Bus'), hasLinkCode('Bus, link')]).toEqual([false, true]);
});
