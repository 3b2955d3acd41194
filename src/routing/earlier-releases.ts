// What routing does only for the sake of releases 0.1.0 and 0.2.0. Another copy of Busbar in this page, worker or
// process may be of such a release, and its links then share a hub with ours.

import { sharedLine } from '../bus/line.js';
import { afterEvents, isBehindCause, nextPlace, type HoldingLine } from '../link/causes.js';
import type { Hub, Member, Waiter } from './members.js';
import type { Item, Queue } from './queue.js';

/**
 * Upgrades a hub in place. The links of an earlier release keep the hub object that they began with, so that same
 * object gets the methods of the new hub.
 */
export const takeOver = (older: Partial<Hub> | undefined, hub: Hub): Hub => Object.assign(older ?? hub, hub);

/**
 * When a link of an earlier release has to wait, it adds a callback, a waiter, to a set on the hub. It calls every
 * waiter in that set when it has room for another command. This function turns those waiters into items of the queue,
 * and leaves a single waiter in the set, which advances the queue.
 */
export function adoptWaiters(waiters: Set<Waiter>, queue: Queue): void {
  const items = new Map<Waiter, Item>();
  const adopted = [...waiters];
  waiters.clear();
  waiters.add((isClosing, cause) => {
    queue.advance(isClosing ? { cause } : undefined);
    return false;
  });

  waiters.add = (waiter) => {
    const item: Item = {
      place: nextPlace(),
      links: [],
      // A waiter sends its command as soon as it is asked and can, and it has already copied its own payload.
      plan: (loss) => (waiter(!!loss, loss?.cause) ? undefined : 'peer'),
      keep() {},
      leave: () => items.delete(waiter),
    };
    items.set(waiter, item);
    queue.add(item);
    return waiters;
  };
  waiters.delete = (waiter) => {
    const item = items.get(waiter);
    if (item) queue.remove(item);
    return items.delete(waiter);
  };
  for (const waiter of adopted) waiters.add(waiter);
}

export const isOlderLink = (member: Member): boolean => !member.recall;

/**
 * A link of 0.2.0 holds its events back on the line (see bus/line.ts), and not in the queue. A command that may go by
 * such a link has to wait among those events, and joins the queue afterwards. Returns whether the command was made to
 * wait in this way.
 */
export function enqueueAmongOlderLinks(queue: Queue, command: Item): boolean {
  const line: HoldingLine = sharedLine();
  if (!line.current || !command.links.some(isOlderLink)) return false;
  if (!line.held && !isBehindCause(command)) return false;
  command.keep();
  command.waitsFor = 'order';
  afterEvents(command.place, () => {
    // A command that was cancelled meanwhile no longer waits for anything.
    if (command.waitsFor) queue.add(command);
  });
  return true;
}
