// Wraps one connection of a client as the transport that the client's link talks through.

import { expected } from '../core/checks.js';
import {
  beatOf,
  HEARTBEAT_MS,
  POLICY_VIOLATION,
  TOO_LARGE,
  watch,
  type Socket,
  type Watched,
} from '../transports/socket.js';
import type { Adapter, End } from '../transports/transport.js';
import { isName } from '../wire/checks.js';
import { FIRST_FIELD, kindIn, type Frame } from '../wire/frames.js';
import { frameToJson } from '../wire/json.js';
import type { Terms } from '../wire/messages.js';
import { PIECE_LENGTH } from '../wire/sizes.js';
import type { Allowance } from './allowance.js';
import { createInbox } from './inbox.js';

/** How long the user's function may take to return a socket. The socket then has the same time to open. */
const MAKING_MS = 3 * HEARTBEAT_MS;

const isFinal = (code = 0): boolean => code === POLICY_VIOLATION || code >= 4000;

/**
 * Whether a frame need not be sent to a server. The server's own `hello` starts the handshake, so a client's is needed
 * only if it tells the time. And closing the socket says goodbye.
 */
const isNeedless = ([, , , kind, , , time]: Frame): boolean =>
  kind === 'bye' || (kind === 'hello' && time === undefined);

/** The limits that a frame tells, if it is a server's `hello`. */
export const termsIn = (data: unknown): Terms | false => kindIn(data) === 'hello' && ((data as Frame)[5] as Terms);

export function socketAdapter(coming: Socket | Promise<Socket>, allowance: Allowance): Adapter {
  /** Missing until the socket has been made. */
  let watched: Watched | undefined;
  let heartbeat = HEARTBEAT_MS;
  let beatAt = Date.now();

  function beat(nextLength?: number): void {
    beatAt = Date.now();
    watched?.send(beatOf(heartbeat, nextLength));
  }

  function post(frame: Frame): void {
    if (isNeedless(frame)) return;
    const text = frameToJson(frame);
    // A frame about an event, a command, a value or a room has that name before any other text.
    const [name] = frame.slice(FIRST_FIELD).filter(isName);
    if (name) allowance.check(name, text, allowance.terms);
    if (text.length > PIECE_LENGTH) beat(text.length);
    watched?.send(text);
  }

  function listen(receive: (data: unknown) => void, end: End): () => void {
    let isListening = true;
    const [add, flush] = createInbox(take);
    const making = setTimeout(() => end(new Error(`The socket function gave no socket in ${MAKING_MS} ms`)), MAKING_MS);

    function take(data: unknown): void {
      if (!isListening) return;
      const terms = termsIn(data);
      if (terms) allowance.terms = terms;
      if (kindIn(data) !== 'beat') return receive(data);
      heartbeat = Number((data as Frame)[FIRST_FIELD]) || HEARTBEAT_MS;
      watched!.pace(heartbeat);
      beat();
    }

    function hear(text: unknown): void {
      add(text as string);
      // On a slow connection the server's beat waits behind all that it has sent, so this side also sends beats unasked.
      if (Date.now() - beatAt > heartbeat) beat();
    }

    function noteClose(cause: Error, code?: number): void {
      flush();
      if (code !== TOO_LARGE) return end(cause, isFinal(code) ? 'final' : 'expected');
      allowance.learnFrom?.(cause);
      end(cause);
    }

    function start(socket: Socket): void {
      clearTimeout(making);
      if (!socket?.send || !socket.addEventListener) throw expected('a WebSocket', socket);
      watched = watch(socket, { message: hear, end: noteClose });
      if (isListening) watched.pace(HEARTBEAT_MS);
      else watched.stop();
    }

    allowance.terms = {};
    Promise.resolve(coming).then(start).catch(end);
    return () => {
      isListening = false;
      clearTimeout(making);
      watched?.stop();
    };
  }

  return { whenHidden: 'close', post, listen };
}
