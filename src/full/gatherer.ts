// Posts the small items of a fast stream several to a frame. This avoids one message for each item, where the message
// would cost more than the item. An item that is held back can't leave while the handler computes the next one, so the
// items of a slower stream are never held.

import { sharedExit } from '../link/exit.js';
import type { Items, Message } from '../wire/messages.js';
import { copyIfSmall } from './small-copy.js';

/** In each period this many items of a stream leave at once, and only those beyond them are gathered. */
const SINGLE_ITEMS = 32;
const PERIOD_MS = 10;

const ITEMS_IN_FRAME = 16;

/**
 * After this many microtasks with no new item, the handler counts as waiting, and the gathered items leave. A generator
 * within a generator takes about half as many microtasks for each item.
 */
const IDLE_MICROTASKS = 12;

export class Gatherer {
  private gathered: Items | undefined = undefined;
  private periodBegan = 0;
  /** How many items each stream has given in this period, by the number of its call. */
  private readonly itemsInPeriod = new Map<number, number>();

  /** `send` must not throw. */
  constructor(private readonly send: (message: Items) => void) {}

  /**
   * Called with each message before it is posted. It returns true if the gatherer has taken the message, to send later.
   * Otherwise the gatherer first sends the items that it holds.
   */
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

  /**
   * Sends the gathered items once no more are coming. It counts microtasks: a timer would be exact, but a hidden tab's
   * timers are throttled.
   */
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
