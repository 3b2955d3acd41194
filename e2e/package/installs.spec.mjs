// Installs the package outside the checkout, in each way that it is offered, and delivers an event.

import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'playwright/test';
import { publint } from 'publint';
import webpack from 'webpack';
import { typedApp } from '../../bench/typed-app.mjs';
import { brokenLinks } from '../support/doc-links.mjs';
import { imports, publicNames, scriptSets } from '../support/imports.mjs';
import { run } from '../support/processes.mjs';
import { sampleFile, samples } from '../support/samples.mjs';

const tool = (name) => resolve('e2e/node_modules/.bin', name);
const DELIVERED = JSON.stringify(imports.map(() => 'delivered'));

let scratch, repository, tarball, installed;

/** A script that passes an event through every import, which `load` gives an expression for. */
const program = (load, entries = imports) =>
  `${readFileSync('e2e/pages/deliver.js', 'utf8')}
  console.log(JSON.stringify([${entries.map((entry) => `globalThis.deliver.${entry.file}(${load(entry)})`)}]));`;

function project(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  writeFileSync(
    join(folder, 'require.js'),
    program(({ specifier }) => `require('${specifier}')`),
  );
  const imported = ({ specifier, original }) => `(await import('${specifier}'))${original ? '.default' : ''}`;
  writeFileSync(join(folder, 'import.mjs'), program(imported));
  return folder;
}

/** Runs the README's install command that holds `words`, as it is written, in a new project. */
function install(name, words, clone = repository, prepare = () => {}) {
  const commands = samples.flatMap(({ language, code }) => (language === 'sh' ? code.split('\n') : []));
  const [command] = commands.filter((line) => line.includes(' install ') && line.includes(words));
  const folder = project(name);
  prepare(folder);
  const env = {
    ...process.env,
    PATH: `${resolve('e2e/node_modules/.bin')}${delimiter}${process.env.PATH}`,
    npm_config_prefer_offline: 'true',
    npm_config_audit: 'false',
  };
  execSync(command.replace('/path/to/busbar', clone), { cwd: folder, env, stdio: 'pipe' });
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
  run(repository, 'git', 'init', '--initial-branch=main');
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
  tarball = join(packing, run(packing, 'npm', 'pack', '--silent').split('\n').at(-1));
  installed = install('from-tarball', '.tgz', packing);
});

test.afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('the tarball works by import and by require, and brings no other package', () => {
  expect(run(installed, 'node', 'import.mjs')).toBe(DELIVERED);
  expect(run(installed, 'node', 'require.js')).toBe(DELIVERED);
  expect(run(installed, 'npm', 'ls', '--all', '--parseable').split('\n')).toHaveLength(2);
});

test('the tarball holds the docs, and all their links work there', () => {
  expect(brokenLinks(join(installed, 'node_modules/busbar'))).toEqual([]);
});

test("the root's lockfile, which an install from git resolves, has at most 400 packages", () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  expect(Object.keys(packages).filter(Boolean).length).toBeLessThanOrEqual(400);
});

/** What `expression` gives in the installed project. `esm` and `cjs` have each import, by the name of its file. */
function inBothFormats(expression) {
  const each = (load) => imports.map(({ file, specifier }) => `${file}: ${load}('${specifier}')`);
  const script = `
    const require = (await import('node:module')).createRequire(import.meta.url);
    const [esm, cjs] = [{ ${each('await import')} }, { ${each('require')} }];
    console.log(JSON.stringify(${expression}));`;
  writeFileSync(join(installed, 'both.mjs'), script);
  return JSON.parse(run(installed, 'node', 'both.mjs'));
}

test('ESM, CommonJS and the browser files export the same few names', () => {
  for (const [file, names] of Object.entries(publicNames)) {
    const forms = [`require('busbar/dist/${file}.min.js')`, ...(file === 'full' ? [] : [`esm.${file}`, `cjs.${file}`])];
    expect(inBothFormats(`[${forms}].map((form) => Object.keys(form).sort())`), file).toEqual(forms.map(() => names));
  }
});

test('ESM and CommonJS agree on the version, and share the global bus', () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const facts = '[esm.busbar.version, cjs.busbar.version, esm.busbar.globalBus() === cjs.busbar.globalBus()]';
  expect(inBothFormats(facts)).toEqual([version, version, true]);
});

test('Bus, and all else of busbar/core, is the very same in busbar and in busbar/direct', () => {
  const same = `[esm, cjs].map(({ busbar, core, direct }) =>
    Object.keys(core).filter((name) => core[name] === busbar[name] && core[name] === direct[name]).sort())`;
  expect(inBothFormats(same)).toEqual([publicNames.core, publicNames.core]);
});

test('an installed package takes members of GlobalEvents through each import, under every moduleResolution', () => {
  const specifiers = ['busbar', 'busbar/core', 'busbar/direct'];
  const files = specifiers.map((specifier, index) => {
    const source = `import { globalBus } from '${specifier}';
      declare module '${specifier}' { interface GlobalEvents { '${specifier}': () => void } }
      export const bus = globalBus();
      ${specifiers.map((name) => `bus.trigger('${name}');`).join(' ')}
      // @ts-expect-error an unknown name
      bus.trigger('other');`;
    writeFileSync(join(installed, `fill-${index}.ts`), source);
    return `fill-${index}.ts`;
  });
  // The newest compiler has deprecated node10.
  const tsc = [resolve('node_modules/typescript-5.4/bin/tsc'), '--strict', '--declaration', '--target', 'es2022'];
  for (const [resolution, module] of Object.entries({ node10: 'commonjs', node16: 'node16', bundler: 'esnext' })) {
    const options = ['--skipDefaultLibCheck', '--moduleResolution', resolution, '--module', module];
    expect(run(installed, 'node', ...tsc, ...options, ...files)).toBe('');
  }
});

test('an application with 2,000 typed names compiles against the tarball, and delivers its events', () => {
  writeFileSync(join(installed, 'app.mts'), typedApp({ patterns: 20 }));
  run(installed, 'node', resolve('node_modules/typescript/bin/tsc'), '--strict', '--module', 'node16', 'app.mts');
  expect(run(installed, 'node', 'app.mjs')).toBe('80 delivered');
});

test('a git URL installs and builds', () => {
  const folder = install('from-git', 'git+file');
  for (const script of ['import.mjs', 'require.js']) expect(run(folder, 'node', script)).toBe(DELIVERED);
});

test('Bower installs the browser files and the docs', () => {
  const storage = Object.fromEntries(
    ['packages', 'registry', 'links'].map((name) => [name, join(scratch, 'bower', name)]),
  );
  const settings = JSON.stringify({ storage, interactive: false, allow_root: true });
  const folder = install('from-bower', 'bower', repository, (at) => writeFileSync(join(at, '.bowerrc'), settings));
  const component = join(folder, 'bower_components/busbar');
  for (const files of scriptSets) {
    const scripts = files.map(({ file }) => readFileSync(join(component, `dist/${file}.min.js`), 'utf8'));
    const use = program(({ global }) => global, files);
    expect(runAsScripts(...scripts, use)).toBe(JSON.stringify(files.map(() => 'delivered')));
  }
  expect(['dist/busbar.js', 'src'].map((path) => existsSync(join(component, path)))).toEqual([true, false]);
  expect(brokenLinks(component)).toEqual([]);
});

test("the migration page's override swaps the mbus of a dependency", () => {
  const [folder, client] = [project('override'), join(scratch, 'client')];
  mkdirSync(client);
  writeFileSync(
    join(client, 'package.json'),
    '{ "name": "client", "version": "1.0.0", "dependencies": { "mbus": "^2.0.0" } }',
  );
  writeFileSync(join(client, 'index.js'), "module.exports = require('mbus');");
  run(client, 'npm', 'pack');
  mkdirSync(join(folder, 'mbus'));
  for (const path of ['package.json', 'mbus/package.json', 'mbus/index.js'])
    writeFileSync(join(folder, path), sampleFile(path));
  run(folder, 'npm', 'install', '--no-audit', '--prefer-offline', tarball, join(client, 'client-1.0.0.tgz'));
  expect(run(folder, 'node', '-p', "String(require('client') === require('busbar/mbus'))").trim()).toBe('true');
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
