/* global ALL, BusbarNats, bus, log, readRows, serve -- set in the page */
import { Bus } from 'busbar';
import { linkNats } from 'busbar/nats';
import { expect, test } from '../support/fixtures.mjs';

const WHOLE = { count: 500, isInOrder: true };

/** Reads one stream to its end and breaks off another. The log of the realm that serves them tells how they ended. */
async function expectToStream(tab) {
  expect(await tab.run(() => readRows(500))).toEqual(WHOLE);
  expect(await tab.run(() => readRows(500, 40))).toEqual({ count: 40, isInOrder: true });
  await tab
    .expect(async () => (await bus.send('log')).filter((line) => line.startsWith('rows')))
    .toEqual(['rows ended', 'rows aborted']);
}

test('a worker streams, also a ReadableStream, which send can still transfer', async ({ open }) => {
  const tab = await open('/link.html');
  await tab.run(() => void Busbar.link(bus, new Worker('/link-worker.mjs', { type: 'module' }), ALL));
  await expectToStream(tab);
  const seen = await tab.run(async () => {
    let text = '';
    for await (const chunk of Busbar.iterate(bus, 'file', 'some tea')) text += new TextDecoder().decode(chunk);
    const canTransfer = await Promise.resolve(new ReadableStream())
      .then((stream) => structuredClone(stream, { transfer: [stream] }))
      .then(Boolean, () => false);
    const moved = canTransfer ? await new Response(await bus.send('file.moved', 'more')).text() : 'more';
    return [text, moved, await bus.send('file', '').catch(({ message }) => message)];
  });
  expect(seen).toEqual(['some tea', 'more', expect.stringContaining('call iterate')]);
});

test('a frame on another origin streams', async ({ open, origins }) => {
  const tab = await open('/link.html');
  await tab.run((origin) => {
    const src = `${origin}/link-frame.html?label=friend&parent=${location.origin}`;
    const frame = document.body.appendChild(Object.assign(document.createElement('iframe'), { src }));
    Busbar.link(bus, frame.contentWindow, { origin, ...ALL });
  }, origins[1]);
  await expectToStream(tab);
});

for (const [kind, tag] of [
  ['BroadcastChannel', '@full:channel-commands'],
  ['SharedWorker', '@full-far:hubs'],
]) {
  test(`a tab streams to another by a ${kind}, and its handler ends when the reader's tab closes ${tag}`, async ({
    open,
  }) => {
    const [reader, server] = [await open('/link.html'), await open('/link.html')];
    await server.run(() => serve('server'));
    for (const tab of [reader, server])
      await tab.run((kind) => void Busbar.link(bus, new window[kind]('/link-shared-worker.js'), ALL), kind);
    await reader.expect(() => bus.send('who').catch(() => 'nobody yet')).toBe('server');
    await expectToStream(reader);
    await reader.run(() => Busbar.iterate(bus, 'rows', 500).next());
    await reader.close();
    await server.expect(() => log.filter((line) => line === 'rows aborted').length).toBe(2);
  });
}

test('a service on NATS streams to a page, directly and through a server @full:nats', async ({ open, nats, serve }) => {
  const [server, service] = [await serve(), new Bus()];
  const lists = { outgoing: ['rows'], incoming: ['rows'] };
  for (const each of [server.bus, service]) await linkNats(each, await nats.connect(), lists).ready;
  service.handle('rows', async function* (length) {
    for (let index = 0; index < length; index++) yield { index };
  });
  const [direct, behind] = [await open('/link.html'), await open('/link.html')];
  for (const file of ['/vendor/nats.js', '/dist/nats.min.js']) await direct.load(file);
  await direct.run(
    async (servers) => BusbarNats.linkNats(bus, await window.nats.wsconnect({ servers }), ALL).ready,
    nats.wsUrl,
  );
  await behind.load('/dist/socket.min.js');
  await behind.run((url) => void (window.linked = BusbarSocket.linkSocket(bus, url, ALL)), server.url);
  for (const tab of [direct, behind]) expect(await tab.run(() => readRows(500))).toEqual(WHOLE);
  await behind.run(() => window.linked.close());
});

test("the demo shows a worker's and the server's answer as it comes, and cancels half-way @full:demo", async ({
  demo,
  open,
}) => {
  const tab = await open(`${demo}examples/streams.html`);
  const stateOf = (id) => ({
    items: document.querySelector(`#${id} .answer`).textContent.split(' ').slice(0, -1),
    status: document.querySelector(`#${id} .hint`).textContent,
  });
  const marks = () =>
    [...document.querySelector('busbar-inspector').shadowRoot.querySelectorAll('summary')].map(
      (row) => row.textContent,
    );
  const isUnderWay = async (id) => {
    const { items, status } = await tab.run(stateOf, id);
    return items.length > 0 && status === 'Reading…';
  };
  await tab.click('#worker [data-start]');
  await expect.poll(() => isUnderWay('worker'), { intervals: [20] }).toBe(true);
  await tab.click('#server [data-start]');
  await expect.poll(() => isUnderWay('server')).toBe(true);
  await tab.click('#server [data-cancel]');
  await expect
    .poll(async () => (await tab.run(stateOf, 'worker')).status, { timeout: 20_000 })
    .toBe('Done, after item 20.');

  const [primes, story] = [await tab.run(stateOf, 'worker'), await tab.run(stateOf, 'server')];
  expect([primes.items.length, story.items[0]]).toEqual([20, 'Once']);
  expect(primes.items).toEqual(primes.items.toSorted((one, other) => one - other));
  expect(story.status).toBe(`Cancelled, after item ${story.items.length}.`);
  await tab.expect(marks).toContainEqual(expect.stringMatching(/primes.list20 items$/));
  await tab.expect(marks).toContainEqual(expect.stringMatching(/story.tell\d+ items?, aborted$/));
});
