import { expect, test } from '../support/fixtures.mjs';
import { imports } from '../support/imports.mjs';

test('each script tag sets its one global and no other', async ({ open }) => {
  const tab = await open('/empty.html');
  const globals = () => tab.run(() => Object.getOwnPropertyNames(window));
  for (const { file, global } of imports) {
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
  for (const { file, global } of imports) {
    const outcome = await tab.run((file) => {
      const worker = new Worker('/umd-worker.js');
      worker.postMessage(file);
      return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
    }, file);
    expect(outcome).toEqual({ globals: [global], delivered: 'delivered' });
  }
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
