// The handshake: who is on the other side of a transport, and what each side offers.
// Each side says `hello` when it starts, and answers a `hello` with its `offer`. An offer makes its sender a peer.

import { GRACE_MS } from '../routing/hub.js';
import type { Peer } from '../routing/members.js';
import { offersFor, takeOffers } from '../routing/offers.js';
import type { Adapter } from '../transports/transport.js';
import type { Bye, Greeting, Hello, Message, Offering } from '../wire/messages.js';
import { ANYONE, EDITION, realmId, type Id, type Offer } from '../wire/protocol.js';
import { tell } from './carrier.js';
import { freePlacesOf, isOlderPeerRestarting } from './earlier-releases.js';
import type { Session } from './session.js';

/** Tabs that crash say no goodbye, so past this many peers the oldest is forgotten. */
const MAX_PEERS = 1000;

/**
 * On a channel, one answer to a `hello` reaches everybody. So only this many answers are sent at once within each
 * pause. One more answer at the end of the pause serves all the rest.
 */
const QUICK_ANSWERS = 3;
const ANSWER_PAUSE_MS = 200;

export interface Handshake {
  /** Tells the peers of a change in what they can reach. */
  offer(offers: Offer[]): void;
  receive(message: Greeting): void;
  /** Ends its timers. */
  stop(): void;
}

/** A handshake lasts as long as one transport is listened to. */
export function createHandshake(
  session: Session,
  transport: Adapter<Message>,
  maxCommands?: () => number | undefined,
): Handshake {
  const { isBroadcast, isReloadable } = transport;
  const { context, member, lifecycle, route } = session;
  const { id, label, hub } = context;
  const { peers } = member;
  /**
   * The peers that a newcomer once seemed to have replaced. If such a peer answers again, it is accepted without
   * replacing anyone. Otherwise two peers would oust each other for ever.
   */
  const replaced = new Set<Id>();
  let peerRealm: Id | undefined;
  /** The last link whose `hello` was answered. It needs no second answer when its offer comes. */
  let lastGreeter: Id | undefined;
  /**
   * The latest offer that was sent, as text. While it is missing, no peer has asked for an offer, so changes are not
   * sent.
   */
  let lastOffered: string | undefined;
  /** A `hello` has come since the last answer. */
  let hasNewcomer = false;
  let answersInPause = 0;
  let pause: ReturnType<typeof setTimeout> | undefined;
  let gathering: ReturnType<typeof setTimeout> | undefined;

  const causeOf = (what: string): Error => new Error(`A peer of "${label}" ${what}`);

  function sendOffer(offers: Offer[]): void {
    lastOffered = JSON.stringify(offers);
    tell(context, { kind: 'offer', from: id, realm: realmId(), offers, edition: EDITION });
  }

  function endPause(): void {
    const isOwed = answersInPause > QUICK_ANSWERS;
    answersInPause = 0;
    if (isOwed) answer();
  }

  // A transport delivers after link() has returned, so the answer has the handlers that were added along with the link.
  function answer(): void {
    if (isBroadcast) {
      if (answersInPause === 0) pause = setTimeout(endPause, ANSWER_PAUSE_MS);
      answersInPause++;
      if (answersInPause > QUICK_ANSWERS) return;
    }
    sendOffer(offersFor(hub.routes, member));
    // On a channel, the peers that were there before this link have already heard its queries, so only a newcomer needs
    // them.
    if (!isBroadcast || hasNewcomer) route.greet();
    hasNewcomer = false;
  }

  function receiveHello({ from, isRestart }: Hello): void {
    const peer = peers.get(from);
    const hasRestarted = peer && (isRestart || isOlderPeerRestarting(from === lastGreeter, isBroadcast));
    if (from !== ANYONE) lastGreeter = from;
    hasNewcomer = true;
    answer();
    if (!peer) return;
    // The peer may have got some of these commands after its restart, so it is told to abort them.
    if (hasRestarted) session.dropCommands(from, causeOf('has lost its connection'), true);
    else freePlacesOf(peer, peers);
    session.review();
  }

  /** The peers that a newcomer from `newRealm` takes the place of, although they have said no goodbye. */
  function peersReplacedBy(newcomer: Id, newRealm: Id): Id[] {
    const isReplacing = !isBroadcast && newRealm !== peerRealm && !replaced.has(newcomer);
    if (!isReplacing) return [];
    if (replaced.size >= MAX_PEERS) replaced.clear();
    for (const old of peers.keys()) replaced.add(old);
    return [...peers.keys()];
  }

  function endGathering(): void {
    lifecycle.enter(peers.size ? 'open' : 'empty');
    session.review();
  }

  function noteFirstAnswer(): void {
    const { state } = lifecycle;
    if (state === 'starting' || state === 'detached') lifecycle.enter(session.rooms?.holdsBack ? 'joining' : 'greeted');
    if (state === 'empty') lifecycle.enter('open');
    if (state === 'alone') {
      gathering = setTimeout(endGathering, GRACE_MS);
      lifecycle.enter('gathering');
    }
  }

  function forget(peer: Id, cause: Error, tellsPeer?: boolean): void {
    session.dropCommands(peer, cause, tellsPeer);
    route.losePeer(peer);
  }

  function welcome({ from, realm: newRealm, offers, edition }: Offering): void {
    const ousted = peersReplacedBy(from, newRealm);
    for (const old of ousted) peers.delete(old);
    const oldest = peers.size >= MAX_PEERS ? peers.keys().next().value : undefined;
    if (oldest !== undefined) peers.delete(oldest);
    const peer: Peer = { id: from, offers: new Map(), load: 0, realm: newRealm, edition, pace: maxCommands?.() };
    takeOffers(peer, offers);
    peers.set(from, peer);
    peerRealm = newRealm;
    // The answer must be ahead of anything that is sent to the newcomer.
    if (from !== lastGreeter) answer();
    // If a peer that seemed to be replaced is still there after all, it answers this `hello`.
    if (ousted.length) tell(context, { kind: 'hello', from: ANYONE });
    hub.queue.invalidate();
    noteFirstAnswer();
    for (const old of ousted) forget(old, causeOf('was replaced'));
    if (oldest !== undefined) forget(oldest, causeOf('was one too many'));
  }

  function receiveBye({ from, forGood }: Bye): void {
    const cause = causeOf(forGood ? 'has closed its link' : 'has gone away');
    peers.delete(from);
    const isExpectedBack = isReloadable && !forGood;
    if (!peers.size && !isBroadcast) route.loseAllPeers();
    if (peers.size) hub.queue.invalidate({ cause });
    else if (isBroadcast) lifecycle.enter('empty', cause);
    else lifecycle.enter(isExpectedBack ? 'starting' : 'detached', cause);
    // A page that comes back soon may still get the commands that were sent before its goodbye came, so it is told to
    // abort them.
    forget(from, cause, !forGood);
    session.review(true, cause);
  }

  return {
    offer(offers) {
      if (lastOffered !== undefined && JSON.stringify(offers) !== lastOffered) sendOffer(offers);
    },

    receive(message) {
      const peer = peers.get(message.from);
      if (message.kind === 'bye') return peer && receiveBye(message);
      if (message.kind === 'hello') return receiveHello(message);
      if (peer) takeOffers(peer, message.offers);
      else welcome(message);
      session.review();
    },

    stop() {
      clearTimeout(pause);
      clearTimeout(gathering);
    },
  };
}
