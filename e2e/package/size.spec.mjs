import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'playwright/test';
import { bundle, ourSizes } from '../../bench/sizes.mjs';
import { scripts } from '../support/imports.mjs';

const { sizeBudgets } = JSON.parse(readFileSync('package.json', 'utf8'));

for (const [name, measure] of Object.entries(ourSizes)) {
  test(`${name} stays within its budget`, () => expect(measure()).toBeLessThanOrEqual(sizeBudgets[name]));
}

test('a bundler keeps nothing that was not imported', () => {
  expect(bundle("export { version } from 'busbar';")).toMatch(/^var \w="[\d.]+";export\{\w as version\};\n$/);
});

test('no built file evaluates text', () => {
  for (const { file } of scripts) expect(readFileSync(`dist/${file}.js`, 'utf8')).not.toMatch(/\beval\(|\bFunction\(/);
});

test('an application that uses Bus without link gets none of the link code', () => {
  const hasLinkCode = (names) => bundle(`export { ${names} } from 'busbar';`).includes('postMessage');
  expect([hasLinkCode('Bus'), hasLinkCode('Bus, link')]).toEqual([false, true]);
});

test('Bus weighs the same through each import', () => {
  const lengths = ['busbar', 'busbar/core', 'busbar/direct'].map(
    (from) => bundle(`export { Bus } from '${from}';`).length,
  );
  // The minifier may pick other names.
  expect(Math.max(...lengths) - Math.min(...lengths)).toBeLessThan(100);
});

test('full.js has one copy of the link code, and no server', () => {
  /** The functions and classes of a file's top level. Rollup tells two of one name apart by a suffix. */
  const namesIn = (code) =>
    [...code.matchAll(/^(?: {4}|\t)?(?:async )?(?:function\*?|class) (\w+)/gm)].map(([, name]) => name);
  const [busbar, socket, full] = ['busbar', 'socket', 'full'].map((file) =>
    namesIn(readFileSync(`dist/${file}.js`, 'utf8')),
  );
  const inSources = (folder) =>
    readdirSync(folder, { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .flatMap((file) => namesIn(readFileSync(join(folder, file), 'utf8').replace(/^export /gm, '')));
  const [all, ofServer] = ['src', 'src/server'].map(inSources);
  const isUnique = (name) => all.indexOf(name) === all.lastIndexOf(name);
  const inBoth = busbar.filter((name) => socket.includes(name) && isUnique(name));
  const serverOnly = ofServer.filter((name) => socket.includes(name) && isUnique(name));
  expect(Math.min(inBoth.length, serverOnly.length)).toBeGreaterThan(10);
  expect(inBoth.filter((name) => full.filter((other) => other === name).length !== 1)).toEqual([]);
  expect(serverOnly.filter((name) => full.includes(name))).toEqual([]);
});
