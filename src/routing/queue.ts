// The one queue through which the links of a bus send events, commands, progress, results and aborts.
//
// An item may wait twice. First it is *held* for the sake of order, until its cause and all earlier items have left.
// Then it is *blocked* for as long as it has an obstacle. Most items are neither, and leave within `add`. A blocked
// item doesn't hold up later ones, so a busy pool, or a link with no peer, delays nothing else.

import { afterEvents, isBehindCause, isEventUnderWay } from '../link/causes.js';
import { sharedExit } from '../link/exit.js';
import type { Member } from './members.js';

/** What an item lacks: a link with a peer that can take it, or a free place under that link's `concurrency`. */
export type Obstacle = 'peer' | 'room';

/** A link has lost a peer. A command that is left with nowhere to go fails with this cause. */
export interface Loss {
  cause: unknown;
}

export interface Item {
  /** The item's place in the line, which is the order in which things were triggered or sent. */
  readonly place: number;
  /** The links by which the item may leave. An item that lists none may leave by any. */
  readonly links: Member[];
  /** The link by which the item would leave, according to the latest call of `plan`. */
  readonly link?: Member;
  /** Why the item is in the queue. Only the queue sets this. */
  waitsFor?: 'order' | Obstacle;
  /** For an event or a command that may leave by this link, its name there. */
  nameOn?(link: Member): string | undefined;
  /** Decides what `leave` is to do, and gives the obstacle if the item can't leave now. */
  plan(loss?: Loss): Obstacle | undefined;
  /** Copies the user's values, because the item has to wait. What this throws goes to the caller of `add`. */
  keep(): void;
  /** Sends the item, or ends it if it has nowhere to go. It may throw only if `keep` was never called. */
  leave(loss?: Loss): void;
}

/**
 * Other copies of Busbar use this queue too, so its public methods and `Item` can gain members, but an existing member
 * must never change.
 */
export class Queue {
  /**
   * The held items, sorted by `place`. Those before `firstHeld` have been released, and stay only to avoid shifting a
   * long array.
   */
  private readonly held: Item[] = [];
  private firstHeld = 0;
  /** The blocked items, in the order in which they met their obstacles. */
  private readonly blocked = new Set<Item>();
  /** Something has changed since `blocked` was last looked through, so a new item might overtake an older one. */
  private isStale = false;
  /** The loss of a peer that made the queue stale. It is kept until every blocked item has seen it. */
  private loss: Loss | undefined;
  /**
   * The queue is sending, which can call the user's code. Items that this code adds must not overtake the items that
   * have yet to be looked at.
   */
  private isRunning = false;
  private awaitsEvents = false;
  private readonly runningQueues = sharedExit().runningQueues;

  add(item: Item): void {
    if (this.isStale) this.run();
    if (this.mustHold(item)) {
      item.keep();
      this.hold(item);
    } else {
      const obstacle = item.plan();
      if (obstacle) item.keep();
      this.sendOrBlock(item, obstacle);
    }
    if (this.held.length) this.run();
  }

  /** Whether any item that has no obstacle would leave at once. */
  isClear(): boolean {
    return !this.isStale && !this.isRunning && this.held.length === 0 && !isEventUnderWay();
  }

  /** Whether an item that passes the test has been blocked for longer than this one. */
  isBlockedBefore(item: Item, test: (other: Item) => boolean): boolean {
    for (const other of this.blocked) {
      if (other === item) break;
      if (test(other)) return true;
    }
    return false;
  }

  remove(item: Item): void {
    item.waitsFor = undefined;
    this.blocked.delete(item);
  }

  /**
   * Notes that obstacles may have gone. Call it before any user's code can see the change, and `advance` afterwards.
   * Whatever that code sends then goes behind the older items that the change unblocks.
   */
  invalidate(loss?: Loss): void {
    this.isStale = true;
    this.loss = loss ?? this.loss;
  }

  /** Sends all that can go now. */
  advance(loss?: Loss): void {
    this.invalidate(loss);
    this.run();
  }

  /** Gives a link's free places to the oldest items. This avoids planning all of a long queue anew after each job. */
  refill(link: Member, isFull: () => boolean): void {
    if (this.isRunning || this.isStale) return this.advance();
    if (!this.blocked.size) return;
    this.run(() => {
      for (const item of this.blocked) {
        if (item.links.length && !item.links.includes(link)) continue;
        this.retry(item);
        if (this.isStale || isFull()) return;
      }
    });
  }

  /** Sends what is ready for a link that is about to close, even if it is held. The items of other links stay. */
  sendBeforeClose(link: Member): void {
    if (this.isStale) this.run();
    // In the middle of a run, some blocked items may be free to go, and not have been looked at yet.
    const unseen = this.isRunning ? [...this.blocked] : [];
    const items = [...unseen, ...this.held.slice(this.firstHeld)];
    this.run(() => {
      for (const item of items) {
        const isReady = item.waitsFor && item.links.includes(link) && !item.plan();
        if (isReady && item.link === link) this.sendOrBlock(item, undefined);
      }
    });
  }

  /**
   * The process is exiting, so a run that has called the user's code will never continue. This starts a new run in its
   * place.
   */
  sendBeforeExit(): void {
    this.isRunning = false;
    this.advance();
  }

  private mustHold(item: Item): boolean {
    if (this.isRunning && this.blocked.size > 0) return true;
    const hasEarlier = this.firstHeld < this.held.length && this.held[this.firstHeld].place <= item.place;
    return hasEarlier || isBehindCause(item);
  }

  /** An event reaches its links after the events that it caused, so it may belong far from the end. */
  private hold(item: Item): void {
    let low = this.firstHeld;
    let high = this.held.length;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.held[middle].place <= item.place) low = middle + 1;
      else high = middle;
    }
    item.waitsFor = 'order';
    this.held.splice(low, 0, item);
  }

  private sendOrBlock(item: Item, obstacle: Obstacle | undefined, loss?: Loss): void {
    if (obstacle) {
      item.waitsFor = obstacle;
      this.blocked.add(item);
    } else {
      if (item.waitsFor) this.remove(item);
      item.leave(loss);
    }
  }

  /**
   * Planning can find that a window has closed, and so run the user's code, which may take the item out of the queue.
   */
  private retry(item: Item, loss?: Loss): void {
    const obstacle = item.plan(loss);
    if (item.waitsFor) this.sendOrBlock(item, obstacle, loss);
  }

  private retryBlocked(): void {
    this.isStale = false;
    for (const item of this.blocked) {
      this.retry(item, this.loss);
      // After a change, a later item could take the peer or place that an earlier item has just lacked. So this pass
      // stops, and `run` starts again from the oldest item.
      if (this.isStale) return;
    }
    this.loss = undefined;
  }

  /** Releases the first held item, and says whether it could. An item that has left the queue is only passed over. */
  private releaseFirst(): boolean {
    const item = this.held[this.firstHeld];
    if (!item || (item.waitsFor === 'order' && isBehindCause(item))) return false;
    this.firstHeld++;
    if (item.waitsFor === 'order') this.retry(item);
    return true;
  }

  /**
   * Calls `first`, and then sends until nothing more can go. If a run is already under way, this only calls `first`,
   * and leaves the sending to that run.
   */
  private run(first?: () => void): void {
    if (this.isRunning) return first?.();
    this.isRunning = true;
    this.runningQueues.add(this);
    try {
      first?.();
      do {
        while (this.isStale) this.retryBlocked();
      } while (this.releaseFirst());
    } finally {
      this.runningQueues.delete(this);
      this.isRunning = false;
    }
    if (this.firstHeld < this.held.length) return this.runAfterEvents();
    this.held.length = 0;
    this.firstHeld = 0;
  }

  private runAfterEvents(): void {
    if (this.awaitsEvents) return;
    this.awaitsEvents = true;
    afterEvents(this.held[this.firstHeld].place, () => {
      this.awaitsEvents = false;
      this.run();
    });
  }
}
