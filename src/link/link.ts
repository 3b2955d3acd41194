// link: one bus across workers, frames and tabs.

import type { AnyBus } from '../bus/bus.js';
import { wiringOf } from '../bus/wiring.js';
import { createCalls } from './calls.js';
import { listenTo } from './endpoints/channel.js';
import { channelOf, type Endpoint } from './endpoints/index.js';
import { receiveEvent, relayEvents } from './events.js';
import { createReader, isHandshake, newId } from './frames.js';
import { hubOf } from './hub.js';
import { startLink } from './lifetime.js';
import { createFilter, createReporter, type CommonOptions, type Link } from './options.js';
import { createOutbox, type Transfer } from './outbox.js';
import { createHandshake } from './peers.js';
import { startPresence, type Presence } from './presence.js';
import type { Body, Id } from './protocol.js';
import { State, type Route } from './route.js';

/** Options of `link`. */
export interface LinkOptions extends CommonOptions {
  /** The exact origin of the other side. A `Window` needs it. */
  origin?: string;
  /**
   * Lists what to move instead of copying. `args` are an event's arguments, `[payload]` for a command
   * that is sent, and `[result]` for one that is served, if the result is an object.
   */
  transfer?: Transfer;
}

/**
 * Carries events and commands between this bus and those at the other side of `endpoint`. Both sides
 * call it. Nothing crosses unless it matches the sender's `outgoing` and the receiver's `incoming`.
 *
 * @example
 * link(bus, new Worker(url), { outgoing: ['image.*'], incoming: ['log.**'] });
 * const thumb = await bus.send('image.resize', file);
 */
export function link(bus: AnyBus, endpoint: Endpoint, options: LinkOptions = {}): Link {
  const wiring = wiringOf(bus);
  const channel = channelOf(endpoint, options.origin);
  const [sends, takes] = [createFilter('outgoing', options.outgoing), createFilter('incoming', options.incoming)];
  const outgoing = options.outgoing?.slice();
  const report = createReporter(options.onError);

  return startLink(options.signal, (markReady) => {
    const self = newId();
    const outbox = createOutbox(self, channel, hubOf(wiring), report, options.transfer);
    const calls = createCalls(self, outbox.post, report);
    const route: Route = {
      bus: wiring,
      state: State.Waiting,
      peers: new Map(),
      sends: (name) => sends(name) && channel.mayReturn?.() !== false,
      takes,
      call: calls.call,
      offer: (offers) => handshake.offer(offers),
      snapshot: (name, payload) => outbox.snapshot(name, payload, [payload]),
      markReady,
    };
    const relay = (): (() => void) => relayEvents(route, outgoing, (body) => outbox.postEvent(route, body));
    const handshake = createHandshake(route, channel, calls, outbox.tell, relay);
    const isPage = typeof window === 'object';
    let isHidden = false;
    let presence: Presence | undefined;

    function begin(): void {
      presence = startPresence(self, isPage || !!channel.isBroadcast, (peer) => accept(peer, ['bye', false]));
      handshake.begin();
    }

    function end(forGood: boolean): void {
      handshake.end(forGood);
      presence?.stop();
    }

    function accept(from: Id, body: Body): void {
      if (from === self || isHidden) return;
      const peer = route.peers.get(from);
      if (peer) peer.isSilent = false;
      if (isHandshake(body)) handshake.receive(from, body);
      else if (body[0] === 'event') receiveEvent(route, body);
      else calls.receive(route, from, body);
      if (!peer && route.peers.has(from)) presence?.watch(from);
    }

    const stopListening = channel.listen(createReader(accept, report), () =>
      report(new Error("A peer's message could not be read")),
    );
    const stopWatching =
      isPage &&
      listenTo(window, {
        pagehide() {
          isHidden = true;
          end(false);
        },
        pageshow() {
          if (isHidden) begin();
          isHidden = false;
        },
      });
    begin();

    return () => {
      stopListening();
      if (stopWatching) stopWatching();
      end(true);
    };
  });
}
