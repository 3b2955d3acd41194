import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import requirejs from 'requirejs';
import { expect, test } from '../support/fixtures.mjs';
import { scripts, scriptSets } from '../support/imports.mjs';

const tag = (src) => `<script src="${src}"></script>`;
const LOADER = tag('/vendor/require.js');

for (const [order, files] of ['before', 'after'].flatMap((order) => scriptSets.map((files) => [order, files]))) {
  test(`plain tags ${order} require.js set their globals, can be required, and harm no other module (${files[0].file}.js)`, async ({
    open,
  }) => {
    const tab = await open('/empty.html');
    const ours = files.map(({ file }) => tag(`/dist/${file}.min.js`)).join('');
    const tags = order === 'before' ? ours + LOADER : LOADER + ours;
    const ids = files.flatMap(({ specifier, original, global }) =>
      [specifier, original, global === 'Busbar' && 'busbar/core'].filter(Boolean).map((id) => [id, global]),
    );
    const use = (ids) =>
      require(['/anonymous-module.js', '/vendor/raphael.js', ...ids.map(([id]) => id)], (other, Raphael, ...found) =>
        parent.done([
          other,
          Raphael.eve === window.eve,
          ids.filter(([, global], index) => !found[index] || found[index] !== window[global]),
        ]), (error) => parent.done(error.message));
    const outcome = await tab.run(
      (srcdoc) =>
        new Promise((done) => {
          window.done = done;
          document.body.append(Object.assign(document.createElement('iframe'), { srcdoc }));
        }),
      `${tags}<script>(${use})(${JSON.stringify(ids)})</script>`,
    );
    expect(outcome).toEqual(['unharmed', true, []]);
  });
}

test('after plain tags of direct.js and full.js, each id gives its own kind of link', async ({ open }) => {
  const tab = await open('/require.html');
  for (const file of ['full', 'direct']) await tab.load(`/dist/${file}.min.js`);
  const outcome = await tab.run(async () => {
    const found = await new Promise((resolve) => require(['busbar', 'busbar/direct'], (...both) => resolve(both)));
    return found.map(({ link, retain }) => [link === Busbar.link, typeof retain]);
  });
  expect(outcome).toEqual([
    [true, 'function'],
    [false, 'undefined'],
  ]);
});

/** Runs in the page: loads each file as `any-` and its file's name, and says what it delivered and if it set its global. */
const loadEach = ({ loader, scripts }) =>
  Promise.all(
    scripts.map(async ({ file, global }) => {
      const exported = await new Promise((resolve, reject) => window[loader]([`any-${file}`], resolve, reject));
      return [window.deliver[file](exported), window[global] === exported];
    }),
  );
const LOADED = scripts.map(() => ['delivered', false]);
const pathsIn = (folder) => Object.fromEntries(scripts.map(({ file }) => [`any-${file}`, `${folder}/${file}.min`]));

for (const [loader, src] of Object.entries({ requirejs: '/vendor/require.js', curl: '/vendor/curl.js' })) {
  test(`${loader} loads each file under any name, and no global is set`, async ({ open }) => {
    const tab = await open('/empty.html');
    for (const script of [src, '/deliver.js']) await tab.load(script);
    await tab.run(({ loader, paths }) => void window[loader].config({ paths }), { loader, paths: pathsIn('/dist') });
    expect(await tab.run(loadEach, { loader, scripts })).toEqual(LOADED);
  });
}

test('a bundle of the r.js optimizer works by a plain tag, after require.js or almond', async ({ open, host }, {
  outputDir,
}) => {
  const paths = pathsIn(resolve('dist'));
  // One of them as it is written, and the rest minified.
  paths['any-eve'] = resolve('dist/eve');
  mkdirSync(outputDir, { recursive: true });
  const out = (text) => writeFileSync(join(outputDir, 'bundle.js'), text);
  await new Promise((done, fail) =>
    requirejs.optimize({ baseUrl: '.', paths, include: Object.keys(paths), optimize: 'none', out }, done, fail),
  );
  const origin = await host(outputDir);
  for (const loader of ['/vendor/require.js', '/vendor/almond.js']) {
    const tab = await open(`${origin}/empty.html`);
    for (const script of [loader, '/bundle.js', '/deliver.js']) await tab.load(script);
    expect(await tab.run(loadEach, { loader: 'requirejs', scripts })).toEqual(LOADED);
  }
});
