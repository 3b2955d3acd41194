// Turns a client's stamps into the server's and back, so that no write wins or loses by a wrong clock.

import { newWriteId } from '../retained/stamps.js';
import { topicAt } from '../retained/topic.js';
import type { LinkedBus } from '../routing/members.js';
import { timeNow, type Stamp } from '../wire/protocol.js';

/**
 * A smaller time than this doesn't come from a clock. It is 0 for a value that was never set, or else it is a count of
 * writes that had no stamp.
 */
const LEAST_TIME = 1e12;

/** The most by which two connections may differ in the shift that they measure for the same clock, in microseconds. */
const MOST_JITTER = 1_000_000;

/**
 * Adds a random fraction of a millisecond to a shift. Without it, the shifts of two connections could give two writes
 * of 0.2.0 the same stamp.
 */
const withJitter = (shift: number): number => shift + Math.ceil(Math.random() * 999);

const shifted = ([time, id]: Stamp, shift: number): Stamp => [
  time < LEAST_TIME ? time : Math.max(time + shift, LEAST_TIME),
  id,
];

export class ClientClock {
  /** How far the client's clock is ahead of the server's. After the first reading it can only grow. */
  private ahead = 0;
  /** The time at which the server sent its `hello`. It is cleared once the client's answer has come. */
  private greetedAt: number | undefined = timeNow();

  constructor(private readonly bus: LinkedBus) {}

  get isShifted(): boolean {
    return this.ahead !== 0;
  }

  /**
   * Sets the shift from `time`, which the client read from its clock between the server's `hello` and now. If `time`
   * lies within that span, the client's clock is taken to be right.
   */
  read(time: number): void {
    const { greetedAt } = this;
    const lead = time - timeNow();
    const isBehind = greetedAt !== undefined && time < greetedAt && time >= LEAST_TIME;
    this.greetedAt = undefined;
    if (lead > this.ahead) this.ahead = withJitter(lead);
    else if (isBehind) this.ahead = withJitter(time - greetedAt);
  }

  /**
   * Turns a client's stamp into the server's. If the result would be later than a write that is made now, the shift
   * grows first. So a client can't use a stamp from the future to keep others from overwriting a value.
   */
  toOurs(name: string, stamp: Stamp): Stamp {
    const [time] = stamp;
    const lead = time < LEAST_TIME ? -Infinity : time - this.nextTime(name);
    // If a client's clock is behind, and its stamp lies well in that clock's future, then the stamp was made before the
    // clock was set back, or by another clock.
    const isByOtherClock = this.ahead < 0 && lead > this.ahead + MOST_JITTER;
    this.ahead = Math.max(this.ahead, lead, isByOtherClock ? 0 : -Infinity);
    return shifted(stamp, -this.ahead);
  }

  toTheirs(stamp: Stamp): Stamp {
    return shifted(stamp, this.ahead);
  }

  /** Makes a stamp for a write that came with none. */
  stampNow(name: string): Stamp {
    return [this.nextTime(name), newWriteId()];
  }

  private nextTime(name: string): number {
    return Math.max(timeNow(), (topicAt(this.bus, name)?.clock ?? 0) + 1);
  }
}
