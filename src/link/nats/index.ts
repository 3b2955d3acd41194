// linkNats: one bus across machines. NATS does the routing, so there is no handshake and no queue.

import type { AnyBus } from '../../bus/bus.js';
import { noHandler } from '../../bus/error.js';
import { expected } from '../../core/checks.js';
import type { AnyEvents } from '../../core/event-map.js';
import { askAgain, NO_STAMP, receiveWant } from '../routing/retained.js';
import type { CommonLinkOptions, Link } from '../session/options.js';
import { createSession } from '../session/session.js';
import { State } from '../session/states.js';
import { notOffered, sending, unsendable } from '../wire/errors.js';
import { copyAsJson, parse, stringify } from '../wire/json.js';
import { ANY_COMMAND, ANYONE, newId } from '../wire/protocol.js';
import { createReader } from '../wire/reader.js';
import {
  followStatus,
  type NatsConnection,
  type NatsMessage,
  type NatsStatus,
  type NatsSubscription,
} from './connection.js';
import { createServing } from './serving.js';
import { checkPrefix, subjectFor, subjectOf, subjectsFor } from './subjects.js';

export type { CommonLinkOptions, Link } from '../session/options.js';
export type { LinkStatus } from '../session/states.js';
export type { NatsConnection, NatsMessage, NatsStatus, NatsSubscription } from './connection.js';

/** Options of `linkNats`. */
export interface NatsOptions<Events = AnyEvents> extends CommonLinkOptions<Events> {
  /** The beginning of every subject. Only links with the same prefix hear each other. Default: `'busbar'`. */
  prefix?: string;
}

const NO_RESPONDERS = 503;

/**
 * Carries events and commands between this bus and every other that is linked to the same NATS.
 * Payloads are JSON, and delivery is at most once.
 *
 * @example
 * const connection = await wsconnect({ servers: 'wss://nats.example.com' });
 * await linkNats(bus, connection, { outgoing: ['order.*'], incoming: ['stock.**'] }).ready;
 */
export function linkNats(bus: AnyBus, connection: NatsConnection, options: NatsOptions = {}): Link {
  const { prefix = 'busbar' } = options;
  const stops: (() => void)[] = [];
  const session = createSession(bus, options, {
    label: 'NATS',
    post(frame) {
      // The server itself answers on this subject when nobody serves the command.
      const reply = frame[3] === 'call' ? `${prefix}.reply.${frame[2]}.${frame[5]}` : undefined;
      connection.publish(subjectFor(prefix, frame), stringify(frame), { reply });
    },
    copy: copyAsJson,
    offer: (offers) => serve(offers),
    stop() {
      if (!connection.isClosed()) session.drop(undefined, undefined, true);
      serve([]);
      for (const stop of stops) stop();
    },
  });
  if (typeof connection?.subscribe !== 'function') throw expected('an open NATS connection', connection);
  checkPrefix(prefix);
  const covering = (kind: string, patterns: readonly string[] = []): Set<string> =>
    new Set(patterns.flatMap((pattern) => sending(pattern, () => subjectsFor(`${prefix}.${kind}`, pattern))));
  const eventSubjects = covering('event', session.incoming);
  const everyone = { id: ANYONE, offers: new Map([[ANY_COMMAND, { distance: 0, turn: 0 }]]), isSilent: false };
  let subjectRead = '';

  const read = createReader((frame) => {
    // The server grants rights by subject, so a frame must be what its subject says.
    if (subjectFor(prefix, frame) !== subjectRead) return;
    everyone.isSilent = false;
    const isEcho = frame[2] === session.id && (frame[3] === 'want' || frame[3] === 'value');
    if (!isEcho) session.receive(frame);
  }, session.report);

  function callback(error: Error | null, message: NatsMessage): void {
    if (error) return session.report(error);
    subjectRead = message.subject;
    if (message.headers?.code !== NO_RESPONDERS) return read(parse(message.string()));
    const refused = Number(subjectRead.split('.').pop());
    session.refuse((call, name) => call === refused && noHandler(name, notOffered(session.label)));
  }

  const subscribe = (subject: string, queue?: string): NatsSubscription =>
    connection.subscribe(subject, { callback, queue });
  const serve = createServing(prefix, subscribe, session.report);

  /** A flush that comes back shows that the server has the subscriptions. One fails while it is away. */
  function confirm(): void {
    if (session.isAttached && !connection.isClosed()) connection.flush().then(open, confirm);
  }

  function open(): void {
    if (session.phase !== State.Deserted) return;
    session.enter(State.Open);
    askAgain(session);
    // Nobody on NATS learns of a newcomer, so it acts as if it had been asked for all that it knows of.
    for (const name of [...(session.bus.slots?.keys() ?? [])]) receiveWant(session, name, NO_STAMP, newId());
  }

  function hear({ type, error }: NatsStatus): void {
    if (type === 'disconnect') session.enter(State.Deserted, new Error('The NATS server is away'));
    if (type === 'reconnect') confirm();
    if (error?.operation !== 'publish' || !error.subject?.startsWith(`${prefix}.`)) return;
    session.refuse((_, name) => subjectOf(`${prefix}.call`, name) === error.subject && unsendable(name, error));
    session.report(error);
  }

  if (options.signal?.aborted) {
    session.close();
    return session.link;
  }
  const replies = subscribe(`${prefix}.reply.${session.id}.*`);
  // A user without the right to these holds no values for others, and has no need to hear of it.
  const wants = [...covering('want', session.outgoing)].map((subject) =>
    connection.subscribe(subject, { callback: (error, message) => error || callback(error, message) }),
  );
  for (const subscription of [replies, ...wants, ...[...eventSubjects].map((subject) => subscribe(subject))]) {
    stops.push(() => subscription.unsubscribe());
  }
  stops.push(followStatus(connection, hear));
  session.peers.set(ANYONE, everyone);
  session.enter(State.Deserted);
  session.attach(true);
  session.hub.review();
  queueMicrotask(confirm);
  // Draining ends the subscriptions first, which is the last chance to tell those whose commands are running.
  void replies.closed?.then(
    (error) => error || connection.isClosed() || session.close(new Error('The NATS connection is draining')),
  );
  void connection.closed().then((error) => {
    const isNews = error && session.isAttached;
    session.close(error ?? new Error('The NATS connection has closed'));
    if (isNews) session.report(error);
  });
  return session.link;
}
