// linkNats: one bus across machines. NATS does the routing, so there is no handshake and no queue.

import type { AnyBus } from '../../bus/bus.js';
import { wiringOf } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import { createCalls, type Post } from '../calls.js';
import { sending } from '../errors.js';
import { receiveEvent, relayEvents } from '../events.js';
import { createReader, isHandshake, newId } from '../frames.js';
import { hubOf } from '../hub.js';
import { startLink } from '../lifetime.js';
import { createFilter, createReporter, type CommonOptions, type Link } from '../options.js';
import { ANY_COMMAND, ANYONE, TAG, VERSION, type Body, type Id } from '../protocol.js';
import { State, type Peer, type Route } from '../route.js';
import type { NatsConnection, NatsMessage, NatsSubscription } from './connection.js';
import { createServing } from './serving.js';
import { checkPrefix, subjectOf, subjectsFor } from './subjects.js';

interface NatsOptions extends CommonOptions {
  /** The beginning of every subject. Only links with the same prefix hear each other. Default: `'busbar'`. */
  prefix?: string;
}

const NO_RESPONDERS = 503;

/** Where a frame is published. The handshake's frames have no subject. */
function subjectFor(prefix: string, body: Body): string {
  if (body[0] === 'event') return subjectOf(`${prefix}.event`, body[1]);
  if (body[0] === 'call' || body[0] === 'abort') return subjectOf(`${prefix}.${body[0]}`, body[3]);
  return `${prefix}.reply.${body[1]}.${body[2]}`;
}

/** JSON would turn an `undefined` payload or result into `null`, so it is left out. */
const stringify = (from: Id, body: Body): string =>
  JSON.stringify([TAG, VERSION, from, ...(body.at(-1) === undefined ? body.slice(0, -1) : body)]);

function parse(message: NatsMessage): unknown {
  try {
    return JSON.parse(message.string());
  } catch {
    return undefined;
  }
}

/**
 * Carries events and commands between this bus and every other that is linked to the same NATS.
 * Payloads are JSON, and delivery is at most once.
 *
 * @example
 * const connection = await wsconnect({ servers: 'wss://nats.example.com' });
 * await linkNats(bus, connection, { outgoing: ['order.*'], incoming: ['stock.**'] }).ready;
 */
export function linkNats(bus: AnyBus, connection: NatsConnection, options: NatsOptions = {}): Link {
  const { prefix = 'busbar', incoming = [] } = options;
  const wiring = wiringOf(bus);
  if (typeof connection?.subscribe !== 'function') throw expected('an open NATS connection', connection);
  checkPrefix(prefix);
  const [sends, takes] = [createFilter('outgoing', options.outgoing), createFilter('incoming', incoming)];
  const eventSubjects = new Set(
    incoming.flatMap((pattern) => sending(pattern, () => subjectsFor(`${prefix}.event`, pattern))),
  );
  const report = createReporter(options.onError);

  return startLink(options.signal, (markReady, close) => {
    const self = newId();
    const hub = hubOf(wiring);
    let subjectRead = '';

    const post: Post = (body, name) => {
      hub.flush();
      // The server itself answers on this subject when nobody serves the command.
      const reply = body[0] === 'call' ? `${prefix}.reply.${self}.${body[2]}` : undefined;
      sending(name, () => connection.publish(subjectFor(prefix, body), stringify(self, body), { reply }));
    };
    const calls = createCalls(self, post, report);

    const read = createReader((from: Id, body: Body) => {
      // The server grants rights by subject, so a frame must be what its subject says.
      if (isHandshake(body) || subjectFor(prefix, body) !== subjectRead) return;
      everyone.isSilent = false;
      if (body[0] === 'event') receiveEvent(route, body);
      else calls.receive(route, from, body);
    }, report);

    function callback(error: Error | null, message: NatsMessage): void {
      if (error) return report(error);
      subjectRead = message.subject;
      if (message.headers?.code === NO_RESPONDERS) calls.refuse(Number(subjectRead.split('.').pop()));
      else read(parse(message));
    }

    const subscribe = (subject: string, queue?: string): NatsSubscription =>
      connection.subscribe(subject, { callback, queue });
    const offer = createServing(prefix, subscribe, report);
    const everyone: Peer = { id: ANYONE, offers: new Map([[ANY_COMMAND, { distance: 0, turn: 0 }]]) };
    const route: Route = {
      bus: wiring,
      state: State.Open,
      peers: new Map([[ANYONE, everyone]]),
      sends,
      takes,
      call: calls.call,
      offer,
    };
    const subscriptions = [...eventSubjects, `${prefix}.reply.${self}.*`].map((subject) => subscribe(subject));
    const stopRelay = relayEvents(route, options.outgoing, (body) => post(body, body[1]));
    hub.routes.add(route);
    hub.review();

    // A flush that comes back shows that the server has the subscriptions. One fails while it is away.
    const confirm = (): unknown =>
      hub.routes.has(route) && !connection.isClosed() && connection.flush().then(markReady, confirm);
    queueMicrotask(confirm);
    void connection.closed().then(close);

    return () => {
      hub.routes.delete(route);
      stopRelay();
      calls.drop(undefined, !connection.isClosed());
      offer([]);
      for (const subscription of subscriptions) subscription.unsubscribe();
      hub.review(true);
    };
  });
}
