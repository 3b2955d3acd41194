// The handshake: who is on the other side of a transport, and what each side offers.

import { shared } from '../../core/hidden.js';
import { GRACE_MS } from '../routing/hub.js';
import type { Peer } from '../routing/members.js';
import { offersFor } from '../routing/offers.js';
import { askAgain } from '../routing/retained.js';
import { newId, type Frame, type Id, type Offer } from '../wire/protocol.js';
import type { Adapter } from '../transports/transport.js';
import { State } from './states.js';
import type { Session } from './types.js';

/** Tabs that crash say no goodbye, so past this many peers the oldest is forgotten. */
const MAX_PEERS = 1000;

/** On a channel one answer reaches everybody. So after a few, the rest of a pause's are made one. */
const QUICK_ANSWERS = 3;
const ANSWER_PAUSE_MS = 200;

export interface Handshake {
  offer(offers: Offer[]): void;
  receive(frame: Frame<'hello' | 'offer' | 'bye'>): void;
  /** Ends its timers. */
  stop(): void;
}

/** Lasts as long as one transport is listened to. */
export function createHandshake(session: Session, { isBroadcast, poll }: Adapter): Handshake {
  const { peers, hub, carrier } = session;
  const realm = shared('realm', newId);
  const replaced = new Set<Id>();
  let peerRealm: Id | undefined;
  let lastGreeter: Id | undefined;
  let lastOffered: string | undefined;
  let answers = 0;
  let pause: ReturnType<typeof setTimeout> | undefined;
  let gathering: ReturnType<typeof setTimeout> | undefined;

  function forget(id: Id, why: string): Error {
    const cause = new Error(`A peer of "${session.label}" ${why}`);
    peers.delete(id);
    session.drop(id, cause);
    return cause;
  }

  function offer(offers: Offer[], evenIfSame?: boolean): void {
    const text = JSON.stringify(offers);
    if (!evenIfSame && (lastOffered === undefined || text === lastOffered)) return;
    lastOffered = text;
    session.tell('offer', realm, offers);
  }

  function endPause(): void {
    const isOwed = answers > QUICK_ANSWERS;
    answers = 0;
    if (isOwed) answer();
  }

  // An answer is always sent from a later task than link(), so handlers of that turn are in it.
  function answer(): void {
    if (isBroadcast && !answers++) pause = setTimeout(endPause, ANSWER_PAUSE_MS);
    if (answers > QUICK_ANSWERS) return;
    offer(offersFor(hub.routes, session), true);
    askAgain(session);
  }

  function welcome(id: Id, fromRealm: Id, offers: Peer['offers']): void {
    // The other side was replaced without a goodbye. If it is still there after all, it will answer, and then stay.
    if (!isBroadcast && peers.size && fromRealm !== peerRealm && !replaced.has(id)) {
      if (replaced.size >= MAX_PEERS) replaced.clear();
      for (const old of peers.keys()) {
        replaced.add(old);
        forget(old, 'was replaced');
      }
      session.tell('hello');
    }
    if (peers.size >= MAX_PEERS) forget(peers.keys().next().value!, 'was one too many');
    peerRealm = fromRealm;
    peers.set(id, { id, offers, load: 0 });
    session.attach(true);
    if (id !== lastGreeter) answer();
    if (session.phase === State.Waiting) session.enter(State.Greeted);
    if (session.phase === State.Deserted) session.enter(State.Open);
    if (session.phase !== State.Alone) return;
    gathering = setTimeout(() => {
      session.enter(peers.size ? State.Open : State.Deserted);
      hub.review();
    }, GRACE_MS);
    session.enter(State.Gathering);
  }

  function bidFarewell(id: Id, forGood: boolean): Error {
    const cause = forget(id, forGood ? 'has closed its link' : 'has gone away');
    if (peers.size) return cause;
    // Only a window, which can be polled, is waited for while it loads its next page.
    if (!isBroadcast && (forGood || !poll)) session.attach(false);
    session.enter(isBroadcast ? State.Deserted : State.Waiting, cause);
    return cause;
  }

  return {
    offer,

    stop() {
      clearTimeout(pause);
      clearTimeout(gathering);
    },

    receive(frame) {
      const from = frame[2];
      let cause;
      if (frame[3] === 'hello') {
        lastGreeter = from;
        return answer();
      }
      if (frame[3] === 'offer') {
        const peer = peers.get(from);
        const offers = new Map(
          frame[5].map(([name, distance]) => [name, { distance, turn: peer?.offers.get(name)?.turn ?? 0 }]),
        );
        if (peer) peer.offers = offers;
        else welcome(from, frame[4], offers);
      } else if (peers.has(from)) {
        cause = bidFarewell(from, frame[4]);
      }
      if (!carrier.guest) hub.review(frame[3] === 'bye', cause);
    },
  };
}
