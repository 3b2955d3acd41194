// The order of a retained value's writes.

import type { Stamp } from '../wire/protocol.js';

/** The stamp of a value that was never set. */
export const NO_STAMP: Stamp = [0, 0];

export function isLater([time, writer]: Stamp, [otherTime, otherWriter]: Stamp): boolean {
  return time === otherTime ? writer > otherWriter : time > otherTime;
}

export const laterOf = (one: Stamp, other: Stamp): Stamp => (isLater(one, other) ? one : other);

export const earlierOf = (one: Stamp, other: Stamp): Stamp => (isLater(one, other) ? other : one);

/** Deeper data counts as different, which also ends the comparison of a value that contains itself. */
const MAX_DEPTH = 100;

const isPlain = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (Object(value) === value && Object.getPrototypeOf(value) === Object.prototype);

/** Whether two values are equal as JSON data. Anything else, such as a `Map`, counts as different. */
function isSameData(one: unknown, other: unknown, depth: number): boolean {
  if (Object(one) !== one) return one === other;
  if (!isPlain(one) || !isPlain(other) || Array.isArray(one) !== Array.isArray(other)) return false;
  const keys = Object.keys(one);
  if (depth > MAX_DEPTH || keys.length !== Object.keys(other).length) return false;
  return keys.every((key) => key in other && isSameData(one[key], other[key], depth + 1));
}

export interface Stamped {
  value: unknown;
  stamp: Stamp;
}

/**
 * Whether a write has come again under another time. A server shifts stamps to each connection's clock, so after a
 * reconnection, or by another tab's socket, a write that a holder has had may look later than it did.
 */
export function isSameWrite(held: Stamped, come: Stamped): boolean {
  const [, writer] = held.stamp;
  const [, otherWriter] = come.stamp;
  // The very same object has not crossed a link, and may have been changed in place.
  const isShared = Object(held.value) === held.value && held.value === come.value;
  return writer === otherWriter && !isShared && isSameData(held.value, come.value, 0);
}
