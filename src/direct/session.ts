// One direct link, and the protocol as it sees it. Each side says `hello` when it starts, and answers a `hello` with an
// `offer`, which lists its commands. An offer makes its sender a peer, and opens the link. Then an `event` is triggered,
// and a `call` is answered with a `result` or an `error`. A `bye` ends that. docs/protocol.md has every frame.

import { SmallSet, startTrail } from '../bus/trail.js';
import { wiringOf } from '../bus/wiring.js';
import type { AnyFunction } from '../core/event-map.js';
import { onAbort } from '../core/signals.js';
import { createConnection, type Supply } from '../link/connection.js';
import { watchExit } from '../link/exit.js';
import { handledVia } from '../link/family.js';
import { createFilter } from '../link/filter.js';
import type { Medium } from '../link/medium.js';
import { readBaseOptions, type BaseOptions, type Link } from '../link/options.js';
import { attempt } from '../link/report.js';
import { createNews, type LinkStatus } from '../link/status.js';
import type { Adapter } from '../transports/transport.js';
import { BASIC_CHECKS } from '../wire/checks.js';
import { sending } from '../wire/errors.js';
import { frameOf, isWellFormed, type Body, type Frame } from '../wire/frames.js';
import { ANYONE, EDITION, FULL_DEPTH, newId, realmId, type Id } from '../wire/protocol.js';
import { hubOf } from './hub.js';
import { relayTo } from './send.js';
import { keyOf, type CallFields, type serve } from './serve.js';
import type { Exchange, Member } from './types.js';

/** What differs between `link` and `linkSocket`. */
export interface Kind extends Supply, Medium {
  /** A link to a server has none, since a server sends no commands. */
  serve?: typeof serve;
  /** How many commands the link may have in flight. */
  places(): number | undefined;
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
  const { routes } = hub;
  const peers: Member['peers'] = new Map();
  const sent: Member['sent'] = new Map();
  const served = new Map<string, Exchange>();
  const isOutgoing = createFilter(outgoing);
  let expectsPeer = true;
  /** The latest offer, as text. While it is missing, no peer has asked for an offer, so changes are not sent. */
  let offered: string | undefined;
  let stops: (() => void)[] = [];

  const member: Member = {
    bus,
    label,
    outgoing,
    incoming,
    report,
    hub,
    peers,
    sent,
    offer,
    calls: 0,
    turn: 0,
    waiting: new Set(),
    status: 'waiting',
    isJson: kind.isJson,
    takes: createFilter(incoming),
    sends(name) {
      connection.transport?.poll?.();
      return isOutgoing(name) && routes.has(member);
    },
    holdsBack: () => expectsPeer || !!member.rooms?.holdsBack(),
    isFull: () => sent.size >= (kind.places() ?? Infinity),
    toMove: (name, values) => (member.isBroadcast ? undefined : sending(name, () => kind.toMove?.(name, values))),
    copy: (name, value, moved = []) => sending(name, () => kind.copy(value, moved)),
    post(name, body, moved) {
      hub.flush();
      sending(name, () => connection.transport?.post(frameOf(id, body), moved));
    },
  };
  const relay = relayTo(member);
  const { ready, announce } = createNews(member, onStatus);
  const causeOf = (what: string): Error => new Error(`A peer of "${label}" ${what}`);

  /** Sends a message about the link itself at once. */
  function tell(...body: Body): void {
    attempt(member, () => connection.transport?.post(frameOf(id, body)));
  }

  function offer(): void {
    const names = kind.serve && !member.isBroadcast ? handledVia(member) : [];
    const text = JSON.stringify(names);
    if (offered === undefined || offered === text) return;
    offered = text;
    tell(
      'offer',
      realmId(),
      names.map((name) => [name, 0]),
      null,
      EDITION,
    );
  }

  function attach(): void {
    if (routes.has(member)) return;
    routes.add(member);
    stops = [watchExit(), ...outgoing.map((pattern) => bus.relay(pattern, relay))];
    bus.family.onDirectLink?.(member);
  }

  /** Nothing waits for a link that is not attached, and its bus doesn't keep it from being collected. */
  function detach(): void {
    expectsPeer = false;
    routes.delete(member);
    for (const stop of stops.splice(0)) stop();
  }

  /**
   * Ends the commands in flight with the peers that are gone, and sends what can go now. That is done before a handler
   * hears of its abort, so that what the handler sends overtakes nothing.
   */
  function advance(isGone: (peer: Id) => unknown, cause: unknown): void {
    const drop = (exchange: Exchange): unknown => isGone(exchange.peer) && exchange.drop(cause);
    [...sent.values()].forEach(drop);
    hub.advance();
    [...served.values()].forEach(drop);
  }

  /**
   * Acts on a change of peers. `cause` is given if one has gone. The user hears of it last, so that what `onStatus`
   * sends overtakes nothing.
   */
  function review(cause?: unknown, status: LinkStatus = peers.size ? 'open' : 'waiting'): void {
    const isNews = status !== member.status && member.status !== 'closed';
    if (isNews) member.status = status;
    member.cause = cause;
    member.rooms?.review();
    advance((peer) => (cause || status === 'closed') && !peers.has(peer), cause);
    if (isNews && status === member.status) announce(status, cause);
  }

  /** What to do with each kind of frame that is not about a command. Each gets the sender's id, and then the fields. */
  const handlers: Record<string, AnyFunction> = {
    hello(from: Id, isRestart: unknown) {
      offered = '';
      offer();
      if (isRestart) advance((peer) => peer === from, causeOf('has lost its connection'));
    },

    offer(from: Id, realm: Id, offers: [string, number][], _time: unknown, edition: number | undefined) {
      // A newcomer from another page or worker takes the place of a peer that has said no goodbye.
      const [known] = peers.values();
      const isReplacing = known && known.realm !== realm && !member.isBroadcast;
      if (isReplacing) peers.clear();
      peers.set(from, { id: from, realm, edition, offers: new Map(member.isBroadcast ? [] : offers) });
      expectsPeer = false;
      attach();
      // The peer may have started first, so that this side has never had its `hello`.
      offered ??= '';
      offer();
      review(isReplacing ? causeOf('was replaced') : undefined);
    },

    bye(from: Id, forGood: boolean) {
      if (!peers.delete(from)) return;
      if (!peers.size && !member.isBroadcast) {
        if (connection.transport!.isReloadable && !forGood) expectsPeer = true;
        else detach();
      }
      review(causeOf(forGood ? 'has closed its link' : 'has gone away'));
    },

    event(_from: Id, name: string, args: unknown[], via: Id[], serial: number) {
      if (!member.takes(name)) return bus.family.inspector?.notice(bus, 'blocked', name, label, 'event', args);
      const arrival = { passed: new SmallSet(member), from: member, via, serial, onRejection: report };
      bus.deliver(name, args, Object.assign(startTrail(bus, name), arrival));
    },

    /** This link has no retained values. Saying so keeps the peer's `ready` from waiting. */
    want(_from: Id, name: string, _stamp: unknown, requestId: unknown, _hops: unknown, needsReply: unknown) {
      if (needsReply) tell('searched', name, requestId, FULL_DEPTH);
    },

    decision: (_from: Id, name: string, joinId: Id, refusal?: string) => member.rooms?.decide(name, joinId, refusal),
  };

  function receive(frame: Frame): void {
    if (!isWellFormed(frame, BASIC_CHECKS)) return;
    const [, , from, type, ...fields] = frame;
    if (handlers[type]) return handlers[type](from, ...fields);
    const [to, call, ...rest] = fields as [Id, number, ...CallFields];
    if (to !== id && to !== ANYONE) return;
    if (type === 'call') return kind.serve?.(member, served, from, call, rest);
    const exchange = type === 'abort' || type === 'read' ? served.get(keyOf(from, call)) : sent.get(call);
    if (exchange) (exchange[type as never] as AnyFunction | undefined)?.(...rest);
    // The command may have been lost with a connection, and its sender keeps its place until the abort is answered.
    else if (type === 'abort') tell('error', from, call, ...rest);
  }

  function begin({ isBroadcast }: Adapter): void {
    member.isBroadcast = isBroadcast;
    expectsPeer = !isBroadcast;
    offered = undefined;
    attach();
  }

  function greet(isRestart?: true): void {
    tell('hello', isRestart);
    hub.advance();
  }

  function lose(cause: unknown, canPost?: boolean): void {
    // A hidden page's last events still go out, if anything is there to take them.
    if (!canPost) expectsPeer = routes.has(member);
    peers.clear();
    review(cause);
  }

  function close(cause?: unknown): void {
    // What a handler has sent before it closes the link still leaves.
    hub.sendBeforeClose(member);
    if (member.status === 'closed') return;
    releaseSignal();
    detach();
    connection.stop();
    peers.clear();
    review(cause, 'closed');
  }

  const leave = (forGood: boolean): void => tell('bye', forGood);
  const connection = createConnection({ id, label, report, begin, greet, leave, receive, lose, close }, kind, signal);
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
  return [link, member];
}
