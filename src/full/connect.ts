// Joins a session to its connection, for the kinds of full link that have a handshake.

import { createConnection, type Supply } from '../link/connection.js';
import type { Medium } from '../link/medium.js';
import { attempt } from '../link/report.js';
import { hasPage, type Adapter } from '../transports/transport.js';
import { readMessage } from '../wire/fields.js';
import type { Frame } from '../wire/frames.js';
import type { Message } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import { tell, type Carrier } from './carrier.js';
import { Gatherer } from './gatherer.js';
import { createHandshake, type Handshake } from './handshake.js';
import type { CommonLinkOptions } from './options.js';
import { startPresence, type Presence } from './presence.js';
import { createSession, type Session } from './session.js';

/** What differs among those kinds. */
export interface Kind extends Supply<Message>, Medium, Pick<Carrier, 'keepsPace' | 'leadsTo' | 'onFollowers'> {
  /** How many commands the other side accepts in flight at a time, if it has said so. */
  maxCommands?(): number | undefined;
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
  const speaker = { id, label, report, begin, greet, leave, receive: read, lose, close };
  const connection = createConnection(speaker, kind, options.signal);

  function read(frame: Frame): void {
    const message = readMessage(frame);
    if (message) receive(message);
  }

  function receive(message: Message): void {
    const peer = member.peers.get(message.from);
    const wasSilent = peer?.isSilent;
    if (wasSilent) peer.isSilent = false;
    presence?.notice(message);
    if (message.kind === 'hello' || message.kind === 'offer' || message.kind === 'bye') handshake?.receive(message);
    else session.receive(message);
    if (wasSilent) context.hub.queue.advance();
  }

  function watchPeers({ isBroadcast = false }: Adapter<Message>): Presence | undefined {
    // A port has one peer, such as a service worker. If that peer dies, the port is of no use, but a new port may reach
    // the peer again.
    const isReplaceable = !!kind.isOwned && !isBroadcast;
    const onGone = (peer: Id): void =>
      isReplaceable ? connection.end() : receive({ kind: 'bye', from: peer, forGood: false });
    return startPresence({ self: id, mayHold: hasPage() || isBroadcast, watchesAll: isReplaceable, onGone });
  }

  function begin(transport: Adapter<Message>): () => void {
    handshake = createHandshake(session, transport, kind.maxCommands);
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

  function greet(isRestart?: true): void {
    tell(context, { kind: 'hello', from: id, isRestart });
    if (connection.transport?.isBroadcast) route.greet();
    session.review();
  }

  function leave(forGood: boolean): void {
    tell(context, { kind: 'bye', from: id, forGood });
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
