// Posts the small items of a fast stream several to a frame. This avoids a message for each, which costs more than the item.
// An item that is held can't leave while its handler computes the next, so a slower stream's items are never held.

import { sharedExit } from '../routing/exit.js';
import type { Items, Message } from '../wire/messages.js';
import { copyIfSmall } from './small-copy.js';

/** In each period this many items of a stream leave at once, and only those beyond them are gathered. */
const SINGLE_ITEMS = 32;
const PERIOD_MS = 10;

const ITEMS_IN_FRAME = 16;

/** A generator within a generator takes about half as many microtasks for an item. One that takes more is waiting. */
const IDLE_MICROTASKS = 12;

export class Gatherer {
  private gathered: Items | undefined = undefined;
  private periodBegan = 0;
  /** How many items each stream has given in this period, by the number of its call. */
  private readonly itemsInPeriod = new Map<number, number>();

  /** `send` must not throw. */
  constructor(private readonly send: (message: Items) => void) {}

  /** Is shown each message before it is posted, and says whether it has taken it. If not, it has sent what it held. */
  takes(message: Message, moved: object[] | undefined): boolean {
    const mayHold = message.kind === 'items' && this.isFast(message) && !moved?.length;
    // A handler may change an item once it has yielded it, so only an item that is cheap to copy can be held.
    const small = mayHold && copyIfSmall(message.values[0]);
    if (small) this.gather(message, small.copy);
    else this.flush();
    return !!small;
  }

  sendBeforeExit(): void {
    this.flush();
  }

  private isFast({ call }: Items): boolean {
    const now = Date.now();
    if (Math.abs(now - this.periodBegan) >= PERIOD_MS) {
      this.periodBegan = now;
      this.itemsInPeriod.clear();
    }
    const count = (this.itemsInPeriod.get(call) ?? 0) + 1;
    this.itemsInPeriod.set(call, count);
    return count > SINGLE_ITEMS;
  }

  private gather(message: Items, copy: unknown): void {
    // Over a synchronous transport, sending one stream's items can bring another's.
    while (this.gathered && (this.gathered.call !== message.call || this.gathered.to !== message.to)) this.flush();
    if (!this.gathered) {
      this.gathered = { ...message, values: [] };
      sharedExit().runningQueues.add(this);
      void this.flushWhenIdle(this.gathered);
    }
    this.gathered.values.push(copy);
    if (this.gathered.values.length >= ITEMS_IN_FRAME) this.flush();
  }

  /** A timer would be exact, but a hidden tab's timers are throttled. */
  private async flushWhenIdle(gathered: Items): Promise<void> {
    for (let idle = 0; idle < IDLE_MICROTASKS; idle++) {
      const { length } = gathered.values;
      await undefined;
      if (this.gathered !== gathered) return;
      if (gathered.values.length > length) idle = 0;
    }
    this.flush();
  }

  private flush(): void {
    const { gathered } = this;
    if (!gathered) return;
    this.gathered = undefined;
    sharedExit().runningQueues.delete(this);
    this.send(gathered);
  }
}
