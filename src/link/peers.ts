// The handshake: who is on the other side of a channel, and what each side offers.

import { shared } from '../core/hidden.js';
import type { Calls } from './calls.js';
import type { Channel } from './endpoints/channel.js';
import { newId } from './frames.js';
import { GRACE_MS, hubOf } from './hub.js';
import { offersFor } from './offers.js';
import type { Body, BodyOf, Id, Offer } from './protocol.js';
import { State, type Route } from './route.js';

/** Tabs that crash say no goodbye, so past this many peers the oldest is forgotten. */
const MAX_PEERS = 1000;

export interface Handshake {
  /** Asks for peers, and has events and commands wait for them. */
  begin(): void;
  /** Says goodbye and forgets every peer. Unless it is for good, a page's last events still go out. */
  end(forGood: boolean): void;
  offer(offers: Offer[]): void;
  receive(from: Id, body: BodyOf<'hello' | 'offer' | 'bye'>): void;
}

/** `relay` starts the outgoing events, and returns what stops them. */
export function createHandshake(
  route: Route,
  channel: Channel,
  calls: Calls,
  tell: (body: Body) => void,
  relay: () => () => void,
): Handshake {
  const { peers } = route;
  const hub = hubOf(route.bus);
  const realm = shared('realm', newId);
  let peerRealm: Id | undefined;
  let lastOffered: string | undefined;
  let stopRelay: (() => void) | undefined;
  let settling: ReturnType<typeof setTimeout> | undefined;

  function attach(): void {
    hub.routes.add(route);
    stopRelay ??= relay();
  }

  /** Nothing of the bus's refers to a detached link, so a port that nobody uses can be collected. */
  function detach(): void {
    hub.routes.delete(route);
    stopRelay?.();
    stopRelay = undefined;
  }

  function forget(id: Id): void {
    peers.delete(id);
    calls.drop(id);
  }

  function offer(offers: Offer[], evenIfSame?: boolean): void {
    const text = JSON.stringify(offers);
    if (!evenIfSame && (lastOffered === undefined || text === lastOffered)) return;
    tell(['offer', realm, offers]);
    lastOffered = text;
  }

  // An answer is always sent from a later task than link(), so handlers of that turn are in it.
  const answer = (): void => offer(offersFor(hub.routes, route), true);

  function welcome(id: Id, fromRealm: Id): void {
    if (!channel.isBroadcast && peers.size && fromRealm !== peerRealm) {
      // The other side was replaced without a goodbye. If it is still there after all, it will answer.
      for (const old of peers.keys()) forget(old);
      tell(['hello']);
    }
    if (peers.size >= MAX_PEERS) forget(peers.keys().next().value!);
    peerRealm = fromRealm;
    peers.set(id, { id, offers: new Map() });
    attach();
    answer();
    if (route.state === State.Waiting) route.state = State.Greeted;
    if (route.state !== State.Listening) return;
    route.markReady?.();
    settling ??= setTimeout(() => {
      route.state = State.Open;
      hub.review();
    }, GRACE_MS);
  }

  return {
    offer,

    begin() {
      route.state = channel.isBroadcast ? State.Listening : State.Waiting;
      attach();
      hub.changed();
      tell(['hello']);
    },

    end(forGood) {
      tell(['bye', forGood]);
      clearTimeout(settling);
      lastOffered = settling = undefined;
      if (forGood) detach();
      peers.clear();
      calls.drop();
      hub.review(true);
    },

    receive(from, body) {
      if (body[0] === 'hello') return answer();
      if (body[0] === 'offer') {
        if (!peers.has(from)) welcome(from, body[1]);
        const peer = peers.get(from)!;
        const known = peer.offers;
        peer.offers = new Map(
          body[2].map(([name, distance]) => [name, { distance, turn: known.get(name)?.turn ?? 0 }]),
        );
      } else if (peers.has(from)) {
        forget(from);
        if (!peers.size && !channel.isBroadcast) {
          route.state = State.Waiting;
          if (body[1] || !channel.mayReturn?.()) detach();
        }
      }
      hub.review(body[0] === 'bye');
    },
  };
}
