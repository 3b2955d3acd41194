// How retained values cross links. A write is an event with a stamp. Whoever comes late asks, a holder answers,
// and a bus that holds nothing passes both on, and remembers the question for the links that come later.

import { LONGEST_CACHED } from '../../core/cache.js';
import { ANYONE, newId, timeNow, type Id, type Stamp } from '../wire/protocol.js';
import { trailFrom } from './arrival.js';
import { idOf } from './heard.js';
import { membersOf, type LinkedBus, type LinkTrail, type Member, type Slot } from './members.js';
import { ancestry, takenAs } from './offers.js';

/** That of a value which was never set. */
export const NO_STAMP: Stamp = [0, 0];

/** A slot that has no holder is forgotten once this many others have been made, or have lost theirs. */
const MAX_SLOTS = 1000;

const MAX_QUESTIONS = 10_000;

const isLater = (a: Stamp, b: Stamp): boolean => (a[0] - b[0] || a[1] - b[1]) > 0;

/** Asks by every link that could bring the value to `bus`. */
export function ask(bus: LinkedBus, name: string, stamp: Stamp, source?: Member, question = newId()): void {
  if (!bus.questions || bus.questions.size >= MAX_QUESTIONS) bus.questions = new Set();
  bus.questions.add(question);
  for (const member of membersOf(bus)) {
    const prefix = member.bus === bus ? '' : ancestry(member.bus).get(bus);
    const nameThere = member !== source && prefix !== undefined && takenAs(member, prefix, name);
    if (nameThere) member.ask?.(nameThere, stamp, question);
  }
}

/** Stamps a write, and gives it to the holder. It says whether the event goes on, as one that has lost does not. */
function judge(bus: LinkedBus, name: string, args: unknown[], trail: LinkTrail): boolean {
  const slot = bus.slots!.get(name);
  if (!slot) return true;
  const { from, stamp: given } = trail;
  // For a peer that stamps nothing, counting on gives holders that agreed before the same stamp.
  let stamp = given ?? (from ? [slot.clock + 1, trail.via![0]] : NO_STAMP);
  if (!from && stamp[0] <= slot.clock) stamp = [Math.max(timeNow(), slot.clock + 1), idOf(bus)];
  trail.stamp = stamp;
  slot.clock = Math.max(slot.clock, stamp[0]);
  if (!slot.holder) return true;
  if (!isLater(stamp, slot.stamp)) return false;
  slot.stamp = stamp;
  slot.holder.take(args[0]);
  if (from && !given) ask(bus, name, stamp);
  return true;
}

export function slotOf(bus: LinkedBus, name: string): Slot {
  const slots = (bus.slots ??= new Map());
  const recent = (bus.recentSlots ??= new Set());
  bus.gate ??= (...event) => judge(bus, ...event);
  if (!slots.has(name)) slots.set(name, { stamp: NO_STAMP, clock: 0 });
  if (recent.add(name).size > MAX_SLOTS) {
    const [oldest] = recent;
    recent.delete(oldest);
    if (!slots.get(oldest).holder) slots.delete(oldest);
  }
  return slots.get(name);
}

/** A new peer, or one that is back, is asked for all that is wanted here. */
export function askAgain(member: Member): void {
  for (const [bus, prefix] of ancestry(member.bus)) {
    for (const [name, { holder, wantedBy, stamp }] of bus.slots ?? []) {
      const nameThere = (holder || wantedBy !== member.id) && takenAs(member, prefix, name);
      if (nameThere) member.ask!(nameThere, stamp, newId());
    }
  }
}

export function receiveWant(member: Member, name: string, stamp: Stamp, question: Id): void {
  const { bus, id } = member;
  if (!member.sends(name) || (name.length > LONGEST_CACHED && !bus.slots?.has(name))) return;
  const slot = slotOf(bus, name);
  slot.wantedBy = (slot.wantedBy ?? id) === id ? id : ANYONE;
  const { below } = slot;
  const latest = below?.holder && (!slot.holder || isLater(below.stamp, slot.stamp)) ? below : slot;
  if (latest.holder && isLater(latest.stamp, stamp)) member.answer!(name, [latest.holder.get()], latest.stamp);
  if (!slot.holder && !bus.questions?.has(question)) {
    if (isLater(slot.stamp, stamp)) slot.stamp = stamp;
    ask(bus, name, stamp, member, question);
  }
}

export function receiveValue(from: Member, name: string, args: unknown[], stamp: Stamp): void {
  for (const [bus, prefix] of ancestry(from.bus)) {
    const [nameHere, slot] = [prefix + name, bus.slots?.get(prefix + name)];
    if (slot?.holder) return bus.deliver(nameHere, args, trailFrom(from, bus, nameHere, stamp));
    // Of the many holders that may answer, only the first with this stamp is passed on.
    if (!slot || !isLater(stamp, slot.stamp)) continue;
    slot.stamp = stamp;
    for (const member of membersOf(bus)) {
      if (member !== from && member.bus === bus && member.sends(nameHere)) member.answer?.(nameHere, args, stamp);
    }
  }
}
