/* global eve, mbus, Ventage -- set by the scripts that the pages load */
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { test } from '../support/fixtures.mjs';
import { sampleFile } from '../support/samples.mjs';

/** For each drop-in: in the page, subscribes `hear` to "go" and sets the `target` for the bridge. */
const targets = {
  calamity: () => {
    window.target = Calamity.emitter({});
    window.target.on('go', (message) => window.hear(message.data));
  },
  eve: () => {
    eve.on('go', window.hear);
    window.target = (name, payload) => eve(name, null, payload);
  },
  mbus: () => {
    window.target = mbus().on('go', window.hear);
  },
  observable: () => {
    window.target = new Observable().on('go', window.hear);
  },
  ventage: () => {
    window.target = new Ventage();
    window.target.on('go', window.hear);
  },
};

for (const [file, subscribe] of Object.entries(targets)) {
  test(`the DOM bridge drives ${file}`, async ({ open }) => {
    const tab = await open('/script.html');
    await tab.load(`/dist/${file}.min.js`);
    await tab.run(() => {
      document.body.innerHTML = '<button id="b">x</button>';
      window.hear = ({ event, element }) => (document.title = `${event.type} ${element.id}`);
    });
    await tab.run(subscribe);
    await tab.run(() => void Busbar.bridge(document, window.target, { 'click button': 'go' }));
    await tab.click('button');
    await tab.expect(() => document.title).toBe('click b');
  });
}

test("Calamity's View renders, and hides at a click, on core.min.js and calamity.min.js", async ({ open }) => {
  const tab = await open('/view.html');
  const state = () => [window.heard, document.querySelector('#closeButton')?.offsetWidth > 0];
  await tab.expect(state).toEqual([['beforeRender', 'afterRender'], true]);
  await tab.click('#closeButton');
  await tab.expect(state).toEqual([['beforeRender', 'afterRender', 'closeButtonClicked'], false]);
});

test('eve.f makes an onclick', async ({ open }) => {
  const tab = await open('/empty.html');
  await tab.load('/dist/eve.min.js');
  await tab.run(() => {
    document.body.innerHTML = '<button>x</button>';
    document.querySelector('button').onclick = eve.f('click', 1, 2);
    eve.on('click', (a, b, event) => (document.title = [a, b, event.type]));
  });
  await tab.click('button');
  await tab.expect(() => document.title).toBe('1,2,click');
});

const raphaelLoaders = {
  'script tags': async (open) => {
    const tab = await open('/empty.html');
    await tab.load('/dist/eve.min.js');
    await tab.load('/vendor/raphael.js');
    return tab;
  },
  'require.js': async (open) => {
    const tab = await open('/require.html');
    await tab.run(async () => {
      window.requirejs.config({ paths: { eve: '/dist/eve.min', raphael: '/vendor/raphael' } });
      window.Raphael = await new Promise((resolve) => window.requirejs(['raphael'], resolve));
    });
    return tab;
  },
};

for (const [way, load] of Object.entries(raphaelLoaders)) {
  test(`Raphaël draws, animates and drags on our eve, by ${way}`, async ({ open }) => {
    const tab = await load(open);
    await tab.run(() => {
      const shape = window.Raphael(0, 0, 400, 300).rect(10, 10, 50, 50).attr({ fill: 'red' });
      let start;
      window.log = [typeof window.Raphael.eve.version];
      shape.drag(
        (dx, dy) => shape.attr({ x: start.x + dx, y: start.y + dy }),
        () => (start = shape.attr(['x', 'y'])),
        () => window.log.push('dropped'),
      );
      shape.animate({ x: 100 }, 150, 'linear', () => window.log.push('animated'));
    });
    const state = () => [...window.log, ...['x', 'y'].map((name) => document.querySelector('rect').getAttribute(name))];
    // Only our eve's version is a function.
    await tab.expect(state).toEqual(['function', 'animated', '100', '10']);
    await tab.drag('rect', 60, 40);
    await tab.expect(state).toEqual(['function', 'animated', 'dropped', '160', '50']);
  });
}

test("Snap.svg animates on our eve under Vite, by the migration page's set-up", async ({ open, host }, {
  outputDir: root,
}) => {
  const use = `
    import ours from 'eve';
    const shape = Snap(200, 200).rect(0, 0, 50, 50);
    shape.click(() => shape.animate({ x: 100 }, 50, mina.linear, () => (document.title = typeof ours.version)));
    ours.on('snap.util.attr.x', () => (window.isOurs = true));`;
  mkdirSync(join(root, 'node_modules'), { recursive: true });
  symlinkSync(process.cwd(), join(root, 'node_modules/busbar'));
  writeFileSync(join(root, 'package.json'), '{}');
  for (const file of ['vite.config.mjs', 'eve-global.js']) writeFileSync(join(root, file), sampleFile(file));
  writeFileSync(join(root, 'main.js'), sampleFile('main.js') + use);
  writeFileSync(
    join(root, 'index.html'),
    '<!doctype html><link rel="icon" href="data:,"><script type="module" src="./main.js"></script>',
  );
  await build({ root, logLevel: 'error' });
  const tab = await open(await host(join(root, 'dist')));
  await tab.click('rect');
  await tab
    .expect(() => [document.title, window.isOurs, document.querySelector('rect').getAttribute('x')])
    .toEqual(['function', true, '100']);
});
