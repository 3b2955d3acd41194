// When a retained value says that it has caught up.

import { beforeEach, expect, test, vi } from 'vitest';
import { Bus, retain } from '../../src/index.js';
import { acceptSocket, linkSocket } from '../../src/entries/socket.js';
import { ALL, createNetwork } from '../support/network.js';
import { fakeSocket } from '../support/socket.js';

beforeEach(() => void vi.useFakeTimers());

const WAITING = 'still waiting';

/** A function that gives what the value was when it became ready. */
function whenReady(bus, options?) {
  const value = retain(bus, 'cart', 'initial', options);
  let outcome = WAITING;
  value.ready.then(() => (outcome = value.get()));
  return () => outcome;
}

function holding(value) {
  const bus = new Bus();
  retain(bus, 'cart').set(value);
  return bus;
}

test('with no link that could bring the value, it is ready at once', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  const child = bus.child();
  net.start(child, net.pair()[0], { outgoing: ['cart'], incoming: ['other'] });
  net.start(bus, net.pair()[0]);
  const outcome = whenReady(child);
  await net.settle();
  expect(outcome()).toBe('initial');
});

test.each([
  ['has a value', () => holding('tea'), ALL, 'tea'],
  ['has none', () => new Bus(), ALL, 'initial'],
  ["doesn't let it out", () => holding('tea'), {}, 'initial'],
])('it waits for a slow peer, and needs no timer to learn that the peer %s', async (_, peerOf, options, expected) => {
  const [net, bus] = [createNetwork(), new Bus()];
  const outcome = whenReady(bus);
  const { far } = net.connect(bus, peerOf(), ALL, options);
  far.isPaused = true;
  await net.pass(10_000);
  expect(outcome()).toBe(WAITING);
  far.isPaused = false;
  await net.settle();
  expect(outcome()).toBe(expected);
});

test('it waits for every link, and then has the latest value', async () => {
  const [net, bus, earlier] = [createNetwork(), new Bus(), holding('earlier')];
  vi.advanceTimersByTime(1);
  net.connect(bus, earlier);
  const [{ far }, outcome] = [net.connect(bus, holding('later')), whenReady(bus)];
  far.isPaused = true;
  await net.pass(2000);
  far.isPaused = false;
  await net.settle();
  expect(outcome()).toBe('later');
});

test('a second call waits for a link that was made after the first was ready', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  await retain(bus, 'cart', 'initial').ready;
  const [{ far }, outcome] = [net.connect(bus, holding('tea')), whenReady(bus)];
  far.isPaused = true;
  await net.pass(1000);
  far.isPaused = false;
  await net.settle();
  expect(outcome()).toBe('tea');
});

test.each(['its link closes', 'the peer closes', 'it is dropped'])('it resolves when %s', async (ending) => {
  const [net, bus, peer, controller] = [createNetwork(), new Bus(), new Bus(), new AbortController()];
  net.start(peer, net.pair()[0]);
  const { links } = net.connect(bus, peer);
  const outcome = whenReady(bus, controller);
  await net.pass(2000);
  expect(outcome()).toBe(WAITING);
  if (ending === 'it is dropped') controller.abort();
  else links[ending === 'its link closes' ? 0 : 1].close();
  await net.settle();
  expect(outcome()).toBe('initial');
});

test('in a ring whose members all ask at once, each waits for a link that one of them has, and no longer', async () => {
  const [net, buses] = [createNetwork(), [new Bus(), new Bus(), new Bus(), new Bus()]];
  buses.forEach((bus, index) => net.connect(bus, buses[(index + 1) % 4]));
  const [near, far] = net.pair();
  net.start(buses[0], near);
  const outcomes = buses.slice(1).map((bus) => whenReady(bus));
  await net.pass(3000);
  expect(outcomes.map((outcome) => outcome())).toEqual(Array(3).fill(WAITING));
  net.start(holding('tea'), far);
  await net.settle();
  expect(outcomes.map((outcome) => outcome())).toEqual(Array(3).fill('tea'));
});

test('a latecomer has the value with no timer, though a hub of a ring tries the wrong way first', async () => {
  const [net, hub, twin, controller] = [createNetwork(), new Bus(), new Bus(), new AbortController()];
  for (let count = 0; count < 2; count++) net.connect(hub, twin);
  const holder = new Bus();
  net.connect(hub, holder);
  const atHolder = retain(holder, 'cart');
  const atTwin = retain(twin, 'cart', 'initial', controller);
  await net.settle();
  atTwin.set('tea');
  await net.settle();
  controller.abort();
  await net.pass(1000);
  const late = new Bus();
  net.connect(hub, late);
  const outcome = whenReady(late);
  await net.settle();
  expect([atHolder.get(), outcome()]).toEqual(['tea', 'tea']);
});

test('a tab that is alone on a channel waits less than a second', async () => {
  const [net, bus] = [createNetwork(), new Bus()];
  net.start(bus, net.broadcast(1)[0]);
  const outcome = whenReady(bus);
  await net.pass(800);
  expect(outcome()).toBe(WAITING);
  await net.pass(100);
  expect(outcome()).toBe('initial');
});

test("a new tab has the other's value after half a second, and a later retain there needs no timer", async () => {
  const [net, bus, other] = [createNetwork(), new Bus(), holding('tea')];
  net.broadcast(2).forEach((channel, index) => net.start(index ? bus : other, channel));
  const [outcome, onReady] = [whenReady(bus), vi.fn()];
  await net.pass(500);
  retain(bus, 'other').ready.then(onReady);
  await net.settle();
  expect([outcome(), onReady.mock.calls.length]).toEqual(['tea', 1]);
});

/** A tab, and on its channel a leader whose socket is down until `connect`. */
function tabBehindLeader(server) {
  const [net, tab, leader, sockets] = [createNetwork(), new Bus(), new Bus(), [fakeSocket(), fakeSocket()]];
  const channels = net.broadcast(2);
  const links = [linkSocket(leader, () => sockets[0], ALL)];
  const [atLeader] = [leader, tab].map((bus, index) => net.start(bus, channels[index]));
  async function connect() {
    links.push(acceptSocket(server, sockets[1], ALL));
    for (let round = 0; round < 6; round++) {
      sockets.forEach(({ sent }, side) =>
        sent.splice(0).forEach((frame) => sockets[1 - side].say(JSON.stringify(frame))),
      );
      await net.settle();
    }
  }
  return {
    net,
    tab,
    atLeader,
    channels,
    connect,
    outcome: whenReady(tab),
    close: () => links.forEach(({ close }) => close()),
  };
}

test("a tab waits for as long as the leader's socket is down", async () => {
  const { net, connect, outcome, close } = tabBehindLeader(holding('tea'));
  await net.pass(20_000);
  expect(outcome()).toBe(WAITING);
  await connect();
  expect(outcome()).toBe('tea');
  close();
});

test('a tab whose leader leaves waits for the link that the next leader makes', async () => {
  const { net, tab, atLeader, outcome, close } = tabBehindLeader(new Bus());
  await net.pass(2000);
  atLeader.close();
  await net.pass(100);
  const [near, far] = net.pair();
  net.start(tab, near);
  await net.pass(2000);
  net.start(holding('tea'), far);
  await net.settle();
  expect(outcome()).toBe('tea');
  close();
});

test('a tab stops waiting for a leader that has died without a goodbye', async () => {
  const { net, channels, outcome, close } = tabBehindLeader(new Bus());
  await net.pass(2000);
  channels[0].isPaused = true;
  await net.pass(6000);
  expect(outcome()).toBe('initial');
  close();
});

test('a server waits less than a second for a client, even one that says that it is still searching', async () => {
  const [net, server, socket, mute] = [createNetwork(), new Bus(), fakeSocket(), fakeSocket()];
  const links = [socket, mute].map((each) => acceptSocket(server, each, ALL));
  socket.say(JSON.stringify(['busbar', 1, 4001, 'offer', 5001, [], null, 1]));
  socket.say(JSON.stringify(['busbar', 1, 4001, 'has', 'cart', true]));
  const outcome = whenReady(server);
  await net.settle();
  socket.say(JSON.stringify(['busbar', 1, 4001, 'searched', 'cart', socket.sent.at(-1)[6], 1]));
  await net.pass(800);
  expect(outcome()).toBe(WAITING);
  await net.pass(100);
  expect(outcome()).toBe('initial');
  for (const { close } of links) close();
});
