/* global ALL, bus, log, outcome -- set in the page */
import { expect, test as base } from '../support/fixtures.mjs';
import { describeSocketClient } from '../support/socket-scenarios.mjs';

const test = base.extend({
  client: ({ open }, use) =>
    use(async () => {
      const tab = await open('/link.html');
      await tab.load('/near-socket.js');
      return tab;
    }),
});

// The browser logs each refused connection.
test.use({ expectedErrors: /WebSocket|ws:\/\// });

describeSocketClient(test);

test('with `lead` and a channel, five tabs share one socket, which passes on when the leader closes @full:hubs', async ({
  client,
  serve,
}) => {
  const [server, tabs] = [await serve(), []];
  server.price.set(4);
  for (let index = 0; index < 5; index++) {
    tabs.push(await client());
    await tabs[index].run((url) => {
      Busbar.link(bus, () => new BroadcastChannel('c'), ALL);
      Busbar.retain(bus, 'price', 0);
      Busbar.lead('server', (signal) => BusbarSocket.linkSocket(bus, url, { ...ALL, signal }));
    }, `${server.url}/?user=tab${index}`);
  }
  const heard = ['price 4'];
  for (const leader of ['tab0', 'tab1']) {
    for (const tab of tabs) await tab.expect(() => outcome(bus.send('who', 0, { timeout: 2000 }))).toBe(leader);
    await tabs.at(-1).run((leader) => bus.trigger('note', leader), leader);
    await expect.poll(() => server.log.at(-1)).toBe(leader);
    server.bus.trigger('news', leader);
    heard.push(`note ${leader}`, `news ${leader}`);
    for (const tab of tabs) await tab.expect(() => log).toEqual(heard);
    expect(server.links.size).toBe(1);
    await tabs.shift().close();
  }
  expect(server.log).toEqual(['tab0', 'tab1']);
});

test('it closes its socket at pagehide, returns at pageshow, and tries at once when the browser comes online', async ({
  client,
  serve,
}) => {
  const [server, tab] = [await serve(), await client()];
  await tab.run((url) => {
    window.tries = 0;
    window.linked = BusbarSocket.linkSocket(bus, () => (window.tries++, new WebSocket(url)), {
      ...ALL,
      onStatus(status, cause) {
        if (!cause?.code) return;
        dispatchEvent(new Event('online'));
        window.triesWhenOnline = window.tries;
      },
    });
    return window.linked.ready;
  }, server.proxy.url);
  for (const [type, links] of [
    ['pagehide', 0],
    ['pageshow', 1],
  ]) {
    await tab.run((type) => void dispatchEvent(new PageTransitionEvent(type, { persisted: true })), type);
    await expect.poll(() => server.links.size).toBe(links);
  }
  await tab.expect(() => window.linked.status).toBe('open');
  server.proxy.cut();
  await tab.expect(() => [window.triesWhenOnline, window.linked.status]).toEqual([3, 'open']);
});
