/* global ALL, bus, cart, log -- set in the page */
import { expect, test } from '../support/fixtures.mjs';

test('a late tab gets the value as one event, and two tabs that write at once agree', async ({ open }) => {
  const join = async () => {
    const tab = await open('/link.html');
    await tab.run(() => {
      Busbar.link(bus, () => new BroadcastChannel('c'), ALL);
      window.cart = Busbar.retain(bus, 'cart', 'empty');
    });
    return tab;
  };
  const tabs = [await join(), await join()];
  await tabs[0].run(() => cart.set('tea'));
  tabs.push(await join());
  await tabs[2].expect(() => [cart.get(), log]).toEqual(['tea', ['cart tea']]);
  // Each writes on a message from the third, and so before it can have heard of the other's write.
  for (const index of [0, 1])
    await tabs[index].run((index) => void bus.once('now', () => cart.set(`by ${index}`)), index);
  await tabs[2].run(() => bus.trigger('now'));
  for (const index of [0, 1]) await tabs[index].expect(() => log).toContain('now');
  await expect
    .poll(async () => {
      const values = [];
      for (const tab of tabs) values.push(await tab.run(() => cart.get()));
      return [...new Set(values)];
    })
    .toEqual([expect.stringMatching(/^by \d$/)]);
});

test('a new tab that awaits ready adds to what another tab holds, and a lone tab is ready too', async ({ open }) => {
  const add = async ([channel, item]) => {
    Busbar.link(bus, () => new BroadcastChannel(channel), ALL);
    window.cart = Busbar.retain(bus, 'cart', []);
    await cart.ready;
    cart.set([...cart.get(), item]);
    return cart.get();
  };
  // A tab has a second to answer, which a busy machine may not give it.
  await expect(async () => {
    const [channel, tabs] = [`c${Math.random()}`, [await open('/link.html'), await open('/link.html')]];
    expect(await tabs[0].run(add, [channel, 'tea'])).toEqual(['tea']);
    expect(await tabs[1].run(add, [channel, 'jam'])).toEqual(['tea', 'jam']);
    await tabs[0].expect(() => cart.get()).toEqual(['tea', 'jam']);
  }).toPass({ timeout: 20_000 });
});

test('of five tabs exactly one leads, while leaders close, reload, leave, resign, fail and freeze', async ({
  open,
}) => {
  const ask = () => {
    window.errors = 0;
    const work = (signal) => {
      // Whoever finds this lock taken leads beside another.
      navigator.locks
        .request(
          'proof',
          { signal: AbortSignal.timeout(3000) },
          () => signal.aborted || new Promise((resolve) => signal.addEventListener('abort', resolve)),
        )
        .catch(() => (localStorage.overlap = true));
      [window.isLeading, signal.onabort] = [true, () => (window.isLeading = false)];
      return new Promise((_, reject) => (window.fail = reject));
    };
    window.resign = Busbar.lead('job', work, { onError: () => window.errors++ });
  };
  let tabs = [];
  for (let count = 0; count < 5; count++) tabs.push(await open('/link.html'));
  for (const tab of tabs) await tab.run(ask);
  async function theLeader() {
    let leaders;
    await expect(async () => {
      leaders = [];
      for (const tab of tabs) if (await tab.run(() => window.isLeading)) leaders.push(tab);
      expect(leaders).toHaveLength(1);
    }).toPass({ timeout: 15_000 });
    return leaders[0];
  }
  const endings = [
    (tab) => tab.run(() => ['freeze', 'resume'].forEach((type) => document.dispatchEvent(new Event(type)))),
    (tab) => tab.goto('/link.html').then(() => tab.run(ask)),
    (tab) => tab.run(() => window.resign()),
    (tab) => tab.run(() => window.fail('oops')).then(() => tab.expect(() => window.errors).toBe(1)),
    (tab) => tab.goto('/empty.html'),
    (tab) => ((tabs = tabs.filter((other) => other !== tab)), tab.close()),
  ];
  for (const end of endings) {
    const leader = await theLeader();
    await end(leader);
    expect(await theLeader()).not.toBe(leader);
  }
  expect(await tabs[0].run(() => localStorage.overlap ?? 'none')).toBe('none');
});

test('a worker can lead, and a signal resigns', async ({ open }) => {
  const tab = await open('/link.html');
  const order = await tab.run(async () => {
    const [controller, order] = [new AbortController(), []];
    await new Promise((resolve) => Busbar.lead('job', resolve, controller));
    const source = `importScripts('${location.origin}/dist/busbar.min.js'); Busbar.lead('job', () => postMessage('worker')); postMessage('asked');`;
    const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
    const next = () => new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(order.push(data))));
    await next();
    controller.abort();
    await next();
    return order;
  });
  expect(order).toEqual(['asked', 'worker']);
});
