// The order of a retained value's writes, and how a write is recognised when it comes again.

import type { Id, Stamp } from '../wire/protocol.js';

/** The stamp of a value that was never set. */
export const NO_STAMP: Stamp = [0, 0];

export function isLater([time, id]: Stamp, [otherTime, otherId]: Stamp): boolean {
  return time === otherTime ? id > otherId : time > otherTime;
}

export const laterOf = (one: Stamp, other: Stamp): Stamp => (isLater(one, other) ? one : other);

export const earlierOf = (one: Stamp, other: Stamp): Stamp => (isLater(one, other) ? other : one);

// Each write has an id of its own, from this range. 0.2.0 instead gives all the writes of a bus that bus's id. Only one
// bus in two million has an id that falls in this range.
const FIRST_WRITE_ID = 7_100_000_000_000_000;
const WRITE_IDS = 2 ** 32;

export const newWriteId = (): Id => FIRST_WRITE_ID + Math.floor(Math.random() * WRITE_IDS);

export const isWriteId = (id: Id): boolean => id >= FIRST_WRITE_ID && id < FIRST_WRITE_ID + WRITE_IDS;

/**
 * Whether two stamps are of one write. Their times may differ, because a server shifts stamps to each connection's
 * clock. So after a reconnection, or when it comes through another tab's socket, a write may look later than it did.
 */
export const isSameWrite = ([, id]: Stamp, [, otherId]: Stamp): boolean => id === otherId && isWriteId(id);
