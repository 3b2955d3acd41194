// The one queue through which the links of a bus send events, commands, progress, results and aborts.
//
// An item first waits for its turn, if it has to: until its cause has left, and all that came before it. Then it waits
// for as long as it has an obstacle. Most items wait for neither, and leave within `add`. An item that has an obstacle
// doesn't hold up a later one that has none, so a busy pool or a link with no peer delays nothing else.

import { afterEvents, isBehindCause } from './causes.js';
import type { Member } from './members.js';

/** What an item lacks: a link with a peer that can take it, or a free place under that link's `concurrency`. */
export type Obstacle = 'peer' | 'room';

/** A link has lost a peer. A command that is left with nowhere to go fails with this cause. */
export interface Loss {
  cause: unknown;
}

export interface Item {
  /** Its place in the line, which is the order in which things were triggered or sent. */
  readonly place: number;
  /** The links by which it may leave. */
  readonly links: Member[];
  /** The link by which it would leave, as the latest call of `obstacle` found. */
  readonly link?: Member;
  /** Why it is in the queue. Only the queue sets this. */
  waitsFor?: 'turn' | Obstacle;
  obstacle(loss?: Loss): Obstacle | undefined;
  /** Copies the user's values, because the item has to wait. What this throws goes to the caller of `add`. */
  keep(): void;
  /** Sends it, or ends it if it has nowhere to go. It may throw only if it was never kept. */
  leave(loss?: Loss): void;
}

/** Other copies of Busbar use this queue too, so its public methods and `Item` can gain members but never change one. */
export class Queue {
  /** The items that wait for their turn, by place. Those before `firstInTurn` have had it, which avoids shifting. */
  private inTurn: Item[] = [];
  private firstInTurn = 0;
  /** The items that have an obstacle, in the order in which they met it. */
  private readonly blocked = new Set<Item>();
  /** Something has changed since `blocked` was last looked through, so a new item might overtake an older one. */
  private isStale = false;
  private loss: Loss | undefined;
  /** Sending can call the user's code. What that code adds must wait until the older items have been dealt with. */
  private isRunning = false;
  private awaitsEvents = false;

  add(item: Item): void {
    if (this.isStale) this.run();
    if (this.hasTurn(item)) {
      const obstacle = item.obstacle();
      if (obstacle) item.keep();
      this.sendOrBlock(item, obstacle);
    } else {
      item.keep();
      this.insertInTurn(item);
    }
    if (this.inTurn.length) this.run();
  }

  remove(item: Item): void {
    item.waitsFor = undefined;
    this.blocked.delete(item);
  }

  /** Notes that obstacles may have gone. Call it before any user's code can see the change, and `run` afterwards. */
  invalidate(loss?: Loss): void {
    this.isStale = true;
    this.loss = loss ?? this.loss;
  }

  /** Sends all that can go now. */
  advance(loss?: Loss): void {
    this.invalidate(loss);
    this.run();
  }

  /** Gives free places to the oldest items that can use them. `isFull` avoids looking through a long queue for each. */
  refill(isFull: () => boolean): void {
    if (this.isRunning || this.isStale) this.advance();
    else if (this.blocked.size) this.run(() => this.retryBlocked(isFull));
  }

  /** Sends what is ready for a link that is about to close, without waiting for its turn. Other links' items stay. */
  flush(link: Member): void {
    if (this.isStale) this.run();
    const items = [...(this.isRunning ? this.blocked : []), ...this.inTurn.slice(this.firstInTurn)];
    this.run(() => {
      for (const item of items) {
        const isReady = item.waitsFor && item.links.includes(link) && !item.obstacle();
        if (isReady && item.link === link) this.sendOrBlock(item, undefined);
      }
    });
  }

  private hasTurn(item: Item): boolean {
    const hasEarlier = this.inTurn.length > 0 && this.inTurn[this.firstInTurn]?.place <= item.place;
    return !this.isRunning && !hasEarlier && !isBehindCause(item);
  }

  /** An event reaches its links after the events that it caused, so it may belong far from the end. */
  private insertInTurn(item: Item): void {
    let low = this.firstInTurn;
    let high = this.inTurn.length;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.inTurn[middle].place <= item.place) low = middle + 1;
      else high = middle;
    }
    item.waitsFor = 'turn';
    this.inTurn.splice(low, 0, item);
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

  /** Looking for an obstacle can end a link, and so run the user's code, which may take the item out of the queue. */
  private retry(item: Item, loss?: Loss): void {
    const obstacle = item.obstacle(loss);
    if (item.waitsFor) this.sendOrBlock(item, obstacle, loss);
  }

  private retryBlocked(isFull?: () => boolean): void {
    const { loss } = this;
    this.isStale = false;
    this.loss = undefined;
    for (const item of this.blocked) {
      this.retry(item, this.loss ?? loss);
      // After a change, a later item could take what an earlier one has just been found to lack. `run` starts again.
      if (this.isStale) this.loss ??= loss;
      if (this.isStale || isFull?.()) return;
    }
  }

  /** Gives the first item its turn, and says whether it could. */
  private takeTurn(): boolean {
    const item = this.inTurn[this.firstInTurn];
    if (!item || (item.waitsFor === 'turn' && isBehindCause(item))) return false;
    this.firstInTurn++;
    if (item.waitsFor === 'turn') this.retry(item);
    return true;
  }

  /** Does `first`, and then sends until nothing more can go. Within a run it does only `first`, as that run goes on. */
  private run(first?: () => void): void {
    if (this.isRunning) return first?.();
    this.isRunning = true;
    try {
      first?.();
      do {
        while (this.isStale) this.retryBlocked();
      } while (this.takeTurn());
    } finally {
      this.isRunning = false;
    }
    if (this.firstInTurn < this.inTurn.length) return this.runAfterEvents();
    this.inTurn.length = 0;
    this.firstInTurn = 0;
  }

  private runAfterEvents(): void {
    if (this.awaitsEvents) return;
    this.awaitsEvents = true;
    afterEvents(this.inTurn[this.firstInTurn].place, () => {
      this.awaitsEvents = false;
      this.run();
    });
  }
}
