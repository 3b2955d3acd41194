import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'playwright/test';
import ts from 'typescript';
import { imports } from '../support/imports.mjs';
import { PAGES, samples } from '../support/samples.mjs';

const OPTIONS = {
  strict: true,
  skipLibCheck: true,
  module: ts.ModuleKind.Node16,
  target: ts.ScriptTarget.ES2022,
  types: [],
};
const typed = samples.filter(({ language, file }) => language === 'ts' && !file);

/** Inside the checkout, where `busbar` resolves to the built package. */
function write(name, code) {
  const path = join(test.info().outputDir, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, code);
  return path;
}

test('every sample is of a kind that is checked, and those in TypeScript compile', () => {
  expect(new Set(samples.filter(({ file }) => !file).map(({ language }) => language))).toEqual(
    new Set(['ts', 'html', 'sh', 'text']),
  );
  // A sample that fills GlobalEvents would type the others' global bus too.
  const isAlone = ({ code }) => code.includes('declare module');
  for (const group of [
    typed.filter((sample) => !isAlone(sample)),
    ...typed.filter(isAlone).map((sample) => [sample]),
  ]) {
    const files = group.map(({ title, code }) => write(`${title.replace(/\W/g, '-')}.mts`, code));
    const diagnostics = ts.getPreEmitDiagnostics(ts.createProgram(files, OPTIONS));
    expect(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(OPTIONS))).toBe('');
  }
});

for (const { title, code, prints } of typed.filter(({ runs }) => runs)) {
  test(`${title} prints what it says`, () => {
    const path = write('sample.mjs', transformSync(code, { loader: 'ts' }).code);
    const options = { encoding: 'utf8', timeout: 60_000, env: { ...process.env, FORCE_COLOR: '0' } };
    const output = execFileSync(process.execPath, ['--import', './e2e/support/dom-globals.mjs', path], options);
    expect(output.trimEnd().split('\n')).toEqual(prints);
  });
}

test('every link leads to a file, and to a heading in it', () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    }),
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('every public name, and every member of one, has a doc comment', () => {
  const path = write('names.mts', imports.map(({ specifier }) => `import '${specifier}';`).join('\n'));
  const program = ts.createProgram([path], OPTIONS);
  const checker = program.getTypeChecker();
  const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isOurs = ({ name, declarations }) =>
    name !== 'prototype' &&
    declarations?.some((node) => !ts.isSourceFile(node) && /dist\/types\//.test(node.getSourceFile().fileName));
  const membersOf = (symbol) =>
    [checker.getTypeOfSymbol(symbol), checker.getDeclaredTypeOfSymbol(symbol)].flatMap((type) => type.getProperties());
  const names = program
    .getSourceFile(path)
    .statements.flatMap(({ moduleSpecifier }) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)).map(resolve),
    )
    .flatMap((symbol) => [symbol, ...membersOf(symbol).map(resolve)])
    .filter(isOurs);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((symbol) => !symbol.getDocumentationComment(checker).length).map(({ name }) => name)).toEqual([]);
});
