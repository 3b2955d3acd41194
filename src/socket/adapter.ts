// Wraps one connection of a client as the transport that the client's link talks through.

import type { Adapter, Listener } from '../transports/transport.js';
import { stringify } from '../wire/json.js';
import type { Hello, Message, Offering, Terms } from '../wire/messages.js';
import { ANYONE, FULL_DEPTH, timeNow } from '../wire/protocol.js';
import { PIECE_LENGTH } from '../wire/sizes.js';
import {
  beatOf,
  checkSocket,
  HEARTBEAT_MS,
  POLICY_VIOLATION,
  SERVER,
  TOO_LARGE,
  watch,
  type Socket,
  type Watched,
} from '../transports/socket.js';
import type { Allowance } from './allowance.js';
import type { Announcer } from '../full/socket/announcer.js';
import { Inbox } from './inbox.js';

/** How long the user's function may take to return a socket. The socket then has the same time to open. */
const MAKING_MS = 3 * HEARTBEAT_MS;

const isFinal = (code = 0): boolean => code === POLICY_VIOLATION || code >= 4000;

/**
 * Whether a message need not be sent to a server. The server's own `hello` starts the handshake, and closing the socket
 * says goodbye. And a server waits only for the `searched` that ends a search.
 */
const isNeedless = (message: Message): boolean =>
  message.kind === 'hello' || message.kind === 'bye' || (message.kind === 'searched' && message.depth < FULL_DEPTH);

export function adapterOf(coming: Socket | Promise<Socket>, allowance: Allowance, announcer: Announcer): Adapter {
  /** Missing until the socket has been made. */
  let watched: Watched | undefined;
  /** Missing once the link has left this connection. */
  let listener: Listener | undefined;
  let making: ReturnType<typeof setTimeout> | undefined;
  let heartbeat = HEARTBEAT_MS;
  let beatAt = Date.now();
  const inbox = new Inbox(take);
  /** While the link answers the server's hello, its offer is kept back. */
  let isGreeting = false;
  let offer: string | undefined;

  function beat(nextLength?: number): void {
    beatAt = Date.now();
    watched?.send(beatOf(heartbeat, nextLength));
  }

  /**
   * Whether to skip a message about a retained value whose name is too long for the server. The server can't hold such
   * a value, so a request for it is answered here. Only a write of that value is an error.
   */
  function skipsName(message: Message & { name: string }): boolean {
    const { kind, name } = message;
    if (allowance.takesName(name) || (kind !== 'want' && kind !== 'unwant' && kind !== 'has')) return false;
    if (kind !== 'want') return true;
    const reply = { kind: 'searched', from: SERVER, name, requestId: message.requestId, depth: FULL_DEPTH } as const;
    queueMicrotask(() => listener?.message(reply));
    return true;
  }

  /** A server sends no commands, so it needs only the client's first offer, and no list of commands in that offer. */
  function postOffer(message: Offering): void {
    if (offer !== undefined) return;
    // The offer carries this side's clock. The server uses it to interpret this side's stamps, including those that
    // were made during an earlier connection.
    offer = stringify({ ...message, offers: [], time: timeNow() });
    if (!isGreeting) watched?.send(offer);
  }

  function post(message: Message): void {
    if (isNeedless(message) || ('name' in message && skipsName(message))) return;
    if (message.kind === 'offer') return postOffer(message);
    const text = stringify(message);
    if ('name' in message) allowance.check(message.name, text);
    if (text.length > PIECE_LENGTH) beat(text.length);
    watched?.send(text);
    if (message.kind === 'event' && message.stamp) announcer.noteWrite(message.name);
  }

  /** The offer opens the server's link, so it goes last. By then the server knows which values it can ask for. */
  function answerHello(hello: Hello, terms: Terms): void {
    allowance.start(terms);
    adapter.maxCommands = terms.maxCommands ?? undefined;
    watched!.send(stringify({ kind: 'hello', from: ANYONE, isRestart: false, time: timeNow() }));
    isGreeting = true;
    announcer.start((name, mayHave) => post({ kind: 'has', from: ANYONE, name, mayHave }));
    listener?.message(hello);
    isGreeting = false;
    if (offer !== undefined) watched!.send(offer);
  }

  function take(message: Message | undefined, data: unknown): void {
    if (!listener) return;
    if (!message) return listener.data(data);
    if (message.kind === 'hello' && message.terms) return answerHello(message, message.terms);
    if (message.kind !== 'beat') return listener.message(message);
    heartbeat = Number(message.milliseconds) || HEARTBEAT_MS;
    watched!.pace(heartbeat);
    beat();
  }

  function receive(text: unknown): void {
    inbox.add(text as string);
    // On a slow connection the server's beat waits behind all that it has sent, so this side also sends beats unasked.
    if (Date.now() - beatAt > heartbeat) beat();
  }

  function end(cause: Error, code?: number): void {
    inbox.flush();
    if (code !== TOO_LARGE) return listener?.end(cause, isFinal(code) ? 'final' : 'expected');
    allowance.learnFrom(cause);
    listener?.end(cause);
  }

  function start(socket: Socket): void {
    clearTimeout(making);
    checkSocket(socket);
    watched = watch(socket, { message: receive, end });
    if (listener) watched.pace(HEARTBEAT_MS);
    else watched.stop();
  }

  function listen(given: Listener): () => void {
    listener = given;
    allowance.start();
    making = setTimeout(() => given.end(new Error(`The socket function gave no socket in ${MAKING_MS} ms`)), MAKING_MS);
    Promise.resolve(coming).then(start).catch(given.end);
    return () => {
      listener = undefined;
      clearTimeout(making);
      announcer.stop();
      watched?.stop();
    };
  }

  const adapter: Adapter = { whenHidden: 'close', post, listen };
  return adapter;
}
