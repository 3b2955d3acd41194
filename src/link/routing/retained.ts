// How retained values cross links. A write is an event with a stamp. A bus that comes late sends a request, and a bus
// that holds the value answers. A bus that doesn't hold it passes both on, and repeats the request to later links.

import { LONGEST_CACHED } from '../../core/cache.js';
import type { Value, Want } from '../wire/messages.js';
import { ANYONE, newId, timeNow, type Id, type Stamp } from '../wire/protocol.js';
import { ancestry, takenAs } from './family.js';
import { idOf, trailFrom } from './heard.js';
import { membersOf, type LinkedBus, type LinkTrail, type Member, type Slot } from './members.js';

/** The stamp of a value that was never set. */
export const NO_STAMP: Stamp = [0, 0];

/** A slot that has no holder is forgotten once this many others have been made, or have lost their holders. */
const MAX_SLOTS = 1000;

const MAX_REQUESTS = 10_000;

export type Request = Pick<Want, 'name' | 'stamp' | 'requestId'>;

function isLater([time, writer]: Stamp, [otherTime, otherWriter]: Stamp): boolean {
  return time === otherTime ? writer > otherWriter : time > otherTime;
}

export const newRequest = (name: string, stamp: Stamp): Request => ({ name, stamp, requestId: newId() });

/** Sends a request by every link that could bring the value to `bus`, but for the link that the request came by. */
export function ask(bus: LinkedBus, { name, stamp, requestId }: Request, source?: Member): void {
  if (!bus.questions || bus.questions.size >= MAX_REQUESTS) bus.questions = new Set();
  bus.questions.add(requestId);
  for (const member of membersOf(bus)) {
    const prefix = member.bus === bus ? '' : ancestry(member.bus).get(bus);
    if (member === source || prefix === undefined) continue;
    const nameThere = takenAs(member, prefix, name);
    if (nameThere) member.ask?.(nameThere, stamp, requestId);
  }
}

/** If the peer stamped nothing, counting on gives the same stamp to all the holders that agreed before. */
function stampOfRemoteWrite(slot: Slot, { stamp, via }: LinkTrail): Stamp {
  if (stamp) return stamp;
  const [origin] = via!;
  return [slot.clock + 1, origin];
}

/** A write beats all that its bus has seen. It keeps the stamp that a child or a pipe gave it, if that stamp does so. */
function stampOfLocalWrite(slot: Slot, { stamp = NO_STAMP }: LinkTrail, writer: Id): Stamp {
  const [time] = stamp;
  return time > slot.clock ? stamp : [Math.max(timeNow(), slot.clock + 1), writer];
}

/** Stamps a write, and gives it to the holder. It says whether the event goes on, which a write that has lost does not. */
function admitWrite(bus: LinkedBus, name: string, args: unknown[], trail: LinkTrail): boolean {
  const slot = bus.slots!.get(name);
  if (!slot) return true;
  const cameUnstamped = trail.from && !trail.stamp;
  const stamp = trail.from ? stampOfRemoteWrite(slot, trail) : stampOfLocalWrite(slot, trail, idOf(bus));
  const [time] = stamp;
  trail.stamp = stamp;
  slot.clock = Math.max(slot.clock, time);
  if (!slot.holder) return true;
  if (!isLater(stamp, slot.stamp)) return false;
  slot.stamp = stamp;
  slot.holder.take(args[0]);
  // Another holder may have counted on from a later value, and so have given this write a later stamp.
  if (cameUnstamped) ask(bus, newRequest(name, stamp));
  return true;
}

/** The slot of a name, which is made if need be, and counts as recently used. */
export function slotOf(bus: LinkedBus, name: string): Slot {
  bus.slots ??= new Map();
  bus.recentSlots ??= new Set();
  bus.gate ??= (...event) => admitWrite(bus, ...event);
  const { slots, recentSlots } = bus;
  if (!slots.has(name)) slots.set(name, { stamp: NO_STAMP, clock: 0 });
  recentSlots.add(name);
  if (recentSlots.size > MAX_SLOTS) {
    const [oldest] = recentSlots;
    recentSlots.delete(oldest);
    if (!slots.get(oldest)!.holder) slots.delete(oldest);
  }
  return slots.get(name)!;
}

/** Asks a new peer, or one that is back, for every value that is held here, or that another link has asked for. */
export function askAgain(member: Member): void {
  for (const [bus, prefix] of ancestry(member.bus)) {
    for (const [name, { holder, wantedBy, stamp }] of bus.slots ?? []) {
      if (!holder && wantedBy === member.id) continue;
      const nameThere = takenAs(member, prefix, name);
      if (nameThere) member.ask!(nameThere, stamp, newId());
    }
  }
}

/** The slot itself, or that of the child which last wrote the value, whichever holds the later one. */
function latestOf(slot: Slot): Slot {
  const { below } = slot;
  if (!below?.holder) return slot;
  return !slot.holder || isLater(below.stamp, slot.stamp) ? below : slot;
}

export function receiveRequest(member: Member, request: Request): void {
  const { bus, id } = member;
  const { name, stamp, requestId } = request;
  const isTooLongToKeep = name.length > LONGEST_CACHED && !bus.slots?.has(name);
  if (!member.sends(name) || isTooLongToKeep) return;
  const slot = slotOf(bus, name);
  slot.wantedBy = slot.wantedBy === undefined || slot.wantedBy === id ? id : ANYONE;
  const latest = latestOf(slot);
  if (latest.holder && isLater(latest.stamp, stamp)) member.answer!(name, [latest.holder.get()], latest.stamp);
  if (slot.holder || bus.questions?.has(requestId)) return;
  // The answer must get past this bus again, even if it has passed on a value with that stamp before.
  if (isLater(slot.stamp, stamp)) slot.stamp = stamp;
  ask(bus, request, member);
}

export function receiveValue(from: Member, value: Value): void {
  const { args, stamp } = value;
  for (const [bus, prefix] of ancestry(from.bus)) {
    const name = prefix + value.name;
    const slot = bus.slots?.get(name);
    if (slot?.holder) return bus.deliver(name, args, trailFrom(from, bus, name, value));
    // Many holders may answer one request. Only the first answer with this stamp is passed on.
    if (!slot || !isLater(stamp, slot.stamp)) continue;
    slot.stamp = stamp;
    for (const member of membersOf(bus)) {
      if (member !== from && member.bus === bus && member.sends(name)) member.answer?.(name, args, stamp);
    }
  }
}
