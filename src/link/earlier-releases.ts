// All that links do only for the sake of 0.1.0 and 0.2.0: as peers on a wire, and as other copies of Busbar in this
// realm, whose links and buses share a hub with ours. Nothing here matters if everything is of this release.

import type { Bus } from '../bus/bus.js';
import { sharedLine } from '../bus/line.js';
import type { Wiring } from '../bus/wiring.js';
import { afterEvents, isBehindCause, nextPlace, type HoldingLine } from './routing/causes.js';
import { ancestry, takenAs } from './routing/family.js';
import {
  membersOf,
  type Hub,
  type LinkedBus,
  type Member,
  type Peer,
  type Slot,
  type Waiter,
} from './routing/members.js';
import type { Item, Queue } from './routing/queue.js';
import type { Value, Want } from './wire/messages.js';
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

/**
 * A bus of 0.1.0 ignores its gate, so a handler that runs before all others shows it each write of a retained value.
 * `notify` follows in a microtask, in case another handler stops the event.
 */
export function gateOlderBus(bus: Bus, wiring: Wiring, name: string, notify: () => void): (() => void) | undefined {
  if (wiring.line) return undefined;
  function showWrite(...args: unknown[]): void {
    wiring.gate!(name, args, { heard: new Set() });
    queueMicrotask(notify);
  }
  return bus.on(name, showWrite, { priority: Infinity });
}

/** Such a bus doesn't call a trail's `onEnd`, which came in the same release as `pipedTo`. */
export const isOlderBus = (bus: Wiring): boolean => !bus.pipedTo;

/** What 0.2.0 keeps on a bus beside its slots: the names of those that it may forget. */
type OlderBus = LinkedBus & { recentSlots?: Set<string> };

/** 0.2.0 fails on a name that is still in its list when the slot has gone. */
export function deleteSlot(bus: OlderBus, name: string): void {
  bus.slots!.delete(name);
  bus.recentSlots?.delete(name);
}

/** A holder of 0.2.0 ends by clearing its slot's `holder`, and tells nobody. */
export function whenOlderHolderEnds(slot: Slot, onEnd: () => void): void {
  const { holder } = slot;
  function set(value: undefined): void {
    Object.defineProperty(slot, 'holder', { value, writable: true });
    onEnd();
  }
  Object.defineProperty(slot, 'holder', { get: () => holder, set });
}

/** A holder of 0.2.0 on a child shows itself to an ancestor only as `below`, in a slot of that ancestor's. */
export function olderValueBelow(bus: LinkedBus, name: string): Pick<Value, 'args' | 'stamp'> | undefined {
  const { below } = (bus.slots?.get(name) ?? {}) as { below?: Slot };
  return below?.holder && { args: [below.holder.get()], stamp: below.stamp };
}

/** Sends a request by each link of 0.2.0 that could bring the value to `bus`. Nobody waits for their answers. */
export function askOlderLinks(bus: OlderBus, { name, stamp, requestId }: Omit<Want, 'kind' | 'from'>): void {
  for (const member of membersOf(bus).filter(isOlderLink)) {
    const prefix = ancestry(member.bus).get(bus);
    const nameThere = prefix === undefined ? undefined : takenAs(member, prefix, name);
    if (!nameThere || !member.ask) continue;
    // Such a link passes an answer on only if its bus has a slot with an earlier stamp.
    bus.slots ??= new Map();
    if (!bus.slots.get(name)?.holder) bus.slots.set(name, { clock: 0, ...bus.slots.get(name), stamp });
    member.ask(nameThere, stamp, requestId);
  }
}

/** A link of 0.2.0 notes a request only as a slot with no holder, so it gets every answer that has such a slot. */
export function answerOlderLinks(start: LinkedBus, { name, args, stamp }: Value): void {
  for (const [bus, prefix] of ancestry(start)) {
    const slot = bus.slots?.get(prefix + name);
    // The holder's event goes on to those links.
    if (slot?.holder) return;
    for (const member of slot ? membersOf(bus).filter(isOlderLink) : []) {
      if (member.bus === bus && member.sends(prefix + name)) member.answer?.(prefix + name, args, stamp);
    }
  }
}
