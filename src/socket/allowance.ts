// Keeps a client from sending a frame for which its server would close the socket.

import type { Terms } from '../wire/messages.js';
import { bytesOf, isDeeper, isLarger } from '../wire/sizes.js';

/**
 * The lowest size limit that the client will infer from a close. A server that closes for a smaller frame has another
 * reason, and so low a limit would stop everything.
 */
const LEAST_LIMIT = 1024;

export class Allowance {
  /** The limits that the server has told on the current connection. */
  terms: Terms = {};
  /**
   * The size of the smallest frame for which a server has closed the socket. The server's `maxPayload` may be lower
   * than its terms say.
   */
  private tooLarge = Infinity;
  /** The largest frame of this connection. */
  private largest: { name?: string; bytes: number } = { bytes: LEAST_LIMIT };

  /** Called as a connection begins. A server of 0.2.0 tells no terms. */
  start(terms: Terms = {}): void {
    this.terms = terms;
    this.largest = { bytes: LEAST_LIMIT };
  }

  takesName(name: string): boolean {
    return name.length <= (this.terms.maxNameLength ?? Infinity);
  }

  /** Throws if the server would not take the frame. */
  check(name: string, text: string): void {
    const maxBytes = Math.min(this.terms.maxFrameSize ?? Infinity, this.tooLarge - 1);
    const maxDepth = this.terms.maxDepth ?? Infinity;
    if (!this.takesName(name))
      throw new RangeError(`Its name is longer than the server's limit of ${this.terms.maxNameLength}`);
    if (isLarger(text, maxBytes))
      throw new RangeError(`It takes ${bytesOf(text)} bytes, and the server takes at most ${maxBytes}`);
    if (isDeeper(text, maxDepth)) throw new RangeError(`It nests deeper than the server's limit of ${maxDepth}`);
    if (isLarger(text, this.largest.bytes)) this.largest = { name, bytes: bytesOf(text) };
  }

  /**
   * Called when the socket has closed because a message was too large. Frames of that size are refused from now on.
   * Otherwise a retained value would be sent again, and would close every new socket.
   */
  learnFrom(cause: Error): void {
    const { name, bytes } = this.largest;
    if (name === undefined) return;
    this.tooLarge = bytes;
    cause.message +=
      `. The largest message was "${name}", with ${bytes} bytes. ` +
      "Set the server's maxFrameSize to no more than its maxPayload";
  }
}
