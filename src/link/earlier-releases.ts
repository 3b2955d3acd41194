// Everything that links do only for the sake of releases 0.1.0 and 0.2.0. Such a release may be the peer at the other
// side of a link. It may also be another copy of Busbar in this page, worker or process, whose links and buses share a
// hub (the object that coordinates a bus's links) with ours. Nothing here matters if everything is of this release.

import type { Bus } from '../bus/bus.js';
import { sharedLine } from '../bus/line.js';
import type { Wiring } from '../bus/wiring.js';
import { afterEvents, isBehindCause, nextPlace, type HoldingLine } from './causes.js';
import { ancestry, takenAs } from './family.js';
import {
  membersOf,
  type Hub,
  type LinkedBus,
  type Member,
  type Peer,
  type Slot,
  type Waiter,
} from '../routing/members.js';
import type { Item, Queue } from '../routing/queue.js';
import type { Value, Want } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';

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

const isOlderLink = (member: Member): boolean => !member.recall;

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

/**
 * Decides whether a known peer has restarted, when its `hello` doesn't say so. An earlier release sends such a `hello`
 * when it restarts. It also sends one just after it has first met us, if we have replaced another peer. That second
 * reason is ruled out on a broadcast channel, and if the peer has greeted us before.
 */
export const isOlderPeerRestarting = (hasGreetedBefore: boolean, isBroadcast?: boolean): boolean =>
  hasGreetedBefore || !!isBroadcast;

/**
 * Frees a peer's places under `concurrency`, for when we can't tell whether a peer of an earlier release has restarted.
 * The commands that were sent to the peer go on waiting for an answer. But they no longer count against the limit,
 * because such a peer never answers the abort of a command that it has forgotten.
 */
export function freePlacesOf(peer: Peer, peers: Map<Id, Peer>): void {
  peers.set(peer.id, { ...peer, load: 0, passing: 0 });
}

/**
 * A bus of 0.1.0 never calls its `gate`. So this subscribes a handler that runs before all others, and that passes each
 * write of a retained value to `gate`. `notify` follows in a microtask, in case another handler stops the event.
 */
export function gateOlderBus(bus: Bus, wiring: Wiring, name: string, notify: () => void): (() => void) | undefined {
  if (wiring.line) return undefined;
  function showWrite(...args: unknown[]): void {
    wiring.gate!(name, args, { heard: new Set() });
    queueMicrotask(notify);
  }
  return bus.on(name, showWrite, { priority: Infinity });
}

/**
 * Whether a bus is of an earlier release, and so never calls a trail's `onEnd`. `onEnd` was added in the same release
 * as `pipedTo`.
 */
export const isOlderBus = (bus: Wiring): boolean => !bus.pipedTo;

/**
 * Beside a bus's `slots`, which are its records of retained values, 0.2.0 keeps the names of those that it may forget.
 */
type OlderBus = LinkedBus & { recentSlots?: Set<string> };

/**
 * Deletes a bus's record of a retained value. The name must leave `recentSlots` too, because 0.2.0 fails on a name that
 * is listed there and has no record.
 */
export function deleteSlot(bus: OlderBus, name: string): void {
  bus.slots!.delete(name);
  bus.recentSlots?.delete(name);
}

/**
 * Calls `onEnd` when a copy of 0.2.0 stops retaining a value. That release only clears `slot.holder` and tells nobody,
 * so a setter has to detect it.
 */
export function whenOlderHolderEnds(slot: Slot, onEnd: () => void): void {
  const { holder } = slot;
  function set(value: undefined): void {
    Object.defineProperty(slot, 'holder', { value, writable: true });
    onEnd();
  }
  Object.defineProperty(slot, 'holder', { get: () => holder, set });
}

/**
 * Returns the value that a copy of 0.2.0 retains on a descendant of `bus`. That release shows such a value to an
 * ancestor only as the field `below` of the ancestor's slot.
 */
export function olderValueBelow(bus: LinkedBus, name: string): Pick<Value, 'args' | 'stamp'> | undefined {
  const { below } = (bus.slots?.get(name) ?? {}) as { below?: Slot };
  return below?.holder && { args: [below.holder.get()], stamp: below.stamp };
}

/** Asks for a retained value over each link of 0.2.0 that could bring it to `bus`. Nobody waits for the answers. */
export function askOlderLinks(bus: OlderBus, { name, stamp, requestId }: Omit<Want, 'kind' | 'from'>): void {
  for (const member of membersOf(bus).filter(isOlderLink)) {
    const prefix = ancestry(member.bus).get(bus);
    const nameThere = prefix === undefined ? undefined : takenAs(member, prefix, name);
    if (!nameThere || !member.ask) continue;
    // A link of 0.2.0 passes an answer on only if its bus has a slot for the value, with an earlier stamp.
    bus.slots ??= new Map();
    if (!bus.slots.get(name)?.holder) bus.slots.set(name, { clock: 0, ...bus.slots.get(name), stamp });
    member.ask(nameThere, stamp, requestId);
  }
}

/**
 * Passes a retained value to the links of 0.2.0 that may have asked for it. Such a link records a request only as a
 * slot with no holder, so it is given every answer for which there is such a slot.
 */
export function answerOlderLinks(start: LinkedBus, { name, args, stamp }: Value): void {
  for (const [bus, prefix] of ancestry(start)) {
    const slot = bus.slots?.get(prefix + name);
    // This bus retains the value, so it triggers an event for it, and that event reaches the links of 0.2.0.
    if (slot?.holder) return;
    for (const member of slot ? membersOf(bus).filter(isOlderLink) : []) {
      if (member.bus === bus && member.sends(prefix + name)) member.answer?.(prefix + name, args, stamp);
    }
  }
}
