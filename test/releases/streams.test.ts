// Streams beside the earlier releases. Those before 0.3.0 can't carry them.

import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ALL, createNetwork } from '../support/network.js';
import { loadBrowserFile, released, releasesBefore, releasesSince } from '../support/releases.js';
import { createServer, pass } from '../support/server.js';
import { counter, drain, upTo } from '../support/streams.mjs';

const current = loadBrowserFile('dist/busbar.min.js');
const TOO_OLD = { items: [], end: { message: expect.stringMatching(/^"rows" .* needs Busbar 0.3.0 or later/) } };
const WHOLE = { items: upTo(50), end: 'done' };

let net;
beforeEach(() => {
  vi.useFakeTimers();
  net = createNetwork();
});

function nodeOf(copy, handler?) {
  const bus = new copy.Bus();
  if (handler) bus.handle('rows', handler);
  return { bus, link: (endpoint) => onTestFinished(copy.link(bus, endpoint, ALL).close) };
}

/** Links each node to the next. */
function chain(...nodes) {
  nodes.slice(1).forEach((node, index) => net.pair().forEach((end, side) => [nodes[index], node][side].link(end)));
}

async function read({ bus }, { iterate } = current) {
  await net.settle();
  const seen = drain(iterate(bus, 'rows', 50));
  for (let round = 0; round < 20; round++) await net.settle().then(() => pass(0));
  return seen;
}

describe.each(releasesBefore('0.3.0'))('with %s', (release) => {
  const older = released(release, 'busbar');

  test.each([
    ['peer', [older]],
    ['hub', [older, current]],
    ['peer behind a hub', [current, older]],
  ])('a stream says at once that it needs a newer %s, and runs no handler', async (_, way) => {
    const [reader, handler] = [nodeOf(current), vi.fn()];
    chain(reader, ...way.map((copy, index) => nodeOf(copy, index === way.length - 1 && handler)));
    // This link never gets a peer.
    reader.link(net.pair()[0]);
    expect([await read(reader), handler.mock.calls]).toMatchObject([TOO_OLD, []]);
  });

  test.each([0, 1])('a stream passes over an older peer that lies behind %i hubs', async (hubs) => {
    const reader = nodeOf(current);
    for (const copy of [older, current])
      chain(reader, ...upTo(hubs).map(() => nodeOf(current)), nodeOf(copy, counter().handler));
    expect([await read(reader), await read(reader)]).toEqual([WHOLE, WHOLE]);
  });

  test("in a mesh, a stream doesn't follow the echoes of an older handler", async () => {
    const mesh = upTo(4).map(() => nodeOf(current));
    mesh.forEach((node, index) => mesh.slice(0, index).forEach((other) => chain(node, other)));
    chain(mesh[3], nodeOf(older, counter().handler));
    expect(await read(mesh[0])).toMatchObject(TOO_OLD);
    expect(net.sent.filter((frame) => frame[3] === 'call').length).toBeLessThan(10);
  });

  test("a stream runs on an older copy's bus, but not across that copy's link", async () => {
    expect(await read(nodeOf(older, counter().handler))).toEqual(WHOLE);
    const reader = nodeOf(older);
    chain(reader, nodeOf(current, counter().handler));
    expect(await read(reader)).toMatchObject(TOO_OLD);
  });
});

describe.each(releasesSince('0.3.0'))('with %s', (release) => {
  const copies = { [release]: released(release, 'busbar'), new: current };

  test.each([[['new', release]], [[release, 'new']], [['new', release, 'new']], [[release, 'new', release]]])(
    'a stream arrives whole, from the last of %j to the first',
    async (way) => {
      const nodes = way.map((name, index) => nodeOf(copies[name], index === way.length - 1 && counter().handler));
      chain(...nodes);
      expect(await read(nodes[0], copies[way[0]])).toEqual(WHOLE);
    },
  );

  test.each([
    [release, 'new'],
    ['new', release],
  ])("iterate of %s reads across a link of %s, on that link's bus", async (ofIterate, ofLink) => {
    const reader = nodeOf(copies[ofLink]);
    chain(reader, nodeOf(current, counter().handler));
    expect(await read(reader, copies[ofIterate])).toEqual(WHOLE);
  });
});

test('a stream says that it needs a newer server', async () => {
  const { Bus, acceptSocket } = { ...released('0.2.0', 'busbar'), ...released('0.2.0', 'socket') };
  const server = createServer({}, { bus: new Bus(), accept: acceptSocket });
  server.bus.handle('rows', counter().handler);
  const client = server.connect();
  await pass();
  expect(await read(client)).toMatchObject(TOO_OLD);
});

test('in the script file, the items of a fast stream keep a key named __proto__', async () => {
  const item = JSON.parse('{"__proto__":{"a":1}}');
  const [reader, source] = [nodeOf(current), nodeOf(current, counter(() => item).handler)];
  chain(reader, source);
  expect((await read(reader)).items.map(Object.keys)).toEqual(Array(50).fill(['__proto__']));
});
