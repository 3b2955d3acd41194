// Checks the built types with the oldest and the newest compiler. Each @ts-expect-error marks what must not compile.

import { readdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import newest from 'typescript';
import oldest from 'typescript-5.4';
import { describe, expect, test } from 'vitest';
import { compile, createProgram } from '../../bench/compiler.mjs';
import { typedApp } from '../../bench/typed-app.mjs';

const PAGE = { lib: ['ES2022', 'DOM', 'DOM.Iterable'] };
const BUNDLED = { module: 'Preserve', moduleResolution: 'Bundler' };
const PROJECTS = {
  'a page': { folders: ['anywhere', 'page'], ...PAGE },
  'a worker': { folders: ['anywhere', 'worker'], lib: ['ES2022', 'WebWorker'] },
  'a Node project': { folders: ['anywhere', 'node'], lib: ['ES2022'], types: ['node'] },
  'a project that fills GlobalEvents and SocketPeer': { folders: ['global'], ...PAGE },
  'a project that fills them through every import': { folders: ['filled'], ...PAGE },
  'a bundled project that fills them through every import': { folders: ['filled'], ...PAGE, ...BUNDLED },
  'a project with schemas': { folders: ['schemas'], ...PAGE, skipLibCheck: true },
  // The NATS client's own types need a later library.
  'what compiled with the earlier releases': { folders: ['released'], ...PAGE, types: ['node'], skipLibCheck: true },
};

const optionsOf = (ts, options) =>
  ts.convertCompilerOptionsFromJson(
    {
      strict: true,
      declaration: true,
      target: 'ES2022',
      module: 'Node16',
      types: [],
      skipDefaultLibCheck: true,
      ...options,
    },
    '.',
  ).options;

describe.each([
  [oldest.version, oldest],
  [newest.version, newest],
])('TypeScript %s', (_, ts) => {
  test.each(Object.keys(PROJECTS))('compiles %s', (title) => {
    const { folders, ...options } = PROJECTS[title];
    const files = folders.flatMap((folder) =>
      readdirSync(`test/types/${folder}`).map((file) => `test/types/${folder}/${file}`),
    );
    const diagnostics = ts.getPreEmitDiagnostics(createProgram(ts, files, optionsOf(ts, options)));
    expect(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({}))).toBe('');
  });

  test.each([
    [0, 200_000],
    [20, 1_000_000],
  ])(
    'takes 2,000 names and 200 calls, %i by pattern, in at most %i instantiations, and twice what half the map takes',
    (patterns, limit) => {
      const [half, usual] = [1000, 2000].map((names) => compile(ts, typedApp({ names, patterns })));
      expect([half.errors, usual.errors]).toEqual([[], []]);
      expect(usual.instantiations).toBeLessThanOrEqual(limit);
      expect(usual.instantiations).toBeLessThanOrEqual(half.instantiations * 2);
    },
  );

  test('takes 20 patterns that begin with a star or two, on 2,000 names, in under 1,000,000 instantiations', () => {
    const patterns = ['add', 'remove', 'change', 'load', 'save'].flatMap((verb, index) => [
      `**.${verb}`,
      `*.item${index}.${verb}`,
      `**.item${index}.${verb}`,
      `**.item${index}.**`,
    ]);
    const calls = patterns.map((pattern) => `bus.on('${pattern}', (name, payload) => payload.id);`);
    const { errors, instantiations } = compile(ts, [typedApp(), ...calls].join('\n'));
    expect(errors).toEqual([]);
    expect(instantiations).toBeLessThan(1_000_000);
  });

  test('takes every kind of call on 2,000 names', () => {
    const calls = `
      import { bridge, link, type BridgeRulesOf, type LinkOptions } from 'busbar';
      bus.on('**', (name) => name.length);
      bus.on('area0.**', (name, payload) => name === 'area0.item0.add' && payload.field0);
      bus.child('area0').on('item0.add', (payload) => payload.field0);
      bus.handle('area0.item0.add', (payload) => void payload.field0);
      void bus.send('area0.item0.add', { id: 0, field0: 1 });
      link(bus, self, { outgoing: ['area3.*.add', '**.save'] } satisfies LinkOptions<Events>);
      bridge(document, bus, { 'click a': { name: 'area0.item0.add', data: (event) => ({ id: event.x, field0: 1 }) } } satisfies BridgeRulesOf<Events>);
      export const use = <K extends keyof Events>(name: K, handler: Events[K]) => bus.on(name, handler);`;
    expect(compile(ts, typedApp({ calls: 2 }) + calls).errors).toEqual([]);
  });

  test('gives one short error that names a wrong name or pattern', () => {
    const calls = {
      'area0.item0.ad': "bus.on('area0.item0.ad', (payload) => payload.id)",
      'area0.*.*.*': "bus.once('area0.*.*.*', (name, payload) => payload.id)",
      'area0*': "bus.off('area0*')",
      second: "bus.on(['area0.item0.add', 'second'], () => {})",
      triggered: "bus.trigger('triggered', { id: 1 })",
      sent: "bus.send('sent', { id: 1 })",
      handled: "bus.handle('handled', () => {})",
      'awaited.*': "bus.next('awaited.*')",
      'piped.**': "bus.pipe('piped.**', bus)",
    };
    const { errors } = compile(ts, [typedApp({ calls: 2 }), ...Object.values(calls)].join(';\n'));
    expect(errors).toEqual(Object.keys(calls).map((name) => expect.stringContaining(name)));
    expect(errors.filter((error) => error.length > 200)).toEqual([]);
  });

  test("suggests the map's names in an editor", () => {
    const path = resolve('test/types/typing.mts');
    const source = `import { Bus } from 'busbar'; new Bus<{ 'cart.add'(): void; ping(): void }>().on('`;
    const read = (file) => (file === path ? `${source}');` : ts.sys.readFile(file));
    const service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => true,
      getCompilationSettings: () => optionsOf(ts, PAGE),
      getScriptFileNames: () => [path],
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(read(file)),
      getDefaultLibFileName: ts.getDefaultLibFilePath,
    });
    const { entries } = service.getCompletionsAtPosition(path, source.length, {});
    expect(entries.map(({ name }) => name).sort()).toEqual(['cart.add', 'ping']);
  });
});

test('every type that a public function, class or interface names can be imported', () => {
  const ts = newest;
  const files = Object.values(JSON.parse(readFileSync('package.json', 'utf8')).exports).flatMap(
    (entry) => entry.import?.types ?? [],
  );
  const program = createProgram(ts, files, optionsOf(ts, PAGE));
  const checker = program.getTypeChecker();
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exportsOf = (symbol) =>
    symbol.flags & ts.SymbolFlags.Module ? checker.getExportsOfModule(symbol).map(resolved) : [];
  const exported = new Set(
    files.flatMap((file) => exportsOf(checker.getSymbolAtLocation(program.getSourceFile(file)))),
  );
  // A drop-in that is one function keeps its types in a namespace of the same name.
  for (const symbol of exported) for (const member of exportsOf(symbol)) exported.add(member);
  const named = new Set();
  const visit = (node) => {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isExpressionWithTypeArguments(node) && node.expression;
    if (name) named.add(resolved(checker.getSymbolAtLocation(name)));
    ts.forEachChild(node, visit);
  };
  // How an alias is worked out is its own business.
  for (const { declarations } of exported) {
    for (const node of declarations) if (!ts.isTypeAliasDeclaration(node) && !ts.isSourceFile(node)) visit(node);
  }
  const ours = [...named].filter(
    ({ flags, declarations }) =>
      !(flags & ts.SymbolFlags.TypeParameter) && declarations[0].getSourceFile().fileName.includes('dist/types/'),
  );
  expect(ours.length).toBeGreaterThan(40);
  const names = [...exported].map(({ name }) => name);
  expect(ours.map(({ name }) => name).filter((name) => !names.includes(name))).toEqual([]);
});
