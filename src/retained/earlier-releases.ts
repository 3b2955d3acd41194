// What retained values do only for the sake of releases 0.1.0 and 0.2.0. Another copy of Busbar in this page, worker or
// process may be of such a release, and may have made a bus, a holder or a link.

import type { Bus } from '../bus/bus.js';
import type { Wiring } from '../bus/wiring.js';
import { ancestry, takenAs } from '../link/family.js';
import { isOlderLink } from '../routing/earlier-releases.js';
import { membersOf, type LinkedBus, type Slot } from '../routing/members.js';
import type { Value, Want } from '../wire/messages.js';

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
