// The one queue through which the direct links of a bus send everything. Most items leave at once, but an item may wait
// twice. First it is *held* for the sake of order, until the event that caused it has left. Then it is *blocked* for as
// long as it has no peer or no place. A blocked item doesn't hold up later ones.

import { afterEvents, isBehindCause } from '../link/causes.js';
import type { BaseMember } from '../link/member.js';
import { overflow, QUEUE_LIMIT } from '../wire/errors.js';

export interface Item {
  name: string;
  /** The item's place in the order in which things were triggered or sent. */
  place: number;
  /** The links by which the item may leave. */
  links: BaseMember[];
  /** The blocked items that count towards the same limit. An item that is never blocked has none. */
  waiting: Set<Item> | undefined;
  /** Returns the function that sends or ends the item, or nothing if the item has to wait. */
  plan(): (() => void) | undefined;
  /** Copies the user's values, because the item has to wait. */
  keep(): void;
  /** Takes an error that comes after the item's sender has gone on. */
  fail(error: unknown): void;
}

export interface Queue {
  /** What this throws goes to the item's sender. */
  add(item: Item): void;
  remove(item: Item): void;
  /** Sends the blocked items that can go now. `isDone` avoids looking through all of a long queue after each job. */
  advance(isDone?: () => boolean): void;
  /** Lets the held items go. With `link`, only those of that link go. */
  release(link?: BaseMember): void;
}

export function createQueue(): Queue {
  const held = new Set<Item>();
  const blocked = new Set<Item>();

  function remove(item: Item): void {
    held.delete(item);
    item.waiting?.delete(item);
    blocked.delete(item);
  }

  function block(item: Item): void {
    if (item.waiting!.size >= QUEUE_LIMIT && !blocked.has(item)) throw overflow(item.name);
    item.waiting!.add(item);
    blocked.add(item);
  }

  function add(item: Item): void {
    const mustHold = held.size > 0 || isBehindCause(item);
    const leave = !mustHold && item.plan();
    if (leave) return leave();
    item.keep();
    if (!mustHold) return block(item);
    if (!held.size) afterEvents(item.place, release);
    held.add(item);
  }

  /** Planning and sending can run the user's code, which may take any item out of the queue. */
  function retry(item: Item, from: Set<Item>): void {
    try {
      const leave = item.plan();
      if (!from.has(item)) return;
      held.delete(item);
      if (!leave) return block(item);
      remove(item);
      leave();
    } catch (error) {
      item.fail(error);
    }
  }

  function advance(isDone?: () => boolean): void {
    for (const item of blocked) {
      if (isDone?.()) return;
      retry(item, blocked);
    }
  }

  function release(link?: BaseMember): void {
    // An event reaches its links after the events that it caused, so the items have to be sorted.
    for (const item of [...held].sort((one, other) => one.place - other.place)) {
      if (!link || item.links.includes(link)) retry(item, held);
    }
    if (!link && held.size) release();
  }

  return { add, remove, advance, release };
}
