// Keeps a session connected to a transport. It listens to the transport, and leaves it while the page is hidden. If the
// link owns the transport, it replaces one that ends.

import { hasPage, listenTo, type Adapter, type Ending } from '../transports/transport.js';
import type { Message } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import { createReader } from '../wire/reader.js';
import { Backoff } from './backoff.js';
import { attempt, tell, type Carrier } from '../full/carrier.js';
import { Gatherer } from '../full/gatherer.js';
import { createHandshake, type Handshake } from '../full/handshake.js';
import type { State } from '../full/lifecycle.js';
import type { CommonLinkOptions } from './options.js';
import { startPresence, type Presence } from '../full/presence.js';
import { createSession, type Session } from '../full/session.js';

/**
 * When a hidden page is shown again, the peer of a port that the link owns has this long to answer. After that the port
 * counts as dead.
 */
const RETURN_MS = 3000;

/** How one kind of link gets its transports. */
export interface Supply extends Pick<
  Carrier,
  'label' | 'copy' | 'isJson' | 'toMove' | 'concurrency' | 'keepsPace' | 'leadsTo' | 'onFollowers'
> {
  /** Opens a transport. `self` is the id of the link. */
  open(self: Id): Adapter;
  /** The link closes each transport when it is done with it, and opens another when one ends. */
  isOwned?: boolean;
  /**
   * The link opens another transport even if none has ever had a peer, and does so at once when the browser comes
   * online.
   */
  isPersistent?: boolean;
  terminateAfter?: number;
  /** Up to this many milliseconds are added to the pause after a transport that has had a peer. */
  spread?: number;
  /** Called once, as the link closes. */
  onClose?(): void;
}

/** What a link has while it listens to a transport. */
interface Conversation {
  handshake: Handshake;
  presence?: Presence;
  stopListening?: () => void;
}

export function connect(bus: unknown, options: CommonLinkOptions, supply: Supply): Session {
  const { isOwned, isPersistent, terminateAfter } = supply;
  const backoff = new Backoff(supply.spread);
  const gatherer = new Gatherer((items) => attempt(context, () => transport?.post(items)));
  let transport: Adapter | undefined;
  let conversation: Conversation | undefined;
  /** The timer that opens the next transport. */
  let retry: ReturnType<typeof setTimeout> | undefined;
  /** The timer that runs from when a hidden page is shown again until a peer answers. */
  let returning: ReturnType<typeof setTimeout> | undefined;
  let hasHadPeer = false;
  let stopWatchingPage: (() => void) | undefined;

  const session = createSession(bus, options, {
    ...supply,
    post(message, moved) {
      conversation?.presence?.notice(message);
      if (!gatherer.takes(message, moved)) transport?.post(message, moved);
    },
    toMove: (name, values) => (transport?.isBroadcast ? undefined : supply.toMove?.(name, values)),
    offer: (offers) => conversation?.handshake.offer(offers),
    poll: () => transport?.poll?.(),
    watchdog: terminateAfter === undefined ? undefined : { milliseconds: terminateAfter, terminate: end },
    stop() {
      stopWatchingPage?.();
      tell(context, { kind: 'bye', from: context.id, forGood: true });
      discard();
      supply.onClose?.();
    },
  });
  const { context, lifecycle, member, route } = session;
  const read = createReader(accept, context.report);

  function accept(message: Message): void {
    if (!conversation || message.from === context.id) return;
    const { handshake, presence } = conversation;
    const peer = member.peers.get(message.from);
    const wasSilent = peer?.isSilent;
    if (wasSilent) peer.isSilent = false;
    if (message.kind === 'offer') noteAnswer();
    presence?.notice(message);
    if (message.kind === 'hello' || message.kind === 'offer' || message.kind === 'bye') handshake.receive(message);
    else session.receive(message);
    if (wasSilent) context.hub.queue.advance();
  }

  function noteAnswer(): void {
    hasHadPeer = true;
    backoff.noteAnswer();
    clearTimeout(returning);
  }

  function watchPeers({ isBroadcast = false }: Adapter): Presence | undefined {
    // A port has one peer, such as a service worker. If that peer dies, the port is of no use, but a new port may reach
    // the peer again.
    const isReplaceable = !!isOwned && !isBroadcast;
    const onGone = (peer: Id): void => (isReplaceable ? end() : accept({ kind: 'bye', from: peer, forGood: false }));
    return startPresence({ self: context.id, mayHold: hasPage() || isBroadcast, watchesAll: isReplaceable, onGone });
  }

  /** Starts a conversation on the transport that the link has, or on a new one. */
  function begin(): void {
    const isRestart = lifecycle.state !== 'new';
    transport ??= supply.open(context.id);
    // The user's function may have ended the link while it made this endpoint.
    if (options.signal?.aborted) session.close();
    if (lifecycle.state === 'closed') return discard();

    const current: Conversation = { handshake: createHandshake(session, transport) };
    conversation = current;
    member.isBroadcast = transport.isBroadcast;
    if (transport.needsLocks) current.presence = watchPeers(transport);
    lifecycle.enter(transport.isBroadcast ? 'alone' : 'starting');
    const stopListening = transport.listen({
      data: read,
      message: (message) => attempt(context, () => accept(message)),
      end(cause, ending) {
        if (conversation === current) end(cause, ending);
      },
      restart,
      unreadable: () => context.report(new Error(`A message from a peer of "${context.label}" could not be read`)),
    });
    // A transport may end before its `listen` has returned.
    if (conversation !== current) return stopListening?.();
    current.stopListening = stopListening;
    tell(context, { kind: 'hello', from: context.id, isRestart });
    if (transport?.isBroadcast) route.greet();
    session.review();
  }

  /**
   * Begins the first conversation. An error here goes to the caller, who then gets no link to close, so this closes the
   * link itself.
   */
  function beginFirst(): void {
    try {
      begin();
    } catch (error) {
      if (lifecycle.isAttached) session.close();
      throw error;
    }
  }

  function beginAgain(): void {
    clearTimeout(retry);
    retry = undefined;
    try {
      begin();
    } catch (error) {
      end(error);
    }
  }

  /** Ends the conversation and every timer, and keeps the transport. */
  function fallSilent(): void {
    const ended = conversation;
    clearTimeout(retry);
    clearTimeout(returning);
    retry = undefined;
    conversation = undefined;
    ended?.handshake.stop();
    ended?.presence?.stop();
    attempt(context, () => ended?.stopListening?.());
  }

  /** Ends the conversation and drops the transport. If the link owns the transport, this closes it. */
  function discard(): void {
    const discarded = transport;
    transport = undefined;
    fallSilent();
    if (isOwned) attempt(context, () => discarded?.close?.());
  }

  function losePeers(state: State, cause: unknown): void {
    member.peers.clear();
    route.loseAllPeers();
    lifecycle.enter(state, cause);
    session.dropCommands(undefined, cause);
    session.review(true, cause);
  }

  /** Called when the transport has ended. A `failure` goes to `onError`, unless the ending was expected. */
  function end(failure?: unknown, ending?: Ending): void {
    const cause = failure ?? new Error(`The other side of "${context.label}" has gone`);
    discard();
    const isReplaced = isOwned && (hasHadPeer || isPersistent) && ending !== 'final';
    if (isReplaced && lifecycle.state !== 'closed') {
      retry = setTimeout(beginAgain, backoff.nextPause());
      losePeers('starting', cause);
    } else {
      session.close(cause);
    }
    if (failure != null && ending !== 'expected') context.report(cause);
  }

  function restart(cause: unknown): void {
    fallSilent();
    losePeers('starting', cause);
    // Losing the peers has run the user's code, which may have closed the link.
    if (lifecycle.state !== 'closed') beginAgain();
  }

  function hide(): void {
    tell(context, { kind: 'bye', from: context.id, forGood: false });
    if (isOwned && transport?.whenHidden === 'close') discard();
    else fallSilent();
    if (!lifecycle.isAttached) return;
    // A page's last events still go out, if anything is there to take them.
    const canPost = transport && lifecycle.state !== 'starting' && lifecycle.state !== 'greeted';
    losePeers(canPost ? 'empty' : 'starting', new Error('The page was hidden'));
  }

  function show(): void {
    if (conversation || retry) return;
    const fate = isOwned ? transport?.whenHidden : undefined;
    if (fate === 'replace') discard();
    if (fate === 'check' && hasHadPeer) returning = setTimeout(end, RETURN_MS);
    // Closing the transport has run the user's code, which may have closed the link.
    if (lifecycle.state !== 'closed') beginAgain();
  }

  function comeOnline(): void {
    if (isPersistent && retry) beginAgain();
  }

  if (options.signal?.aborted) session.close();
  else beginFirst();
  if (hasPage() && lifecycle.state !== 'closed')
    stopWatchingPage = listenTo(window, { pagehide: hide, pageshow: show, online: comeOnline });
  return session;
}
