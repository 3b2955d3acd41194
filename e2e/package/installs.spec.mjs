// Installs the package outside the checkout, in each way that it is offered, and delivers an event.

import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'playwright/test';
import { publint } from 'publint';
import webpack from 'webpack';
import { imports } from '../support/imports.mjs';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
const tool = (name) => resolve('node_modules/.bin', name);
const DELIVERED = JSON.stringify(imports.map(() => 'delivered'));

let scratch, repository, tarball, installed;

/** A script that passes an event through every import, which `load` gives an expression for. */
const program = (load) =>
  `${readFileSync('e2e/pages/deliver.js', 'utf8')}
  console.log(JSON.stringify([${imports.map((entry) => `globalThis.deliver.${entry.file}(${load(entry)})`)}]));`;

function project(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  writeFileSync(
    join(folder, 'require.js'),
    program(({ specifier }) => `require('${specifier}')`),
  );
  const imported = ({ specifier, file }) =>
    `(await import('${specifier}'))${['busbar', 'nats'].includes(file) ? '' : '.default'}`;
  writeFileSync(join(folder, 'import.mjs'), program(imported));
  return folder;
}

function npmInstall(name, source) {
  const folder = project(name);
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  return folder;
}

/** Runs scripts with no module system, as a page does, and returns what they log. */
function runAsScripts(...sources) {
  const lines = [];
  runInNewContext(sources.join(';\n'), { console: { log: (line) => lines.push(line) }, ...platform });
  return lines.join('\n');
}
const platform = { setTimeout, clearTimeout, queueMicrotask, AbortController };

test.beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), 'busbar-'));
  // A repository of the files as they are now, so that changes are tested before they are committed.
  repository = join(scratch, 'busbar');
  const files = run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter(existsSync)) cpSync(file, join(repository, file));
  run(repository, 'git', 'init');
  run(repository, 'git', 'add', '.');
  run(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Test',
  );

  // Packing builds, so it happens in a copy: the browser tests are reading this dist/.
  const packing = join(scratch, 'packing');
  run(scratch, 'git', 'clone', repository, packing);
  symlinkSync(resolve('node_modules'), join(packing, 'node_modules'));
  tarball = join(packing, run(packing, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
  installed = npmInstall('from-tarball', tarball);
});

test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the tarball works by import and by require, and brings no other package', () => {
  expect(run(installed, 'node', 'import.mjs').trim()).toBe(DELIVERED);
  expect(run(installed, 'node', 'require.js').trim()).toBe(DELIVERED);
  expect(run(installed, 'npm', 'ls', '--all', '--parseable').trim().split('\n')).toHaveLength(2);
});

test('ESM and CommonJS export the same few names, agree on the version, and share the global bus', () => {
  const script = `
    const [esm, cjs] = [await import('busbar'), (await import('node:module')).createRequire(import.meta.url)('busbar')];
    console.log(JSON.stringify([Object.keys(esm), Object.keys(cjs).sort(), esm.version, esm.globalBus() === cjs.globalBus()]));`;
  writeFileSync(join(installed, 'both.mjs'), script);
  const names = ['Bus', 'BusError', 'Emitter', 'bridge', 'globalBus', 'link', 'mixin', 'version'];
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(JSON.parse(run(installed, 'node', 'both.mjs'))).toEqual([names, names, version, true]);
});

test('a git URL installs and builds', () => {
  const folder = npmInstall('from-git', `git+file://${repository}`);
  for (const script of ['import.mjs', 'require.js']) expect(run(folder, 'node', script).trim()).toBe(DELIVERED);
});

test('Bower installs the browser files', () => {
  const folder = project('from-bower');
  const storage = Object.fromEntries(
    ['packages', 'registry', 'links'].map((name) => [name, join(scratch, 'bower', name)]),
  );
  writeFileSync(join(folder, '.bowerrc'), JSON.stringify({ storage, interactive: false }));
  run(folder, tool('bower'), 'install', '--allow-root', `busbar=file://${repository}/.git`);
  const component = join(folder, 'bower_components/busbar');
  const scripts = imports.map(({ file }) => readFileSync(join(component, `dist/${file}.min.js`), 'utf8'));
  expect(
    runAsScripts(
      ...scripts,
      program(({ global }) => global),
    ),
  ).toBe(DELIVERED);
  expect(['dist/busbar.js', 'src'].map((path) => existsSync(join(component, path)))).toEqual([true, false]);
});

test('Browserify bundles every import', () => {
  expect(runAsScripts(run(installed, tool('browserify'), 'require.js'))).toBe(DELIVERED);
});

test('webpack 4 bundles every import', async () => {
  const config = {
    mode: 'none',
    context: installed,
    entry: './require.js',
    output: { path: installed, filename: 'webpack.js' },
  };
  const stats = await new Promise((resolve, reject) =>
    webpack(config, (error, stats) => (error ? reject(error) : resolve(stats))),
  );
  expect(stats.toJson().errors).toEqual([]);
  expect(runAsScripts(readFileSync(join(installed, 'webpack.js'), 'utf8'))).toBe(DELIVERED);
});

test('publint finds nothing', async () => {
  const { messages } = await publint({ pkgDir: join(installed, 'node_modules/busbar'), pack: false, strict: true });
  expect(messages).toEqual([]);
});

test('arethetypeswrong finds nothing', () => {
  expect(run(scratch, tool('attw'), '--no-definitely-typed', tarball)).toContain('No problems found');
});
