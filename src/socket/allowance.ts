// Keeps a client from sending a frame for which its server would close the socket.

import type { Terms } from '../wire/messages.js';
import { bytesOf, isDeeper, isLarger } from '../wire/sizes.js';

/**
 * The lowest size limit that the client will infer from a close. A server that closes for a smaller frame has another
 * reason, and so low a limit would stop everything.
 */
const LEAST_LIMIT = 1024;

export interface Allowance {
  /** The limits that the server has told on the current connection. */
  terms: Terms;
  /** Called as a connection begins. A server of 0.2.0 tells no terms. */
  start(terms?: Terms): void;
  /** Throws if the server would not take the frame. */
  check(name: string, text: string): void;
  /**
   * Called when the socket has closed because a message was too large. Frames of that size are refused from now on.
   * Otherwise a retained value would be sent again, and would close every new socket.
   */
  learnFrom(cause: Error): void;
}

export const takesName = (name: string, { maxNameLength }: Terms): boolean =>
  name.length <= (maxNameLength ?? Infinity);

export function createAllowance(): Allowance {
  /**
   * The size of the smallest frame for which a server has closed the socket. The server's `maxPayload` may be lower
   * than its terms say.
   */
  let tooLarge = Infinity;
  /** The size and the name of this connection's largest frame. */
  let largest = LEAST_LIMIT;
  let largestName: string | undefined;

  const allowance: Allowance = {
    terms: {},

    start(terms = {}) {
      allowance.terms = terms;
      largest = LEAST_LIMIT;
      largestName = undefined;
    },

    check(name, text) {
      const { terms } = allowance;
      const maxBytes = Math.min(terms.maxFrameSize ?? Infinity, tooLarge - 1);
      const maxDepth = terms.maxDepth ?? Infinity;
      if (!takesName(name, terms))
        throw new RangeError(`Its name is longer than the server's limit of ${terms.maxNameLength}`);
      if (isLarger(text, maxBytes))
        throw new RangeError(`It takes ${bytesOf(text)} bytes, and the server takes at most ${maxBytes}`);
      if (isDeeper(text, maxDepth)) throw new RangeError(`It nests deeper than the server's limit of ${maxDepth}`);
      if (!isLarger(text, largest)) return;
      largest = bytesOf(text);
      largestName = name;
    },

    learnFrom(cause) {
      if (!largestName) return;
      tooLarge = largest;
      cause.message +=
        `. The largest message was "${largestName}", with ${largest} bytes. ` +
        "Set the server's maxFrameSize to no more than its maxPayload";
    },
  };
  return allowance;
}
