// Damaged frames of streams, retained values, sockets and rooms. protocol.test.ts damages those of the first release.

import { getEventListeners } from 'node:events';
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { Bus, iterate } from '../../src/index.js';
import { junk } from '../support/junk.js';
import { ALL, codeOf, createNetwork, heardBy } from '../support/network.js';
import { join, linkSocket } from '../support/pairing.js';
import { fakeSocket } from '../support/socket.js';
import { counter, drain } from '../support/streams.mjs';
import added from './frames-v1-added.json';
import retained from './frames-v1-retained-0.3.json';
import rooms from './frames-v1-rooms-0.3.json';
import sockets from './frames-v1-socket-0.3.json';
import streams from './frames-v1-streams-0.3.json';

beforeEach(() => void vi.useFakeTimers());

const frames = [added, retained, rooms, sockets, streams].flatMap(Object.values).filter(Array.isArray);

/** Lists of frames that each have junk for one field behind their kind, or for all from there on. */
const damaged = (junk) =>
  fc.array(
    fc
      .tuple(fc.constantFrom(...frames), fc.integer({ min: 4, max: 10 }), fc.constantFrom(1, 9), junk)
      .map(([frame, ...damage]) => frame.toSpliced(...damage)),
    { maxLength: 12 },
  );

/** In a recorded frame, 7001 stands for the link that reads it. */
const between = (peer, self, frame) => frame.map((item) => (item === 7001 ? self : item)).with(2, peer);

test('on a port, they throw out of no listener and wedge no link', async () => {
  await fc.assert(
    fc.asyncProperty(damaged(junk), async (inputs) => {
      const net = createNetwork();
      const options = { ...ALL, onError() {} };
      const { a, b, near, links } = await net.linkedPair(options, options);
      const [self, peer] = [net.sent[0][2], net.sent[1][2]];
      a.handle('rows', counter().handler);
      b.handle('more', counter().handler);
      b.handle('alive', () => 'yes');
      await net.settle();
      drain(iterate(a, 'more', 2));
      // Called directly, because an EventTarget would hide what a listener throws.
      const [listener] = getEventListeners(near, 'message');
      // An offer is left out: a whole one would tell a lie about what the peer handles.
      for (const frame of inputs.filter((frame) => frame[3] !== 'offer'))
        listener({ data: between(peer, self, frame) });
      expect(await net.outcome(a.send('alive'))).toBe('yes');
      for (const { close } of links) close();
    }),
    { numRuns: 100 },
  );
});

test("on a client's socket, they throw out of no listener, and the next event is heard", async () => {
  await fc.assert(
    fc.asyncProperty(damaged(fc.jsonValue({ maxDepth: 2 })), fc.string(), async (inputs, text) => {
      const [bus, socket] = [new Bus(), fakeSocket()];
      const [heard, started] = [heardBy(bus), linkSocket(bus, () => socket, { ...ALL, onError() {} })];
      await vi.advanceTimersByTimeAsync(0);
      const say = (frame) => socket.say(JSON.stringify(frame));
      say(['busbar', 1, 1, 'offer', 1, [['rows', 0]], null, 1]);
      drain(iterate(bus, 'rows'));
      codeOf(join(started, 'chat.42').ready);
      for (const frame of inputs) say(between(1, socket.sent[0][2], frame));
      for (const data of [text, new ArrayBuffer(1)]) socket.say(data);
      say(['busbar', 1, 1, 'event', 'alive', [], [99], 1]);
      await vi.advanceTimersByTimeAsync(0);
      started.close();
      expect([heard.at(-1), vi.getTimerCount()]).toEqual([['alive'], 0]);
    }),
    { numRuns: 100 },
  );
});
