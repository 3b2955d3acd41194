/* global eve, mbus, Ventage -- set by the scripts that the pages load */
import { test } from '../support/fixtures.mjs';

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
