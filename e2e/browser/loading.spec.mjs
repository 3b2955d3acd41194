import { expect, test } from '../support/fixtures.mjs';
import { scripts } from '../support/imports.mjs';

test('each script tag sets its one global and no other', async ({ open }) => {
  const tab = await open('/empty.html');
  const globals = () => tab.run(() => Object.getOwnPropertyNames(window));
  for (const { file, global } of scripts) {
    for (const name of [`${file}.js`, `${file}.min.js`]) {
      await tab.goto('/empty.html');
      await tab.load('/deliver.js');
      // Chromium has an Observable of its own.
      await tab.run(() => delete window.Observable);
      const before = await globals();
      await tab.load(`/dist/${name}`);
      expect((await globals()).filter((key) => !before.includes(key))).toEqual([global]);
      expect(await tab.run(({ file, global }) => window.deliver[file](window[global]), { file, global })).toBe(
        'delivered',
      );
    }
  }
});

test('each file runs in a worker', async ({ open }) => {
  const tab = await open('/empty.html');
  for (const { file, global } of scripts) {
    const outcome = await tab.run((file) => {
      const worker = new Worker('/umd-worker.js');
      worker.postMessage(file);
      return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    }, file);
    expect(outcome).toEqual({ globals: [global], delivered: 'delivered' });
  }
});

test('of two files that set Busbar, neither takes a name away, and a full link wins', async ({ open }) => {
  const tab = await open('/empty.html');
  // What each file has by itself. Its `link` is known by its text.
  const alone = {};
  for (const file of ['core', 'direct', 'busbar', 'full']) {
    await tab.goto('/empty.html');
    await tab.load(`/dist/${file}.min.js`);
    alone[file] = await tab.run(() => ({ names: Object.keys(Busbar), link: String(Busbar.link) }));
  }
  /** The two files in the order of their tags, and the one whose `link` the page has then. */
  for (const [first, second, linking] of [
    ['core', 'direct', 'direct'],
    ['direct', 'core', 'direct'],
    ['busbar', 'core', 'busbar'],
    ['direct', 'full', 'full'],
    ['full', 'direct', 'full'],
    ['direct', 'busbar', 'busbar'],
    ['full', 'busbar', 'busbar'],
  ]) {
    await tab.goto('/empty.html');
    await tab.load(`/dist/${first}.min.js`);
    await tab.run(() => void Busbar.globalBus().handle('ask', () => 'same bus'));
    await tab.load(`/dist/${second}.min.js`);
    const outcome = await tab.run(async () => [
      Object.keys(Busbar).sort(),
      Busbar.link.toString(),
      await Busbar.globalBus().send('ask'),
    ]);
    const names = new Set([...alone[first].names, ...alone[second].names]);
    expect(outcome).toEqual([[...names].sort(), alone[linking].link, 'same bus']);
  }
});

for (const files of [['direct'], ['full'], ['core', 'direct'], ['core', 'full']]) {
  test(`with ${files.join('.js and ')}.js a command crosses a link, and inspect.js sees the link`, async ({ open }) => {
    const tab = await open('/empty.html');
    for (const file of [...files, 'inspect']) await tab.load(`/dist/${file}.min.js`);
    const outcome = await tab.run(async () => {
      const [near, far, { port1, port2 }, records] = [new Busbar.Bus(), new Busbar.Bus(), new MessageChannel(), []];
      BusbarInspect.inspect(near, (record) => records.push(record));
      far.handle('double', (value) => value * 2);
      Busbar.link(near, port1, { outgoing: ['**'], label: 'far' });
      Busbar.link(far, port2, { incoming: ['**'] });
      const answer = await near.send('double', 21);
      near.trigger('note');
      return [answer, records.filter(({ name }) => name === 'note').map(({ sentTo }) => sentTo)];
    });
    expect(outcome).toEqual([42, [['far']]]);
  });
}

test('a direct link of direct.js and a full link of socket.js refuse to share a bus, in either order', async ({
  open,
}) => {
  const tab = await open('/empty.html');
  for (const file of ['direct', 'socket']) await tab.load(`/dist/${file}.min.js`);
  const errors = await tab.run(() => {
    const direct = (bus) => Busbar.link(bus, new MessageChannel().port1);
    const full = (bus) => BusbarSocket.linkSocket(bus, () => new Promise(() => {}));
    return [
      [direct, full],
      [full, direct],
    ].map(([first, second]) => {
      const bus = new Busbar.Bus();
      first(bus);
      try {
        second(bus);
      } catch (error) {
        return String(error);
      }
    });
  });
  expect(errors).toEqual(Array(2).fill(expect.stringMatching(/^TypeError: .*direct/)));
});

test('a module script imports the ES modules as they are', async ({ open }) => {
  const tab = await open('/module.html');
  await tab.click('button');
  await tab.expect(() => document.title).toBe('{"same":true}');
});

test("everything works under script-src 'self'", async ({ open }) => {
  const tab = await open('/csp.html');
  const policy = await tab.run(async () => (await fetch(location)).headers.get('content-security-policy'));
  expect(policy).toBe("script-src 'self'");
  await tab.click('button');
  await tab.expect(() => document.title).toBe('42');
});

test('f makes an onclick that passes the event on and lets the default happen', async ({ open }) => {
  const tab = await open('/script.html');
  await tab.run(() => {
    document.body.innerHTML = '<input type="checkbox">';
    const bus = new Busbar.Bus();
    bus.on('tick', (preset, event) => {
      window.got = [preset, event.type, event.isTrusted];
      return false;
    });
    document.querySelector('input').onclick = bus.f('tick', 7);
  });
  await tab.click('input');
  await tab.expect(() => [window.got, document.querySelector('input').checked]).toEqual([[7, 'click', true], true]);
});

test('a script tag and an ES module share the global buses, and pipe into each other', async ({ open }) => {
  const tab = await open('/script.html');
  await tab.load('/dist/calamity.min.js');
  const outcome = await tab.run(async () => {
    const [modern, calamity] = await Promise.all(
      ['/dist/esm/busbar.mjs', '/dist/esm/calamity.mjs'].map((url) => import(url)),
    );
    const [a, b, heard] = [new Busbar.Bus(), new modern.Bus(), []];
    a.pipe('**', b);
    b.pipe('**', a);
    a.on('x', () => heard.push('a'));
    b.on('x', () => heard.push('b'));
    a.trigger('x');
    return [
      modern.Bus === Busbar.Bus,
      modern.globalBus() === Busbar.globalBus(),
      calamity.global() === Calamity.global(),
      heard,
    ];
  });
  expect(outcome).toEqual([false, true, true, ['a', 'b']]);
});
