// A session is one link's dealings with its peer or channel. This file puts its parts together, for every kind of link.

import { wiringOf } from '../bus/wiring.js';
import { onAbort } from '../core/signals.js';
import { idOf } from '../link/events.js';
import { createFilter, type Filter } from '../link/filter.js';
import type { Link } from '../link/options.js';
import { attempt } from '../link/report.js';
import { adoptOlderHolders } from '../retained/holdings.js';
import { LinkRoute } from '../retained/route.js';
import type { RoutedMember } from '../retained/topic.js';
import { noteDeparture } from '../routing/explain.js';
import { hubOf } from '../routing/hub.js';
import { Stage, type Departure, type Member } from '../routing/members.js';
import { messageOf } from '../wire/errors.js';
import type { BusEvent, CommandMessage, Decision, Message, RetainedMessage, Value } from '../wire/messages.js';
import { ANYONE, newId, type Id } from '../wire/protocol.js';
import type { Carrier, Context } from './carrier.js';
import { admit, deliverEvent, relayTo } from './events.js';
import { createLifecycle, type Lifecycle, type State } from './lifecycle.js';
import { readOptions, type CommonLinkOptions } from './options.js';
import { Outbox } from './outbox.js';
import { SentCommands } from './sent.js';
import { ServedCommands } from './served.js';

/** What a session needs of the rooms of a link to a server. A session has no rooms until the first `join`. */
export interface SessionRooms {
  /** Whether events and commands have to wait for the server's decision. */
  readonly holdsBack: boolean;
  /** Called at each change of the link's state, before the user hears of it. */
  followLink(): void;
  receive(decision: Decision): void;
  close(cause: unknown): void;
}

export interface Session {
  context: Context;
  /** `link` is the link as its user sees it, and `member` is the link as its hub sees it. */
  link: Link;
  member: Member;
  lifecycle: Lifecycle;
  sent: SentCommands;
  route: LinkRoute;
  rooms?: SessionRooms;
  /** Takes a message about an event, a command, a retained value or a room. */
  receive(message: Message): void;
  /** Ends the commands in flight with one peer, or with every peer, in both directions. */
  dropCommands(peerId: Id | undefined, cause: unknown, tellsPeer?: boolean): void;
  /** Tells the hub that the link's state or peers have changed. `isLoss` says that it has lost a peer. */
  review(isLoss?: boolean, cause?: unknown): void;
  close(cause?: unknown): void;
}

/** Checks the options. The session does nothing until its lifecycle leaves the state `new`. */
export function createSession(given: unknown, options: CommonLinkOptions, carrier: Carrier): Session {
  const bus = wiringOf(given);
  const { outgoing, incoming, validator, report } = readOptions(options);
  const { label = carrier.label, onStatus, signal } = options;
  const id = newId();
  const hub = hubOf(bus);
  const context: Context = { id, label, bus, hub, carrier, validator, report };
  const isOutgoing = createFilter(outgoing);

  const member: RoutedMember = {
    id,
    bus,
    label,
    outgoing,
    incoming,
    report,
    concurrency: carrier.concurrency,
    isJson: carrier.isJson,
    state: Stage.Waiting,
    status: 'waiting',
    peers: new Map(),
    takes: createFilter(incoming),
    sends(name) {
      if (!isOutgoing(name)) return false;
      carrier.poll?.();
      return lifecycle.isAttached;
    },
    markReady() {
      if (lifecycle.state === 'greeted') lifecycle.enter('open');
    },
    offer: carrier.offer,
    call: (peer, name, payload, reply, hops, moved, by) => sent.call(peer, name, payload, reply, hops, moved, by),
    recall: () => sent.recall(),
    snapshot: (name, payload) => outbox.snapshot(payload, { name, values: [payload] }),
    ask(name, stamp, requestId) {
      adoptOlderHolders(bus, name);
      sendRetained({ kind: 'want', from: id, name, stamp, requestId, hops: 0 });
    },
    answer: (name, args, stamp) => sendRetained({ kind: 'value', from: id, name, args, stamp }),
  };
  const route = new LinkRoute({ member, kindOf, send: sendRetained, report, onFollowers: carrier.onFollowers });
  member.route = route;
  const outbox = new Outbox(context, member);
  const sent = new SentCommands(context, outbox);
  const served = new ServedCommands(context, outbox);
  const lifecycle = createLifecycle(context, { member, relay: relayTo(outbox, route), route, onStatus, onEnter });
  let releaseSignal: (() => void) | undefined;
  let departure: Departure | undefined;

  function kindOf(): LinkRoute['kind'] {
    return carrier.leadsTo ?? (member.isBroadcast ? 'channel' : 'port');
  }

  /** Both sides keep track of which writes have crossed the link, so none of these messages may overtake an event. */
  function sendRetained(message: RetainedMessage): void {
    attempt(context, () => {
      if (message.kind === 'value') outbox.sendEvent(message);
      else outbox.sendFollowUp({ message, name: message.name });
    });
  }

  function onEnter(state: State, cause: unknown): void {
    if (state === 'closed') releaseSignal?.();
    else releaseSignal ??= onAbort(signal, link.close);
    session.rooms?.followLink();
    if (departure) hub.departures.delete(departure);
    if (lifecycle.isAttached || cause === undefined) return;
    departure = departureOf(context, isOutgoing, cause);
    noteDeparture(hub, departure);
  }

  function receiveCommand(message: CommandMessage): void {
    if (message.to !== id && message.to !== ANYONE) return;
    if (message.kind === 'call') served.serve(message);
    else if (message.kind === 'abort') served.abort(message);
    else if (message.kind === 'recall') served.recall(message);
    else if (message.kind === 'read') served.noteRead(message, carrier.leadsTo === 'NATS');
    else sent.receive(message);
  }

  function receiveArguments(message: BusEvent | Value): void {
    if (!admit(context, member, message)) return;
    if (message.kind === 'event') deliverEvent(route, member, message);
    else route.receiveValue(member, message);
  }

  function receive(message: Message): void {
    if (message.kind === 'event' || message.kind === 'value') receiveArguments(message);
    else if ('call' in message) receiveCommand(message);
    else if (message.kind === 'decision') session.rooms?.receive(message);
    else if ('name' in message && message.kind !== 'join' && message.kind !== 'leave') route.receive(message);
  }

  function dropCommands(peerId: Id | undefined, cause: unknown, tellsPeer?: boolean): void {
    sent.drop(peerId, cause, tellsPeer);
    served.drop(peerId, cause, tellsPeer);
  }

  function review(isLoss?: boolean, cause?: unknown): void {
    hub.review(isLoss, cause);
    if (carrier.leadsTo === 'server') for (const peer of member.peers.values()) sent.reviewPace(peer);
  }

  function close(cause?: unknown): void {
    // What a handler has sent by this link before it closes it still leaves. Sending may run the user's code, which may
    // close the link before this call does.
    if (lifecycle.isAttached) hub.queue.sendBeforeClose(member);
    if (lifecycle.state === 'closed') return;
    lifecycle.enter('closed', cause);
    carrier.stop();
    member.peers.clear();
    dropCommands(undefined, cause);
    review(true, cause);
    session.rooms?.close(cause);
  }

  const link: Link = {
    ready: lifecycle.ready,
    label,
    close: () => close(),
    get status() {
      return lifecycle.status;
    },
  };
  const session: Session = { context, link, member, lifecycle, sent, route, receive, dropCommands, review, close };
  return session;
}

const departureOf = ({ bus, label }: Context, sends: Filter, cause: unknown): Departure => ({
  busId: idOf(bus),
  sends,
  reason: ` "${label}" has lost its peer, and nothing waits for another: ${messageOf(cause)}.`,
});
