// One direct link, and the protocol as it sees it. Each side says `hello` when it starts, and answers a `hello` with an
// `offer`, which lists its commands. An offer makes its sender a peer, and opens the link. Then an `event` is triggered,
// and a `call` is answered with a `result` or an `error`. A `bye` ends that. docs/protocol.md has every message.

import { wiringOf } from '../bus/wiring.js';
import { onAbort } from '../core/signals.js';
import { createConnection, type Supply } from '../link/connection.js';
import { trailFrom } from '../link/events.js';
import { watchExit } from '../link/exit.js';
import { handledVia } from '../link/family.js';
import { createFilter } from '../link/filter.js';
import type { Letter, Medium } from '../link/letter.js';
import { readBaseOptions, type BaseOptions, type Link } from '../link/options.js';
import { attempt } from '../link/report.js';
import { createNews, type LinkStatus } from '../link/status.js';
import type { Adapter } from '../transports/transport.js';
import { sending } from '../wire/errors.js';
import type { BusEvent, Bye, Call, CommandMessage, Message, Offering } from '../wire/messages.js';
import { EDITION, FULL_DEPTH, newId, realmId, type Offer } from '../wire/protocol.js';
import { hubOf } from './hub.js';
import { relayTo, send } from './send.js';
import type { Member, Peer } from './types.js';

/** What differs between `link` and `linkSocket`. */
export interface Kind extends Supply, Medium {
  /** A link to a server has none, since a server sends no commands. */
  serve?(member: Member, peer: Peer, call: Call): void;
}

export function connect(given: unknown, options: BaseOptions, kind: Kind): [Link, Member] {
  const bus = wiringOf(given);
  const { outgoing, incoming, report } = readBaseOptions(options);
  for (const option of ['validate', 'terminateAfter']) {
    if (options[option as never] !== undefined)
      throw new TypeError(`A direct link has no ${option}: import the full link from "busbar"`);
  }
  const { label = kind.label, onStatus, signal } = options;
  const id = newId();
  const hub = hubOf(bus);
  const { routes, outbox } = hub;
  const peers: Member['peers'] = new Map();
  const isOutgoing = createFilter(outgoing);
  let expectsPeer = true;
  /** The latest offer, as text. While it is missing, no peer has asked for an offer, so changes are not sent. */
  let offered: string | undefined;
  let stops: (() => void)[] = [];

  const toMove = ({ name, values, moved }: Omit<Letter, 'message'>): object[] | undefined =>
    moved ?? (values && !member.isBroadcast ? kind.toMove?.(name, values) : undefined);

  const member: Member = {
    id,
    bus,
    label,
    outgoing,
    incoming,
    report,
    hub,
    peers,
    offer,
    status: 'waiting',
    isJson: kind.isJson,
    takes: createFilter(incoming),
    sends(name) {
      connection.transport?.poll?.();
      return isOutgoing(name) && routes.has(member);
    },
    holdsBack: () => expectsPeer || !!member.rooms?.holdsBack(),
    post(letter) {
      hub.flush();
      sending(letter.name, () => connection.transport?.post(letter.message, toMove(letter)));
    },
    copy: (value, about) => sending(about.name, () => kind.copy(value, toMove(about) ?? [])),
    sendFollowUp: (letter) => send(member, letter),
  };
  const relay = relayTo(member);
  const { ready, announce } = createNews(member, onStatus);
  const causeOf = (what: string): Error => new Error(`A peer of "${label}" ${what}`);

  function tell(message: Message): void {
    attempt(member, () => connection.transport?.post(message));
  }

  function offer(): void {
    const names = kind.serve && !member.isBroadcast ? handledVia(member) : [];
    const offers = names.map((name): Offer => [name, 0]);
    const text = JSON.stringify(offers);
    if (offered === undefined || offered === text) return;
    offered = text;
    tell({ kind: 'offer', from: id, realm: realmId(), offers, edition: EDITION });
  }

  function attach(): void {
    if (routes.has(member)) return;
    routes.add(member);
    stops = [watchExit(), ...outgoing.map((pattern) => bus.relay(pattern, relay))];
  }

  /** Nothing waits for a link that is not attached, and its bus doesn't keep it from being collected. */
  function detach(): void {
    expectsPeer = false;
    routes.delete(member);
    for (const stop of stops.splice(0)) stop();
  }

  /** Acts on a change of peers. The user hears of it last, so that what `onStatus` sends overtakes nothing. */
  function review(gone: Peer[], cause?: unknown, status: LinkStatus = peers.size ? 'open' : 'waiting'): void {
    const isNews = status !== member.status && member.status !== 'closed';
    if (isNews) member.status = status;
    member.cause = cause;
    member.rooms?.followLink(cause);
    for (const { sent, served } of gone) {
      for (const exchange of [...sent.values(), ...served.values()]) exchange.fail(cause);
      sent.clear();
    }
    outbox.advance();
    if (isNews && status === member.status) announce(status, cause);
  }

  function takePeers(): Peer[] {
    const all = [...peers.values()];
    peers.clear();
    return all;
  }

  function receiveOffer({ from, realm, offers, edition }: Offering): void {
    // A newcomer from another page or worker takes the place of a peer that has said no goodbye.
    const [known] = peers.values();
    const replaced = known && known.realm !== realm && !member.isBroadcast ? takePeers() : [];
    const places = kind.concurrency ?? connection.transport!.maxCommands ?? Infinity;
    const peer = peers.get(from) ?? { id: from, realm, edition, places, turn: 0, sent: new Map(), served: new Map() };
    const reachable = member.isBroadcast ? [] : offers;
    peers.set(
      from,
      Object.assign(peer, { offers: new Map(reachable.map(([name, distance]) => [name, { distance }])) }),
    );
    expectsPeer = false;
    attach();
    // The peer may have started first, so that this side has never had its `hello`.
    offered ??= '';
    offer();
    review(replaced, replaced.length ? causeOf('was replaced') : undefined);
  }

  function receiveBye({ forGood }: Bye, peer: Peer): void {
    peers.delete(peer.id);
    if (!peers.size && !member.isBroadcast) {
      if (connection.transport!.isReloadable && !forGood) expectsPeer = true;
      else detach();
    }
    review([peer], causeOf(forGood ? 'has closed its link' : 'has gone away'));
  }

  function receiveEvent(event: BusEvent): void {
    const { name, args } = event;
    // Without its stamp, the write of a retained value is a plain event.
    event.stamp = undefined;
    if (member.takes(name)) bus.deliver(name, args, trailFrom(member, bus, name, event));
    else bus.family.inspector?.notice(bus, 'blocked', name, label, 'event', args);
  }

  function receiveCommand(message: CommandMessage, peer: Peer): void {
    const isForServed = message.kind === 'abort' || message.kind === 'read';
    if (message.kind === 'call') kind.serve?.(member, peer, message);
    else (isForServed ? peer.served : peer.sent).get(message.call)?.receive(message);
  }

  function receive(message: Message): void {
    const peer = peers.get(message.from);
    switch (message.kind) {
      case 'hello':
        offered = '';
        offer();
        if (peer && message.isRestart) review([peer], causeOf('has lost its connection'));
        return;
      case 'offer':
        return receiveOffer(message);
      case 'bye':
        return peer && receiveBye(message, peer);
      case 'event':
        return receiveEvent(message);
      case 'want':
        // This link has no retained values. Saying so keeps the peer's `ready` from waiting.
        return message.needsReply ? tell({ ...message, kind: 'searched', from: id, depth: FULL_DEPTH }) : undefined;
      case 'decision':
        return member.rooms?.receive(message);
      default:
        if (peer && 'call' in message && message.to === id) receiveCommand(message, peer);
    }
  }

  function begin({ isBroadcast }: Adapter): void {
    member.isBroadcast = isBroadcast;
    expectsPeer = !isBroadcast;
    offered = undefined;
    attach();
  }

  function lose(cause: unknown, canPost?: boolean): void {
    // A hidden page's last events still go out, if anything is there to take them.
    if (!canPost) expectsPeer = routes.has(member);
    review(takePeers(), cause);
  }

  function close(cause?: unknown): void {
    // What a handler has sent before it closes the link still leaves.
    outbox.release(member);
    if (member.status === 'closed') return;
    releaseSignal();
    detach();
    connection.stop();
    review(takePeers(), cause, 'closed');
  }

  const connection = createConnection(
    { id, label, report, signal, tell, receive, begin, onGreeted: outbox.advance, lose, close },
    kind,
  );
  const link: Link = {
    ready,
    label,
    close: () => close(),
    get status() {
      return member.status as LinkStatus;
    },
  };
  const releaseSignal = onAbort(signal, link.close);
  connection.start();
  bus.family.onDirectLink?.(member);
  return [link, member];
}
