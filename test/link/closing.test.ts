// A link that closes leaves nothing behind, whatever it was doing.

import { getEventListeners } from 'node:events';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { Bus, iterate } from '../../src/index.js';
import { isCollected } from '../support/helpers.js';
import { ALL, codeOf, createNetwork } from '../support/network.js';
import { join, link, linkSocket } from '../support/pairing.js';
import { counter } from '../support/streams.mjs';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] }));
afterEach(() => vi.unstubAllGlobals());

/** Each starts a link, and gives its endpoint and `say`, which plays a peer's frame. `keep` notes what must be freed. */
const KINDS = {
  port(bus, options, keep) {
    const port = keep(Object.assign(new EventTarget(), { postMessage() {} }));
    const say = (data) => port.dispatchEvent(Object.assign(new Event('message'), { data }));
    return { started: link(bus, () => port, options), say, endpoint: port };
  },
  socket(bus, options, keep) {
    const socket = keep(Object.assign(new EventTarget(), { readyState: 1, bufferedAmount: 0, send() {}, close() {} }));
    const say = (frame) => socket.dispatchEvent(Object.assign(new Event('message'), { data: JSON.stringify(frame) }));
    const started = linkSocket(bus, () => socket, options);
    return { started, say, endpoint: socket };
  },
};

const OFFER = ['busbar', 1, 7, 'offer', 7, [['work', 0]], null, 1];

/** What a link has been through before it is given more to send, and is closed. */
const STATES = {
  'waits for its peer'() {},
  'is open': ({ say }) => say(OFFER),
  'has lost its endpoint': ({ say, endpoint }) => (say(OFFER), endpoint.dispatchEvent(new Event('close'))),
  'is in a hidden page': ({ say }) => (say(OFFER), window.dispatchEvent(new Event('pagehide'))),
};

describe.each(Object.keys(KINDS))('a link on a %s', (kind) => {
  test.each(Object.keys(STATES))('that %s leaves no listener, timer or value with its bus', async (state) => {
    vi.stubGlobal('window', new EventTarget());
    const [bus, { signal }, references] = [new Bus(), new AbortController(), []];
    const exits = process.listenerCount('exit');
    const keep = (object) => (references.push(new WeakRef(object)), object);

    async function useAndClose() {
      const made = KINDS[kind](bus, { ...ALL, signal, onStatus: keep(() => {}), onError() {} }, keep);
      await vi.advanceTimersByTimeAsync(0);
      STATES[state](made);
      await vi.advanceTimersByTimeAsync(0);
      bus.trigger('note', keep({}));
      const sent = [bus.send('work', keep({}), { signal, onProgress: keep(() => {}) }), iterate(bus, 'work').next()];
      if (kind === 'socket') sent.push(join(made.started, 'chat.42', { signal, onJoin: keep(() => {}) }).ready);
      made.started.close();
      const listeners = ['message', 'messageerror', 'close'].flatMap((type) => getEventListeners(made.endpoint, type));
      return [new Set((await Promise.allSettled(sent)).map(({ status }) => status)), listeners];
    }

    expect(await useAndClose()).toEqual([new Set(['rejected']), []]);
    const atWindow = ['pagehide', 'pageshow', 'online'].flatMap((type) => getEventListeners(window, type));
    expect([atWindow, getEventListeners(signal, 'abort'), vi.getTimerCount()]).toEqual([[], [], 0]);
    expect(process.listenerCount('exit')).toBe(exits);
    await isCollected(references[0]);
    expect(references.map((reference) => reference.deref())).toEqual(references.map(() => undefined));
    // This also keeps the bus alive until now.
    await expect(bus.send('work')).rejects.toMatchObject({ code: 'NO_HANDLER' });
  });
});

test('a link that serves a command and a stream ends both, and leaves no timer', async () => {
  const [net, rows, signals] = [createNetwork(), counter(), []];
  const { a, b, links } = await net.linkedPair();
  a.handle('rows', rows.handler);
  a.handle('stall', (_, { signal }) => new Promise(() => signals.push(signal)));
  await net.settle();
  const sent = codeOf(b.send('stall'));
  iterate(b, 'rows');
  await net.settle();
  links[0].close();
  expect([await net.outcome(sent), signals[0].aborted, rows.ended, vi.getTimerCount()]).toEqual(['CLOSED', true, 1, 0]);
});
