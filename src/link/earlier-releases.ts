// All that links do only for the sake of 0.1.0 and 0.2.0: as peers on a wire, and as other copies of Busbar in this
// realm, whose links and buses share a hub with ours. Nothing here matters if everything is of this release.

import type { Bus } from '../bus/bus.js';
import { sharedLine } from '../bus/line.js';
import type { Wiring } from '../bus/wiring.js';
import { afterEvents, isBehindCause, nextPlace, type HoldingLine } from './routing/causes.js';
import type { Hub, Member, Peer, Waiter } from './routing/members.js';
import type { Item, Queue } from './routing/queue.js';
import type { Id } from './wire/protocol.js';

/** An earlier release's links keep the hub that they began with, so that very object gets the methods of the new one. */
export const takeOver = (older: Partial<Hub> | undefined, hub: Hub): Hub => Object.assign(older ?? hub, hub);

/**
 * An earlier release's links add what has to wait to the hub's set of waiters, and call each waiter in it when they have
 * a free place. This makes their waiters items of the queue, and leaves in the set one waiter that advances the queue.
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
      // A waiter leaves as it is asked, and has made its own copy.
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

const isOlderLink = (member: Member): boolean => !member.recall;

/**
 * A link of 0.2.0 holds its events back on the line, and not in the queue. A command that may go by such a link has to
 * wait among those events, and joins the queue afterwards. This says whether the command was such a one.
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

/**
 * Reads a `hello` that doesn't say that it is a restart, from a peer that is known. An earlier release sends one when it
 * restarts, but also just after it has first met us, if we have replaced another peer. That can't be the reason on a
 * channel, or if we have heard it greet before.
 */
export const isOlderPeerRestarting = (hasGreetedBefore: boolean, isBroadcast?: boolean): boolean =>
  hasGreetedBefore || !!isBroadcast;

/**
 * Where it can't be told whether an older peer has restarted, its commands go on waiting for an answer. But they give up
 * their places under `concurrency`, because such a peer never answers the abort of a command that it has forgotten.
 */
export function freePlacesOf(peer: Peer, peers: Map<Id, Peer>): void {
  peers.set(peer.id, { ...peer, load: 0, passing: 0 });
}

/** A bus of 0.1.0 ignores its gate, so a handler that runs before all others shows it each write of a retained value. */
export function gateOlderBus(bus: Bus, wiring: Wiring, name: string): (() => void) | undefined {
  if (wiring.line) return undefined;
  return bus.on(name, (...args) => wiring.gate!(name, args, { heard: new Set() }), { priority: Infinity });
}
