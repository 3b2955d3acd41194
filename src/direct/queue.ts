// The one queue through which the direct links of a bus send everything. Most items leave at once, but an item may wait
// twice. First it is *held* for the sake of order, until the event that caused it has left. Then it is *blocked* for as
// long as it has no peer or no place. A blocked item doesn't hold up later ones.

import { afterEvents, isBehindCause } from '../link/causes.js';
import type { BaseMember } from '../link/member.js';
import { overflow, QUEUE_LIMIT } from '../wire/errors.js';

interface Sender extends BaseMember {
  rooms?: { awaited(): string | undefined };
}

export interface Item {
  /** The name of the event or command on its link. */
  name: string;
  /** The item's place in the order in which things were triggered or sent. */
  place: number;
  /** The links by which the item may leave. */
  links: Sender[];
  /** The blocked items that count towards the same limit. */
  waiting: Set<Item>;
  /** Returns the function that sends or ends the item, or nothing if the item has to wait. */
  plan(): (() => void) | undefined;
  /** Copies the user's values, because the item has to wait. */
  keep?(): void;
  /** Takes an error that comes after the item's sender has gone on. */
  report(error: unknown): void;
}

export interface Queue {
  /** What this throws goes to the item's sender. */
  add(item: Item): void;
  remove(item: Item): void;
  /** Sends the blocked items that can go now. `isDone` avoids looking through all of a long queue after each job. */
  advance(isDone?: () => boolean): void;
  /** Sends what is ready for a link that is about to close, even if it is held. */
  sendBeforeClose(link: Sender): void;
}

export function createQueue(): Queue {
  /** Sorted by `place`. An item that has been removed stays until its turn, which avoids searching a long array. */
  const held: Item[] = [];
  const blocked = new Set<Item>();
  const removed = new WeakSet<Item>();

  function remove(item: Item): void {
    removed.add(item);
    item.waiting.delete(item);
    blocked.delete(item);
  }

  function block(item: Item): void {
    if (item.waiting.size >= QUEUE_LIMIT && !blocked.has(item))
      throw overflow(item.name, item.links[0].rooms?.awaited());
    item.waiting.add(item);
    blocked.add(item);
  }

  /** An event reaches its links after the events that it caused, so it may belong before them. */
  function hold(item: Item): void {
    let index = held.length;
    if (!index) afterEvents(item.place, release);
    while (held[index - 1]?.place > item.place) index--;
    held.splice(index, 0, item);
  }

  function add(item: Item): void {
    const mustHold = held[0]?.place <= item.place || isBehindCause(item);
    const leave = !mustHold && item.plan();
    if (leave) {
      leave();
    } else {
      item.keep?.();
      if (mustHold) hold(item);
      else block(item);
    }
    release();
  }

  /** Planning can find that a window has closed, and so run the user's code, which may remove any item. */
  function retry(item: Item): void {
    try {
      const leave = item.plan();
      if (removed.has(item)) return;
      if (!leave) return block(item);
      remove(item);
      leave();
    } catch (error) {
      // What `onError` triggers must not overtake the items that are still to be retried.
      queueMicrotask(() => item.report(error));
    }
  }

  function release(): void {
    while (held.length && !isBehindCause(held[0])) retry(held.shift()!);
  }

  function advance(isDone?: () => boolean): void {
    for (const item of blocked) {
      if (isDone?.()) return;
      retry(item);
    }
  }

  function sendBeforeClose(link: Sender): void {
    for (const item of [...blocked, ...held]) {
      if (item.links.every((other) => other === link)) retry(item);
    }
  }

  return { add, remove, advance, sendBeforeClose };
}
