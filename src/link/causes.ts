// A cause must leave before its effect. An event reaches its links only after its handlers have run, so whatever those
// handlers trigger or send has to be held back until then. This file reads the line of events (bus/line.ts) for the
// queue.

import { sharedLine, type Line } from '../bus/line.js';
import type { Wiring } from '../bus/wiring.js';
import type { BaseMember, BaseTrail } from './member.js';

/**
 * The line, with the functions to call once its events have ended. The list is kept on the shared line because any copy
 * of Busbar may be the one that calls them.
 */
export type HoldingLine = Line & { held?: [place: number, release: () => void][] };

/** Takes the next place in the line, for something that is being sent now. */
export function nextPlace(): number {
  const line = sharedLine();
  line.places++;
  return line.places;
}

export const isEventUnderWay = (): boolean => sharedLine().current !== undefined;

function mayLeaveBy(member: BaseMember, { origin, name, passed, isPiped }: BaseTrail): boolean {
  if (passed?.has(member)) return false;
  // A pipe may lead to any link. An event that began on a bus of 0.1.0 has no `origin`, so it may reach any link too.
  if (isPiped || !origin) return true;
  let nameThere = name!;
  for (let bus: Wiring | undefined = origin; bus; bus = bus.parent) {
    if (bus.pipes?.(nameThere) ?? bus.hasPipes) return true;
    if (bus === member.bus && member.sends(nameThere)) return true;
    nameThere = bus.prefix + nameThere;
  }
  return false;
}

/** Whether an event that began before `place` is still under way, and may yet leave by one of the item's links. */
export function isBehindCause(item: { place: number; links: BaseMember[] }): boolean {
  for (let event = sharedLine().current; event; event = event.outer) {
    if (event.place! < item.place && item.links.some((member) => mayLeaveBy(member, event))) return true;
  }
  return false;
}

function releaseAll(): void {
  const line: HoldingLine = sharedLine();
  const { held = [] } = line;
  line.held = undefined;
  line.release = undefined;
  for (const [, release] of held.sort(([one], [other]) => one - other)) release();
}

/**
 * Calls `release`, which must not throw, once the outermost event has ended. Functions with a lower `place` are called
 * first.
 */
export function afterEvents(place: number, release: () => void): void {
  const line: HoldingLine = sharedLine();
  line.held ??= [];
  line.held.push([place, release]);
  line.release = releaseAll;
}

/** Releases everything that waits for the events under way. It is for when those events will never end. */
export function abandonEvents(): void {
  sharedLine().current = undefined;
  releaseAll();
}
