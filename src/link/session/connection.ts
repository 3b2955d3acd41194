// Keeps a session on a transport: listens to it, leaves it while the page is hidden, and replaces an owned one that ends.

import { listenTo, type Ending, type Adapter } from '../transports/transport.js';
import { createReader } from '../wire/reader.js';
import { TAG, VERSION, type Frame } from '../wire/protocol.js';
import { createHandshake, type Handshake } from './handshake.js';
import type { CommonLinkOptions } from './options.js';
import { startPresence, type Presence } from './presence.js';
import { createSession } from './session.js';
import { State } from './states.js';
import type { Carrier, Session } from './types.js';

/** The pause before a new endpoint is between half and all of a time that doubles from the first to the last of these. */
const FIRST_PAUSE_MS = 200;
const LONGEST_PAUSE_MS = 10_000;

/** An endpoint that has had a peer for this long was sound, so the pauses start again. */
const SOUND_MS = 1000;

/** How one kind of link comes by its transports. */
export interface Supply extends Pick<Carrier, 'label' | 'copy' | 'toMove' | 'concurrency' | 'guest'> {
  open(): Adapter;
  /** The link closes each transport when it is done with it, and opens another when one ends. */
  isOwned?: boolean;
  /** It does so even if none has ever had a peer, and at once when the browser comes online. */
  isPersistent?: boolean;
}

export function connect(bus: unknown, options: CommonLinkOptions, supply: Supply): Session {
  const isPage = typeof window === 'object';
  let transport: Adapter | undefined;
  /** These three are there while the transport is listened to. */
  let handshake: Handshake | undefined;
  let presence: Presence | undefined;
  let stopListening: (() => void) | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let pause = FIRST_PAUSE_MS;
  let hasHadPeer = supply.isPersistent;
  let heardAt = Infinity;

  const carrier: Carrier = {
    ...supply,
    post(frame, moved) {
      presence?.notice(frame);
      transport?.post(frame, moved);
    },
    toMove: (name, values) => (transport?.isBroadcast ? undefined : supply.toMove?.(name, values)),
    offer: (offers) => handshake?.offer(offers),
    poll: () => transport?.poll?.(),
    stop() {
      stopWatching?.();
      session.tell('bye', true);
      leave(true);
    },
  };
  const session = createSession(bus, options, carrier);

  function accept(frame: Frame): void {
    const [, , from, kind] = frame;
    if (from === session.id || !handshake) return;
    const peer = session.peers.get(from);
    if (peer) peer.isSilent = false;
    else heardAt = Math.min(heardAt, Date.now());
    if (kind === 'offer') hasHadPeer = true;
    presence?.notice(frame);
    if (kind === 'hello' || kind === 'offer' || kind === 'bye') handshake.receive(frame);
    else session.receive(frame);
  }
  const read = createReader(accept, session.report);

  function begin(): void {
    const current = (transport ??= supply.open());
    const { isBroadcast, needsLocks } = current;
    clearTimeout(retry);
    retry = undefined;
    handshake = createHandshake(session, current);
    if (needsLocks)
      presence = startPresence(session.id, isPage || !!isBroadcast, (peer) =>
        accept([TAG, VERSION, peer, 'bye', false]),
      );
    session.attach(true);
    session.enter(supply.guest ? State.Deserted : isBroadcast ? State.Alone : State.Waiting);
    // A transport may end, or pass on a frame, before `listen` has returned.
    const stop = current.listen(
      read,
      (cause, ending) => transport === current && end(cause, ending),
      () => session.report(new Error(`A message from a peer of "${session.label}" could not be read`)),
    );
    if (transport !== current) return stop?.();
    stopListening = stop;
    // The user's function may have ended the link while it made this endpoint.
    if (options.signal?.aborted) session.close();
    if (session.phase === State.Closed) return leave(true);
    session.tell('hello');
    if (!supply.guest) session.hub.review();
  }

  function leave(isDone: boolean | undefined): void {
    const [left, stop] = [transport, stopListening];
    clearTimeout(retry);
    handshake?.stop();
    presence?.stop();
    handshake = presence = stopListening = retry = undefined;
    if (isDone) transport = undefined;
    session.attempt(() => {
      stop?.();
      if (isDone && supply.isOwned) left?.close?.();
    });
  }

  function losePeers(state: State, cause: unknown): void {
    session.peers.clear();
    session.enter(state, cause);
    session.drop(undefined, cause);
    session.hub.review(true, cause);
  }

  function beginAgain(): void {
    try {
      begin();
    } catch (error) {
      end(error);
    }
  }

  function end(given: unknown, ending?: Ending): void {
    const cause = given ?? new Error(`The other side of "${session.label}" has gone`);
    leave(true);
    if (supply.isOwned && hasHadPeer && ending !== 'final' && session.phase !== State.Closed) {
      pause = Date.now() - heardAt > SOUND_MS ? FIRST_PAUSE_MS : pause;
      retry = setTimeout(beginAgain, (pause * (1 + Math.random())) / 2);
      pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
      heardAt = Infinity;
      session.attach(true);
      losePeers(State.Waiting, cause);
    } else {
      session.close(cause);
    }
    if (given != null && ending !== 'expected') session.report(cause);
  }

  const watchPage = (): (() => void) =>
    listenTo(window, {
      pagehide() {
        session.tell('bye', false);
        // An open channel or socket costs a page its place in the back/forward cache.
        const closes = supply.isOwned && (supply.isPersistent || transport?.isBroadcast);
        leave(closes);
        // A page's last events still go out, if anything is there to take them.
        const isUsable = transport && session.phase > State.Greeted;
        losePeers(isUsable ? State.Deserted : State.Waiting, new Error('The page was hidden'));
      },
      pageshow: () => handshake || retry || beginAgain(),
      online: () => supply.isPersistent && retry && beginAgain(),
    });

  let stopWatching: (() => void) | undefined;
  if (options.signal?.aborted) {
    session.close();
    return session;
  }
  begin();
  if (isPage && session.phase !== State.Closed) stopWatching = watchPage();
  return session;
}
