// A fast path for the `ws` package, which can send a text that is encoded already.
// It avoids measuring and encoding a broadcast anew for each client.

import { OPEN, type Socket } from '../transports/socket.js';

interface EncodingSocket {
  send(bytes: Uint8Array, options: { binary: false }): void;
}

interface NodeGlobals {
  Buffer: { from(text: string): Uint8Array };
}

/** The longest text that is remembered for the next client. No batch or piece is much longer. */
const LONGEST_KEPT = 32_768;

let lastText = '';
let lastBytes: Uint8Array | undefined;

/**
 * Whether the socket really is one of `ws`. An imitation, or a wrapper that passes on only the first argument, would
 * send the bytes as a binary message.
 */
const takesBytes = (socket: Socket): boolean => '_sender' in socket && socket.send.length === 3;

/**
 * Sends the text as encoded bytes, if it is the same as the previous text and the socket takes bytes. Returns whether
 * it has sent the text.
 */
export function sendEncoded(socket: Socket, text: string): boolean {
  if (text !== lastText) {
    lastText = text.length > LONGEST_KEPT ? '' : text;
    lastBytes = undefined;
    return false;
  }
  if (socket.readyState !== OPEN || !takesBytes(socket)) return false;
  lastBytes ??= (globalThis as unknown as NodeGlobals).Buffer.from(text);
  (socket as unknown as EncodingSocket).send(lastBytes, { binary: false });
  return true;
}
