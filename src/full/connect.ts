// Joins a session to its connection, for the kinds of full link that have a handshake.

import { createConnection, type Supply } from '../link/connection.js';
import type { Medium } from '../link/letter.js';
import { attempt } from '../link/report.js';
import { hasPage, type Adapter } from '../transports/transport.js';
import type { Message } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import { tell, type Carrier } from './carrier.js';
import { Gatherer } from './gatherer.js';
import { createHandshake, type Handshake } from './handshake.js';
import type { CommonLinkOptions } from './options.js';
import { startPresence, type Presence } from './presence.js';
import { createSession, type Session } from './session.js';

/** What differs among those kinds. */
export interface Kind extends Supply, Medium, Pick<Carrier, 'keepsPace' | 'leadsTo' | 'onFollowers'> {
  terminateAfter?: number;
  /** Called once, as the link closes. */
  onClose?(): void;
}

export function connect(bus: unknown, options: CommonLinkOptions, kind: Kind): Session {
  const { terminateAfter } = kind;
  const gatherer = new Gatherer((items) => attempt(context, () => connection.transport?.post(items)));
  /** The link has these two only during a conversation. */
  let handshake: Handshake | undefined;
  let presence: Presence | undefined;

  const session = createSession(bus, options, {
    ...kind,
    post(message, moved) {
      presence?.notice(message);
      if (!gatherer.takes(message, moved)) connection.transport?.post(message, moved);
    },
    toMove: (name, values) => (connection.transport?.isBroadcast ? undefined : kind.toMove?.(name, values)),
    offer: (offers) => handshake?.offer(offers),
    poll: () => connection.transport?.poll?.(),
    watchdog:
      terminateAfter === undefined
        ? undefined
        : { milliseconds: terminateAfter, terminate: (cause) => connection.end(cause) },
    stop() {
      connection.stop();
      kind.onClose?.();
    },
  });
  const { context, lifecycle, member, route, close } = session;
  const { id, label, report } = context;
  const connection = createConnection(
    {
      id,
      label,
      report,
      signal: options.signal,
      tell: (message) => tell(context, message),
      receive,
      begin,
      onGreeted,
      lose,
      close,
    },
    kind,
  );

  function receive(message: Message): void {
    const peer = member.peers.get(message.from);
    const wasSilent = peer?.isSilent;
    if (wasSilent) peer.isSilent = false;
    presence?.notice(message);
    if (message.kind === 'hello' || message.kind === 'offer' || message.kind === 'bye') handshake?.receive(message);
    else session.receive(message);
    if (wasSilent) context.hub.queue.advance();
  }

  function watchPeers({ isBroadcast = false }: Adapter): Presence | undefined {
    // A port has one peer, such as a service worker. If that peer dies, the port is of no use, but a new port may reach
    // the peer again.
    const isReplaceable = !!kind.isOwned && !isBroadcast;
    const onGone = (peer: Id): void =>
      isReplaceable ? connection.end() : receive({ kind: 'bye', from: peer, forGood: false });
    return startPresence({ self: id, mayHold: hasPage() || isBroadcast, watchesAll: isReplaceable, onGone });
  }

  function begin(transport: Adapter): () => void {
    handshake = createHandshake(session, transport);
    member.isBroadcast = transport.isBroadcast;
    if (transport.needsLocks) presence = watchPeers(transport);
    lifecycle.enter(transport.isBroadcast ? 'alone' : 'starting');
    return () => {
      handshake?.stop();
      presence?.stop();
      handshake = undefined;
      presence = undefined;
    };
  }

  function onGreeted(): void {
    if (connection.transport?.isBroadcast) route.greet();
    session.review();
  }

  function lose(cause: unknown, canPost?: boolean): void {
    const { state, isAttached } = lifecycle;
    const isHidden = canPost !== undefined;
    if (isHidden && !isAttached) return;
    member.peers.clear();
    route.loseAllPeers();
    // A page's last events still go out, if anything is there to take them.
    lifecycle.enter(canPost && state !== 'starting' && state !== 'greeted' ? 'empty' : 'starting', cause);
    session.dropCommands(undefined, cause);
    session.review(true, cause);
  }

  connection.start();
  return session;
}
