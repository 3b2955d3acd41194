// A server's `maxPayload` may be lower than the limit that it tells. A full link learns that from the close, and refuses
// frames of that size from then on. Otherwise a retained value would be sent again, and would close every new socket.

import { checkFrame, type Allowance } from '../../socket/allowance.js';
import type { Terms } from '../../wire/messages.js';
import { bytesOf, isLarger } from '../../wire/sizes.js';

/**
 * The lowest size limit that the client will infer from a close. A server that closes for a smaller frame has another
 * reason, and so low a limit would stop everything.
 */
const LEAST_LIMIT = 1024;

export function createLearningAllowance(): Allowance {
  /** The size of the smallest frame for which a server has closed the socket. */
  let tooLarge = Infinity;
  /** The largest frame that was sent under these terms. Each connection has its own terms. */
  let largest: { terms?: Terms; name?: string; bytes: number } = { bytes: LEAST_LIMIT };

  const allowance: Allowance = {
    terms: {},

    check(name, text, terms) {
      const isLower = tooLarge - 1 < (terms.maxFrameSize ?? Infinity);
      checkFrame(name, text, isLower ? { ...terms, maxFrameSize: tooLarge - 1 } : terms);
      if (isLarger(text, largest.terms === terms ? largest.bytes : LEAST_LIMIT))
        largest = { terms, name, bytes: bytesOf(text) };
    },

    learnFrom(cause) {
      const { terms, name, bytes } = largest;
      if (terms !== allowance.terms) return;
      tooLarge = bytes;
      cause.message +=
        `. The largest message was "${name}", with ${bytes} bytes. ` +
        "Set the server's maxFrameSize to no more than its maxPayload";
    },
  };
  return allowance;
}
