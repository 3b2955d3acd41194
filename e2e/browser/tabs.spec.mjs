/* global ALL, bus, log, outcome, serve -- set in the page */
import { expect, test } from '../support/fixtures.mjs';

async function shareCommandsUntilOneCloses({ a, b, c }) {
  expect(
    await a.run(() => Promise.all([1, 2, 3, 4].map((job) => bus.send('who', job))).then((labels) => labels.sort())),
  ).toEqual(['b', 'b', 'c', 'c']);
  const jobsOf = (tab) => tab.run(() => log.slice(3));
  expect([...(await jobsOf(b)), ...(await jobsOf(c))].sort()).toEqual(['job 1', 'job 2', 'job 3', 'job 4']);

  await a.run(
    () =>
      new Promise((onProgress) => (window.stalled = outcome(bus.send('stall.c', 0, { onProgress, timeout: 10_000 })))),
  );
  await c.close();
  expect(await a.run(() => window.stalled)).toBe('CLOSED');
  await a.expect(() => Promise.all([5, 6].map((job) => outcome(bus.send('who', job))))).toEqual(['b', 'b']);
}

for (const [kind, tag] of [
  ['BroadcastChannel', ''],
  ['SharedWorker', ' @full-far:hubs'],
]) {
  test(`three tabs on a ${kind} hear each event once, and carry on when one closes${tag}`, async ({
    open,
    near,
    far,
  }) => {
    // A direct link carries only events on a channel.
    const hasCommands = kind === 'SharedWorker' || (near === 'full' && far === 'full');
    const tabs = {};
    for (const label of ['a', 'b', 'c']) {
      tabs[label] = await open(label === 'b' ? '/link-far.html' : '/link.html');
      await tabs[label].run(
        ({ kind, label }) => {
          window.linked = Busbar.link(bus, new window[kind]('/link-shared-worker.js'), ALL);
          if (label !== 'a') serve(label);
        },
        { kind, label },
      );
    }
    const { a, b, c } = tabs;
    for (const tab of [a, b, c]) await tab.run(() => window.linked.ready);
    for (const [label, tab] of Object.entries(tabs)) await tab.run((label) => bus.trigger('hello', label), label);
    for (const tab of [a, b, c]) await tab.expect(() => [...log].sort()).toEqual(['hello a', 'hello b', 'hello c']);

    if (hasCommands) await shareCommandsUntilOneCloses(tabs);
    else await c.close();
    await b.run(() => bus.trigger('still', 'here'));
    await a.expect(() => log.slice(3)).toEqual(['still here']);

    if (hasCommands)
      await a.run(() => new Promise((onProgress) => void bus.send('stall.b', 0, { onProgress }).catch(() => {})));
    await a.run(() => addEventListener('pagehide', () => bus.trigger('last', 'words')));
    await a.goto('/empty.html');
    await b.expect(() => log).toContain('last words');
    if (hasCommands) await b.expect(() => log.slice(-2).sort()).toEqual(['aborted CLOSED', 'last words']);
  });
}

test('a page that comes back from the back/forward cache is linked again @full:channel-commands', async ({ open }) => {
  const [a, b] = [await open('/link.html'), await open('/link.html')];
  for (const tab of [a, b])
    await tab.run(() => void (window.linked = Busbar.link(bus, new BroadcastChannel('c'), ALL)));
  await b.run(() => serve('b'));
  const ask = () => outcome(bus.send('who', 0, { timeout: 2000 }));
  await a.expect(ask).toBe('b');
  // Automation turns the real cache off, so its two events are dispatched by hand.
  const transition = (type) => void dispatchEvent(new PageTransitionEvent(type, { persisted: true }));
  await b.run(transition, 'pagehide');
  await a.expect(ask).toBe('NO_HANDLER');
  await b.run(transition, 'pageshow');
  await a.expect(ask).toBe('b');
});

test('on a BroadcastChannel, a peer that goes with no goodbye is noticed, and a quiet one is kept @full:locks', async ({
  open,
}) => {
  const tab = await open('/link.html');
  const seen = await tab.run(async () => {
    const source = `importScripts('${location.origin}/dist/busbar.min.js', '${location.origin}/link-peer.js');
      Busbar.link(bus, new BroadcastChannel('c'), ALL);
      serve('w');`;
    const worker = new Worker(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
    Busbar.link(bus, new BroadcastChannel('c'), ALL);
    const stalled = outcome(bus.send('stall.w', 0, { timeout: 20_000 }));
    await bus.send('who');
    const meanwhile = await Promise.race([stalled, new Promise((resolve) => setTimeout(resolve, 1500, 'waiting'))]);
    worker.terminate();
    return [meanwhile, await stalled];
  });
  expect(seen).toEqual(['waiting', 'CLOSED']);
});
