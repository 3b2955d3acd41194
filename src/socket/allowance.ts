// Keeps a client from sending a frame for which its server would close the socket.

import type { Terms } from '../wire/messages.js';
import { bytesOf, isDeeper, isLarger } from '../wire/sizes.js';

export interface Allowance {
  /** The limits that the server has told on the current connection. A server of 0.2.0 tells none. */
  terms: Terms;
  /** Throws if the server would not take the frame. */
  check(name: string, text: string, terms: Terms): void;
  /** Called when the socket has closed because a message was too large. */
  learnFrom?(cause: Error): void;
}

export const takesName = (name: string, { maxNameLength }: Terms): boolean =>
  name.length <= (maxNameLength ?? Infinity);

export function checkFrame(name: string, text: string, terms: Terms): void {
  const { maxNameLength, maxFrameSize, maxDepth } = terms;
  if (!takesName(name, terms)) throw new RangeError(`Its name is longer than the server's limit of ${maxNameLength}`);
  if (isLarger(text, maxFrameSize ?? Infinity))
    throw new RangeError(`It takes ${bytesOf(text)} bytes, and the server takes at most ${maxFrameSize}`);
  if (isDeeper(text, maxDepth ?? Infinity))
    throw new RangeError(`It nests deeper than the server's limit of ${maxDepth}`);
}
