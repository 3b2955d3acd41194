// Turns a client's stamps into the server's and back, so that no write wins or loses by a wrong clock.

import { newWriteId } from '../../retained/stamps.js';
import { topicAt } from '../../retained/topic.js';
import type { LinkedBus } from '../../routing/members.js';
import { timeNow, type Stamp } from '../../wire/protocol.js';

/** A smaller time is no reading of a clock. It is 0 for a value that was never set, or counts writes that had no stamp. */
const LEAST_TIME = 1e12;

/** By how much the shifts of two connections may differ, in the unit of a stamp, if the clock is the same. */
const MOST_JITTER = 1_000_000;

/** The random part of a millisecond keeps the shifts of two connections from giving two writes of 0.2.0 one stamp. */
const withJitter = (shift: number): number => shift + Math.ceil(Math.random() * 999);

const shifted = ([time, id]: Stamp, shift: number): Stamp => [
  time < LEAST_TIME ? time : Math.max(time + shift, LEAST_TIME),
  id,
];

export class ClientClock {
  /** How far the client's clock is ahead. After the first reading it can only grow. */
  private ahead = 0;
  /** When the server said hello, until the client's answer has come. */
  private greetedAt: number | undefined = timeNow();

  constructor(private readonly bus: LinkedBus) {}

  get isShifted(): boolean {
    return this.ahead !== 0;
  }

  /** The client read `time` between the server's hello and now. A clock that may be right is taken to be right. */
  read(time: number): void {
    const { greetedAt } = this;
    const lead = time - timeNow();
    const isBehind = greetedAt !== undefined && time < greetedAt && time >= LEAST_TIME;
    this.greetedAt = undefined;
    if (lead > this.ahead) this.ahead = withJitter(lead);
    else if (isBehind) this.ahead = withJitter(time - greetedAt);
  }

  /** If the stamp would come out later than a write that is made now, the shift grows first. So a client can't pin a value. */
  toOurs(name: string, stamp: Stamp): Stamp {
    const [time] = stamp;
    const lead = time < LEAST_TIME ? -Infinity : time - this.nextTime(name);
    // A slow client's stamp that lies well in its own future was made before its clock was set back, or by another clock.
    const isByOtherClock = this.ahead < 0 && lead > this.ahead + MOST_JITTER;
    this.ahead = Math.max(this.ahead, lead, isByOtherClock ? 0 : -Infinity);
    return shifted(stamp, -this.ahead);
  }

  toTheirs(stamp: Stamp): Stamp {
    return shifted(stamp, this.ahead);
  }

  /** For a write that came with no stamp. */
  stampNow(name: string): Stamp {
    return [this.nextTime(name), newWriteId()];
  }

  private nextTime(name: string): number {
    return Math.max(timeNow(), (topicAt(this.bus, name)?.clock ?? 0) + 1);
  }
}
